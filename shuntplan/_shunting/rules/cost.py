"""The cost of a plan that is made of actions."""

from collections import Counter
from decimal import Decimal

from shuntplan._shunting.rules.amendments import amendments, changed_jobs
from shuntplan._shunting.rules.durations import layout_of
from shuntplan._shunting.rules.pauses import platform_nights
from shuntplan._shunting.rules.precedence import Precedence
from shuntplan._shunting.rules.states import play
from shuntplan._shunting.rules.time_constraints import minutes_short, overstays
from shuntplan._solving.costs import loss_of, penalty_of
from shuntplan.model.case import Case
from shuntplan.model.plan import Plan
from shuntplan.model.results import Cost


def cost_of(case: Case, plan: Plan) -> Cost:
    weights, zero = case.settings.weights, Decimal(0)
    played = list(play(case, plan.actions))
    count = Counter(action.kind for action in plan.actions)
    extra = (step.action.end - step.action.start - step.least for step in played)
    slacks = Precedence(case, played).departure_slacks() if case.settings.buffer else {}
    return Cost(
        unparked=sum((loss_of(case, case.by_name[name]) for name in plan.unparked), zero),
        platforms=weights.platform * len({night.place for night in platform_nights(case, played)}),
        moves=weights.shunt_move * count["move"],
        mixed_types=zero,
        broken_trains=zero,
        penalties=sum((penalty_of(case, stay.place) for stay in plan.stays), zero),
        tracks=zero,
        changes=weights.per_changed_job * changed_jobs(amendments(case, plan.actions)),
        exchanges=zero,
        waits=zero,
        buffer=sum((buffer_cost(case, slack) for slack in slacks.values()), zero),
        undone=sum((undone_cost(case, undone.task) for undone in plan.undone), zero),
        couplings=weights.split * count["split"] + weights.couple * count["couple"],
        overstays=weights.overstay * sum(map(overstays, extra)),
    )


def buffer_cost(case: Case, slack: int) -> Decimal:
    return case.settings.weights.buffer * minutes_short(case.settings.buffer, slack)


def undone_cost(case: Case, task: str) -> Decimal:
    weight = layout_of(case).rule_of(task).weight
    return case.settings.weights.undone if weight is None else weight

"""The cost of a plan that is made of actions."""

from collections import Counter
from decimal import Decimal

from shuntplan._shunting.rules.itineraries import move_targets
from shuntplan._shunting.rules.pauses import platform_nights
from shuntplan._shunting.rules.precedence import departure_slacks
from shuntplan._shunting.rules.states import play
from shuntplan._solving.costs import loss_of, penalty_of
from shuntplan.model.case import Case
from shuntplan.model.plan import Plan
from shuntplan.model.results import Cost

OVERSTAY_SECONDS = 600  # an action pays for each full spell of this length beyond its least time


def cost_of(case: Case, plan: Plan) -> Cost:
    weights, zero = case.settings.weights, Decimal(0)
    played = list(play(case, plan.actions))
    count = Counter(action.kind for action in plan.actions)
    extra = (step.action.end - step.action.start - step.least for step in played)
    slacks = departure_slacks(case, played) if case.settings.buffer else {}
    return Cost(
        unparked=sum((loss_of(case, case.by_name[name]) for name in plan.unparked), zero),
        platforms=weights.platform * len({night.place for night in platform_nights(case, played)}),
        moves=weights.shunt_move * count["move"],
        mixed_types=zero,
        broken_trains=zero,
        penalties=sum((penalty_of(case, stay.place) for stay in plan.stays), zero),
        tracks=zero,
        changes=weights.change * _changes(case, plan),
        exchanges=zero,
        waits=zero,
        buffer=sum((buffer_cost(case, slack) for slack in slacks.values()), zero),
        undone=weights.undone * len(plan.undone),
        couplings=weights.split * count["split"] + weights.couple * count["couple"],
        overstays=weights.overstay * sum(seconds // OVERSTAY_SECONDS for seconds in extra),
    )


def buffer_cost(case: Case, slack: int) -> Decimal:
    """For each minute of the buffer that a departure with `slack` seconds does not have whole."""
    return case.settings.weights.buffer * max(0, case.settings.buffer - slack // 60)


def _changes(case: Case, plan: Plan) -> int:
    if case.accepted is None:
        return 0
    now, then = move_targets(plan.actions), move_targets(case.accepted.actions())
    accepted = case.accepted.departures()
    changes = 0
    for name in case.accepted.names:
        rows = (case.by_name[taken.get(name, name)] for taken in (plan.departures, accepted))
        trains = {case.train_of(row, "out") if row.departure else None for row in rows}
        changes += (now.get(name) != then.get(name)) + (len(trains) > 1)
    return changes

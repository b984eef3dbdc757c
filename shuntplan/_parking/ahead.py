"""Parks the last night of a period so that the next period's first trains can leave."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from shuntplan._parking.decide import Decided, decide
from shuntplan._parking.rules.cost import cost_of
from shuntplan._solving.deadline import Deadline
from shuntplan._solving.engine import is_valid
from shuntplan._solving.seam import going_on
from shuntplan.model.case import Case, Closure
from shuntplan.model.clock import FOREVER, Minute
from shuntplan.model.plan import Plan
from shuntplan.model.problems import InputError

_OWN_SHARE = 0.4  # of the work, for the period alone: for the bound, and a plan to fall back on


def decide_ahead(case: Case, ahead: Case, deadline: Deadline) -> Decided:
    """The next morning never costs a block of this period its place."""
    alone = decide(_with_share(case, _OWN_SHARE), deadline.part(_OWN_SHARE * deadline.seconds))
    loss, chosen = cost_of(case, alone.plan).unparked, alone.plan
    for plan in _candidates(case, ahead, deadline):
        if is_valid(case, plan) and cost_of(case, plan).unparked <= loss:
            chosen = plan
            break
    # With a bound for its stays, no later step looks for cheaper tracks.
    return Decided(chosen, alone.bound, alone.bound)


def _candidates(case: Case, ahead: Case, deadline: Deadline) -> Iterator[Plan]:
    """The accepted plan comes first, since the next period is carried from it."""
    if case.accepted and case.settings.weights.change:
        routes = case.accepted.routes()
        stays = (replace(stay, block=name) for name in routes for stay in routes[name])
        unparked = (name for name in case.by_name if not routes.get(name))
        yield Plan(tuple(stays), tuple(unparked), case.accepted.departures())
    ahead = _with_share(_within_own_rules(case, ahead), (1 - _OWN_SHARE) / 2)
    for _ in range(2):
        try:
            plan = decide(ahead, deadline).plan
        except InputError:  # the pins leave no room for the next morning
            return
        yield from _cuts(case, plan)
        # A block that cannot make its next departure still needs a place tonight.
        lost = {plan.departures.get(name, name) for name in plan.unparked if name in case.by_name}
        blocks = tuple(case.by_name.get(b.name, b) if b.name in lost else b for b in ahead.blocks)
        if blocks == ahead.blocks:
            return
        ahead = replace(ahead, blocks=blocks)


def _with_share(case: Case, share: float) -> Case:
    settings = case.settings.model_copy(update={"time_limit": share * case.settings.time_limit})
    return replace(case, settings=settings)


def _within_own_rules(case: Case, ahead: Case) -> Case:
    """With the period's own drivers, and with no block on a platform at the seam."""
    seam = case.horizon[1] // 60
    closed = [Closure(name, seam - case.move_gap + 1, seam) for name in case.depot.platforms]
    closed += (closure for closure in ahead.pins.closed if closure.start >= seam)
    ahead = going_on(case, ahead.blocks)
    return replace(
        ahead,
        settings=ahead.settings.model_copy(update={"drivers": case.drivers}),
        pins=replace(ahead.pins, closed=(*ahead.pins.closed, *closed)),
    )


def _cuts(case: Case, plan: Plan) -> Iterator[Plan]:
    """The earliest first: what can wait is left to the next period, which knows more."""
    last = max(event.time for block in case.blocks for event in block.events)
    latest = case.horizon[1] // 60 - case.move_gap
    later = sorted({stay.start for stay in plan.stays if last < stay.start <= latest})
    return (_until(case, plan, minute) for minute in (last, *later))


def _until(case: Case, plan: Plan, minute: Minute) -> Plan:
    """The period's own blocks, which stay where they are after `minute`."""
    stays = (
        stay if stay.end <= minute else replace(stay, end=FOREVER, leave=None)
        for stay in plan.stays
        if stay.block in case.by_name and stay.start <= minute
    )
    unparked = (name for name in plan.unparked if name in case.by_name)
    return Plan(tuple(stays), tuple(unparked), _own_departures(case, plan))


def _own_departures(case: Case, plan: Plan) -> dict[str, str]:
    """A block that leaves in the next period takes one of this period's rows that remain."""
    taken = {name: plan.departures.get(name, name) for name in case.by_name}
    rows = {
        name: row
        for name, row in taken.items()
        if row in case.by_name and (case.by_name[row].departure or name in case.pins.departures)
    }
    used = set(rows.values())
    rows |= {name: name for name in taken if name not in rows and name not in used}
    free, used = defaultdict(list), set(rows.values())
    for block in case.blocks:
        if block.name not in used:
            free[block.type, block.size].append(block.name)
    for block in case.blocks:
        if block.name not in rows:
            rows[block.name] = free[block.type, block.size].pop()
    return {name: rows[name] for name in taken if rows[name] != name}

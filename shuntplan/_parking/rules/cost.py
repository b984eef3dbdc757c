"""The cost of a plan."""

from collections import defaultdict
from collections.abc import Iterable, Sequence, Set
from decimal import Decimal

from shuntplan._parking.rules.slack import Slack, slacks
from shuntplan._solving.costs import loss_of, penalty_of
from shuntplan.model.case import Case
from shuntplan.model.clock import Minute
from shuntplan.model.plan import Move, Plan, Stay
from shuntplan.model.results import Cost
from shuntplan.model.timetable import rematch
from shuntplan.model.train import Train


def cost_of(case: Case, plan: Plan) -> Cost:
    weights, tracks = case.settings.weights, case.depot.tracks
    routes, buffer = plan.routes(), case.settings.buffer
    types: dict[str, set[str]] = defaultdict(set)
    for stay in plan.stays:
        types[stay.place].add(case.by_name[stay.block].type)

    trains: dict[Train, set[str]] = defaultdict(set)
    waits = 0
    for block in rematch(case.blocks, plan.departures):
        if route := routes.get(block.name):
            trains[case.train_of(block, "in")].add(route[0].place)
            trains[case.train_of(block, "out")].add(route[-1].place)
            waits += route[0].start - block.start + block.end - route[-1].end

    return Cost(
        unparked=_sum(loss_of(case, case.by_name[name]) for name in plan.unparked),
        platforms=_sum(opening_cost(case, place) for place in types if place not in tracks),
        moves=weights.move * len(automatic_moves(case, plan)),
        mixed_types=_sum(mixing_cost(case, place, held) for place, held in types.items()),
        broken_trains=weights.broken_train * sum(len(places) - 1 for places in trains.values()),
        penalties=_sum(penalty_of(case, stay.place) for stay in plan.stays),
        tracks=_sum(opening_cost(case, place) for place in types if place in tracks),
        changes=weights.change * _changes(case, plan),
        exchanges=weights.exchange * len(plan.departures.keys() - case.pins.departures.keys()),
        waits=weights.wait * waits,
        buffer=weights.buffer * (shortfall(slacks(case, plan), buffer) if buffer else 0),
    )


def shortfall(found: Iterable[Slack], buffer: int) -> int:
    """The minutes that trains lack of the buffer. A broken train counts on each of its places."""
    lacking: dict[tuple[Train, str], int] = defaultdict(int)
    for slack in found:
        key = slack.train, slack.place
        lacking[key] = max(lacking[key], buffer - slack.minutes)
    return sum(lacking.values())


def opening_cost(case: Case, place: str) -> Decimal:
    """Paid once in a period for a place that holds anything."""
    weights = case.settings.weights
    return weights.track if place in case.depot.tracks else weights.platform


def mixing_cost(case: Case, place: str, types: Set[str]) -> Decimal:
    """Paid once in a period for the types that a place holds."""
    return case.settings.weights.mixed_types * (len(types) > 1 and place in case.depot.tracks)


def automatic_moves(case: Case, plan: Plan) -> list[Move]:
    pinned = {(move.block, move.time) for move in case.pins.moves}
    return [move for move in plan.moves() if (move.block, move.time) not in pinned]


def twins(accepted: Sequence[Stay], first: bool, start: Minute) -> Sequence[Stay]:
    """Of an accepted route, the stay that answers to the first, or to the one after a move."""
    return accepted[:1] if first else [old for old in accepted[1:] if old.start == start]


def as_accepted(stay: Stay, first: bool, accepted: Sequence[Stay]) -> bool:
    """Whether a block's first stay, or the move into a later one, is in its accepted route."""
    return any(
        old.place == stay.place
        and (old.enter == stay.enter or not (old.enter and stay.enter))
        and (old.leave == stay.leave or not (old.leave and stay.leave))
        for old in twins(accepted, first, stay.start)
    )


def _changes(case: Case, plan: Plan) -> int:
    if case.accepted is None:
        return 0
    routes, departures = plan.routes(), case.accepted.departures()
    changes = 0
    for name, accepted in case.accepted.routes().items():
        route = routes.get(name, [])
        changes += plan.departures.get(name, name) != departures.get(name, name)
        if accepted and not route:
            changes += 1
        elif accepted:
            changes += sum(not as_accepted(s, s is route[0], accepted) for s in route)
            changes += max(0, len(accepted) - len(route))
    return changes


def _sum(costs: Iterable[Decimal]) -> Decimal:
    return sum(costs, Decimal(0))

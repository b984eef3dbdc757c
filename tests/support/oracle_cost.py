"""The cost table, read independently of the planner's own cost function."""

from decimal import Decimal

from shuntplan.model.results import Cost
from shuntplan.model.timetable import rematch


def train_of(block, arrives):
    event = block.arrival if arrives else block.departure
    return arrives, event.time, event.train or ("no number", block.name)


def cost(case, plan, changes=True):
    """The plan may lack blocks; no term falls when more are added."""
    weights, tracks = case.settings.weights, case.depot.tracks
    blocks = case.by_name
    if plan.departures:
        blocks = {block.name: block for block in rematch(case.blocks, plan.departures)}
    routes = plan.routes()
    pinned = {(move.block, move.time) for move in case.pins.moves}
    types, trains = {}, {}
    moves = waited = 0
    for name, route in routes.items():
        block = blocks[name]
        for stay in route:
            types.setdefault(stay.place, set()).add(block.type)
        if block.arrival:
            trains.setdefault(train_of(block, True), set()).add(route[0].place)
        if block.departure:
            trains.setdefault(train_of(block, False), set()).add(route[-1].place)
        moves += sum((name, stay.start) not in pinned for stay in route[1:])
        waited += (route[0].start - block.start) + (block.end - route[-1].end)
    used = [place for place in types if place in tracks]
    exchanges = sum(
        owner not in (name, case.pins.departures.get(name))
        for name, owner in plan.departures.items()
    )
    return Cost(
        unparked=_sum(
            weights.unparked_detached if blocks[name].detached else weights.unparked
            for name in plan.unparked
        ),
        platforms=weights.platform * (len(types) - len(used)),
        moves=weights.move * moves,
        mixed_types=weights.mixed_types * sum(len(types[place]) > 1 for place in used),
        broken_trains=weights.broken_train * sum(len(places) - 1 for places in trains.values()),
        penalties=_sum(tracks[stay.place].penalty for stay in plan.stays if stay.place in tracks),
        tracks=weights.track * len(used),
        changes=weights.change * (_changes(case, plan) if changes and case.accepted else 0),
        exchanges=weights.exchange * exchanges,
        waits=weights.wait * waited,
    )


def _changes(case, plan):
    routes, departures = plan.routes(), case.accepted.departures()
    count = 0
    for name, then in case.accepted.routes().items():
        now = routes.get(name)
        count += plan.departures.get(name, name) != departures.get(name, name)
        if then and not now:
            count += 1
        elif then:
            count += not _same_spot(now[0], then[0])
            count += sum(
                not any(stay.start == old.start and _same_spot(stay, old) for old in then[1:])
                for stay in now[1:]
            )
            count += max(len(then) - len(now), 0)
    return count


def _same_spot(one, other):
    """An open start or end uses neither end of the track, so cannot differ in it."""
    ends = ((one.enter, other.enter), (one.leave, other.leave))
    return one.place == other.place and all(a == b or None in (a, b) for a, b in ends)


def _sum(values):
    return sum(values, Decimal(0))

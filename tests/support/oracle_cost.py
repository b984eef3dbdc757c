"""The cost table, read independently of the planner's own cost function."""

from dataclasses import replace
from decimal import Decimal
from itertools import combinations

from shuntplan.model.clock import ALWAYS, FOREVER
from shuntplan.model.plan import Stay
from shuntplan.model.results import Cost
from shuntplan.model.timetable import rematch


def train_of(block, arrives):
    event = block.arrival if arrives else block.departure
    return arrives, event.time, event.train or ("no number", block.name)


def in_the_way(old, new):
    """`new` came later, so it stands between `old` and the end by which it came."""
    if old.end < new.start or old.end == new.end == FOREVER:
        return False
    side = new.enter or "A"
    old_passes = old.end <= new.end and (old.leave or "A") == side
    new_passes = new.end <= old.end and (new.leave or "A") != side
    return old_passes and new_passes if old.end == new.end else old_passes or new_passes


def cost(case, plan, ends=True):
    """The plan may lack blocks; no term falls when more are added.

    Without `ends`, the terms that depend on them are left out.
    """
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
        changes=weights.change * (_changes(case, plan) if ends and case.accepted else 0),
        exchanges=weights.exchange * exchanges,
        waits=weights.wait * waited,
        buffer=weights.buffer * (_shortfall(case, plan, blocks) if ends else 0),
    )


def _shortfall(case, plan, blocks):
    """Delays each train a minute at a time, and looks at each of its places."""
    routes, buffer, late = plan.routes(), case.settings.buffer, {}
    left = [Stay(name, blocks[name].start_track, ALWAYS, FOREVER) for name in plan.unparked]
    for name, route in routes.items():
        for arrives, stay in ((True, route[0]), (False, route[-1])):
            if blocks[name].arrival if arrives else blocks[name].departure:
                late.setdefault((train_of(blocks[name], arrives), stay.place), []).append(stay)

    def breaks(place, members, field, delay):
        entries = []
        for stay in (stay for stay in (*plan.stays, *left) if stay.place == place):
            moved = stay.block in routes and stay != routes[stay.block][0]
            if stay in members:
                stay = replace(stay, **{field: getattr(stay, field) + delay})
            entries.append((stay.start, moved, -stay.end * moved, rows[stay.block], stay))
        stays = [entry[-1] for entry in sorted(entries)]
        closed = [closure for closure in case.pins.closed if closure.place == place]
        return any(in_the_way(*pair) for pair in combinations(stays, 2)) or any(
            stay.start > stay.end
            or any(c.start <= stay.end and stay.start <= c.end and stay not in left for c in closed)
            or sum(blocks[o.block].size for o in stays if o.start <= stay.start <= o.end)
            > case.depot.capacity(place)
            for stay in stays
        )

    rows = {name: row for row, name in enumerate(blocks)}
    return sum(
        next((buffer - d for d in range(buffer) if breaks(place, members, field, d + 1)), 0)
        for (train, place), members in late.items()
        for field in ["start" if train[0] else "end"]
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

"""A yard run minute by minute, as the measure of what the product works out more cleverly."""

from dataclasses import replace
from itertools import permutations
from random import Random

from shuntplan.model.case import Closure, Pins
from shuntplan.model.clock import ALWAYS, FOREVER
from shuntplan.model.plan import Plan, Stay
from tests.support.builders import block, event, make_case, track


def delayed(plan, arrivals, departures):
    """`arrivals` and `departures` map blocks to minutes of delay."""
    stays = []
    for name, route in plan.routes().items():
        if route[0].start != ALWAYS:
            route[0] = replace(route[0], start=route[0].start + arrivals.get(name, 0))
        if route[-1].end != FOREVER:
            route[-1] = replace(route[-1], end=route[-1].end + departures.get(name, 0))
        stays += route
    return replace(plan, stays=tuple(stays))


def run_yard(case, plan, planned=None):
    """Yields each minute at which something happens, each place's blocks from end A inwards once
    all have entered, and the places where something has gone wrong so far.

    Moves of one minute go in the order of `planned`, which is the plan before any delay."""
    leaves = dict(zip(plan.stays, (stay.end for stay in (planned or plan).stays), strict=True))
    rows = list(case.by_name)
    firsts = {route[0] for route in plan.routes().values()}
    lines = {place: [] for place in (*case.depot.platforms, *case.depot.tracks)}
    broken = {stay.place for stay in plan.stays if stay.start > stay.end}
    minutes = {time for stay in plan.stays for time in (stay.start, stay.end)} - {FOREVER}
    for minute in sorted(minutes):
        entering = sorted(
            (s for s in plan.stays if s.start == minute), key=lambda s: rows.index(s.block)
        )
        moved = sorted((s for s in entering if s not in firsts), key=lambda s: -leaves[s])
        for stay in [s for s in entering if s in firsts] + moved:
            line = lines[stay.place]
            line.insert(len(line) if stay.enter == "B" else 0, stay)
            if sum(case.by_name[s.block].size for s in line) > case.depot.capacity(stay.place):
                broken.add(stay.place)
        standing = {place: [stay.block for stay in line] for place, line in lines.items()}
        for place, line in lines.items():
            for index, stay in enumerate(line):
                ahead = line[index + 1 :] if stay.leave == "B" else line[:index]
                passes = (o.end > minute or (o.leave or "A") != (stay.leave or "A") for o in ahead)
                if stay.end == minute and any(passes):
                    broken.add(place)
            line[:] = [stay for stay in line if stay.end > minute]
        yield minute, standing, broken


def broken_places(case, plan, arrivals=(), departures=()):
    states = list(run_yard(case, delayed(plan, dict(arrivals), dict(departures)), plan))
    shut = {
        stay.place
        for stay in delayed(plan, dict(arrivals), dict(departures)).stays
        for closure in case.pins.closed
        if closure.place == stay.place and stay.start <= closure.end and closure.start <= stay.end
    }
    return (states[-1][2] if states else set()) | shut


def random_plan(seed):
    """Up to six blocks within 20 minutes, in order and within capacity. There are ties, moves,
    waits, exchanges, open ends, decimal sizes, a track with two ends, trains and a closure."""
    random = Random(seed)
    tracks = [track("S1", "0.3"), track("S2", "0.5", ends=2)]
    pins = Pins(closed=(Closure("S1", random.randint(15, 40)),))
    case, plan = make_case([], tracks), Plan(())
    for attempt in range(40):
        new, route = _random_block(random, str(attempt))
        if new.start_track and any(each.start_track for each in case.blocks):
            continue  # two might not fit, and then there is no case
        wider = make_case([*case.blocks, new], tracks, pins=pins), Plan((*plan.stays, *route))
        if len(case.blocks) < 6 and not broken_places(*wider):
            case, plan = wider
    for a, b in permutations(case.blocks, 2):
        if (
            a.size == b.size
            and a.start <= b.end
            and b.start <= a.end
            and not plan.departures
            and random.random() < 0.1
        ):
            swapped = {a: replace(a, departure=b.departure), b: replace(b, departure=a.departure)}
            case = replace(case, blocks=tuple(swapped.get(each, each) for each in case.blocks))
            plan = replace(plan, departures={a.name: b.name, b.name: a.name})
    return case, plan


def _random_block(random, name):
    times = sorted(random.sample(range(2, 20, random.choice([1, 2])), random.choice([2, 3, 3])))
    times[0] = ALWAYS if random.random() < 0.08 else times[0]
    times[-1] = FOREVER if random.random() < 0.08 else times[-1]
    route = []
    for place, start, end in zip(random.sample(["S1", "S2"], 2), times, times[1:], strict=False):
        enter = random.choice("AB") if place == "S2" and start != ALWAYS else None
        leave = random.choice("AB") if place == "S2" and end != FOREVER else None
        route.append(Stay(name, place, start, end, enter, leave))
    arrival = None if times[0] == ALWAYS else times[0] - random.choice([0, 0, 0, 2])
    departure = None if times[-1] == FOREVER else times[-1] + random.choice([0, 0, 0, 2])
    arrival, departure = event(arrival, train="in"), event(departure, train="out")
    home = route[0].place if arrival is None else None
    return block(name, arrival, departure, random.choice(["0.1", "0.2"]), start_track=home), route

"""Seeded tiny depots, small enough for the oracle to try every minute.

Time is scaled down: the period lasts a quarter of an hour and the move gap is a minute or two.
"""

from dataclasses import replace
from decimal import Decimal
from random import Random

from shuntplan.model.case import Accepted, Closure, PinnedMove, Pins, Wait
from shuntplan.model.timetable import Event, rematch
from tests.support import oracle
from tests.support.builders import block, make_case, track, with_settings
from tests.support.oracle_rules import Rules

FEATURES = {
    "ties": "events in the same minute",
    "trains": "trains of several blocks, some of them detached",
    "types": "two types, and tracks that admit only one",
    "penalties": "tracks with a penalty",
    "decimals": "sizes that fit exactly, but not in floating point",
    "open_ends": "blocks that stand at the start or remain at the end",
    "pins": "pinned places, moves, nights, exchanges and waits that can hold together",
    "loose_pins": "pinned places that may well clash",
    "closures": "a closed track or platform",
    "nights": "a night within the period",
    "two_ends": "tracks with two ends, some of them through",
    "matching": "free matching, with some departures locked",
    "windows": "waits on the platform",
    "accepted": "a plan in force, for a timetable that has changed a little since",
    "freeze": "a plan in force, frozen up to some minute",
    "weights": "odd weights, among them zeros",
}
# Kept apart, so that a seed's choice among FEATURES stays what it was.
MORE_FEATURES = {
    "buffer": "slack that costs",
    "failures": "an immobile block, and one that went to a given track",
}
START, LENGTH = 60, 15
_MOST_FREE_MINUTES = 3
_WEIGHTS = ("unparked", "unparked_detached", "platform", "move", "mixed_types", "broken_train")
_WEIGHTS += ("track", "change", "exchange", "wait")
_PLATFORMS = ("P1", "P2")


def random_case(seed, features=(), blocks=4, **settings):
    """`features` are keys of FEATURES or MORE_FEATURES. `settings` have the last word."""
    features = frozenset(features)
    assert features <= {*FEATURES, *MORE_FEATURES}, features
    rng = Random(seed)
    case = _bare_case(rng, features, blocks)
    while not _worth_searching(rng, case):
        case = _bare_case(rng, features, blocks)
    if features & {"pins", "accepted", "freeze"}:
        plan = oracle.random_plan(case, rng)
        if "pins" in features:
            case = replace(case, pins=_pins_from(rng, case, plan))
        if features & {"accepted", "freeze"}:
            case = _with_accepted(rng, case, plan, "freeze" in features)
    if "loose_pins" in features:
        arriving = [each.name for each in case.blocks if each.arrival]
        park = {name: rng.choice(list(case.depot.tracks)) for name in arriving[:2]}
        case = replace(case, pins=replace(case.pins, park=park))
    if "failures" in features:
        failed, other = rng.sample(case.blocks, 2)
        actual = {other.name: rng.choice(list(case.depot.tracks))} if other.arrival else {}
        case = replace(case, pins=replace(case.pins, immobile=(failed.name,), actual=actual))
    if "buffer" in features:
        settings = {"buffer": rng.randint(1, 6)} | settings
    return with_settings(case, **settings)


def some_features(seed, among, share=0.4):
    """A seeded subset, so that features meet each other."""
    rng = Random(f"features {seed}")
    return {feature for feature in sorted(among) if rng.random() < share}


def _worth_searching(rng, case):
    """Most cases should have room for their blocks and time for a move, but not all."""
    minutes = len(Rules(case, {}).free_minutes())
    room = sum(each.capacity for each in case.depot.tracks.values())
    peak = max(
        sum(other.size for other in case.blocks if other.start <= each.start <= other.end)
        for each in case.blocks
    )
    promising = minutes > 0 and room / 2 < peak <= room
    return minutes <= _MOST_FREE_MINUTES and (promising or rng.random() < 0.15)


def _bare_case(rng, features, block_count):
    sizes = ["0.1", "0.2", "0.2"] if "decimals" in features else [4, 4, 4, 8]
    capacities = ["0.2", "0.3", "0.3", "0.5"] if "decimals" in features else [4, 8, 8, 8, 12]
    tracks = _tracks(rng, features, capacities)
    settings = {"move_gap": {"one_driver": 2, "two_drivers": rng.choice([1, 2])}}
    settings["one_driver_interval"] = 2
    settings["night_window"] = {"from": 600, "to": 700}
    if "nights" in features:
        first, last = rng.randint(-1, 6), rng.randint(8, LENGTH + 1)
        settings["night_window"] = {"from": START + first, "to": START + last}
    if "matching" in features:
        settings["matching"] = "free"
    if "weights" in features:
        odd = ["0", "0.25", "3", "17.5", "60", "1500"]
        settings["weights"] = {name: Decimal(rng.choice(odd)) for name in _WEIGHTS} | {
            name: Decimal(rng.choice(["7", "40.5", "1000"]))
            for name in ("unparked", "unparked_detached")
        }
        settings["weights"]["buffer"] = settings["weights"]["wait"]
    closed = ()
    if "closures" in features:
        start = START + rng.randint(0, LENGTH)
        place = rng.choice([*(each.name for each in tracks), "P1"])
        closed = (rng.choice([Closure(place), *[Closure(place, start, start + 2)] * 3]),)
    platforms = {name: rng.choice([0, *capacities]) for name in _PLATFORMS}
    blocks = _blocks(rng, features, block_count, sizes)
    if "open_ends" in features:
        blocks = _with_open_ends(rng, blocks, tracks, closed)
    return make_case(blocks, tracks, platforms, Pins(closed=closed), **settings)


def _tracks(rng, features, capacities):
    tracks = []
    for number in range(1, rng.choice([1, 2, 2, 2, 3]) + 1):
        name = f"S{number}"
        if tracks and rng.random() < 0.35:
            tracks.append(replace(tracks[-1], name=name))
            continue
        two = "two_ends" in features and rng.random() < 0.7
        tracks.append(
            track(
                name,
                rng.choice(capacities),
                rng.choice([_PLATFORMS] * 7 + [("P1",), ("P2",)]),
                penalty=rng.choice([0, 3, "7.5", 80]) if "penalties" in features else 0,
                ends=2 if two else 1,
                through=two and rng.random() < 0.3,
                types=rng.choice([None, None, ("X",)]) if "types" in features else None,
            )
        )
    return tracks


def _blocks(rng, features, block_count, sizes):
    minutes = range(START, START + LENGTH + 1)
    if "ties" in features:
        times = rng.choices(rng.sample(minutes, block_count + 1), k=2 * block_count)
    else:
        times = rng.sample(minutes, 2 * block_count)
    if rng.random() < 0.6:  # all arrive before any departs, so that the order matters
        times.sort()
        times[::2], times[1::2] = times[:block_count], rng.sample(times[block_count:], block_count)
    blocks = []
    for number in range(block_count):
        arrival, departure = (
            Event(time, rng.choice(_PLATFORMS))
            for time in sorted(times[2 * number : 2 * number + 2])
        )
        if "trains" in features:
            arrival = replace(arrival, train=f"in{number}")
            departure = replace(departure, train=f"out{number}")
            other = rng.choice(blocks) if blocks else None
            if other and rng.random() < 0.5 and other.start < departure.time:
                arrival = other.arrival
            if other and rng.random() < 0.5 and arrival.time < other.end:
                departure = other.departure
            arrival = replace(arrival, coupled=rng.random() < 0.3)
        if "windows" in features:
            arrival = replace(arrival, window=rng.choice([0, 1, 2, 3]))
            departure = replace(departure, window=rng.choice([0, 0, 1, 2]))
        kind = rng.choice("XXY") if "types" in features else "X"
        locked = "matching" in features and rng.random() < 0.15
        blocks.append(
            block(f"b{number}", arrival, departure, rng.choice(sizes), kind, locked=locked)
        )
    return blocks


def _with_open_ends(rng, blocks, tracks, closed):
    shut = {closure.place for closure in closed}
    room = {each.name: each.capacity for each in tracks if each.name not in shut}
    changed = []
    for each in blocks:
        home = rng.choice(tracks)
        fits = each.size <= room.get(home.name, 0) and each.type in (home.types or "XY")
        if rng.random() < 0.3 and fits:
            room[home.name] -= each.size
            each = replace(each, arrival=None, start_track=home.name)
        changed.append(replace(each, departure=None) if rng.random() < 0.25 else each)
    return changed


def _pins_from(rng, case, plan):
    """Some of a valid plan's decisions: all of a block's moves and nights, or none."""
    moves, park, overnight, waits = [], {}, [], {}
    blocks = {each.name: each for each in rematch(case.blocks, plan.departures)}
    platforms = case.depot.platforms
    for name, route in plan.routes().items():
        if rng.random() < 0.4:
            continue
        first, each = route[0], blocks[name]
        if first.place in platforms and len(route) == 1:
            overnight.append(name)
        elif first.place in platforms or (each.arrival and rng.random() < 0.3):
            park[name] = first.place
        for stay in route[1:]:
            named = stay.place in platforms or rng.random() < 0.3
            moves.append(PinnedMove(name, stay.start, stay.place if named else None))
        wait = Wait(first.start - each.start, each.end - route[-1].end)
        if wait != Wait():
            waits[name] = wait
    return replace(
        case.pins,
        moves=tuple(moves),
        park=park,
        stay_on_platform=tuple(overnight),
        departures=plan.departures,
        waits=waits,
    )


def _with_accepted(rng, case, plan, freeze):
    """One block may be new since the plan was accepted."""
    new = rng.choice([None, *(b.name for b in case.blocks if b.name not in plan.departures)])
    kept = tuple(each for each in case.blocks if each.name != new)
    plan = replace(
        plan,
        stays=tuple(stay for stay in plan.stays if stay.block != new),
        unparked=tuple(name for name in plan.unparked if name != new),
    )
    pins = case.pins
    if freeze:
        moves = tuple(move for move in pins.moves if move.block != new)
        park = {name: place for name, place in pins.park.items() if name != new}
        until = START + rng.randint(2, LENGTH - 3)
        pins = replace(pins, moves=moves, park=park, freeze_until=until)
    return replace(case, pins=pins, accepted=Accepted(kept, plan, {b.name: b.name for b in kept}))

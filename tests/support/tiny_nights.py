"""Seeded nights of a few minutes, small enough for the exhaustive search, and mostly tight."""

from random import Random

from shuntplan.model.case import Closure, Pins
from shuntplan.model.layout import Crew, Facility, Hours, Shift, UnitType
from tests.support.oracle_moments import TICK
from tests.support.yards import call, make_depot, place, switch, unit, yard_case

START, TICKS = 8 * 3600, 13
SHAPES = {
    "fan": [("S", "P.B", "1.A 2.A")],
    "headshunt": [("S", "P.B 1.B 2.B", "W.A")],
    "through": [("S", "P.B", "1.A 2.A"), ("T", "1.B", "Q.A")],
    "two platforms": [("S", "P.B Q.A", "1.A 2.A")],
    "washer": [("S", "P.B", "1.A"), ("T", "1.B", "W.A")],
    "ring": [("S", "P.B", "1.A 2.A"), ("T", "1.B", "P.A")],
}


def at(tick):
    return START + TICK * tick


def tiny_night(seed, matching, **settings):
    random = Random(seed)
    depot = _depot(random)
    platforms, tracks = list(depot.platforms), [name for name in depot.tracks if name != "W"]
    blocks, trains = [], {}

    def event(direction, tick):
        """Rows that draw the same time are one train."""
        platform, ordered = random.choice(platforms), random.random() < 0.5
        window = random.random() < 0.1
        train = trains.setdefault((direction, tick), [platform, ordered, int(window), 0])
        train[3] += 1
        fields = {"train": f"{direction}{tick}", "position": str(train[3]) * train[1]}
        return call(at(tick), train[0], window=train[2], **fields)

    for n in range(random.choice([2, 2, 3])):
        kind, stands = random.choice("XXY"), n == 0 and random.random() < 0.25
        comes = random.choice([0, 0, 1, 2, 4, 5])
        goes = random.choice([comes + 2, 8, 10, 11, 12, 12, None])
        fields = {"start_track": random.choice(tracks)} if stands else {}
        end_track = random.choice([*tracks, None, None])
        if goes is None and matching == "fixed":
            fields["end_track"] = end_track
        tasks = {"clean": TICK * random.choice([1, 1, 3, 5])} if random.random() < 0.5 else {}
        arrival, departure = None if stands else event("in", comes), goes and event("out", goes)
        blocks.append(unit(f"u{n}", arrival, departure, 1 + (kind == "Y"), kind, tasks, **fields))
    shut = Closure("S", START // 60 + (minute := random.randint(1, 5)), START // 60 + minute + 1)
    pins = Pins(closed=(shut,) * (random.random() < 0.15), horizon=(at(0), at(TICKS)))
    return yard_case(blocks, depot, pins, matching=matching, **{"time_limit": 0.1} | settings)


def _depot(random):
    joints = SHAPES[random.choice(list(SHAPES))]
    names = sorted({link[:-2] for _, a, b in joints for link in f"{a} {b}".split()})
    lines = {"P": {"line": "A"}, "Q": {"line": "B"}, "W": {"parking": False}}
    places = [
        place(
            name,
            random.choice([2, 3, 3, 4]),
            0,
            reversing=random.random() < 0.9,
            **lines.get(name, {}),
        )
        for name in names
    ]
    junctions = [switch(*joint, seconds=TICK * random.choice([1, 1, 1, 2])) for joint in joints]
    types = {"X": UnitType(TICK, 0, TICK, TICK), "Y": UnitType(TICK, TICK, TICK, 2 * TICK)}
    hours = random.choice([(), (), (Hours(at(2), at(8)),)])
    cleaning = Facility(
        "F", (random.choice([n for n in names if n in "12W"]),), ("clean",), 1, hours
    )
    shifts = {"early": Shift(at(0), at(7)), "late": Shift(at(random.choice([4, 7, 9])), at(TICKS))}
    crew = Crew(
        random.choice([1, 1, 1, 2]),
        shifts if random.random() < 0.2 else {},
        random.choice([0, TICK, 2 * TICK]),
    )
    return make_depot(places, junctions, types, [cleaning], crew)

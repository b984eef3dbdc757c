"""Seeded random yards with a layout, and nights at them, which together use every feature."""

from dataclasses import replace
from decimal import Decimal
from random import Random

from shuntplan.model import validation
from shuntplan.model.case import Closure, PinnedMove, PinnedTask, Pins
from shuntplan.model.clock import DAY_SECONDS
from shuntplan.model.layout import Crew, Facility, Shift, TaskRule, UnitType
from shuntplan.model.plan import END_TRACK
from shuntplan.model.timetable import PassingTrain
from tests.support.yards import call, make_depot, place, switch, unit, yard_case

HOUR = 3600
SIZES = {"S": 70, "M": 100, "L": 160}
SHAPES = ("fan", "headshunt", "through", "loop", "crossing")


def random_night(seed, most_blocks=8, **settings):
    """Not every night can be completed, but each has a valid plan."""
    random = Random(seed)
    depot = random_depot(random, SHAPES[seed % len(SHAPES)])
    blocks = _blocks(random, depot, random.randint(1, most_blocks))
    settings = {"matching": random.choice(["fixed", "free"]), "time_limit": 1} | settings
    return yard_case(blocks, depot, _closures(random, depot, blocks), **settings)


def random_depot(random, shape):
    seconds = random.choice([20, 30, 60])
    names = [f"T{n}" for n in range(random.randint(2, 6))]
    two = shape == "crossing" or random.random() < 0.4
    places = [place("P", random.choice([200, 330]), seconds, line="A")]
    places += [place("Q", random.choice([200, 330]), seconds, line="B")] * two
    places += [
        place(name, random.choice([170, 250, 340]), seconds, reversing=random.random() < 0.9)
        for name in names
    ]
    if shape not in ("fan", "loop"):
        places.append(place("W", random.choice([200, 330]), seconds, parking=False))
    junctions = _junctions(random, shape, names, ["P.B", "Q.A"][: 1 + two])

    cleaned = tuple(random.sample(names, random.randint(1, 2)))
    hours = random.choice([(), (), (_hours(20, 29),), (_hours(22, 25),)])
    facilities = [Facility("cleaners", cleaned, ("clean", "check"), random.randint(1, 2), hours)]
    if places[-1].name == "W" and random.random() < 0.7:
        facilities.append(Facility("washer", ("W",), ("wash",)))
    if random.random() < 0.3:
        facilities.append(Facility("fitters", (names[-1],), ("check",)))
    shifts = {"late": _hours(17, random.choice([23, 26])), "night": _hours(22, 33)}
    walk = random.choice([0, 0, 60, 180])
    crew = Crew(random.choice([1, 1, 2, 3]), shifts if random.random() < 0.25 else {}, walk)
    types = {"S": UnitType(60, 30, 60, 90), "M": UnitType(120, 45, 120, 180)}  # L takes no time
    nights = [name for name in "PQ" if two and random.random() < 0.5]
    penalties = {names[0]: random.choice([0, 0, 3])}
    return make_depot(places, junctions, types, facilities, crew, nights, penalties)


def _hours(start, end):
    return Shift(start * HOUR % DAY_SECONDS, end * HOUR % DAY_SECONDS)


def _junctions(random, shape, names, platforms):
    seconds = random.choice([0, 10, 30])

    def ladder(prefix, root, links):
        """Switches in a row from `root`, of which the first is named `prefix`0."""
        count = max(1, len(links) - 1)
        for n in range(count):
            onward = f"{links[n]} {prefix}{n + 1}" if n + 1 < count else " ".join(links[n:])
            yield switch(f"{prefix}{n}", f"{prefix}{n - 1}" if n else root, onward, seconds)

    near, throat = [f"{name}.A" for name in names], " ".join(platforms)
    if shape == "fan":
        return list(ladder("a", throat, near))
    far = [f"{name}.B" for name in names]
    if shape == "headshunt":
        return [switch("h", f"{throat} a0", "W.A", seconds), *ladder("a", "h", far)]
    if shape == "loop":
        return [*ladder("a", throat, near), switch("l", far[0], " ".join(far[1:3]), seconds)]
    if shape == "crossing":
        half = len(names) // 2
        crossing = switch("x", throat, "a0 c0", crossing=True)
        sides = [*ladder("a", "x", near[:half]), *ladder("c", "x", near[half:])]
        return [crossing, *sides, *ladder("b", "W.A", far)]
    beyond = " ".join(["W.A", *platforms[1:]])
    return [*ladder("a", "P.B", near), *ladder("b", beyond, far[: random.randint(1, len(far))])]


def _blocks(random, depot, count):
    offered = sorted({task for f in depot.layout.facilities.values() for task in f.tasks})
    kinds = random.choices(random.sample(sorted(SIZES), random.randint(1, 3)), k=count)
    standing = _standing(random, depot, kinds)
    coming = [n for n in range(count) if n not in standing]
    arrivals = _trains(random, depot, kinds, coming, "in", 18 * HOUR)
    going = [n for n in random.sample(range(count), count) if random.random() < 0.85]
    first = random.choice([20, 26, 29, 29]) * HOUR
    departures = _trains(random, depot, kinds, going, "out", first)
    parking = [name for name, section in depot.layout.sections.items() if section.parking]
    blocks = []
    for n, kind in enumerate(kinds):
        arrival, departure = arrivals.get(n), departures.get(n)
        if arrival and departure and departure.at <= arrival.at + 60:
            departure = call(arrival.at + 1800, departure.platform)
        tasks = {task: 60 * random.randint(5, 40) for task in offered if random.random() < 0.35}
        fields = standing.get(n, {}) | {"locked": random.random() < 0.1}
        if not departure and random.random() < 0.5:
            fields["end_track"] = random.choice(parking)
        blocks.append(unit(f"u{n}", arrival, departure, SIZES[kind], kind, tasks, **fields))
    return blocks


def _standing(random, depot, kinds):
    """The first few blocks, on one track, and perhaps coupled."""
    track = random.choice([s for s in depot.layout.sections.values() if s.parking])
    fields = {"start_track": track.name, "start_train": random.choice(["", "stood"])}
    count = min(len(kinds), random.choice([0, 0, 1, 2]))
    return {n: fields for n in range(count) if sum(map(SIZES.get, kinds[: n + 1])) <= track.length}


def _trains(random, depot, kinds, members, prefix, time):
    events, members = {}, list(members)
    while members:
        time += random.choice([240, 600, 900, 1800, 3600]) + random.choice([0, 0, 15])
        platform = depot.layout.sections[random.choice(list(depot.platforms))]
        train = members[: random.choice([1, 1, 2, 2, 3])]
        while sum(SIZES[kinds[n]] for n in train) > platform.length and random.random() < 0.95:
            train.pop()
        del members[: len(train)]
        fields = {"train": f"{prefix}{len(events)}", "window": random.choice([0, 0, 0, 10])}
        if random.random() < 0.05:
            fields["end"] = "B" if platform.line == "A" else "A"
        ordered = random.random() < 0.6
        for position, n in enumerate(train, 1):
            events[n] = call(time, platform.name, position=str(position) * ordered, **fields)
    return events


def _closures(random, depot, blocks):
    layout, taken = depot.layout, {block.start_track for block in blocks}
    names = [name for name in (*depot.tracks, *layout.junctions) if name not in taken]
    closed = []
    for _ in range(random.choice([0, 0, 1, 2])):
        name, start = random.choice([*names, *layout.facilities]), random.randint(18 * 60, 30 * 60)
        span = (start, start + random.randint(10, 180)) if random.random() < 0.8 else ()
        closed.append(Closure(name, *span, facility=name in layout.facilities))
    return Pins(closed=tuple(closed))


def with_pins(case, plan, seed):
    """The case with random pins, all of which the valid `plan` keeps."""
    random, actions = Random(seed), plan.actions
    moves, park, tasks, immobile = [], {}, [], []
    for block in case.blocks:
        if block.name in plan.unparked:
            continue
        own = [action for action in actions if block.name in action.blocks]
        driven = [action for action in own if action.kind == "move"]
        kind = random.choice(["move", "park", "task", "immobile", "none", "none"])
        if kind == "move" and driven:
            move = random.choice(driven)
            moves.append(PinnedMove(block.name, move.start // 60, move.target))
        elif kind == "park" and driven and block.arrival:
            if case.depot.layout.sections[driven[0].target].parking:
                park[block.name] = driven[0].target
        elif kind == "task" and (done := [action for action in own if action.kind == "task"]):
            time, facility = done[0].start // 60, done[0].facility
            where = random.choice([(time, None), (None, facility), (time, facility)])
            tasks.append(PinnedTask(block.name, done[0].task, *where))
        elif kind == "immobile":
            leaves = any(action.kind == "depart" for action in own)
            if len(driven) == bool(block.arrival) + leaves:
                immobile.append(block.name)
    for undone in plan.undone[: seed % 2]:
        taken = plan.departures if undone.task == END_TRACK else {}
        tasks.append(PinnedTask(taken.get(undone.block, undone.block), undone.task, skip=True))
    pins = {"moves": tuple(moves), "park": park, "tasks": tuple(tasks), "immobile": tuple(immobile)}
    if seed % 3 == 0:
        pins["departures"] = plan.departures
    return replace(case, pins=replace(case.pins, **pins))


def with_rule_book(case, seed):
    """The case under some of a depot's own rules, drawn at random."""
    random, layout = Random(seed), case.depot.layout
    taken = {name for block in case.blocks for name in (block.start_track, block.end_track)}
    has_places, sections = random.random() < 0.6, {}
    for name, section in layout.sections.items():
        rules = {"at": (random.randint(0, 200), random.randint(0, 30))} if has_places else {}
        if name in case.depot.platforms:
            rules["shunting"] = random.random() < 0.8
        elif name not in taken:
            rules["electrified"] = random.random() < 0.9
            rules["max_stay"] = random.choice([None] * 6 + [1200])
            if {f"{name}.A", f"{name}.B"} <= layout.junction_at.keys():
                rules["entry"] = random.choice([None, None, None, "A", "B"])
        sections[name] = replace(section, **rules)
    start_ups = random.choice([[None], [120, 700], [None, 180]])
    types = {
        kind: replace(layout.type_of(kind), start_up=random.choice(start_ups), electric=kind != "S")
        for kind in SIZES
    }
    facilities = {
        name: replace(each, driver=random.random() < 0.3, protected=random.random() < 0.3)
        for name, each in layout.facilities.items()
    }
    tasks = {
        "check": TaskRule(None, random.random() < 0.3, random.choice([(), ("clean",)])),
        "wash": TaskRule(random.choice([None, Decimal(50)])),
    }
    crew = layout.crew
    if random.random() < 0.5:
        rest = {"break_seconds": 1800}
        shifts = {
            "late": replace(_hours(17, 25), **rest),
            "night": replace(_hours(20, 33), break_within=_hours(23, 26), **rest),
        }
        crew = replace(crew, drivers=2, shifts=shifts)
    offered = {task for each in facilities.values() for task in each.tasks}
    layout = replace(
        layout,
        sections=sections,
        types=types,
        facilities=facilities,
        tasks={name: rule for name, rule in tasks.items() if name in offered},
        crew=crew,
        headway=random.choice([None, 30, 90]),
    )
    parts = [name for name in (*case.depot.platforms, *layout.junctions) if name not in taken]
    starts = sorted(random.randint(18 * HOUR, 31 * HOUR) for _ in range(random.choice([0, 0, 12])))
    passing = tuple(PassingTrain("p", at, at + 120, (random.choice(parts),)) for at in starts)
    with validation.postponed():  # a rule may contradict the yard, which only narrows the night
        return replace(case, depot=replace(case.depot, layout=layout), passing=passing)

"""Terse construction of yards with a layout. Times are seconds from a Monday's midnight."""

from decimal import Decimal

from shuntplan.model.case import Case, Pins
from shuntplan.model.depot import Depot, Platform, Track
from shuntplan.model.layout import Crew, Junction, Layout, Section, UnitType
from shuntplan.model.plan import Action
from shuntplan.model.settings import Settings
from shuntplan.model.timetable import Block, Event, Task


def second(time):
    """From seconds, or from text like "8:30" or "29:00:15"."""
    if isinstance(time, int):
        return time
    hours, minutes, seconds = [*map(int, time.split(":")), 0][:3]
    return 3600 * hours + 60 * minutes + seconds


def call(time, platform="P", **fields):
    if time is None or isinstance(time, Event):
        return time
    return Event(second(time) // 60, platform, second=second(time) % 60, **fields)


def unit(name, arrival, departure, size=100, type="X", tasks=None, **fields):
    """`arrival` and `departure` are times on P, or come from `call`. Tasks are in seconds."""
    tasks = tuple(Task(*task) for task in (tasks or {}).items())
    return Block(name, type, Decimal(size), call(arrival), call(departure), tasks=tasks, **fields)


def place(name, length=200, seconds=60, **fields):
    """A platform if it has a `line`."""
    fields.setdefault("parking", "line" not in fields)
    return Section(name, Decimal(length), seconds, **fields)


def switch(name, a, b, seconds=0, crossing=False):
    return Junction(name, tuple(a.split()), tuple(b.split()), seconds, crossing)


def make_depot(places, junctions, types=None, facilities=(), crew=None, nights=(), penalties=None):
    """`nights` names the platforms on which blocks may be parked."""
    links = {link for junction in junctions for link in (*junction.a, *junction.b)}
    platforms = {p.name: Platform(p.name, p.length * (p.name in nights)) for p in places if p.line}
    tracks = {
        p.name: Track(
            p.name,
            p.length,
            tuple(platforms),
            Decimal((penalties or {}).get(p.name, 0)),
            ends=1 + ({f"{p.name}.A", f"{p.name}.B"} <= links),
        )
        for p in places
        if not p.line
    }
    layout = Layout(
        {p.name: p for p in sorted(places, key=lambda p: not p.line)},
        {junction.name: junction for junction in junctions},
        {"X": UnitType(60, 30, 60, 90)} if types is None else types,
        {facility.name: facility for facility in facilities},
        crew or Crew(),
    )
    return Depot("Tiny", platforms, tracks, "metres", layout)


def fan(tracks=2, length=200, **fields):
    """Platform P, and dead ends 1, 2... behind switch S. A move takes 120 seconds."""
    names = [str(n + 1) for n in range(tracks)]
    places = [place("P", line="A"), *(place(name, length) for name in names)]
    return make_depot(places, [switch("S", "P.B", " ".join(f"{n}.A" for n in names))], **fields)


def yard_case(blocks, depot=None, pins=None, accepted=None, **settings):
    return Case(
        "tiny/night",
        depot or fan(),
        tuple(blocks),
        settings=Settings(**settings),
        pins=pins or Pins(),
        accepted=accepted,
    )


def make_actions(*rows):
    """A row is "start end kind blocks where [more]". `where` is a place or a route.

    `more` is a task and its facility, a train's number, or a driver other than 1.
    """
    actions = []
    for row in rows:
        start, end, kind, blocks, where, *more = row.split()
        route = tuple(where.split(">")) if kind == "move" else ()
        if kind == "task":
            fields = {"task": more[0], "facility": more[1]}
        elif kind in ("arrive", "depart"):
            fields = {"train": "".join(more)}
        else:
            fields = {"driver": "".join(more) or "1"}
        names, source = tuple(blocks.split("+")), where.split(".")[0]
        actions.append(Action(second(start), second(end), kind, names, source, route, **fields))
    return tuple(actions)

"""The keys `types`, `facilities` and `crew`."""

from shuntplan._formats.depot import fields
from shuntplan._formats.text.node import Node
from shuntplan._formats.text.values import Names
from shuntplan.model.layout import Crew, Facility, Hours, Shift, UnitType

MOST_DRIVERS = 64
MOST_FACILITIES = 64
_MOST_AT_ONCE = 1_000
_TYPE = "SLT-4: {change_ends: 120, walk_through: 64, split: 120, couple: 180}"
_FACILITY = "washer: {tracks: [W], tasks: [wash]}"


def read_types(node: Node | None) -> dict[str, UnitType]:
    known = ("change_ends", "walk_through", "split", "couple")
    types = {}
    for name, entry in fields.named(node, _TYPE).items():
        keys = entry.fields(known, (), _TYPE)
        change_ends, walk_through, split, couple = (fields.whole(keys, key, 0) for key in known)
        types[name] = UnitType(change_ends, walk_through, split, couple)
    return types


def read_facilities(node: Node | None, places: Names) -> dict[str, Facility]:
    nodes = fields.named(node, _FACILITY)
    if node and not fields.within_limit(node, len(nodes), MOST_FACILITIES, "facilities"):
        return {}
    return {name: _facility(name, entry, places) for name, entry in nodes.items()}


def _facility(name: str, node: Node, places: Names) -> Facility:
    node.attempt(fields.listable, name)
    keys = node.fields(("tracks", "tasks", "at_once", "open"), ("tracks", "tasks"), _FACILITY)
    for key in ("tracks", "tasks"):
        if key in keys and not keys[key].items():
            hint = f"Write it like {_FACILITY}."
            keys[key].spot.error("missing-key", "At least one is needed.", hint)
    return Facility(
        name,
        fields.names(keys["tracks"], places) if "tracks" in keys else (),
        fields.names(keys["tasks"], None) if "tasks" in keys else (),
        fields.whole(keys, "at_once", 1, 1, _MOST_AT_ONCE),
        read_open(keys["open"]) if "open" in keys else (),
    )


def read_open(node: Node) -> tuple[Hours, ...]:
    hours = node.read(fields.opening_hours)
    return (hours,) if hours else ()


def read_crew(node: Node | None) -> Crew:
    if node is None:
        return Crew()
    keys = node.fields(("drivers", "shifts", "walk"), (), "crew: {drivers: 1, walk: 0}")
    shifts = read_shifts(keys["shifts"]) if "shifts" in keys else {}
    drivers = fields.whole(keys, "drivers", len(shifts) or 1, 1, MOST_DRIVERS)
    if shifts and drivers != len(shifts):
        message = f"There are {drivers} drivers, but {len(shifts)} shifts of one driver each."
        keys["drivers"].spot.error("drivers-and-shifts", message, "Keep one of the two keys.")
    return Crew(drivers, shifts, fields.whole(keys, "walk", 0))


def read_shifts(node: Node) -> dict[str, Shift]:
    nodes = fields.named(node, "shifts: {late: 15:00-23:00, night: 22:00-07:00}")
    if not fields.within_limit(node, len(nodes), MOST_DRIVERS, "shifts"):
        return {}
    shifts = {
        name: entry.read(fields.hours)
        for name, entry in nodes.items()
        if entry.attempt(fields.listable, name)
    }
    return {name: Shift(hours.start, hours.end) for name, hours in shifts.items() if hours}

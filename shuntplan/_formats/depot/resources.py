"""The keys `types`, `facilities`, `tasks` and `crew`."""

from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal
from typing import Any

from shuntplan._formats.depot import fields
from shuntplan._formats.tables.shunting import offered_tasks
from shuntplan._formats.text import values
from shuntplan._formats.text.node import Keys, Node
from shuntplan._formats.text.values import Names
from shuntplan._formats.times.days import EVERY_DAY, DaysColumn
from shuntplan.model import contradictions
from shuntplan.model.clock import DAY
from shuntplan.model.layout import Crew, Facility, Hours, Shift, TaskRule, UnitType
from shuntplan.model.spots import Unreadable, quoted

MOST_DRIVERS = 64
MOST_FACILITIES = 64
_MOST_AT_ONCE = 1_000
_SLOWEST, _FASTEST = Decimal("0.1"), 30  # metres a second; a large yard may have bicycles
_CLEARED: dict[str, dict[str, Any]] = {
    "break": {"break_seconds": 0},
    "break_within": {"break_within": None},
    "days": {"days": None},
}
_TYPE = "SLT-4: {change_ends: 120, walk_through: 64, split: 120, couple: 180}"
_FACILITY = "washer: {tracks: [W], tasks: [wash]}"
_TASK = "exam: {required: true, after: [clean]}"
_SHIFT = "night: {hours: 22:00-06:00, break: 30}"


def read_types(node: Node | None) -> dict[str, UnitType]:
    """Families that differ only in case or spaces are one."""
    types, families = {}, dict[str, str]()
    for name, entry in fields.named(node, _TYPE).items():
        kind = _type(entry)
        family = kind.family and families.setdefault(values.fold(kind.family), kind.family)
        types[name] = replace(kind, family=family)
    return types


def _type(node: Node) -> UnitType:
    times = ("change_ends", "walk_through", "split", "couple")
    keys = node.fields((*times, "start_up", "family", "electric"), (), _TYPE)
    change_ends, walk_through, split, couple = (keys.whole(key, 0) for key in times)
    return UnitType(
        change_ends,
        walk_through,
        split,
        couple,
        start_up=keys.whole("start_up", 0) if "start_up" in keys else None,
        family=keys.read("family", values.name),
        electric=keys.flag("electric", True),
    )


def read_facilities(node: Node | None, places: Names) -> dict[str, Facility]:
    nodes = fields.named(node, _FACILITY)
    if node and not fields.within_limit(node, len(nodes), MOST_FACILITIES, "facilities"):
        return {}
    return {name: _facility(name, entry, places) for name, entry in nodes.items()}


def _facility(name: str, node: Node, places: Names) -> Facility:
    node.attempt(fields.listable, name)
    known = ("tracks", "tasks", "at_once", "open", "driver", "protected")
    keys = node.fields(known, ("tracks", "tasks"), _FACILITY)
    for key in ("tracks", "tasks"):
        if key in keys and not keys[key].items():
            hint = f"Write it like {_FACILITY}."
            keys[key].spot.error("missing-key", "At least one is needed.", hint)
    return Facility(
        name,
        fields.names(keys, "tracks", places.find),
        fields.names(keys, "tasks"),
        keys.whole("at_once", 1, 1, _MOST_AT_ONCE),
        read_open(keys["open"]) if "open" in keys else (),
        keys.flag("driver", False),
        keys.flag("protected", False),
    )


def read_open(node: Node) -> tuple[Hours, ...]:
    """Empty for always."""
    if not (items := node.items()):
        hint = "Write hours such as 21:00-05:00, or always. To shut a facility, use closed."
        node.spot.error("bad-hours", "No hours are given.", hint)
    spans = [item.read(fields.opening_hours) for item in items]
    return tuple(dict.fromkeys(filter(None, spans))) if all(spans) else ()


def read_tasks(node: Node | None, facilities: Mapping[str, Facility]) -> dict[str, TaskRule]:
    offered, rules, entries = offered_tasks(facilities), {}, {}
    for key, entry in fields.named(node, _TASK).items():
        keys = entry.fields(("weight", "required", "after"), (), _TASK)
        weight, required = keys.read("weight", _weight), keys.flag("required", False)
        after = fields.names(keys, "after", offered.find)
        if name := entry.attempt(offered.find, key):
            rules[name], entries[name] = TaskRule(weight, required, after), entry
    fields.refuse(contradictions.of_tasks(rules), entries)
    return rules


def _weight(text: str) -> Decimal:
    if weight := values.amount(text, places=2):
        return weight
    raise Unreadable("bad-number", "A task that costs nothing would never be done.", "Raise it.")


def read_crew(node: Node | None) -> Crew:
    if node is None:
        return Crew()
    known = ("drivers", "shifts", "walk", "walk_speed")
    keys = node.fields(known, (), "crew: {drivers: 1, walk: 0}")
    errors = node.spot.report.errors
    shifts = read_shifts(keys["shifts"], {}) if "shifts" in keys else {}
    drivers = keys.whole("drivers", len(shifts) or 1, 1, MOST_DRIVERS)
    if shifts and drivers != len(shifts) and node.spot.report.errors == errors:
        message = f"There are {drivers} drivers, but {len(shifts)} shifts of one driver each."
        keys["drivers"].spot.error("drivers-and-shifts", message, "Keep one of the two keys.")
    speed = keys.read("walk_speed", _speed)
    return Crew(drivers, shifts, keys.whole("walk", 0), speed or Crew.walk_speed)


def _speed(text: str) -> float:
    if not _SLOWEST <= (speed := values.number(text)) <= _FASTEST:
        message = f"{quoted(text)} is not from {_SLOWEST} to {_FASTEST} metres a second."
        raise Unreadable("bad-number", message, f"A walker does about {Crew.walk_speed}.")
    return float(speed)


def read_shifts(node: Node, before: Mapping[str, Shift]) -> dict[str, Shift]:
    """The shifts `before`, changed by the node: each keeps what is not named, and `null` goes."""
    shifts, known = dict(before), Names("shift", before)
    for key, entry in fields.named(node, f"shifts: {{late: 15:00-23:00, {_SHIFT}}}").items():
        name = known.get(key) or key
        if entry.value is None and before:
            shifts.pop(entry.attempt(known.find, key) or "", None)
        elif entry.attempt(fields.listable, key) and (shift := _shift(entry, before.get(name))):
            shifts[name] = shift
            fields.refuse(contradictions.of_shift(name, shift), {name: entry})
    return shifts if fields.within_limit(node, len(shifts), MOST_DRIVERS, "shifts") else {}


def _shift(node: Node, shift: Shift | None) -> Shift | None:
    errors, keys = node.spot.report.errors, Keys(hours=node)
    if isinstance(node.value, dict):
        known = ("hours", "break", "break_within", "days")
        keys = node.fields(known, () if shift else ("hours",), _SHIFT, known[1:] if shift else ())
        for key, entry in node.entries().items():
            if shift and entry.value is None:
                shift = replace(shift, **_CLEARED.get(key, {}))
    shift = shift or Shift(0, 0)
    if hours := keys.read("hours", fields.hours):
        shift = replace(shift, start=hours.start, end=hours.end)
    if "days" in keys:
        shift = replace(shift, days=_days(keys["days"]))
    if "break" in keys:
        shift = replace(shift, break_seconds=60 * keys.whole("break", 0, 0, DAY))
    if "break_within" in keys:
        shift = replace(shift, break_within=keys["break_within"].read(fields.hours))
    if node.spot.report.errors > errors:
        return None
    if "break_within" in keys and "break" not in keys and not shift.break_seconds:
        message = "The shift has a break_within, but no break."
        node.spot.error("missing-key", message, "Add its minutes, like break: 30.")
    return shift


def _days(node: Node) -> frozenset[int] | None:
    items = node.items()
    if not items:
        node.spot.error("bad-days", "No day is given.", "Write them like Mo-Fr.")
    column = DaysColumn(item.value for item in items if isinstance(item.value, str))
    days = frozenset().union(*(item.read(column.read) or () for item in items))
    return None if days == EVERY_DAY else days

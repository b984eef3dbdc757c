"""The override file of a depot with a layout."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import partial

from shuntplan._formats.depot.resources import read_open, read_shifts
from shuntplan._formats.layers import Layers
from shuntplan._formats.overrides.decisions import OverrideReader
from shuntplan._formats.overrides.events import read_events, with_late_trains
from shuntplan._formats.overrides.reading import PinReader
from shuntplan._formats.text.node import Keys, Node
from shuntplan._formats.text.values import Names
from shuntplan.model import contradictions
from shuntplan.model.case import Case, PinnedMove, PinnedTask, Pins
from shuntplan.model.layout import Layout
from shuntplan.model.plan import END_TRACK
from shuntplan.model.spots import Spot, Unreadable, listed, quoted, suggestion
from shuntplan.model.timetable import Block

_TASK = "{block: 2401, task: wash, at: 23:10, facility: washer}, or with skip: true"
_WINDOWS = "A train may stand on its platform within arrival_window and departure_window."
_DRIVERS = "Drivers are planned by the depot's crew, or the setting drivers."
_NO_LISTING = "A shunting plan lists routes, not assignments."
_NOT_WITH_LAYOUT = {
    "stay_on_platform": _WINDOWS,
    "waits": _WINDOWS,
    "waiting": _WINDOWS,
    "automatic": "Every block needs moves. Pin some with park and moves, or use freeze_until.",
    "move_gap": _DRIVERS,
    "one_driver_interval": _DRIVERS,
    "assignment_budget": _NO_LISTING,
    "equal_plans_cap": _NO_LISTING,
    "weights.move": "The cost of a move is weights.shunt_move.",
    "weights.broken_train": "Splits and couplings cost weights.split and weights.couple.",
    "weights.mixed_types": "",
    "weights.track": "",
    "weights.exchange": "",
    "weights.wait": "",
}


class ShuntingReader(OverrideReader):
    to_the_second = True

    @property
    def _layout(self) -> Layout:
        return self.case.depot.layout_or_empty

    def closable(self, kind: str, text: str) -> list[tuple[str, bool]]:
        """A bare name may be both a track and a facility."""
        layout = self._layout
        ways = Names("", [] if kind == "facility" else [*layout.sections, *layout.junctions])
        facilities = Names("", layout.facilities if kind in ("", "facility") else ())
        found = ((ways.get(text), False), (facilities.get(text), True))
        if meant := [(name, facility) for name, facility in found if name]:
            return meant
        kinds = {"": "place, junction or facility", "facility": "facility"}
        message = f"{quoted(text)} is not a {kinds.get(kind, 'place or junction')} of this depot."
        raise Unreadable("unknown-place", message, suggestion(text, [*ways, *facilities]))

    def _meaningless(self, key: str) -> Unreadable | None:
        settings = self.case.settings
        # These two only say what a shunting plan does anyway.
        harmless = {"automatic": settings.automatic, "waiting": settings.waiting == "free"}
        if key not in _NOT_WITH_LAYOUT or harmless.get(key):
            return None
        message = f"{quoted(key)} means nothing in a depot with a layout."
        return Unreadable("not-with-layout", message, f"Remove it. {_NOT_WITH_LAYOUT[key]}".strip())

    def _prepared(self, keys: Keys, layers: Layers) -> Case:
        self.case = _with_hours(self.case, self._layout, keys)
        if row := next(iter((self._rows or {}).values()), None):
            for _, _, *problem in contradictions.of_roster(self.case.roster, self.case.clock):
                row.report.file(row.file).error(*problem)
        return with_late_trains(self, keys["late"]) if "late" in keys else self.case

    def _completed(self, keys: Keys, pins: Pins) -> Pins:
        tasks = _task_pins(self, self._layout, keys.listed("tasks"))
        return read_events(self, keys, replace(pins, tasks=tasks))

    def _move(self, name: str | None, at: str) -> PinnedMove | None:
        if at.casefold() in ("early", "late"):
            message = f"{quoted(at)} means nothing in a depot with a layout."
            raise Unreadable("not-with-layout", message, "Give the minute in which it starts.")
        return super()._move(name, at)


def override_reader(
    case: Case, rows: Mapping[str, Spot] | None, absent: dict[str, Unreadable]
) -> OverrideReader:
    return (ShuntingReader if case.depot.layout else OverrideReader)(case, rows, absent)


def _with_hours(case: Case, layout: Layout, keys: Keys) -> Case:
    """The case with the shifts and opening hours that its override file sets."""
    facilities, known = dict(layout.facilities), Names("facility", layout.facilities)
    for key, entry in keys.entries("open", "washer: 21:00-05:00").items():
        name, hours = entry.attempt(known.find, key), read_open(entry)
        if name:
            facilities[name] = replace(facilities[name], open=hours)
    layout = replace(layout, facilities=facilities)
    if (node := keys.get("shifts")) and node.value:
        shifts, errors = layout.crew.shifts, node.spot.report.errors
        for layer in node.items():
            shifts = read_shifts(layer, shifts)
        if not shifts and node.spot.report.errors == errors:
            hint = "Keep one, or use the setting drivers, who work at any hour."
            node.spot.error("no-shift-left", "Every shift is removed.", hint)
        if "drivers" in keys:
            message = "The setting drivers replaces the whole crew, so shifts would do nothing."
            node.spot.error("drivers-and-shifts", message, "Keep one of the two keys.")
        layout = replace(layout, crew=replace(layout.crew, drivers=len(shifts) or 1, shifts=shifts))
        case = case.with_settings(drivers=None)  # config.yaml ranks lower
    return replace(case, depot=replace(case.depot, layout=layout))


def _task_pins(reader: PinReader, layout: Layout, nodes: Iterable[Node]) -> tuple[PinnedTask, ...]:
    pins = []
    for node in nodes:
        errors = node.spot.report.errors
        pin = _task_pin(reader, layout, node)
        if pin is None or node.spot.report.errors > errors:
            continue
        if pin.skip and (pin.time is not None or pin.facility):
            message = "A task that is skipped has no time or facility."
            node.spot.error("pin-cannot-hold", message, "Keep skip, or the other keys.")
        elif pin.task == END_TRACK and not pin.skip:
            message = f"{END_TRACK} can only be skipped."
            node.spot.error("pin-cannot-hold", message, "Add skip: true, or pin a move.")
        elif ("tasks", (pin.block, pin.task)) in reader.spots:
            message = f"The task {pin.task} of block {pin.block} is pinned twice."
            node.spot.error("duplicate-pin", message, "Join them in one entry.")
        else:
            reader.spots["tasks", (pin.block, pin.task)] = node.spot
            pins.append(pin)
    return tuple(pins)


def _task_pin(reader: PinReader, layout: Layout, node: Node) -> PinnedTask | None:
    keys = node.fields(("block", "task", "at", "facility", "skip"), ("block", "task"), _TASK)
    name = reader.unit_of(keys)
    time = keys.read("at", partial(reader.moment_of, name))
    facility = keys.read("facility", Names("facility", layout.facilities).find)
    skip = keys.flag("skip", False)
    if not name or "task" not in keys:
        return None
    reader.mentions.setdefault(name, node.spot)
    task = keys["task"].read(partial(_task_of, reader.case.by_name[name]))
    return PinnedTask(name, task, time, facility, skip) if task else None


def _task_of(block: Block, text: str) -> str:
    tasks = [*(task.name for task in block.tasks), *([END_TRACK] if block.end_track else [])]
    if found := Names("task", tasks).get(text):
        return found
    hint = f"Its tasks are {listed(tasks)}." if tasks else "Add it to the block's row first."
    raise Unreadable("unknown-task", f"Block {block.name} has no task {quoted(text)}.", hint)

"""The keys `tasks`, `shifts` and `open`, which need a layout."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial

from shuntplan._formats.depot import fields
from shuntplan._formats.depot.resources import read_open, read_shifts
from shuntplan._formats.overrides.reading import PinReader
from shuntplan._formats.text.node import Node
from shuntplan._formats.text.values import Names
from shuntplan.model.case import Case, PinnedTask
from shuntplan.model.layout import Layout
from shuntplan.model.plan import END_TRACK
from shuntplan.model.spots import Unreadable, listed, quoted
from shuntplan.model.timetable import Block

_TASK = "{block: 2401, task: wash, at: 23:10, facility: washer}, or with skip: true"


def with_hours(case: Case, keys: dict[str, Node]) -> Case:
    """The case with the shifts and opening hours that its override file sets."""
    layout, settings = case.depot.layout, case.settings
    if layout is None:
        return case
    if node := keys.get("open"):
        facilities, known = dict(layout.facilities), Names("facility", layout.facilities)
        for key, entry in node.entries("open: {washer: 21:00-05:00}").items():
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
        settings = settings.model_copy(update={"drivers": None})  # config.yaml ranks lower
    return replace(case, depot=replace(case.depot, layout=layout), settings=settings)


def read_task_pins(reader: PinReader, nodes: Iterable[Node]) -> tuple[PinnedTask, ...]:
    layout, pins = reader.case.depot.layout, []
    for node in nodes:
        errors = node.spot.report.errors
        pin = _task_pin(reader, layout, node) if layout else None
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
    name = keys["block"].read(reader.block) if "block" in keys else None
    time = keys["at"].read(partial(reader.moment_of, name)) if "at" in keys else None
    facilities = Names("facility", layout.facilities)
    facility = keys["facility"].read(facilities.find) if "facility" in keys else None
    skip = fields.flag(keys, "skip", False)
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

"""The file that holds the plan in force, with the timetable that it was made for.

Users keep these files for years, so every release must read every earlier format. Format 2 is for
a depot with a layout; any other is still written in format 1, which earlier releases can read.
"""

import csv
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

from shuntplan._formats.accepted import cells, shunting
from shuntplan._formats.files import write_text
from shuntplan._formats.tables.columns import SHUNTING_COLUMNS
from shuntplan._formats.tables.record import read_end
from shuntplan._formats.tables.spelled import COLUMNS, block_row, shunting_row
from shuntplan._formats.text import values
from shuntplan._formats.text.node import Node
from shuntplan._formats.text.yaml_file import load_yaml
from shuntplan._solving.overrides import to_yaml
from shuntplan.model.case import Case
from shuntplan.model.clock import ALWAYS, DAY, FOREVER, WEEKDAYS, Clock
from shuntplan.model.plan import Plan, Stay
from shuntplan.model.spots import Report, Unreadable, quoted
from shuntplan.model.timetable import Block, rematch

PARKING_FORMAT, SHUNTING_FORMAT = 1, 2
START_AFRESH = "Restore it, or delete it and accept a plan again."
_KEYS = ("format", "case", "clock", "first_day", "pinned", "timetable", "plan", "blocks")
_TIMETABLE = {PARKING_FORMAT: (*COLUMNS,), SHUNTING_FORMAT: (*COLUMNS, *SHUNTING_COLUMNS)}
_PLAN = ("block", "place", "from", "to", "enter", "leave", "departure_of")


@dataclass(frozen=True)
class Stored:
    clock: Clock
    blocks: tuple[Block, ...]
    plan: Plan
    pinned: frozenset[str]  # the blocks that the override file named
    at_end: shunting.Remaining | None = None  # None without a layout


def pinned_blocks(case: Case) -> set[str]:
    pins = case.pins
    locked = pins.other_keys.get("locked", [])
    return {
        *(pin.block for pin in pins.moves),
        *(pin.block for pin in pins.tasks),
        *(*pins.immobile, *pins.actual),
        *(*pins.park, *pins.stay_on_platform, *pins.departures, *pins.waits),
        *map(str, locked if isinstance(locked, list) else [locked]),
    }


def store_accepted(case: Case, plan: Plan, path: Path) -> None:
    clock = Clock(case.clock.kind, case.clock.origin)
    version = SHUNTING_FORMAT if case.depot.layout else PARKING_FORMAT
    columns, row = _TIMETABLE[version], shunting_row if case.depot.layout else block_row
    head: dict[str, object] = {"format": version, "case": case.name, "clock": clock.kind}
    if clock.kind == "weekly":
        head["first_day"] = WEEKDAYS[clock.origin // DAY % 7]
    pinned = pinned_blocks(case)
    head["pinned"] = [block.name for block in case.blocks if block.name in pinned]
    write_text(
        path,
        "# The plan in force, written by `shuntplan accept`. Delete this file to plan afresh.\n"
        + to_yaml(head)
        + cells.literal("timetable", columns, (row(block, clock) for block in case.blocks))
        + cells.literal("plan", _PLAN, _plan_rows(case, plan, clock))
        + (shunting.tables(case, plan, clock) if case.depot.layout else "")
        + f"blocks: {len(case.blocks)}\n",  # last, so that a file cut short is noticed
    )


def load_accepted(path: Path, report: Report) -> Stored | None:
    """None if the file was reported."""
    own = Report()
    top = load_yaml(path, own)
    try:
        keys = top.entries() if top else {}
        version = keys["format"].read(values.number) if "format" in keys else None
        if version is not None and version > SHUNTING_FORMAT:
            message = f"The accepted plan has format {version}, which is newer than this release."
            hint = "Upgrade shuntplan, or delete the file and accept a plan again."
            report.file(path).error("accepted-too-new", message, hint)
            return None
        if not own.errors:
            known = version in (PARKING_FORMAT, SHUNTING_FORMAT)
            stored = _stored(keys, version == SHUNTING_FORMAT) if known else None
            if stored and not own.errors:
                return stored
        cause = own.first_error() or "It does not state its format."
    except (Unreadable, ValueError, csv.Error) as error:
        cause = str(error)
    report.file(path).error(
        "accepted-damaged", f"The accepted plan is damaged. {cause}", START_AFRESH
    )
    return None


def _plan_rows(case: Case, plan: Plan, clock: Clock) -> Iterator[Sequence[object]]:
    routes = plan.routes()
    for block in case.blocks:
        giver = plan.departures.get(block.name)
        if block.name not in routes:
            yield block.name, "", "", "", "", "", giver
        for stay in routes.get(block.name, ()):
            times = clock.text(stay.start), clock.text(stay.end)
            yield block.name, stay.place, *times, stay.enter, stay.leave, giver


def _stored(keys: dict[str, Node], shunted: bool) -> Stored:
    def text(key: str) -> str:
        if key not in keys or not isinstance(keys[key].value, str):
            raise ValueError(f"The key {key} is missing.")
        return keys[key].value

    if unknown := [key for key in keys if key not in _KEYS + (shunting.KEYS if shunted else ())]:
        raise ValueError(f"The key {quoted(unknown[0])} is not known.")
    clocks = {"dates": Clock("dates"), "hours": Clock("hours")}
    if text("clock") == "weekly" and text("first_day") in WEEKDAYS:
        clocks["weekly"] = Clock("weekly", WEEKDAYS.index(text("first_day")) * DAY)
    if (clock := clocks.get(text("clock"))) is None:
        raise ValueError("Its clock is not known.")
    count = values.number(text("blocks"))
    columns = _TIMETABLE[SHUNTING_FORMAT if shunted else PARKING_FORMAT]
    read = shunting.block if shunted else cells.block
    blocks = tuple(read(row, clock) for row in cells.rows(text("timetable"), columns))
    rows = list(cells.rows(text("plan"), _PLAN))
    stays = tuple(
        Stay(
            name,
            place,
            cells.minute(start, clock, ALWAYS),
            cells.minute(end, clock, FOREVER),
            *map(read_end, ends),
        )
        for name, place, start, end, *ends, _ in rows
        if place
    )
    departures = {row[0]: row[-1] for row in rows if row[-1]}
    names = {block.name for block in blocks}
    if names != {row[0] for row in rows} or not len(names) == len(blocks) == count:
        raise ValueError("Its timetable, plan and count do not hold the same blocks.")
    if sorted(departures) != sorted(departures.values()):
        raise ValueError("Its exchanges of departures do not add up.")
    plan = Plan(stays, tuple(row[0] for row in rows if not row[1]), departures)
    at_end = None
    if shunted:
        plan, at_end = shunting.read_tables(text, plan, names, clock)
    else:
        _check_routes(plan, rematch(blocks, departures))
    pinned = (item.read(str) for item in keys["pinned"].items()) if "pinned" in keys else ()
    return Stored(clock, blocks, plan, frozenset(filter(None, pinned)), at_end)


def _check_routes(plan: Plan, blocks: Sequence[Block]) -> None:
    routes = plan.routes()
    for block in blocks:
        if route := routes.get(block.name):
            windows = [event.window if event else 0 for event in (block.arrival, block.departure)]
            waits = route[0].start - block.start, block.end - route[-1].end
            joined = all(first.end == second.start for first, second in pairwise(route))
            if not (joined and all(0 <= w <= most for w, most in zip(waits, windows, strict=True))):
                raise ValueError(f"The stays of block {block.name} do not cover its time.")

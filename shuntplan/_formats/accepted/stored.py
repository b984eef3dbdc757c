"""The file that holds the plan in force, with the timetable that it was made for.

Users keep these files for years, so every release must read every earlier format. The two tables
are CSV inside the YAML: one line a row reads and diffs well, and loads at once.
"""

import csv
import io
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import pairwise
from pathlib import Path
from textwrap import indent

from shuntplan._formats.files import write_text
from shuntplan._formats.tables.spelled import COLUMNS, block_row
from shuntplan._formats.tables.stays import read_end
from shuntplan._formats.text import values
from shuntplan._formats.text.node import Node
from shuntplan._formats.text.report import Report, Unreadable, quoted
from shuntplan._formats.text.yaml_file import load_yaml
from shuntplan._formats.times.time_text import read_spelling
from shuntplan._formats.times.timeline import on_hours
from shuntplan._formats.times.week import in_week
from shuntplan._rules.overrides import to_yaml
from shuntplan.model.case import Case
from shuntplan.model.clock import ALWAYS, DAY, FOREVER, WEEKDAYS, Clock, Minute, to_minute
from shuntplan.model.plan import Plan, Stay
from shuntplan.model.timetable import Block, Event, rematch

FORMAT = 1
START_AFRESH = "Restore it, or delete it and accept a plan again."
_KEYS = ("format", "case", "clock", "first_day", "pinned", "timetable", "plan", "blocks")
_TIMETABLE = ",".join(COLUMNS)
_PLAN = "block,place,from,to,enter,leave,departure_of"


@dataclass(frozen=True)
class Stored:
    clock: Clock
    blocks: tuple[Block, ...]
    plan: Plan
    pinned: frozenset[str]  # the blocks that the override file named


def pinned_blocks(case: Case) -> set[str]:
    pins = case.pins
    locked = pins.other_keys.get("locked", [])
    return {
        *(move.block for move in pins.moves),
        *(*pins.park, *pins.stay_on_platform, *pins.departures, *pins.waits),
        *map(str, locked if isinstance(locked, list) else [locked]),
    }


def store_accepted(case: Case, plan: Plan, path: Path) -> None:
    clock = Clock(case.clock.kind, case.clock.origin)
    head: dict[str, object] = {"format": FORMAT, "case": case.name, "clock": clock.kind}
    if clock.kind == "weekly":
        head["first_day"] = WEEKDAYS[clock.origin // DAY % 7]
    pinned = pinned_blocks(case)
    head["pinned"] = [block.name for block in case.blocks if block.name in pinned]
    write_text(
        path,
        "# The plan in force, written by `shuntplan accept`. Delete this file to plan afresh.\n"
        + to_yaml(head)
        + _literal("timetable", _TIMETABLE, (block_row(block, clock) for block in case.blocks))
        + _literal("plan", _PLAN, _plan_rows(case, plan, clock))
        + f"blocks: {len(case.blocks)}\n",  # last, so that a file cut short is noticed
    )


def load_accepted(path: Path, report: Report) -> Stored | None:
    """None if the file was reported."""
    own = Report()
    top = load_yaml(path, own)
    try:
        keys = top.entries() if top else {}
        version = keys["format"].read(values.number) if "format" in keys else None
        if version is not None and version > FORMAT:
            message = f"The accepted plan has format {version}; this release reads up to {FORMAT}."
            hint = "Upgrade shuntplan, or delete the file and accept a plan again."
            report.file(path).error("accepted-too-new", message, hint)
            return None
        if not own.errors:
            stored = _stored(keys) if version == FORMAT else None
            if stored and not own.errors:
                return stored
        cause = own.first_error() or "It does not state its format."
    except (Unreadable, ValueError, csv.Error) as error:
        cause = str(error)
    report.file(path).error(
        "accepted-damaged", f"The accepted plan is damaged. {cause}", START_AFRESH
    )
    return None


def _literal(key: str, header: str, rows: Iterable[Sequence[object]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return f"{key}: |\n" + indent(f"{header}\n{text.getvalue()}", "  ")


def _plan_rows(case: Case, plan: Plan, clock: Clock) -> Iterator[Sequence[object]]:
    routes = plan.routes()
    for block in case.blocks:
        giver = plan.departures.get(block.name)
        if block.name not in routes:
            yield block.name, "", "", "", "", "", giver
        for stay in routes.get(block.name, ()):
            times = clock.text(stay.start), clock.text(stay.end)
            yield block.name, stay.place, *times, stay.enter, stay.leave, giver


def _stored(keys: dict[str, Node]) -> Stored:
    def text(key: str) -> str:
        if key not in keys or not isinstance(keys[key].value, str):
            raise ValueError(f"The key {key} is missing.")
        return keys[key].value

    if unknown := [key for key in keys if key not in _KEYS]:
        raise ValueError(f"The key {quoted(unknown[0])} is not known.")
    clocks = {"dates": Clock("dates"), "hours": Clock("hours")}
    if text("clock") == "weekly" and text("first_day") in WEEKDAYS:
        clocks["weekly"] = Clock("weekly", WEEKDAYS.index(text("first_day")) * DAY)
    if (clock := clocks.get(text("clock"))) is None:
        raise ValueError("Its clock is not known.")
    count = values.number(text("blocks"))
    blocks = tuple(_block(row, clock) for row in _rows(text("timetable"), _TIMETABLE))
    rows = list(_rows(text("plan"), _PLAN))
    stays = tuple(
        Stay(
            name,
            place,
            _time(start, clock, ALWAYS),
            _time(end, clock, FOREVER),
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
    _check_routes(plan, rematch(blocks, departures))
    pinned = (item.read(str) for item in keys["pinned"].items()) if "pinned" in keys else ()
    return Stored(clock, blocks, plan, frozenset(filter(None, pinned)))


def _check_routes(plan: Plan, blocks: Sequence[Block]) -> None:
    routes = plan.routes()
    for block in blocks:
        if route := routes.get(block.name):
            windows = [event.window if event else 0 for event in (block.arrival, block.departure)]
            waits = route[0].start - block.start, block.end - route[-1].end
            joined = all(first.end == second.start for first, second in pairwise(route))
            if not (joined and all(0 <= w <= most for w, most in zip(waits, windows, strict=True))):
                raise ValueError(f"The stays of block {block.name} do not cover its time.")


def _rows(text: str, header: str) -> Iterator[list[str]]:
    rows = (row for row in csv.reader(line.rstrip() for line in text.splitlines()) if row)
    columns = header.split(",")
    if next(rows, None) != columns:
        raise ValueError(f"A table does not start with {quoted(header)}.")
    for row in rows:
        if len(row) != len(columns):
            raise ValueError(f"The row {quoted(','.join(row))} does not have {len(columns)} cells.")
        yield row


def _block(row: list[str], clock: Clock) -> Block:
    name, kind, size, *events, start_track, locked = row
    arrival, departure = _event(events[:6], clock), _event(events[6:], clock)
    return Block(
        name, kind, values.amount(size), arrival, departure, start_track or None, bool(locked)
    )


def _event(cells: list[str], clock: Clock) -> Event | None:
    time, platform, train, position, coupled, window = cells
    if not time:
        return None
    minutes = values.whole(window, 0, DAY) if window else 0
    return Event(_time(time, clock, 0), platform, train, position, bool(coupled), minutes)


def _time(text: str, clock: Clock, empty: Minute) -> Minute:
    if not text:
        return empty
    if clock.kind == "dates":
        try:
            return to_minute(datetime.fromisoformat(text))
        except (ValueError, TypeError):
            pass
    elif (reading := read_spelling(text)).kind == clock.kind:
        return in_week(reading, clock.origin) if clock.kind == "weekly" else on_hours(reading, 0)
    raise ValueError(f"{quoted(text)} is not a time of its clock.")

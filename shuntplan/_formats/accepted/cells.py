"""The tables inside an accepted plan's file, and the values in their cells.

They are CSV inside the YAML: one line a row reads and diffs well, and loads at once.
Whatever cannot be read raises ValueError or Unreadable. A change of columns needs a new format.
"""

import csv
import io
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import datetime
from functools import partial
from itertools import groupby
from textwrap import indent

from shuntplan._formats import actions
from shuntplan._formats.tables.columns import PLAIN_COLUMNS, SHUNTING_COLUMNS, UNIT_COLUMNS
from shuntplan._formats.tables.record import TableRow, read_end
from shuntplan._formats.text import values
from shuntplan._formats.times.time_text import read_spelling
from shuntplan._formats.times.week import in_week
from shuntplan.model.case import Sighting
from shuntplan.model.clock import ALWAYS, DAY, FOREVER, Clock, Minute, Second
from shuntplan.model.depot import amount
from shuntplan.model.plan import Action, Consist, Stay
from shuntplan.model.snapshot import Standing
from shuntplan.model.spots import Report, quoted
from shuntplan.model.timetable import Block, Event, Task

Cells = Mapping[str, str]  # by column; one that the file's format lacks is empty
Row = Sequence[object]

_EVENT = ("time", "platform", "train", "position")
TIMETABLE = {  # by format
    1: PLAIN_COLUMNS,
    2: (*PLAIN_COLUMNS, *SHUNTING_COLUMNS),
    3: (*PLAIN_COLUMNS, *SHUNTING_COLUMNS, *UNIT_COLUMNS),
}
COLUMNS = {
    "clock_changes": ("at", "ahead"),
    "plan": ("block", "place", "from", "to", "enter", "leave", "departure_of"),
    "actions": actions.COLUMNS,
    "undone": ("block", "task"),
    "at_end": ("track", "consist"),  # only in format 2; it follows from the actions
    "carried": ("block", "facing", "driven", "since", "clear_of_a", "clear_of_b", "reversed"),
    "sightings": ("at", "track", "consists"),
}


def literal(key: str, columns: Sequence[str], table: Iterable[Row]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([columns, *table])
    return f"{key}: |\n" + indent(text.getvalue(), "  ")


def rows(text: str, columns: Sequence[str]) -> Iterator[Cells]:
    found = (row for row in csv.reader(line.rstrip() for line in text.splitlines()) if row)
    if next(found, None) != list(columns):
        raise ValueError(f"A table does not start with {quoted(','.join(columns))}.")
    for row in found:
        if len(row) != len(columns):
            raise ValueError(f"The row {quoted(','.join(row))} does not have {len(columns)} cells.")
        yield dict.fromkeys(TIMETABLE[3], "") | dict(zip(columns, row, strict=True))


def block(row: Cells, clock: Clock) -> Block:
    def event(side: str, coupled: str) -> Event | None:
        time, platform, train, position = (row[f"{side}_{name}"] for name in _EVENT)
        if not time:
            return None
        window = values.whole(row[f"{side}_window"] or "0", 0, DAY)
        whole, past = divmod(second(time, clock), 60)
        end = read_end(row[f"{side}_end"])
        return Event(whole, platform, train, position, bool(row[coupled]), window, past, end)

    arrival = event("arrival", "detached")
    needs = (task.rpartition(" ") for task in row["tasks"].split("; ") if task)
    return Block(
        name=row["block"],
        type=row["type"],
        size=values.amount(row["size"]),
        arrival=arrival,
        departure=event("departure", "attached"),
        start_track=row["start_track"] or None,
        locked=bool(row["locked"]),
        unit=row["unit"],
        arrival_diagram=row["arrival_diagram"],
        departure_diagram=row["departure_diagram"],
        tasks=tuple(Task(name, round(60 * values.number(minutes))) for name, _, minutes in needs),
        end_track=row["end_track"] or None,
        start_train="" if arrival else row["arrival_train"],
    )


def stay(row: Cells, clock: Clock) -> Stay:
    start, end = minute(row["from"], clock, ALWAYS), minute(row["to"], clock, FOREVER)
    ends = read_end(row["enter"]), read_end(row["leave"])
    return Stay(row["block"], row["place"], start, end, *ends)


def action(row: Cells, clock: Clock) -> Action:
    report = Report()
    read = actions.read_action(
        TableRow(dict(row), report.file("")), partial(second, clock=clock), {}
    )
    if read is None or report.errors:
        raise ValueError(report.first_error())
    return read


def standing_row(name: str, state: Standing, clock: Clock) -> Row:
    times = ("" if time is None else clock.exact(time) for time in (state.driven, state.since))
    return (
        name,
        state.facing,
        *times,
        *map(amount, state.clearance),
        "yes" if state.reversed_last else "",
    )


def standing(row: Cells, clock: Clock) -> Standing:
    driven, since = (second(row[key], clock) if row[key] else None for key in ("driven", "since"))
    clearance = values.number(row["clear_of_a"]), values.number(row["clear_of_b"])
    return Standing(read_end(row["facing"]), driven, since, clearance, bool(row["reversed"]))


def sighting_rows(sighting: Sighting, clock: Clock) -> Iterator[Row]:
    for track, row in sighting.rows.items():
        yield clock.exact(sighting.at), track, ">".join(map("+".join, row))


def sightings(table: Iterable[Cells], clock: Clock) -> Iterator[Sighting]:
    def consists(text: str) -> tuple[Consist, ...]:
        return tuple(tuple(consist.split("+")) for consist in text.split(">") if consist)

    for at, seen in groupby(table, key=lambda row: row["at"]):
        yield Sighting(second(at, clock), {row["track"]: consists(row["consists"]) for row in seen})


def second(text: str, clock: Clock) -> Second:
    if clock.kind == "dates":
        with suppress(ValueError):
            return clock.to_second(datetime.fromisoformat(text))
    elif (reading := read_spelling(text)).kind == clock.kind:
        whole = in_week(reading, clock.origin) if clock.kind == "weekly" else reading.on_hours()
        return 60 * whole + reading.seconds
    raise ValueError(f"{quoted(text)} is not a time of its clock.")


def minute(text: str, clock: Clock, empty: Minute) -> Minute:
    return second(text, clock) // 60 if text else empty

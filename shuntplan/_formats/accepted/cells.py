"""The tables inside an accepted plan's file, and the values in their cells.

They are CSV inside the YAML: one line a row reads and diffs well, and loads at once.
Whatever cannot be read raises ValueError or Unreadable.
"""

import csv
import io
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from textwrap import indent

from shuntplan._formats.text import values
from shuntplan._formats.times.time_text import read_spelling
from shuntplan._formats.times.timeline import on_hours
from shuntplan._formats.times.week import in_week
from shuntplan.model.clock import DAY, Clock, Minute, Second, to_minute
from shuntplan.model.spots import quoted
from shuntplan.model.timetable import Block, Event


def literal(key: str, columns: Sequence[str], table: Iterable[Sequence[object]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([columns, *table])
    return f"{key}: |\n" + indent(text.getvalue(), "  ")


def rows(text: str, columns: Sequence[str]) -> Iterator[list[str]]:
    found = (row for row in csv.reader(line.rstrip() for line in text.splitlines()) if row)
    if next(found, None) != list(columns):
        raise ValueError(f"A table does not start with {quoted(','.join(columns))}.")
    for row in found:
        if len(row) != len(columns):
            raise ValueError(f"The row {quoted(','.join(row))} does not have {len(columns)} cells.")
        yield row


def block(row: Sequence[str], clock: Clock) -> Block:
    name, kind, size, *events, start_track, locked = row
    arrival, departure = _event(events[:6], clock), _event(events[6:], clock)
    return Block(
        name, kind, values.amount(size), arrival, departure, start_track or None, bool(locked)
    )


def _event(cells: Sequence[str], clock: Clock) -> Event | None:
    time, platform, train, position, coupled, window = cells
    if not time:
        return None
    minutes = values.whole(window, 0, DAY) if window else 0
    whole, past = divmod(second(time, clock), 60)
    return Event(whole, platform, train, position, bool(coupled), minutes, past)


def minute(text: str, clock: Clock, empty: Minute) -> Minute:
    return second(text, clock) // 60 if text else empty


def second(text: str, clock: Clock) -> Second:
    if clock.kind == "dates":
        try:
            moment = datetime.fromisoformat(text)
            return 60 * to_minute(moment) + moment.second
        except (ValueError, TypeError):
            pass
    elif (reading := read_spelling(text)).kind == clock.kind:
        whole = in_week(reading, clock.origin) if clock.kind == "weekly" else on_hours(reading, 0)
        return 60 * whole + reading.seconds
    raise ValueError(f"{quoted(text)} is not a time of its clock.")

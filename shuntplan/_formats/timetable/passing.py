"""The table of trains that only pass the depot."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

from shuntplan._formats.tables.blocks import time_cell
from shuntplan._formats.tables.columns import PASSING, Schema
from shuntplan._formats.tables.grids.grid import Grid
from shuntplan._formats.tables.kind import table_kind
from shuntplan._formats.tables.periods import files_of, passing_files
from shuntplan._formats.tables.record import TableRow, records
from shuntplan._formats.tables.table import choose_grid, header_of, open_grids, read_grids
from shuntplan._formats.text import values
from shuntplan._formats.text.values import Names
from shuntplan._formats.times.days import EVERY_DAY, Days, DaysColumn
from shuntplan._formats.times.moments import dated_meanings
from shuntplan._formats.times.span import SET_DATES, read_span
from shuntplan._formats.times.time_text import Reading
from shuntplan._formats.times.timeline import read_cells
from shuntplan._formats.times.zones import unsettled
from shuntplan.model.case import Case
from shuntplan.model.clock import DAY, DAY_SECONDS, WEEK, Clock, Second
from shuntplan.model.spots import Report, Spot, Unreadable, quoted
from shuntplan.model.timetable import PassingTrain

_TIMES = ("from", "to")
Span = tuple[Second, Second]


def read_passing(
    case: Case, given: Any, report: Report, check_dates: bool = True
) -> tuple[PassingTrain, ...]:
    """`given` is the timetable, as `read_case` takes it. Only those within the horizon count."""
    sources = given if isinstance(given, tuple | list) else [given]
    paths = [Path(source) for source in sources if isinstance(source, str | PathLike)]
    if not paths:
        return ()
    schema = PASSING.with_aliases(case.settings.columns)
    rows: list[TableRow] = []
    for grid, spot in _find(paths if paths[1:] else files_of(paths[0]), schema, report):
        if table := read_grids([(grid, schema, spot)])[0]:
            rows += records(table, schema, spot)
            if not (table.rows or grid.sheet):
                message = "The table has a header but no rows. Did its export fail?"
                spot.error("no-blocks", message, "If no train passes, remove the file.")
    if not rows:
        return ()
    if not (usable := table_kind(case.depot).parts):
        message = "Passing trains use a layout's places and junctions, but the depot has no layout."
        rows[0].spot.error("needs-layout", message, "Remove the table, and use `closed` instead.")
        return ()
    parts = Names("place or junction", usable)
    # Each of two workbooks may list them.
    trains = dict.fromkeys(_trains(case, rows, parts, check_dates))
    return tuple(sorted(trains, key=lambda train: (train.start, train.end)))


def _find(timetable: Sequence[Path], schema: Schema, report: Report) -> Iterator[tuple[Grid, Spot]]:
    for path in passing_files(timetable[0]):
        try:
            yield choose_grid(open_grids(path, schema), schema, None), report.file(path)
        except Unreadable as reason:
            report.file(path).refuse(reason)
    for path in timetable:
        for grid in open_grids(path, schema) if path.suffix.lower() != ".csv" else ():
            if grid.sheet and grid.visible and _is_passing(grid, schema):
                yield grid, report.file(path).at(f"sheet {quoted(grid.sheet)}")


def _is_passing(sheet: Grid, schema: Schema) -> bool:
    header = header_of(sheet, schema).cells
    return not schema.missing(header) or bool(
        header and "passing" in (sheet.sheet or "").casefold()
    )


def _trains(
    case: Case, rows: list[TableRow], parts: Names, check_dates: bool
) -> Iterator[PassingTrain]:
    cells = [time_cell(row, column) for row in rows for column in _TIMES]
    readings = read_cells(cells)
    days_column = DaysColumn(row.text("days") for row in rows)
    first, last = case.horizon
    if span := read_span(case.settings):
        first = min(first, case.clock.first_showing(span.start))
        last = max(last, case.clock.first_showing(span.end))
    # With no dates, times that cover more than a day count from the timetable's first midnight.
    starts = [_written(reading) for reading in readings[::2] if reading] or [0]
    once = case.clock.kind == "hours" and max(starts) - min(starts) >= DAY_SECONDS
    dated: list[Span] = []
    for row, start, end in zip(rows, readings[::2], readings[1::2], strict=True):
        for column in _TIMES:
            row.read(column, str, needed=True)
        name = row.read("train", values.name) or ""
        uses = row.read("uses", partial(_uses, parts), needed=True)
        days = row.read("days", days_column.read)
        if not (start and end and uses):
            continue
        try:
            _check_kinds(row, start, end, days, case.clock)
            if start.dates:
                spans = [_dated(case, row, start, end)]
                dated += spans
            elif once:
                spans = [(_written(start), _written(start) + _length(row, start, end))]
            else:
                length = _length(row, start, end)
                days = EVERY_DAY if days is None or start.kind == "weekly" else days
                spans = list(_repeated(case.clock, start, length, days, (first, last)))
        except Unreadable as reason:
            row.spot.refuse(reason)
            continue
        yield from (PassingTrain(name, a, b, uses) for a, b in spans if a < last and b > first)
    if check_dates and len(dated) == len(rows):
        _check_dates(case.clock, dated, (first, last), rows[0].spot)


def _check_dates(clock: Clock, trains: Sequence[Span], period: Span, spot: Spot) -> None:
    """A table that misses the period may be an old one, or have a wrong year.

    One with trains before and after it only shows a quiet period. Nor do the dates matter
    if the trains pass at other times of day.
    """
    (first, last), start, end = period, min(a for a, _ in trains), max(b for _, b in trains)
    if start < last and end > first:
        return
    hours = (clock.daily(clock.shown(a) % DAY_SECONDS, b - a, first, last) for a, b in trains)
    if any(a < last and b > first for daily in hours for a, b in daily):
        theirs, ours = (
            f"{clock.text(a // 60)} to {clock.text(b // 60)}" for a, b in ((start, end), period)
        )
        message = f"The passing trains run from {theirs}, and so none in the period, {ours}."
        hint = "Correct their dates. If no train passes in this period, remove the table."
        spot.error("passing-other-period", message, hint)


def _uses(parts: Names, text: str) -> tuple[str, ...]:
    names = [text] if parts.get(text) else [name.strip() for name in text.split("+")]
    return tuple(dict.fromkeys(parts.find(name) for name in names))


def _check_kinds(
    row: TableRow, start: Reading, end: Reading, days: Days | None, clock: Clock
) -> None:
    if end.kind not in (start.kind, "hours"):
        message = f"{quoted(row.text('to'))} is not written like {quoted(row.text('from'))}."
        raise Unreadable("mixed-times", message, "Write all times alike.")
    if clock.kind != "dates" and start.kind not in (clock.kind, "hours"):
        message = f"{quoted(row.text('from'))} names a day that the timetable lacks."
        raise Unreadable(
            "mixed-times", message, f"Write it like the timetable, or set {SET_DATES}."
        )
    if clock.kind == "hours" and days not in (None, EVERY_DAY):
        message = "The row runs on some days only, but the timetable has no day."
        raise Unreadable("days-need-dates", message, f"Set {SET_DATES}.")


def _written(reading: Reading) -> Second:
    days = reading.weekday if reading.weekday is not None else reading.shift or 0
    return 60 * (days * DAY + reading.minutes) + reading.seconds


def _length(row: TableRow, start: Reading, end: Reading) -> int:
    """An end that reads no later than the start is the next such time, if within half a day."""
    if start.kind == "weekly" and end.kind == "hours":
        start = replace(start, weekday=None, shift=None)
    if (length := _written(end) - _written(start)) > 0:
        return length
    length %= 60 * (WEEK if end.kind == "weekly" else DAY)
    if not 0 < length <= DAY_SECONDS // 2:
        raise _backwards(row)
    return length


def _backwards(row: TableRow) -> Unreadable:
    message = f"{quoted(row.text('to'))} is not after {quoted(row.text('from'))}."
    return Unreadable("passing-backwards", message, "Write when the train has cleared, in `to`.")


def _dated(case: Case, row: TableRow, start: Reading, end: Reading) -> Span:
    """A time in the repeated hour with no offset holds the parts for both of its meanings."""

    def meanings(column: str, reading: Reading) -> list[Second]:
        if not (minutes := dated_meanings(case, reading, row.text(column))):
            raise unsettled(row.text(column), minutes, case.clock)
        return [60 * minute + reading.seconds for minute in minutes]

    starts = meanings("from", start)
    last = meanings("to", end)[-1] if end.dates else starts[-1] + _length(row, start, end)
    if last <= starts[0]:
        raise _backwards(row)
    return starts[0], last


def _repeated(
    clock: Clock, start: Reading, length: int, days: Days, within: Span
) -> Iterator[Span]:
    step = 60 * (WEEK if start.kind == "weekly" else DAY)
    earliest = clock.shown(within[0]) - _written(start) - length - DAY_SECONDS
    for shift in range(earliest + -earliest % step, clock.shown(within[1]) + DAY_SECONDS, step):
        if shift // DAY_SECONDS % 7 in days:
            shown = shift + _written(start)
            # A train that is due in the skipped hour runs as if the clocks had not yet changed.
            unchanged = clock.first_showing(shown - DAY_SECONDS) + DAY_SECONDS
            yield from ((at, at + length) for at in clock.showings(shown) or [unchanged])

"""The rows of a period's tables as entries: whole blocks, or arrivals and departures apart."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from shuntplan._formats.tables.assembly.entries import Entry
from shuntplan._formats.tables.columns import SPELL_TIMES
from shuntplan._formats.tables.record import TableRow
from shuntplan._formats.tables.shunting import listable
from shuntplan._formats.times.days import EVERY_DAY, Days, DaysColumn
from shuntplan._formats.times.span import SET_DATES
from shuntplan.model.clock import DAY_SECONDS, WEEKDAYS, Clock
from shuntplan.model.spots import Unreadable, quoted
from shuntplan.model.timetable import Block


def spell_halves(row: TableRow) -> Iterator[TableRow]:
    """A spell's departure and arrival. Its tasks are for the visit that follows it, if one does."""
    off, on = map(row.text, SPELL_TIMES)
    if off or row.text("start_track") or (row.text("unit") and not on):
        yield _half(row, "departure", "off_time", ("end_track", "tasks") if on else ())
    if on:
        yield _half(row, "arrival", "on_time", ("start_track",))


def _half(row: TableRow, side: str, time: str, without: Sequence[str]) -> TableRow:
    other = "arrival" if side == "departure" else "departure"
    cells = {k: v for k, v in row.cells.items() if not (k.startswith(other) or k in without)}
    labels = {**row.labels, f"{side}_time": row.label(time)}
    cells[f"{side}_time"] = row.cells[time]
    if not row.text(time):
        cells.pop(f"{side}_platform", None)
    elif "platform" in cells and not row.text(f"{side}_platform"):
        cells[f"{side}_platform"] = cells["platform"]
        labels[f"{side}_platform"] = row.label("platform")
    return TableRow(cells, row.spot, labels)


def read_days(
    rows: Sequence[TableRow], blocks: Sequence[Block | None], clock: Clock, has_dates: bool
) -> list[Days]:
    """On which days each row is repeated. Days that cannot be applied must not matter."""
    column = DaysColumn(row.text("days") for row in rows)
    if clock.kind != "hours":
        for row, block in zip(rows, blocks, strict=True):
            if (
                block
                and block.events
                and row.text("days")
                and _conflicts(row, block, column, clock)
            ):
                break
        return [EVERY_DAY] * len(rows)
    read = (row.read("days", column.read) for row in rows)
    days = [EVERY_DAY if its is None else its for its in read]
    timed = [(row, its) for row, b, its in zip(rows, blocks, days, strict=True) if b and b.events]
    if not has_dates and len({its for _, its in timed}) > 1:
        row = next(row for row, its in timed if its != EVERY_DAY)
        message = f"This row runs on {quoted(row.text('days'))} and others on other days."
        row.at("days").error("days-need-dates", message, f"Say which are planned: {SET_DATES}.")
    return days


def _conflicts(row: TableRow, block: Block, column: DaysColumn, clock: Clock) -> bool:
    """Reports days that leave out the row's own. A time past 24:00 is the day before's."""
    at = block.events[0].at
    if row.text("days").isdecimal() and len(row.text("days")) < 3:  # it may count the days
        return False
    try:
        if column.read(row.text("days")) & {clock.weekday(at), clock.weekday(at - DAY_SECONDS)}:
            return False
    except Unreadable:
        return False
    message = f"The row is for {WEEKDAYS[clock.weekday(at)]}, not {quoted(row.text('days'))}."
    hint = "Days apply to times of day only. To ignore them, set columns: {days: []}."
    row.at("days").error("days-conflict", message, hint)
    return True


def with_units(entries: Sequence[Entry], are_halves: bool) -> list[Entry]:
    """Beside units, `block` is the diagram. It stays the name if it tells a table's rows apart."""
    if not any(entry.block.unit for entry in entries):
        return list(entries)
    names = {entry.block.name for entry in entries} - {""}
    stays = not are_halves and len(names) == len(entries)
    return [
        replace(entry, named=stays or bool(entry.block.unit)).changed(
            name=entry.block.name if stays else entry.block.unit,
            arrival_diagram=entry.block.name if entry.block.arrival else "",
            departure_diagram=entry.block.name if entry.block.departure else "",
        )
        for entry in entries
    ]


def standing_apart(entries: Sequence[Entry]) -> list[Entry]:
    """A departure with a start_track is a unit that stands there once, and a departure."""
    halves = []
    for entry in entries:
        if entry.block.start_track and entry.block.departure:
            halves.append(entry.changed(departure=None, departure_diagram=""))
            entry = entry.changed(start_track=None)
        halves.append(entry)
    return halves


def with_names(entries: Sequence[Entry], clock: Clock) -> list[Entry]:
    """A unit with no name is called after its train, or else its time or its track."""

    def label(block: Block) -> str:
        if not block.arrival:
            return block.start_train or block.start_track or ""
        return block.arrival.train or f"A{clock.to_datetime(block.arrival.at):%H%M}"

    sizes = Counter((label(e.block), e.block.start, e.days) for e in entries if not e.named)
    seen: Counter[object] = Counter()
    named = []
    for entry in entries:
        if not (entry.named or entry.lacks_origin):
            seen[train := (label(entry.block), entry.block.start, entry.days)] += 1
            position = (entry.block.arrival and entry.block.arrival.position) or seen[train]
            name = train[0] + (f"-{position}" if sizes[train] > 1 else "")
            entry = entry.changed(name=listable(name))
        named.append(entry)
    return named

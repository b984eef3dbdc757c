"""From a period's tables to its blocks: dated, with last period's stock, and paired."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

from shuntplan._formats.tables.assembly.dating import clock_of, on_dates
from shuntplan._formats.tables.assembly.entries import Entry, name_visits
from shuntplan._formats.tables.assembly.finding import Found
from shuntplan._formats.tables.assembly.joining import join_halves
from shuntplan._formats.tables.blocks import BlockReader
from shuntplan._formats.tables.record import Record
from shuntplan._formats.tables.schema import Schema, header_key
from shuntplan._formats.tables.shunting import listable
from shuntplan._formats.tables.table import Table, read_grids
from shuntplan._formats.text.report import Spot, Unreadable
from shuntplan._formats.times.days import EVERY_DAY, DaysColumn
from shuntplan._formats.times.span import SET_DATES, DateSpan
from shuntplan.model.clock import DAY, Clock, to_datetime
from shuntplan.model.depot import Depot
from shuntplan.model.settings import Settings
from shuntplan.model.timetable import Block


@dataclass(frozen=True)
class Timetable:
    blocks: tuple[Block, ...]  # those whose rows are sound
    clock: Clock
    settings: Settings  # two lists may make the matching free
    spots: dict[str, Spot]  # the row of every block, sound or not
    leaving: dict[str, Spot]  # the row of a departure, where that is another
    table: Table | None = None  # if it has one row for each block, as the block is


def read_timetable(
    found: Found,
    depot: Depot | None,
    settings: Settings,
    span: DateSpan | None,
    carried: list[Entry],
) -> Timetable | None:
    """None if what was reported leaves the blocks' names open."""
    tables = [table for table in read_grids(found) if table]
    if not tables or len(tables) < len(found):
        return None
    are_lists, spot = len(tables) == 2, found[0][2]
    errors = spot.report.errors
    rows = [r for t, (_, s, at) in zip(tables, found, strict=True) for r in _records(t, s, at)]
    if not rows and errors == 0:
        spot.warn("no-blocks", "The table has a header but no blocks.", "Did its export fail?")
    # On dates, a time belongs to the calendar day that it is written for.
    pattern = {"day_starts": 0, "week_starts": settings.week_starts or "Mo"} if span else {}
    reader = BlockReader(depot, settings.model_copy(update=pattern), are_lists)
    clock, read = reader.read(rows, spot)
    uses_days = bool(span) and clock.kind == "hours"
    if not uses_days:
        for table, (_, schema, at) in zip(tables, found, strict=True):
            _warn_of_days(table, schema, clock, at)
    days = DaysColumn(row.text("days") for row in rows)
    entries = [
        Entry(block, row.spot, _days(row, days) if uses_days else EVERY_DAY, bool(block.name))
        for row, block in zip(rows, read, strict=True)
        if block
    ]
    blocks = tuple(entry.block for entry in entries)
    if not (are_lists or span or settings.carry_from):
        return Timetable(blocks, clock, settings, reader.spots, {}, tables[0])
    if spot.report.errors > errors or len(blocks) < len(rows):
        return None
    if are_lists:
        entries = _with_names(_halves(entries))
    if span:
        try:
            entries = on_dates(entries, clock.kind, span, are_lists)
        except Unreadable as reason:
            spot.refuse(reason)
            return None
        if rows and not any(e.block.arrival or e.block.departure for e in entries):
            spot.warn("no-blocks", "No row falls within the setting dates.", "Check from and to.")
        clock = clock_of([entry.block for entry in entries], span, clock.offsets)
    entries, settings = join_halves(entries, carried, are_lists, depot, settings, clock)
    if spot.report.errors > errors:
        return None
    if span:
        clock = clock_of([entry.block for entry in entries], span, clock.offsets)
    named = tuple(name_visits([entry.block for entry in entries], clock))
    by_name = {block.name: entry for block, entry in zip(named, entries, strict=True)}
    spots = {name: entry.spot for name, entry in by_name.items()}
    leaving = {name: entry.leaving for name, entry in by_name.items() if entry.leaving}
    as_typed = named == blocks and not are_lists
    return Timetable(named, clock, settings, spots, leaving, tables[0] if as_typed else None)


def _records(table: Table, schema: Schema, spot: Spot) -> list[Record]:
    """Under the names of a blocks table's columns, but reported as their own table has them."""
    labels = {own: name for name, own in schema.also.items()}
    for name, n in table.columns.items():
        if header_key(table.header[n]) != header_key(name):
            labels[schema.also.get(name, name)] = " ".join(table.header[n].split())
    return [
        Record(
            {schema.also.get(k, k): text for k, text in cells.items()}, spot.at(f"row {n}"), labels
        )
        for n, cells in table.records()
    ]


def _days(row: Record, column: DaysColumn) -> frozenset[int]:
    days = row.read("days", column.read)
    return EVERY_DAY if days is None else days


def _warn_of_days(table: Table, schema: Schema, clock: Clock, spot: Spot) -> None:
    columns = dict(replace(schema, optional=(*schema.optional, "days")).columns(table.header))
    if "days" in columns and any(cells[columns["days"]].strip() for _, cells in table.rows):
        message, hint = "every row is planned once.", f"To apply it, set {SET_DATES}."
        if clock.kind != "hours":
            message, hint = "the times name their own days.", "It applies to times of day only."
        spot.warn("ignored-days", f"The column days is ignored: {message}", hint)


def _halves(entries: Sequence[Entry]) -> list[Entry]:
    """A departure with a start_track is a unit that stands there once, and a departure."""
    halves = []
    for entry in entries:
        if entry.block.start_track and entry.block.departure:
            halves.append(entry.changed(departure=None))
            entry = entry.changed(start_track=None)
        halves.append(entry)
    return halves


def _with_names(entries: Sequence[Entry]) -> list[Entry]:
    """A unit with no name is called after its train, or else its time or its track."""

    def label(block: Block) -> str:
        if not block.arrival:
            return block.start_train or block.start_track or ""
        return block.arrival.train or f"A{to_datetime(block.start % DAY):%H%M}"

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

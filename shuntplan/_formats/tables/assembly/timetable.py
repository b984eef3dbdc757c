"""From a period's tables to its blocks: dated, with last period's stock, and paired."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

from shuntplan._formats.tables.assembly.dating import clock_of, in_true_time, on_dates
from shuntplan._formats.tables.assembly.entries import Entry, name_visits
from shuntplan._formats.tables.assembly.finding import Found
from shuntplan._formats.tables.assembly.joining import join_halves, placed_units
from shuntplan._formats.tables.blocks import BlockReader
from shuntplan._formats.tables.record import Record, records
from shuntplan._formats.tables.schema import Schema
from shuntplan._formats.tables.shunting import listable
from shuntplan._formats.tables.table import Table, read_grids
from shuntplan._formats.text.node import Node
from shuntplan._formats.times.days import EVERY_DAY, DaysColumn
from shuntplan._formats.times.span import SET_DATES, DateSpan
from shuntplan.model.clock import Clock
from shuntplan.model.depot import Depot
from shuntplan.model.settings import Settings
from shuntplan.model.spots import Spot
from shuntplan.model.timetable import Block, own_name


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
    standing: Node | None,
    swap: Node | None = None,
) -> Timetable | None:
    """None if what was reported leaves the blocks' names open."""
    tables = [table for table in read_grids(found) if table]
    if not tables or len(tables) < len(found):
        return None
    are_lists, spot = len(tables) == 2, found[0][2]
    errors = spot.report.errors
    reader = BlockReader(depot, _for_reading(settings, span), are_lists)
    clock, entries, sound = _entries(tables, found, reader, span)
    typed = Timetable(tuple(e.block for e in entries), clock, settings, reader.spots, {}, tables[0])
    if not (are_lists or span or settings.carry_from or settings.standing):
        return typed
    if are_lists:
        entries = _with_names(_halves(entries), clock)
    if standing and depot and sound:
        placed = placed_units(entries, standing, depot)
        names = {unit.block.name for unit in placed}
        carried = [unit for unit in carried if own_name(unit.block.name) not in names] + placed
    if spot.report.errors > errors or not sound or (standing and not depot):
        return None
    if span:
        start = clock.first_showing(span.start)
        true_span = DateSpan(start, clock.first_showing(span.end))
        entries = on_dates(entries, clock.kind, true_span, are_lists, spot)
        if clock.kind != "dates":
            entries, clock = in_true_time(entries, span, settings, bool(depot and depot.layout))
        clock = clock_of([entry.block for entry in entries], clock, start)
    entries, settings = join_halves(entries, carried, are_lists, depot, settings, clock)
    if spot.report.errors > errors:
        return None
    if span:  # without the visits that were left out
        clock = clock_of([entry.block for entry in entries], clock, start)
    blocks = tuple(name_visits([entry.block for entry in entries], clock))
    by_name = {block.name: entry for block, entry in zip(blocks, entries, strict=True)}
    spots = {name: entry.spot for name, entry in by_name.items()}
    leaving = {name: entry.leaving for name, entry in by_name.items() if entry.leaving}
    table = typed.table if blocks == typed.blocks and not are_lists else None
    return Timetable(blocks, clock, settings, spots, leaving, table)


def _for_reading(settings: Settings, span: DateSpan | None) -> Settings:
    """On dates, a time belongs to the calendar day that it is written for."""
    pattern = {"day_starts": 0, "week_starts": settings.week_starts or "Mo"}
    return settings.model_copy(update=pattern) if span else settings


def _entries(
    tables: Sequence[Table], found: Found, reader: BlockReader, span: DateSpan | None
) -> tuple[Clock, list[Entry], bool]:
    """The rows that are sound, and whether that is all of them."""
    file = found[0][2]
    parts = [(table, schema, spot) for table, (_, schema, spot) in zip(tables, found, strict=True)]
    rows = [row for part in parts for row in records(*part)]
    if not (rows or file.report.errors):
        file.warn("no-blocks", "The table has a header but no blocks.", "Did its export fail?")
    clock, blocks = reader.read(rows, file, span)
    uses_days = span is not None and clock.kind == "hours"
    for table, schema, spot in () if uses_days else parts:
        _warn_of_days(table, schema, clock, spot)
    days = DaysColumn(row.text("days") for row in rows if uses_days)
    entries = [
        Entry(block, row.spot, _days(row, days) if uses_days else EVERY_DAY, bool(block.name))
        for row, block in zip(rows, blocks, strict=True)
        if block
    ]
    return clock, entries, len(entries) == len(rows)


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


def _with_names(entries: Sequence[Entry], clock: Clock) -> list[Entry]:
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

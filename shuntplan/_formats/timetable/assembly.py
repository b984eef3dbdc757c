"""From a period's tables to its blocks: dated, with last period's stock, and paired."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from pydantic import TypeAdapter

from shuntplan._formats.layers import Layers
from shuntplan._formats.settings import TABLE_SETTINGS
from shuntplan._formats.tables.blocks import BlockReader
from shuntplan._formats.tables.kind import TableKind, table_kind
from shuntplan._formats.tables.record import TableRow, records
from shuntplan._formats.tables.table import Table, read_grids
from shuntplan._formats.tables.unread import check_calendar
from shuntplan._formats.times.moments import read_second
from shuntplan._formats.timetable.dating import on_dates
from shuntplan._formats.timetable.entries import (
    Entry,
    name_visits,
    read_days,
    spell_halves,
    standing_apart,
    with_names,
    with_units,
)
from shuntplan._formats.timetable.finding import Found, find_timetable
from shuntplan._formats.timetable.pairing import join_halves
from shuntplan._formats.timetable.stock import as_carried, with_own_rows, with_placed
from shuntplan._formats.timetable.type_names import spell_types
from shuntplan._formats.timetable.units import read_swaps
from shuntplan.model.case import Case
from shuntplan.model.clock import Clock
from shuntplan.model.depot import Depot
from shuntplan.model.settings import Settings
from shuntplan.model.spots import Report, Spot
from shuntplan.model.timetable import Block

_IF_MEANT = "If a period with no such rows is meant, set empty_period: true in its override file."


@dataclass(frozen=True)
class OwnRows:
    """What a period's tables list, before it meets what stands in the yard at the start."""

    typed: list[Entry]  # one for each row that is sound
    pattern: list[Entry]  # with their names
    dated: list[Entry]  # on the setting `dates`, if there is one
    clock: Clock
    are_halves: bool
    file: Spot
    table: Table | None  # unless its rows are halves
    # If each row is a block as it stands: the row of every name, sound or not.
    spots: dict[str, Spot] | None = None

    @property
    def blocks(self) -> list[Block]:
        return [entry.block for entry in self.dated]


@dataclass(frozen=True)
class Timetable:
    case: Case  # without pins, and with only the blocks whose rows are sound
    spots: dict[str, Spot]  # the row of every block, sound or not
    leaving: dict[str, Spot]  # a departure's row, if that is another
    carried: dict[str, str]  # name in the period before -> name here


def read_rows(given: Any, depot: Depot | None, layers: Layers, report: Report) -> OwnRows | None:
    """None if what was reported leaves the blocks' names open."""
    if layers.unsound & TABLE_SETTINGS:
        return None
    settings, span, kind = layers.settings, layers.span, table_kind(depot)
    found = find_timetable(given, kind, settings, report)
    tables = [table for table in read_grids(found) if table]
    if not tables or len(tables) < len(found):
        return None
    file, errors = found[0][2], report.errors
    are_halves = len(tables) == 2 or "off_time" in tables[0].columns
    rows = _rows(tables, found, kind, settings)
    reader = BlockReader(kind, settings, are_halves, span)
    clock, blocks = reader.read(rows, file)
    if clock.kind == "hours":
        for table, (_, schema, spot) in zip(tables, found, strict=True):
            check_calendar(table, schema, spot)
    days = read_days(rows, blocks, clock, has_dates=bool(span))
    typed = [
        Entry(block, row.spot, its_days, named=bool(block.name))
        for row, block, its_days in zip(rows, blocks, days, strict=True)
        if block
    ]
    has_stock = settings.carry_from or "standing" in layers.typed
    are_units = any(row.text("unit") for row in rows) or "swap" in layers.own
    if not (are_halves or span or has_stock or are_units):
        return OwnRows(typed, typed, typed, clock, are_halves, file, tables[0], reader.spots)
    if report.errors > errors or len(typed) < len(rows) or not depot:
        return None
    typed = with_units(typed, are_halves)
    dated = pattern = with_names(standing_apart(typed) if are_halves else typed, clock)
    if span:
        dated, clock = on_dates(pattern, clock, span, settings, are_halves, kind.exact)
        if not (any(entry.block.events for entry in dated) or settings.empty_period):
            message = "No arrival or departure falls within the setting dates."
            file.error("no-blocks", message, f"Check from and to. {_IF_MEANT}")
    if report.errors > errors:
        return None
    return OwnRows(
        typed, pattern, dated, clock, are_halves, file, None if are_halves else tables[0]
    )


def assemble(
    case: Case, rows: OwnRows, carried: Sequence[Entry], layers: Layers, depot_file: Spot
) -> Timetable | None:
    """The `case` has its depot and settings, and gains its blocks. None if that was reported."""
    kind, case = table_kind(case.depot), replace(case, clock=rows.clock)
    entries = rows.dated
    if rows.spots is None:
        errors = rows.file.report.errors
        stock, entries = _with_stock(case, rows, carried, layers)
        if rows.file.report.errors > errors:
            return None
        entries, settings = join_halves(
            stock, entries, rows.are_halves, kind.oldest_first, case.settings, case.clock
        )
        if rows.file.report.errors > errors:
            return None
        case = replace(case, settings=settings, clock=_clock_over(entries, case.clock))
        blocks = name_visits([entry.block for entry in entries], case.clock)
        entries = [replace(e, block=block) for e, block in zip(entries, blocks, strict=True)]
    entries = entries if kind.exact else _in_order_of_seconds(entries)
    planned = tuple(kind.as_planned(entry.block) for entry in entries)
    case = replace(case, blocks=planned, typed_table=_typed_table(rows, entries))
    spots = rows.spots or {entry.block.name: entry.spot for entry in entries}
    return Timetable(
        spell_types(case, spots, depot_file),
        spots,
        {entry.block.name: entry.leaving for entry in entries if entry.leaving},
        {entry.carried_as: entry.block.name for entry in entries if entry.carried_as},
    )


def _rows(
    tables: Sequence[Table], found: Found, kind: TableKind, settings: Settings
) -> list[TableRow]:
    rows: list[TableRow] = []
    for table, (_, schema, spot) in zip(tables, found, strict=True):
        own = records(table, schema, spot)
        if "off_time" in table.columns:
            own = [half for row in own for half in spell_halves(row)]
        if not (own or settings.empty_period or spot.report.errors):
            message = "The table has a header but no rows. Did its export fail?"
            spot.error("no-blocks", message, _IF_MEANT)
        kind.check_unread(table, schema, spot)
        rows += own
    return rows


def _with_stock(
    case: Case, rows: OwnRows, carried: Sequence[Entry], layers: Layers
) -> tuple[list[Entry], list[Entry]]:
    """What is carried or placed, and the other rows, both after any `swap`."""
    stock = as_carried(carried)
    if standing := layers.typed.get("standing"):
        stock = with_placed(stock, rows.pattern, rows.dated, standing, case.depot)
    stock, others = with_own_rows(stock, rows.dated)
    if swaps := layers.own.listed("swap"):
        so_far = replace(case, blocks=tuple(entry.block for entry in others))
        for swap in read_swaps(swaps, [*rows.pattern, *stock], partial(read_second, so_far)):
            stock, others = swap.applied(stock), swap.applied(others)
    return stock, others


def _clock_over(entries: Sequence[Entry], clock: Clock) -> Clock:
    minutes = [event.time for entry in entries for event in entry.block.events]
    return clock.over(minutes) if minutes and clock.kind == "dates" else clock


def _typed_table(rows: OwnRows, entries: Sequence[Entry]) -> str:
    """For `Case.typed_table`. Empty unless it has one row for each block, as the block is."""
    if rows.table is None:
        return ""
    row_of = dict(zip((entry.block for entry in rows.typed), rows.table.rows, strict=False))
    own = [row_of[entry.block] for entry in entries if entry.block in row_of]
    if not len(own) == len(entries) == len(rows.typed):
        return ""
    return TypeAdapter(Table).dump_json(replace(rows.table, rows=own)).decode()


def _in_order_of_seconds(entries: list[Entry]) -> list[Entry]:
    """Without a layout, the blocks of one minute enter in the order of their rows."""
    minutes = defaultdict(list)
    for n, entry in enumerate(entries):
        if arrival := entry.block.arrival:
            minutes[arrival.time].append((arrival.second, n))
    ordered = list(entries)
    for arrivals in minutes.values():
        for (_, place), (_, n) in zip(arrivals, sorted(arrivals), strict=True):
            ordered[place] = entries[n]
    return ordered

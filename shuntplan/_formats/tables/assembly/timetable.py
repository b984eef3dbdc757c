"""From a period's tables to its blocks: dated, with last period's stock, and paired."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

from shuntplan._formats.tables.assembly.dating import on_dates
from shuntplan._formats.tables.assembly.entries import (
    Entry,
    name_visits,
    read_days,
    spell_halves,
    standing_apart,
    with_names,
    with_units,
)
from shuntplan._formats.tables.assembly.finding import Found
from shuntplan._formats.tables.assembly.pairing import join_halves
from shuntplan._formats.tables.assembly.stock import as_carried, with_own_rows, with_placed
from shuntplan._formats.tables.assembly.units import read_swaps
from shuntplan._formats.tables.blocks import BlockReader
from shuntplan._formats.tables.kind import TableKind, table_kind
from shuntplan._formats.tables.record import TableRow, records
from shuntplan._formats.tables.table import Table, read_grids
from shuntplan._formats.tables.unread import check_calendar
from shuntplan._formats.text.node import Node
from shuntplan._formats.times.moments import read_second
from shuntplan._formats.times.span import DateSpan
from shuntplan.model import validation
from shuntplan.model.case import Case
from shuntplan.model.clock import Clock
from shuntplan.model.depot import Depot
from shuntplan.model.settings import Settings
from shuntplan.model.spots import Spot
from shuntplan.model.timetable import Block

# From the table's own blocks and clock, what the period before leaves. None if that was reported.
Carried = Callable[[Sequence[Block], Clock], list[Entry] | None]

_IF_MEANT = "If a period with no such rows is meant, set empty_period: true in its override file."


@dataclass(frozen=True)
class Timetable:
    blocks: tuple[Block, ...]  # those whose rows are sound
    clock: Clock
    settings: Settings  # pairing by type may make the matching free
    spots: dict[str, Spot]  # the row of every block, sound or not
    leaving: dict[str, Spot] = field(default_factory=dict)  # a departure's row, if that is another
    table: Table | None = None  # if it has one row for each block, as the block is
    carried: dict[str, str] = field(default_factory=dict)  # name in the period before -> name here


def read_timetable(
    found: Found,
    depot: Depot | None,
    settings: Settings,
    span: DateSpan | None,
    carried: Carried | None,
    standing: Node | None,
    swap: Node | None,
) -> Timetable | None:
    """None if what was reported leaves the blocks' names open."""
    tables = [table for table in read_grids(found) if table]
    if not tables or len(tables) < len(found):
        return None
    file, kind = found[0][2], table_kind(depot)
    errors, are_halves = file.report.errors, len(tables) == 2 or "off_time" in tables[0].columns
    rows = _rows(tables, found, kind, settings)
    reader = BlockReader(kind, settings, are_halves, span)
    clock, typed = reader.read(rows, file)
    if clock.kind == "hours":
        for table, (_, schema, spot) in zip(tables, found, strict=True):
            check_calendar(table, schema, spot)
    days = read_days(rows, typed, clock, has_dates=bool(span))
    entries = [
        Entry(block, row.spot, its_days, named=bool(block.name))
        for row, block, its_days in zip(rows, typed, days, strict=True)
        if block
    ]
    has_units = any(row.text("unit") for row in rows)
    if not (are_halves or has_units or span or settings.carry_from or standing or swap):
        timetable = _finished(entries, clock, settings, kind, tables[0], entries)
        return replace(timetable, spots=reader.spots)
    if file.report.errors > errors or len(entries) < len(rows) or not depot:
        return None
    own = with_units(entries, are_halves)
    dated = undated = with_names(standing_apart(own) if are_halves else own, clock)
    if span:
        dated, clock = on_dates(undated, clock, span, settings, are_halves, kind.exact)
        if not (any(entry.block.events for entry in dated) or settings.empty_period):
            message = "No arrival or departure falls within the setting dates."
            file.error("no-blocks", message, f"Check from and to. {_IF_MEANT}")
    left = carried([entry.block for entry in dated], clock) if carried else []
    if left is None:
        return None
    stock = as_carried(left)
    stock = with_placed(stock, undated, dated, standing, depot) if standing else stock
    stock, dated = with_own_rows(stock, dated)
    if swap:
        with validation.postponed():
            so_far = Case("", depot, tuple(entry.block for entry in dated), clock, settings)
        for one in read_swaps(swap, [*undated, *stock], partial(read_second, so_far)):
            stock, dated = one.applied(stock), one.applied(dated)
    if file.report.errors > errors:
        return None
    joined, settings = join_halves(stock, dated, are_halves, kind.oldest_first, settings, clock)
    if file.report.errors > errors:
        return None
    if clock.kind == "dates" and (times := [e.time for j in joined for e in j.block.events]):
        clock = clock.over(times)
    blocks = name_visits([entry.block for entry in joined], clock)
    joined = [replace(entry, block=block) for entry, block in zip(joined, blocks, strict=True)]
    return _finished(joined, clock, settings, kind, None if are_halves else tables[0], own)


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


def _finished(
    entries: list[Entry],
    clock: Clock,
    settings: Settings,
    kind: TableKind,
    table: Table | None,
    typed: Sequence[Entry],
) -> Timetable:
    """`typed` has what each row of the `table` says."""
    entries = entries if kind.exact else _in_order_of_seconds(entries)
    row_of = dict(zip((entry.block for entry in typed), table.rows, strict=False)) if table else {}
    rows = [row_of[entry.block] for entry in entries if entry.block in row_of]
    return Timetable(
        tuple(kind.as_planned(entry.block) for entry in entries),
        clock,
        settings,
        {entry.block.name: entry.spot for entry in entries},
        {entry.block.name: entry.leaving for entry in entries if entry.leaving},
        replace(table, rows=rows) if table and len(rows) == len(entries) == len(typed) else None,
        {entry.carried_as: entry.block.name for entry in entries if entry.carried_as},
    )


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

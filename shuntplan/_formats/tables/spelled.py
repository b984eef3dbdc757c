"""Writes blocks as a table: in the plainest spelling, in the planner's own, or typed in Parquet."""

from collections.abc import Callable, Sequence
from datetime import tzinfo
from decimal import Decimal
from pathlib import Path

from pydantic import TypeAdapter

from shuntplan._formats.files import replacing, write_text
from shuntplan._formats.tables.blocks import BlockReader
from shuntplan._formats.tables.columns import (
    ARRIVAL_COLUMNS,
    DEPARTURE_COLUMNS,
    PLAIN_COLUMNS,
    UNIT_COLUMNS,
)
from shuntplan._formats.tables.grids.delimited import csv_text, unescape
from shuntplan._formats.tables.kind import table_kind
from shuntplan._formats.tables.record import TableRow
from shuntplan._formats.tables.shunting import tasks_text
from shuntplan._formats.tables.table import Table
from shuntplan._formats.text.values import fold
from shuntplan.model.case import Case
from shuntplan.model.clock import Clock
from shuntplan.model.depot import amount
from shuntplan.model.plan import Plan
from shuntplan.model.spots import Report
from shuntplan.model.timetable import Block, Event, event_times, rematch

_MOVING = (*DEPARTURE_COLUMNS, "departure_end", "departure_date")


def plain_table(blocks: Sequence[Block], clock: Clock, more: Sequence[str] = ()) -> list[list[str]]:
    """With its header and `more` columns. Across a change of the clocks, times have offsets."""
    header = [*PLAIN_COLUMNS, *more]
    header += ["unit"] if any(block.unit for block in blocks) else []
    with_offsets = len({clock.shown(second) - second for second in event_times(blocks)}) > 1
    return [header, *(plain_row(block, header, clock, with_offsets) for block in blocks)]


def plain_row(
    block: Block, columns: Sequence[str], clock: Clock, with_offsets: bool = False
) -> list[str]:
    def text(value: object) -> str:
        if isinstance(value, Decimal):
            return amount(value)
        return "yes" if value is True else str(value or "")

    cells = _typed_cells(block, lambda event: _time_text(event, clock, with_offsets))
    return [text(cells.get(column)) for column in columns]


def _time_text(event: Event | None, clock: Clock, with_offset: bool = False) -> str:
    if event is None:
        return ""
    if with_offset:
        moment = clock.to_datetime(event.at, with_offset)
        return moment.isoformat(" ", "seconds" if event.second else "minutes")
    return clock.exact(event.at) if event.second else clock.text(event.time)


def _typed_cells(block: Block, time: Callable[[Event], object]) -> dict[str, object]:
    """By column. One that is empty is None or absent."""
    cells: dict[str, object] = {
        "block": block.name,
        "type": block.type,
        "size": block.size,
        "arrival_train": block.start_train,
        "start_track": block.start_track,
        "locked": block.locked,
        "tasks": tasks_text(block.tasks),
        "end_track": block.end_track,
        **{column: getattr(block, column) for column in UNIT_COLUMNS},
    }
    for columns, event in (
        ((*ARRIVAL_COLUMNS, "arrival_end"), block.arrival),
        ((*DEPARTURE_COLUMNS, "departure_end"), block.departure),
    ):
        if event:
            values = (time(event), event.platform, event.train, event.position, event.coupled)
            cells |= zip(columns, (*values, event.window, event.end), strict=True)
    return {column: value for column, value in cells.items() if value != ""}


def write_timetable(folder: Path, case: Case, plan: Plan) -> None:
    """Keeps the input's columns, delimiter and spelling, where it was a table of these blocks."""
    blocks = rematch(case.blocks, plan.departures)
    table = _own_table(case, plan, blocks)
    if table is None:
        text = csv_text(plain_table(blocks, case.clock, table_kind(case.depot).columns))
    else:
        rows = (table.header, *(cells for _, cells in table.rows))
        names = () if table.escaped else table.columns.values()  # whose apostrophes are their own
        typed = (
            [cell.lstrip() if n in names else unescape(cell.lstrip()) for n, cell in enumerate(row)]
            for row in rows
        )
        text = ("\ufeff" if table.marked else "") + csv_text(typed, table.delimiter or ",")
    write_text(folder / "timetable.csv", text)


def _own_table(case: Case, plan: Plan, blocks: Sequence[Block]) -> Table | None:
    """None unless it reads as the blocks: a program may have changed the case since."""
    table = TypeAdapter(Table).validate_json(case.typed_table) if case.typed_table else None
    if not table or len(table.rows) != len(blocks):
        return None
    rows = list(zip(blocks, (cells for _, cells in table.rows), strict=True))
    listed = {block.name: list(cells) for block, cells in rows}
    moving = [table.columns[name] for name in _MOVING if name in table.columns]
    for block, cells in rows:
        for column in moving:
            cells[column] = listed[plan.departures.get(block.name, block.name)][column]
    if table.delimiter and _reads_as(table, case, blocks):
        return table
    # A time with no date may mean another day next to another arrival.
    for block, cells in rows:
        cells[table.columns["arrival_time"]] = _time_text(block.arrival, case.clock)
        cells[table.columns["departure_time"]] = _time_text(block.departure, case.clock)
    return table if _reads_as(table, case, blocks) else None


def _reads_as(table: Table, case: Case, blocks: Sequence[Block]) -> bool:
    def facts(block: Block | None) -> object:
        return block and (
            *(block.name, fold(block.type), block.size, block.start_track),
            *(block.arrival, block.departure, block.tasks, block.end_track),
        )

    spot = Report().file("")
    rows = [TableRow(cells, spot) for _, cells in table.records()]
    kind = table_kind(case.depot)
    _, read = BlockReader(kind, case.settings).read(rows, spot)
    return [facts(block and kind.as_planned(block)) for block in read] == list(map(facts, blocks))


def write_blocks(path: Path, case: Case) -> None:
    """blocks.parquet. Without dates, a time counts from the pattern's Monday or first midnight."""
    import pyarrow as pa
    import pyarrow.parquet as pq

    clock, dated, zone = case.clock, case.clock.kind == "dates", _zone(case)

    def time(event: Event) -> object:
        return clock.to_datetime(event.at, with_offset=bool(zone)) if dated else event.at

    types = {"size": pa.decimal128(9, 3)}
    types |= dict.fromkeys(("detached", "attached", "locked"), pa.bool_())
    for side in ("arrival", "departure"):
        types[f"{side}_time"] = pa.timestamp("ms", zone) if dated else pa.duration("s")
        types[f"{side}_window"] = pa.int16()
    columns = [*PLAIN_COLUMNS, *table_kind(case.depot).columns]
    columns += UNIT_COLUMNS if any(block.unit for block in case.blocks) else ()
    metadata = {"clock": clock.kind, "unit": case.depot.unit}
    schema = pa.schema([(name, types.get(name, pa.string())) for name in columns], metadata)
    table = pa.Table.from_pylist([_typed_cells(block, time) for block in case.blocks], schema)
    with replacing(path) as scratch:
        pq.write_table(table, scratch)


def _zone(case: Case) -> str | tzinfo | None:
    """Times in the repeated hour are told apart by a zone, which then holds for all times."""
    for second in event_times(case.blocks):
        if case.clock.season(second):
            return case.settings.time_zone or case.clock.to_datetime(second).tzinfo
    return None

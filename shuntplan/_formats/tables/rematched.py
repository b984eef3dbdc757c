"""timetable.csv: the planner's own table, with the departures as the plan exchanges them."""

import csv
import io
from pathlib import Path

from pydantic import TypeAdapter

from shuntplan._formats.files import write_text
from shuntplan._formats.tables.blocks import DEPARTURE_COLUMNS, SHUNTING_COLUMNS, read_blocks
from shuntplan._formats.tables.spelled import COLUMNS, block_row, shunting_row, time_text
from shuntplan._formats.tables.table import Table
from shuntplan._formats.text.formulas import escape, unescape
from shuntplan._formats.text.report import Report
from shuntplan.model.case import Case
from shuntplan.model.plan import Plan
from shuntplan.model.timetable import Block, rematch

_KEPT = ".work/table.json"
_MOVING = (*DEPARTURE_COLUMNS, "departure_end")


def keep_table(folder: Path, table: Table) -> None:
    write_text(folder / _KEPT, TypeAdapter(Table).dump_json(table).decode())


def write_timetable(folder: Path, case: Case, plan: Plan) -> None:
    """Keeps the input's columns, delimiter and spelling; a workbook becomes plain CSV."""
    blocks = rematch(case.blocks, plan.departures)
    table = _kept_table(folder, case)
    listed = {block.name: list(cells) for block, (_, cells) in zip(blocks, table.rows, strict=True)}
    moving = [table.columns[name] for name in _MOVING if name in table.columns]
    for block, (_, cells) in zip(blocks, table.rows, strict=True):
        for column in moving:
            cells[column] = listed[plan.departures.get(block.name, block.name)][column]
    # A time with no date may mean another day next to another arrival.
    if not table.delimiter or (case.clock.kind != "dates" and not _reads_as(table, case, blocks)):
        for block, (_, cells) in zip(blocks, table.rows, strict=True):
            cells[table.columns["arrival_time"]] = time_text(block.arrival, case.clock)
            cells[table.columns["departure_time"]] = time_text(block.departure, case.clock)
    text = io.StringIO()
    writer = csv.writer(text, delimiter=table.delimiter or ",", lineterminator="\n")
    for cells in (table.header, *(cells for _, cells in table.rows)):
        writer.writerow(escape(unescape(cell.lstrip())) for cell in cells)
    write_text(folder / "timetable.csv", ("\ufeff" if table.marked else "") + text.getvalue())


def _kept_table(folder: Path, case: Case) -> Table:
    if (folder / _KEPT).exists():
        return TypeAdapter(Table).validate_json((folder / _KEPT).read_bytes())
    header, spell = list(COLUMNS), block_row
    if case.depot.layout:
        header, spell = [*COLUMNS, *SHUNTING_COLUMNS], shunting_row
    rows = [(n, list(map(escape, spell(b, case.clock)))) for n, b in enumerate(case.blocks, 2)]
    return Table(header, rows, {name: n for n, name in enumerate(header)}, ",")


def _reads_as(table: Table, case: Case, blocks: tuple[Block, ...]) -> bool:
    read = read_blocks(table, case.depot, case.settings, Report().file("")).blocks
    return [(b.start, b.end) for b in read] == [(b.start, b.end) for b in blocks]

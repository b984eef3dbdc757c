"""A row of a table, which reports what is wrong with its cells."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import TypeVar

from shuntplan._formats.tables.columns import Schema, header_key
from shuntplan._formats.tables.grids.grid import UNCALCULATED
from shuntplan._formats.tables.table import Table, choose_grid, open_grids, read_grids
from shuntplan._formats.text.source import Source
from shuntplan._formats.text.values import is_nothing
from shuntplan.model.plan import End
from shuntplan.model.spots import Report, Spot, Unreadable, quoted

_T = TypeVar("_T")


@dataclass(frozen=True)
class TableRow:
    cells: dict[str, str]
    spot: Spot
    labels: Mapping[str, str] = field(default_factory=dict)  # the table's own names of columns

    def label(self, column: str) -> str:
        return self.labels.get(column, column)

    def at(self, column: str) -> Spot:
        return self.spot.at(self.label(column))

    def text(self, column: str) -> str:
        text = self.cells.get(column, "")
        return "" if is_nothing(text) else text

    def read(self, column: str, convert: Callable[[str], _T], needed: bool = False) -> _T | None:
        """None if the cell is empty, or was reported."""
        text = self.text(column)
        try:
            if text.startswith(UNCALCULATED):
                message = "The cell has a formula but no value."
                raise Unreadable("no-value", message, "Open the workbook and save it again.")
            if needed and not text:
                raise Unreadable("missing-value", "The cell is empty.", "Fill it in.")
            return convert(text) if text else None
        except Unreadable as reason:
            self.at(column).refuse(reason)
            return None


def records(table: Table, schema: Schema, spot: Spot) -> list[TableRow]:
    """Under our own names of the columns, but reported as the table has them."""
    labels = {own: name for name, own in schema.also.items()}
    for name, n in table.columns.items():
        if header_key(table.header[n]) != header_key(name):
            labels[schema.also.get(name, name)] = " ".join(table.header[n].split())
    return [
        TableRow(
            {schema.also.get(k, k): text for k, text in cells.items()}, spot.at(f"row {n}"), labels
        )
        for n, cells in table.records()
    ]


def plan_rows(source: Source, schema: Schema, report: Report) -> list[TableRow]:
    """Of a plan's table, in which names are escaped. Empty if it was reported as unreadable."""
    spot = report.file(source)
    try:
        grid = choose_grid(open_grids(source, schema), schema, None)
    except Unreadable as reason:
        spot.refuse(reason)
        return []
    (table,) = read_grids([(replace(grid, escaped=True, is_plan=True), schema, spot)])
    return records(table, schema, spot) if table else []


def read_end(text: str) -> End | None:
    ends: dict[str, End | None] = {"A": "A", "B": "B", "-": None, "": None}
    if text.upper() not in ends:
        raise Unreadable("bad-end", f"{quoted(text)} is not an end of a track.", "Write A or B.")
    return ends[text.upper()]

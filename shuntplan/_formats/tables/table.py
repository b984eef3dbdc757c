"""Finds a table, by its column names, in a CSV file, a workbook or a DataFrame."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import zip_longest
from pathlib import Path

from shuntplan._formats.tables.columns import TITLE_ROWS, Header, Row, Schema
from shuntplan._formats.tables.grids.delimited import csv_grid, is_remark, unescape
from shuntplan._formats.tables.grids.grid import Grid, frame_grid
from shuntplan._formats.tables.grids.workbook import is_workbook, sheet_grids
from shuntplan._formats.tables.unknown_headers import (
    check_aliases,
    report_missing,
    report_near_headers,
)
from shuntplan._formats.text.source import OTHER_SPREADSHEETS, Source, read_bytes
from shuntplan._formats.text.values import fold, tidy, without_point
from shuntplan.model import limits
from shuntplan.model.spots import Spot, Unreadable, listed, quoted, suggestion

# In any kind of table. Places are left to `Names`, since the depot says how they are spelled.
_NAME_COLUMN = re.compile(r"blocks?|unit|type|driver|(\w+_)?(train|position)")
_TIME_COLUMN = re.compile(r"(\w+_)?(time|date)|from|to|start|end")
_SERIAL = re.compile(r"\d{5}(\.\d+)?")


@dataclass(frozen=True)
class Table:
    header: list[str]
    rows: list[Row]  # as typed, and as wide as the header
    columns: dict[str, int]
    delimiter: str | None  # None unless it is a CSV file
    marked: bool = False  # as in Grid
    escaped: bool = False  # likewise

    def records(self) -> Iterator[tuple[int, dict[str, str]]]:
        plain = unescape if self.escaped else str
        columns = {
            name: [plain(tidy(_on_one_line(name, cells[n]))) for _, cells in self.rows]
            for name, n in self.columns.items()
        }
        for name, texts in columns.items():
            if _NAME_COLUMN.fullmatch(name) and all(without_point(t) != t for t in texts if t):
                texts[:] = map(without_point, texts)
        for n, (number, _) in enumerate(self.rows):
            yield number, {name: texts[n] for name, texts in columns.items()}


def _on_one_line(column: str, text: str) -> str:
    return re.sub(r"\n(?!\s*\d)", ";", text.strip()) if column == "tasks" else text


def open_grids(source: Source, schema: Schema) -> list[Grid]:
    """The sheets of a workbook, or the one grid of anything else."""
    if not isinstance(source, Path):
        return [frame_grid(source.data)]
    if source.suffix.lower() in OTHER_SPREADSHEETS:
        message = f"A file of the kind {source.suffix} cannot be read."
        raise Unreadable("bad-workbook", message, "Save it as .xlsx or CSV.")
    data = read_bytes(source)
    return sheet_grids(data) if is_workbook(data) else [csv_grid(data, schema)]


def header_of(grid: Grid, schema: Schema) -> Header:
    return schema.header(grid.rows(TITLE_ROWS))


def holds(grids: Sequence[Grid], schema: Schema) -> bool:
    return any(not schema.missing(header_of(grid, schema).cells) for grid in grids)


def choose_grid(grids: Sequence[Grid], schema: Schema, wanted: str | None) -> Grid:
    if len(grids) == 1 and grids[0].sheet is None:
        return grids[0]
    if wanted is None:
        shown = [grid for grid in grids if grid.visible]
    else:
        shown = [grid for grid in grids if fold(grid.sheet or "") == fold(wanted)]
    if not shown:
        message = f"The workbook has no sheet {quoted(wanted) if wanted else 'that is shown'}."
        names = [grid.sheet or "" for grid in grids]
        raise Unreadable("unknown-sheet", message, suggestion(wanted or "", names))
    found = [(header_of(grid, schema), grid) for grid in shown]
    whole = [grid.sheet or "" for header, grid in found if not schema.missing(header.cells)]
    if len(whole) > 1:
        message = f"The sheets {listed(map(quoted, whole))} each hold such a table."
        hint = f"Name one in the override file, such as sheet: {quoted(whole[0])}."
        raise Unreadable("ambiguous-sheet", message, hint)
    return max(found, key=lambda entry: entry[0].rank)[1]


def read_grids(grids: Sequence[tuple[Grid, Schema, Spot]]) -> list[Table | None]:
    """The tables of one timetable. None for each that was reported."""
    tables: list[Table | None] = []
    unrecognised = []
    for grid, schema, spot in grids:
        tables.append(None)
        try:
            header = header_of(grid, schema)
            if schema.missing(header.cells):
                unrecognised.append((header, schema, spot))
            else:
                tables[-1] = _table(grid, header, schema, spot)
        except Unreadable as reason:
            spot.refuse(reason)
    if unrecognised:
        report_missing(unrecognised)
    elif all(tables):
        check_aliases([(t.header, *grid[1:]) for t, grid in zip(tables, grids, strict=True) if t])
    return tables


def _table(grid: Grid, header: Header, schema: Schema, spot: Spot) -> Table | None:
    width, needed, delimiter = len(header.cells), schema.width(header.cells), grid.delimiter
    if width > limits.COLUMNS:
        message = f"The table has more than the limit of {limits.COLUMNS} columns."
        raise Unreadable("too-large", message)
    if grid.filled > schema.most_rows + TITLE_ROWS:
        raise _too_many_rows(schema)
    columns = _columns(header.cells, schema, spot.at(f"row {header.number}"))
    if columns is None:
        return None
    kept: list[Row] = []
    for number, cells in grid.rows(None):
        if number > limits.ROWS:
            raise _too_many_rows(schema)
        if number <= header.number or _repeats(cells, header.cells) or is_remark(cells):
            continue
        if delimiter and any(cell.strip() for cell in cells[width:]):
            message = f"The row has {len(cells)} cells, but the header has {width}."
            hint = f"Put quotes around a value with {delimiter!r} in it, such as a decimal comma."
            spot.at(f"row {number}").error("ragged-row", message, hint)
            continue
        if delimiter and len(cells) < needed and not grid.is_plan:
            message = f"The row {quoted(delimiter.join(cells))} stops early. Was it cut off?"
            hint = f"If its other cells are empty, give each its {delimiter!r}. Remove a note."
            spot.at(f"row {number}").error("short-row", message, hint)
            continue
        kept.append((number, (cells + [""] * width)[:width]))
        if len(kept) > schema.most_rows:
            raise _too_many_rows(schema)
    report_near_headers(header, kept, schema, spot)
    if grid.serial_shift:
        _shift_serials(kept, columns, grid.serial_shift)
    return Table(header.cells, kept, columns, delimiter, grid.marked, grid.escaped)


def _repeats(cells: list[str], header: list[str]) -> bool:
    return all(cell in ("", name) for cell, name in zip_longest(cells, header, fillvalue=""))


def _shift_serials(rows: list[Row], columns: dict[str, int], days: int) -> None:
    """A workbook may count its dates from 1904."""
    for n in {n for name, n in columns.items() if _TIME_COLUMN.fullmatch(name)}:
        for _, cells in rows:
            if _SERIAL.fullmatch(cells[n]):
                cells[n] = str(Decimal(cells[n]) + days)


def _too_many_rows(schema: Schema) -> Unreadable:
    message = f"The table has more than the limit of {schema.most_rows:,} rows."
    return Unreadable("too-large", message, "Split the period.")


def _columns(header: list[str], schema: Schema, spot: Spot) -> dict[str, int] | None:
    named = schema.columns(header)
    columns = dict(reversed(named))
    for name, n in named:
        if columns[name] != n:
            message = f"Columns {columns[name] + 1} and {n + 1} are both {quoted(name)}."
            hint = "Rename or remove one."
            if name in schema.aliases and name in schema.also:
                hint = f"In the setting columns, give {schema.also[name]} the one that is meant."
            spot.error("duplicate-column", message, hint)
    return columns if len(columns) == len(named) else None

"""Finds a table, by its column names, in a CSV file or a workbook."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path

from shuntplan._formats.tables.workbook import UNCALCULATED, open_sheets
from shuntplan._formats.text import limits
from shuntplan._formats.text.formulas import unescape
from shuntplan._formats.text.reading import decode, read_bytes
from shuntplan._formats.text.report import Spot, Unreadable, listed, nearest, quoted, suggestion
from shuntplan._formats.text.values import fold, tidy

Row = tuple[int, list[str]]  # its number as a spreadsheet shows it, and its cells

_DELIMITERS = ",;\t|"
_TITLE_ROWS = 100
_FIGURE = re.compile(rf"[\d., ]+$|{UNCALCULATED}")
_TOTAL = re.compile(r"(?i)(total|sum|i alt|totaal|gesamt|summe):?")


@dataclass(frozen=True)
class Schema:
    required: tuple[str, ...]
    optional: tuple[str, ...]
    most_rows: int

    def columns(self, header: Sequence[str]) -> list[tuple[str, int]]:
        known = {_key(name): name for name in self.required + self.optional}
        return [(known[key], n) for n, key in enumerate(map(_key, header)) if key in known]

    def width(self, header: Sequence[str]) -> int:
        """How many cells a row needs to reach every required column."""
        return max((n + 1 for name, n in self.columns(header) if name in self.required), default=0)


@dataclass(frozen=True)
class Table:
    header: list[str]
    rows: list[Row]  # as typed, and as wide as the header
    columns: dict[str, int]
    delimiter: str | None  # None for a workbook
    marked: bool = False  # not plain UTF-8, so a spreadsheet needs a byte-order mark on a copy

    def records(self) -> Iterator[tuple[int, dict[str, str]]]:
        for number, cells in self.rows:
            yield number, {name: unescape(tidy(cells[n])) for name, n in self.columns.items()}


def read_table(path: Path, schema: Schema, spot: Spot, sheet: str | None = None) -> Table | None:
    """None if the file was reported as unreadable."""
    try:
        data = read_bytes(path)
        if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
            return _from_workbook(data, schema, spot, sheet)
        text = decode(data)
        if not text.strip():
            raise Unreadable("empty-file", "The file is empty.", _needs(schema))
        delimiter = max(_DELIMITERS, key=lambda d: _header(_csv_start(text, d), schema)[0])
        number = _header(_csv_start(text, delimiter), schema)[1]
        table = _table(_csv_rows(text, delimiter, number, schema), number, schema, spot, delimiter)
        plain = data.replace(b"\r\n", b"\n") == text.encode()
        return table and replace(table, marked=not plain)
    except Unreadable as reason:
        spot.refuse(reason)
        return None


def _key(header: str) -> str:
    return re.sub(r"[\W_]+", "", fold(header))


def _needs(schema: Schema) -> str:
    return f"It needs a header row with {listed(schema.required)}."


def _header(rows: Iterable[Row], schema: Schema) -> tuple[int, int]:
    """How many required columns the best of the first rows names, and that row's number."""
    scores = [
        (len({name for name, _ in schema.columns(cells)} & set(schema.required)), number)
        for number, cells in islice(rows, _TITLE_ROWS)
    ]
    return max(scores, key=lambda score: score[0], default=(0, 0))


def _csv_start(text: str, delimiter: str) -> Iterator[Row]:
    try:
        yield from enumerate(_csv_reader(text[:200_000], delimiter), 1)
    except csv.Error:
        return


def _csv_reader(text: str, delimiter: str) -> Iterator[list[str]]:
    return csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)


def _csv_rows(text: str, delimiter: str, header: int, schema: Schema) -> Iterator[Row]:
    number = width = needed = 0
    try:
        for number, cells in enumerate(_csv_reader(text, delimiter), 1):
            if number == header:
                width, needed = len(cells), schema.width(cells)
            # An open quote swallows the rows below it, whole.
            lines = (line for cell in cells if "\n" in cell for line in cell.split("\n")[1:])
            if width > 1 and any(line.count(delimiter) >= width - 1 for line in lines):
                number -= 1
                raise csv.Error
            yield number, cells
        if not text.endswith("\n") and any(cells) and len(cells) < needed and not _is_remark(cells):
            message = f"The file ends in the middle of row {number}."
            raise Unreadable("cut-short", message, "Was it copied whole?")
    except csv.Error:
        message = f"Row {number + 1} has an unclosed quote, or a cell that is far too long."
        raise Unreadable("bad-csv", message) from None


def _from_workbook(data: bytes, schema: Schema, spot: Spot, wanted: str | None) -> Table | None:
    with open_sheets(data) as sheets:
        names = [sheet.name for sheet in sheets]
        if wanted is None:
            sheets = [sheet for sheet in sheets if sheet.visible]
        else:
            sheets = [sheet for sheet in sheets if fold(sheet.name) == fold(wanted)]
        if not sheets:
            message = f"The workbook has no sheet {quoted(wanted) if wanted else 'that is shown'}."
            raise Unreadable("unknown-sheet", message, suggestion(wanted or "", names))
        found = [(*_header(sheet.rows(), schema), sheet) for sheet in sheets]
        whole = [sheet.name for score, _, sheet in found if score == len(schema.required)]
        if len(whole) > 1:
            message = f"The sheets {listed(map(quoted, whole))} each hold such a table."
            hint = f"Name one in the override file, such as sheet: {quoted(whole[0])}."
            raise Unreadable("ambiguous-sheet", message, hint)
        _, number, sheet = max(found, key=lambda entry: entry[0])
        if sheet.filled_rows() > schema.most_rows + _TITLE_ROWS:
            raise _too_many_rows(schema)
        return _table(sheet.rows(), number, schema, spot, None)


def _table(
    rows: Iterator[Row], header_row: int, schema: Schema, spot: Spot, delimiter: str | None
) -> Table | None:
    header = next((cells for number, cells in rows if number == header_row), [])
    if len(header) > limits.COLUMNS:
        message = f"The table has more than the limit of {limits.COLUMNS} columns."
        raise Unreadable("too-large", message)
    columns = _columns(header, schema, spot.at(f"row {header_row}"))
    if columns is None:
        return None
    needed = schema.width(header)
    kept: list[Row] = []
    for number, cells in rows:
        if number > limits.ROWS or len(kept) > schema.most_rows:
            break
        if cells == header or _is_remark([cell.strip() for cell in cells if cell.strip()]):
            continue
        if delimiter and any(cell.strip() for cell in cells[len(header) :]):
            message = f"The row has {len(cells)} cells, but the header has {len(header)}."
            hint = f"Put quotes around a value with {delimiter!r} in it, such as a decimal comma."
            spot.at(f"row {number}").error("ragged-row", message, hint)
            continue
        if delimiter and len(cells) < needed:
            message = f"The row {quoted(delimiter.join(cells))} stops early; the rest is empty."
            spot.at(f"row {number}").warn("short-row", message, "Keep the empty cells' delimiters.")
        kept.append((number, (cells + [""] * len(header))[: len(header)]))
    else:
        if len(kept) <= schema.most_rows:
            return Table(header, kept, columns, delimiter)
    raise _too_many_rows(schema)


def _too_many_rows(schema: Schema) -> Unreadable:
    message = f"The table has more than the limit of {schema.most_rows:,} rows."
    return Unreadable("too-large", message, "Split the period.")


def _is_remark(filled: list[str]) -> bool:
    """An empty row, a comment, or a row of totals."""
    if not filled or (len(filled) == 1 and filled[0].startswith("#")):
        return True
    return bool(_TOTAL.fullmatch(filled[0])) and all(map(_FIGURE.match, filled[1:]))


def _columns(header: list[str], schema: Schema, spot: Spot) -> dict[str, int] | None:
    errors = spot.report.errors
    named = schema.columns(header)
    columns = dict(reversed(named))
    if len(columns) < 2:
        raise Unreadable("no-header", "No row names the columns.", _needs(schema))
    for name, n in named:
        if columns[name] != n:
            message = f"Columns {columns[name] + 1} and {n + 1} are both {quoted(name)}."
            spot.error("duplicate-column", message, "Rename or remove one.")
    used = {n for _, n in named}
    others = [tidy(cell) for n, cell in enumerate(header) if n not in used and cell.strip()]
    for name in schema.required:
        if name not in columns:
            near = nearest(name, others)
            hint = f"Is {quoted(near)} meant to be it?" if near else _needs(schema)
            spot.error("missing-column", f"The column {quoted(name)} is missing.", hint)
    absent = [name for name in schema.optional if name not in columns]
    for other in others:
        if near := nearest(other, absent, cutoff=0.85):
            hint = f"Did you mean {quoted(near)}?"
            spot.warn("ignored-column", f"The column {quoted(other)} is ignored.", hint)
    return columns if spot.report.errors == errors else None

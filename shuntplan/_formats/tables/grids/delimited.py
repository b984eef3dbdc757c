"""CSV files: their rows, whatever the delimiter, and text that must not run as a formula."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from functools import partial

from shuntplan._formats.tables.columns import Header, Row, Schema
from shuntplan._formats.tables.grids.grid import UNCALCULATED, Grid
from shuntplan._formats.text.source import decode
from shuntplan.model.spots import Unreadable

_DELIMITERS = ",;\t|"
_FIGURE = re.compile(rf"[\d., ]+$|{UNCALCULATED}")
_ALL_QUOTED = re.compile(rf'(?:"[^"]*"[{_DELIMITERS}]?)+')
_TOTAL = re.compile(r"(?i)(total|sum|i alt|totaal|gesamt|summe):?")
# Text that already starts with the mark gets another, so that every text reads back as itself.
# A signed number or a lone dash is no formula.
_LIVE = re.compile(r"'*(?:[=@]|[+-](?!\d*(?:[.,]\d+)?\Z))")


def csv_grid(data: bytes, schema: Schema) -> Grid:
    text = decode(data)
    if not text.strip():
        raise Unreadable("empty-file", "The file is empty.", schema.needs)
    headers = {delimiter: schema.header(_start(text, delimiter)) for delimiter in _DELIMITERS}
    delimiter = max(headers, key=lambda delimiter: headers[delimiter].rank)
    header = headers[delimiter]
    rows = partial(_rows, text, delimiter, header)
    return Grid(
        lambda most: _start(text, delimiter) if most else rows(),
        delimiter=delimiter,
        marked=data.replace(b"\r\n", b"\n") != text.encode(),
        escaped=_is_escaped(text),
    )


def csv_text(rows: Iterable[Sequence[str]], delimiter: str = ",") -> str:
    """A row with an escaped cell is quoted throughout, which tells the mark from a typed one."""
    text = io.StringIO()
    plain, quoted = (
        csv.writer(text, delimiter=delimiter, lineterminator="\n", quoting=quoting)
        for quoting in (csv.QUOTE_MINIMAL, csv.QUOTE_ALL)
    )
    for n, row in enumerate(rows):
        cells = list(map(escape, row))
        (quoted if n and cells != list(row) else plain).writerow(cells)
    return text.getvalue()


def _is_escaped(text: str) -> bool:
    """Whether `csv_text` wrote it so. Other programs quote the header too, or no row throughout."""
    header, *rows = text.splitlines()
    whole = _ALL_QUOTED.fullmatch
    return not whole(header) and any(whole(row) for row in rows if "\"'" in row)


def is_remark(cells: Iterable[str]) -> bool:
    """An empty row, a comment, or a row of totals."""
    filled = [cell.strip() for cell in cells if cell.strip()]
    if not filled or (len(filled) == 1 and filled[0].startswith("#")):
        return True
    return bool(_TOTAL.fullmatch(filled[0])) and all(map(_FIGURE.match, filled[1:]))


def _start(text: str, delimiter: str) -> Iterator[Row]:
    try:
        yield from enumerate(_reader(text[:200_000], delimiter), 1)
    except csv.Error:
        return


def _reader(text: str, delimiter: str) -> Iterator[list[str]]:
    return csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)


def _rows(text: str, delimiter: str, header: Header) -> Iterator[Row]:
    number = 0
    try:
        for number, cells in enumerate(_reader(text, delimiter), 1):
            width = len(header.cells) if number >= header.number else 0
            # An open quote swallows the rows below it, whole.
            lines = (line for cell in cells if "\n" in cell for line in cell.split("\n")[1:])
            if width > 1 and any(line.count(delimiter) >= width - 1 for line in lines):
                number -= 1
                raise csv.Error
            yield number, cells
    except csv.Error:
        message = f"Row {number + 1} has an unclosed quote, or a cell that is far too long."
        raise Unreadable("bad-csv", message) from None


def escape(text: str) -> str:
    return f"'{text}" if _LIVE.match(text) else text


def unescape(text: str) -> str:
    return text[1:] if text.startswith("'") and _LIVE.match(text) else text

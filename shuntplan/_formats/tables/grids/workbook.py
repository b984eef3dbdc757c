"""The sheets of an .xlsx file as rows of text, with dates and times in ISO form.

openpyxl reads them rather than the quicker calamine, which gives neither a cell's format (so 7
shown as 07 would be renamed) nor a formula that lacks its value.
"""

import re
import warnings
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from functools import partial
from itertools import islice
from typing import Any

from shuntplan._formats.tables.grids.grid import Grid
from shuntplan._formats.tables.grids.workbook_parts import cut_down
from shuntplan._formats.tables.schema import Row
from shuntplan._formats.text.source import as_text
from shuntplan.model import limits
from shuntplan.model.spots import Unreadable

_DAY_ZERO = datetime(1899, 12, 31)  # of the serial numbers in January 1900
_ESCAPED = re.compile(r"_x00(0[9AD]|[2-7][0-9A-F])_", re.IGNORECASE)


def is_workbook(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def sheet_grids(data: bytes) -> list[Grid]:
    from openpyxl import load_workbook
    from openpyxl.utils.datetime import WINDOWS_EPOCH

    with _refusing_damage():
        parts = cut_down(data)
        book = load_workbook(parts.archive, read_only=True, data_only=True, keep_links=False)
        return [
            Grid(
                partial(_rows, sheet, parts.merged.get(sheet._worksheet_path, [])),
                sheet.title,
                sheet.sheet_state == "visible",
                parts.filled.get(sheet._worksheet_path, 0),
                serial_shift=(book.epoch - WINDOWS_EPOCH).days,
            )
            for sheet in book.worksheets
        ]


@contextmanager
def _refusing_damage() -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of styles and extensions, which are not read
            yield
    except (Unreadable, MemoryError):
        raise
    except Exception as error:  # openpyxl lets through whatever a damaged file causes
        raise Unreadable(
            "bad-workbook",
            "The file is not a readable .xlsx workbook: it may be damaged, protected by a "
            "password, or in another format.",
            "Save it again as .xlsx or CSV.",
        ) from error


def _rows(sheet: Any, merged: list[str], most: int | None) -> list[Row]:
    with _refusing_damage():
        rows = dict(islice(_filled_rows(sheet), most))
        _fill_merged(rows, merged)
        return list(rows.items())


def _filled_rows(sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()
    for number, row in enumerate(sheet.iter_rows(), 1):
        if number > limits.ROWS:
            raise Unreadable("too-large", f"The sheet has more than {limits.ROWS:,} rows.")
        texts = [_text(cell) for cell in row[: limits.COLUMNS + 1]]
        while texts and not texts[-1]:
            texts.pop()
        if texts:
            yield number, texts


def _fill_merged(rows: dict[int, list[str]], merged: list[str]) -> None:
    """A merged cell holds for each of its rows, unless that row is otherwise empty."""
    from openpyxl.utils.cell import range_boundaries

    numbers = list(rows)
    for reference in merged:
        left, top, _, bottom = range_boundaries(reference)
        if value := rows.get(top, [])[left - 1 : left]:
            for number in numbers[bisect_right(numbers, top) : bisect_left(numbers, bottom + 1)]:
                cells = rows[number]
                cells += [""] * (left - len(cells))
                cells[left - 1] = cells[left - 1] or value[0]


def _text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, str):
        return _ESCAPED.sub(lambda code: chr(int(code[1], 16)), value)
    if type(value) in (int, float):
        if re.fullmatch(r"0+", cell.number_format or "") and value == int(value):
            return f"{int(value):0{len(cell.number_format)}}"  # 7 shown as 07
        return f"{value:.15g}"
    if isinstance(value, datetime) and value.year < 1905:  # a time past 24:00, shown as a date
        value = value - (_DAY_ZERO if value.year < 1904 else datetime(1904, 1, 1))
    return as_text(value)

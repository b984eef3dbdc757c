"""Rows of text, as a CSV file, a sheet or a DataFrame gives them."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from shuntplan._formats.tables.schema import Row


@dataclass(frozen=True)
class Grid:
    rows: Callable[[int | None], Iterable[Row]]  # at least so many of the first, or all
    sheet: str | None = None
    visible: bool = True
    filled: int = 0  # rows that hold something, where that is known without reading them
    delimiter: str | None = None
    marked: bool = False  # not plain UTF-8, so a spreadsheet needs a byte-order mark on a copy
    escaped: bool = False  # an apostrophe before a formula is no part of the text
    is_plan: bool = False  # which is replayed, so a row that stops early hides nothing
    serial_shift: int = 0  # days to add to a date's serial number

"""Rows of text, as a CSV file, a sheet or a DataFrame gives them."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from shuntplan._formats.tables.columns import Row
from shuntplan._formats.text.source import as_text
from shuntplan.model.spots import Unreadable

UNCALCULATED = "#UNCALCULATED"  # the text of a formula that has no value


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


def frame_grid(frame: Any) -> Grid:
    """A DataFrame's rows, numbered as in the CSV file that it would write."""
    import pandas as pd

    if not isinstance(frame, pd.DataFrame):
        message = f"Expected a path or a DataFrame, but found a {type(frame).__name__}."
        raise Unreadable("wrong-shape", message)
    if levels := [name for name in frame.index.names if name and name not in frame.columns]:
        frame = frame.reset_index(levels)

    def rows(most: int | None) -> Iterator[Row]:
        yield 1, [as_text(name) for name in frame.columns]
        part = frame.iloc[:most].astype(object)
        for number, row in enumerate(part.to_numpy().tolist(), 2):
            yield number, ["" if pd.isna(value) is True else as_text(value) for value in row]

    return Grid(rows, filled=len(frame))

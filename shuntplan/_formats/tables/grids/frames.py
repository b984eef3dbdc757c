"""The rows of a pandas DataFrame, numbered as in the CSV file that it would write."""

from collections.abc import Iterator
from typing import Any

from shuntplan._formats.tables.grids.grid import Grid
from shuntplan._formats.tables.schema import Row
from shuntplan._formats.text.source import as_text
from shuntplan.model.spots import Unreadable


def frame_grid(frame: Any) -> Grid:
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

"""routes.parquet: a row for each route that a move may take."""

from collections.abc import Sequence
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from shuntplan._formats.files import replacing
from shuntplan.model.route import Route

_SCHEMA = pa.schema(
    [
        *((name, pa.string()) for name in ("source", "leave", "target", "enter")),
        *((name, pa.list_(pa.string())) for name in ("steps", "through")),
        ("seconds", pa.int64()),
    ]
)


def write_routes(path: Path, routes: Sequence[Route]) -> None:
    with replacing(path) as scratch:
        pq.write_table(pa.Table.from_pylist([vars(route) for route in routes], _SCHEMA), scratch)


def read_routes(path: Path) -> tuple[Route, ...]:
    with pq.ParquetFile(path) as file:
        rows = file.read(use_threads=False).to_pylist()
    return tuple(
        Route(**row | {"steps": tuple(row["steps"]), "through": tuple(row["through"])})
        for row in rows
    )

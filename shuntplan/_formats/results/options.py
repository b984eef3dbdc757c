"""What solve chooses from: assignments.parquet, or routes.parquet where the yard has a layout."""

from collections.abc import Sequence
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from shuntplan._formats.files import replacing
from shuntplan._formats.results.assignments import read_assignments, write_assignments
from shuntplan._parking.rules.assignments import Assignments
from shuntplan.model.case import Case
from shuntplan.model.route import Route

_ASSIGNMENTS, _ROUTES = "assignments.parquet", "routes.parquet"
_ROUTE = pa.schema(
    [
        *((name, pa.string()) for name in ("source", "leave", "target", "enter")),
        *((name, pa.list_(pa.string())) for name in ("steps", "through")),
        ("seconds", pa.int64()),
    ]
)


def write_options(folder: Path, options: Assignments | tuple[Route, ...]) -> None:
    if isinstance(options, Assignments):
        write_assignments(folder / _ASSIGNMENTS, options)
        (folder / _ROUTES).unlink(missing_ok=True)
    else:
        write_routes(folder / _ROUTES, options)
        (folder / _ASSIGNMENTS).unlink(missing_ok=True)


def read_options(folder: Path, case: Case) -> Assignments | tuple[Route, ...]:
    if case.depot.layout:
        return read_routes(folder / _ROUTES)
    return read_assignments(folder / _ASSIGNMENTS)


def write_routes(path: Path, routes: Sequence[Route]) -> None:
    with replacing(path) as scratch:
        pq.write_table(pa.Table.from_pylist([vars(route) for route in routes], _ROUTE), scratch)


def read_routes(path: Path) -> tuple[Route, ...]:
    with pq.ParquetFile(path) as file:
        rows = file.read(use_threads=False).to_pylist()
    return tuple(
        Route(**row | {"steps": tuple(row["steps"]), "through": tuple(row["through"])})
        for row in rows
    )

"""What solve chooses from: assignments.parquet, or routes.parquet where the yard has a layout.

An assignment is a class of tracks and a bitmap of stays. The metadata names the classes and the
stays, and says whether the rows are all that exist.
"""

import json
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from shuntplan._formats.files import replacing
from shuntplan._parking.rules.assignments import Assignments, Bitmaps, words_for
from shuntplan.model.case import Case
from shuntplan.model.layout import Route

_ASSIGNMENTS, _ROUTES = "assignments.parquet", "routes.parquet"
_ROUTE = pa.schema(
    [
        *((name, pa.string()) for name in ("source", "leave", "target", "enter")),
        *((name, pa.list_(pa.string())) for name in ("steps", "through")),
        ("seconds", pa.int64()),
    ]
)
_GROUP_BYTES = 4_000_000
_WRITING = {"use_dictionary": ["class"], "write_statistics": False, "compression": "lz4"}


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


def write_assignments(path: Path, assignments: Assignments) -> None:
    bitmap = pa.binary(8 * words_for(len(assignments.stays)))
    metadata = {
        key: json.dumps(value) for key, value in vars(assignments).items() if key != "batches"
    }
    schema = pa.schema([("class", pa.int32()), ("stays", bitmap)], metadata)
    with (
        replacing(path) as scratch,
        pq.ParquetWriter(scratch, schema, **_WRITING) as file,
    ):
        for group in _row_groups(assignments.batches()):
            classes = np.concatenate([np.full(len(bits), c, np.int32) for c, bits in group])
            data = np.concatenate([bits for _, bits in group]).astype("<u8", copy=False)
            # From buffers, as pa.array would spend a quarter of a second importing pandas.
            columns = [
                pa.Array.from_buffers(field.type, len(data), [None, pa.py_buffer(values)])
                for field, values in zip(schema, (classes, data), strict=True)
            ]
            file.write_batch(pa.RecordBatch.from_arrays(columns, schema=schema))


def read_assignments(path: Path) -> Assignments:
    """The rows are read when they are asked for."""
    metadata = {key.decode(): json.loads(v) for key, v in pq.read_schema(path).metadata.items()}
    batches = partial(_batches, path, words_for(len(metadata["stays"])))
    return Assignments(**metadata, batches=batches)


def _batches(path: Path, words: int) -> Iterator[tuple[int, Bitmaps]]:
    with pq.ParquetFile(path) as file:
        for batch in file.iter_batches(max(1, _GROUP_BYTES // (64 * words)), use_threads=False):
            numbers, data = (column.buffers()[1] for column in batch.columns)
            classes = np.frombuffer(numbers, np.int32, len(batch))
            bitmaps = np.frombuffer(data, "<u8", len(batch) * words).reshape(-1, words)
            yield from ((int(number), bitmaps[classes == number]) for number in np.unique(classes))


def _row_groups(rows: Iterable[tuple[int, Bitmaps]]) -> Iterator[list[tuple[int, Bitmaps]]]:
    group, size = [], 0
    for number, bits in rows:
        group.append((number, bits))
        size += bits.nbytes
        if size >= _GROUP_BYTES:
            yield group
            group, size = [], 0
    if size:
        yield group

"""assignments.parquet: a row is a class of tracks and a bitmap of stays.

The metadata names the classes and the stays, and says whether the rows are all that exist.
"""

import json
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from numpy.typing import NDArray

from shuntplan._engine.parking.columns.listing import Bitmaps, words_for
from shuntplan._formats.files import replacing

_GROUP_BYTES = 4_000_000
_WRITING = {"use_dictionary": ["class"], "write_statistics": False, "compression": "lz4"}


@dataclass(frozen=True)
class Contents:
    complete: bool
    count: int | None  # of all that exist
    classes: list[list[str]]
    stays: list[list[str]]  # block, from, to


def write_assignments(path: Path, contents: Contents, rows: Iterable[tuple[int, Bitmaps]]) -> None:
    bitmap = pa.binary(8 * words_for(len(contents.stays)))
    metadata = {key: json.dumps(value) for key, value in vars(contents).items()}
    schema = pa.schema([("class", pa.int32()), ("stays", bitmap)], metadata)
    with (
        replacing(path) as scratch,
        pq.ParquetWriter(scratch, schema, **_WRITING) as file,
    ):
        for group in _row_groups(rows):
            classes = np.concatenate([np.full(len(bits), c, np.int32) for c, bits in group])
            data = np.concatenate([bits for _, bits in group]).astype("<u8", copy=False)
            # From buffers, as pa.array would spend a quarter of a second importing pandas.
            columns = [
                pa.Array.from_buffers(field.type, len(data), [None, pa.py_buffer(values)])
                for field, values in zip(schema, (classes, data), strict=True)
            ]
            file.write_batch(pa.RecordBatch.from_arrays(columns, schema=schema))


def read_contents(path: Path) -> Contents:
    metadata = pq.read_schema(path).metadata
    return Contents(**{key.decode(): json.loads(value) for key, value in metadata.items()})


def read_assignments(path: Path) -> Iterator[tuple[NDArray[np.int32], NDArray[np.uint8]]]:
    """Batches of class numbers, and of rows with a 0 or 1 for each stay."""
    stays = len(read_contents(path).stays)
    width = 8 * words_for(stays)
    with pq.ParquetFile(path) as file:
        for batch in file.iter_batches(max(1, _GROUP_BYTES // (8 * width)), use_threads=False):
            classes, bitmaps = (column.buffers()[1] for column in batch.columns)
            packed = np.frombuffer(bitmaps, np.uint8, len(batch) * width).reshape(-1, width)
            bits = np.unpackbits(packed, axis=1, count=stays, bitorder="little")
            yield np.frombuffer(classes, np.int32, len(batch)), bits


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

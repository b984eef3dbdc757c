"""The sets of stays that one track can hold."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Bitmaps = NDArray[np.uint64]  # [assignment, word]; stay i is bit i % 64 of word i // 64
Batches = Callable[[], Iterator[tuple[int, Bitmaps]]]  # each with the number of its class


@dataclass(frozen=True)
class Assignments:
    """There can be millions, so they come in batches, each for one class of tracks."""

    complete: bool  # the batches hold all that exist
    count: int | None  # of all that exist
    classes: list[list[str]]
    stays: list[list[str]]  # block, from, to
    batches: Batches
    hit_time_limit: bool = False  # the clock ended the count


def words_for(stays: int) -> int:
    return max(1, -(-stays // 64))


def to_bitmaps(bits: NDArray[np.bool_]) -> Bitmaps:
    padded = np.pad(bits, ((0, 0), (0, 64 * words_for(bits.shape[1]) - bits.shape[1])))
    return np.packbits(padded, axis=1, bitorder="little").view("<u8")


def to_bits(bitmaps: Bitmaps, stays: int) -> NDArray[np.uint8]:
    """A row for each assignment, with a 0 or 1 for each stay."""
    packed = np.ascontiguousarray(bitmaps, "<u8").view(np.uint8)
    return np.unpackbits(packed, axis=1, count=stays, bitorder="little")

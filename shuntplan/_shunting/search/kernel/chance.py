"""A seeded generator that lives in the scratch space, so that searches never share one."""

import numpy as np

from shuntplan._shunting.search.kernel.compiling import inner
from shuntplan._shunting.search.kernel.records import Record


@inner
def uniform(scratch: Record) -> float:
    """A 64-bit linear congruential step (Knuth's MMIX constants); the top bits are returned."""
    scratch.random = scratch.random * np.uint64(6364136223846793005) + np.uint64(1)
    return float(np.int64(scratch.random >> np.uint64(11))) / 2.0**53


@inner
def below(scratch: Record, limit: int) -> int:
    return int(uniform(scratch) * limit)


@inner
def happens(scratch: Record, chance: float) -> bool:
    return uniform(scratch) < chance


@inner
def member(scratch: Record, trip: Record) -> int:
    return int(trip.block[below(scratch, trip.count)])

"""A seeded generator that lives in the State, so that searches never share one."""

import numpy as np

from shuntplan._engine.jit import inner
from shuntplan._engine.parking.search.kernel.state import Array


@inner
def uniform(control: Array) -> float:
    """A 64-bit linear congruential step (Knuth's MMIX constants); the top bits are returned."""
    seed = np.uint64(control[0].random) * np.uint64(6364136223846793005)
    seed += np.uint64(1442695040888963407)
    control[0].random = np.int64(seed)
    return float(seed >> np.uint64(11)) / 2.0**53


@inner
def below(control: Array, limit: int) -> int:
    return int(uniform(control) * limit)


@inner
def any_scale(control: Array, least: float, most: float) -> float:
    """Every order of magnitude in the range is equally likely."""
    return least * (most / least) ** uniform(control)

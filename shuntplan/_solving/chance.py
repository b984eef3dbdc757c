"""Seeded random numbers for the kernels. Each run has its own."""

import numpy as np

from shuntplan._solving.jit import inner
from shuntplan._solving.records import Long, Record, record


@record
class Generator(Record):
    state: Long


@inner
def uniform(random: Generator) -> float:
    """The top bits of a 64-bit linear congruential step, with Knuth's MMIX constants."""
    # Unlike `*` and `+`, these overflow alike in Python and compiled.
    random.state = np.add(np.multiply(random.state, 6364136223846793005), 1442695040888963407)
    return (random.state >> 11 & 2**53 - 1) / 2.0**53


@inner
def below(random: Generator, limit: int) -> int:
    return int(uniform(random) * limit)


@inner
def happens(random: Generator, chance: float) -> bool:
    return uniform(random) < chance

"""Spells of time, against the set of their seconds."""

from itertools import pairwise
from random import Random

import pytest

from shuntplan._shunting.rules.calendar import gaps, joined


def seconds_of(spells):
    return {second for spell in spells for second in range(*spell)}


@pytest.mark.parametrize("seed", range(40))
def test_joined_spells_and_their_gaps_share_out_every_second(seed):
    random = Random(seed)
    starts = [random.randrange(40) for _ in range(random.randrange(7))]
    spells = [(start, start + random.randrange(8)) for start in starts]
    taken, free = joined(spells), gaps(spells, (10, 30))
    assert seconds_of(taken) == seconds_of(spells)
    assert seconds_of(free) == set(range(10, 30)) - seconds_of(spells)
    for found in (taken, free):
        assert all(
            one < other for one, other in pairwise(time for spell in found for time in spell)
        )

"""Records that Python and compiled code share."""

from typing import Annotated

import numba
import pytest

from shuntplan._solving.records import Array, Long, Record, Short, array, arrays, copied, record


@record
class Wagon(Record):
    axles: Short
    number: Long
    weight: float
    loaded: bool
    ends: Annotated[Array[int], 2]


@record
class Rake(Record):
    first: Wagon
    wagon: Array[Wagon]


@numba.njit
def shunt(rake):
    rake.wagon[1] = rake.first
    wagon = rake.wagon[1]
    wagon.axles, wagon.number, wagon.loaded = wagon.axles - 6, wagon.number << 20, not wagon.loaded
    wagon.ends[1] = wagon.ends[0] - 8
    return wagon.weight + wagon.axles


def test_compiled_code_reads_and_writes_each_kind_of_field_in_place():
    rake = Rake(Wagon(4, 2**30, 1.5, False, (7, 0)), array(Wagon, 3))
    assert shunt(rake) == -0.5
    wagon = rake.wagon[1]
    assert (wagon.axles, wagon.number, wagon.loaded, [*wagon.ends]) == (-2, 2**50, True, [7, -1])
    assert (rake.first.axles, bytes(rake.wagon[0]).strip(b"\0")) == (4, b"")


def test_arrays_that_lie_side_by_side_are_saved_and_restored_as_words():
    (numbers, wagons), words = arrays([(int, 3), (Wagon, 2)])
    numbers[2], wagons[1].weight = 5, 2.5
    saved = copied(words, len(words))
    numbers[2], wagons[1].weight = 0, 0.0
    words[:] = saved
    assert (numbers[2], wagons[1].weight) == (5, 2.5)


def test_a_misspelt_field_is_refused():
    with pytest.raises(TypeError, match="Wagon has no field axels"):
        Wagon(axels=4)

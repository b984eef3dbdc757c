"""Looks up outages, opening hours and nights. Each is a slice of spells, in order."""

from shuntplan._shunting.search.kernel.data import NEVER, Slice, SpellData, YardData
from shuntplan._solving.jit import inner
from shuntplan._solving.records import Array


@inner
def next_spell(spell: Array[SpellData], spells: Slice, time: int) -> int:
    """The first that ends after `time`."""
    first, stop = spells.first, spells.stop
    while first < stop:
        middle = (first + stop) >> 1
        if spell[middle].end > time:
            stop = middle
        else:
            first = middle + 1
    return first


@inner
def clear_from(yard: YardData, outages: Slice, time: int, seconds: int) -> int:
    """The first start, from `time` on, that meets none of the outages."""
    for number in range(next_spell(yard.spell, outages, time), outages.stop):
        if yard.spell[number].start >= time + max(1, seconds):
            break
        time = yard.spell[number].end
    return time


@inner
def clear_until(yard: YardData, outages: Slice, time: int) -> int:
    number = next_spell(yard.spell, outages, time)
    return yard.spell[number].start if number < outages.stop else NEVER


@inner
def fitting_spell(spell: Array[SpellData], spells: Slice, time: int, seconds: int) -> int:
    """The first with room for so long from `time` on, or else `spells.stop`."""
    number = next_spell(spell, spells, time + seconds - 1)
    while number < spells.stop and max(time, spell[number].start) + seconds > spell[number].end:
        number += 1
    return number

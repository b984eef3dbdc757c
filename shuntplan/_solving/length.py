"""Rule 3: what stands on a place is never longer than the place."""

from collections.abc import Iterable
from decimal import Decimal

from shuntplan._solving.units import size_units
from shuntplan.model.case import Case
from shuntplan.model.timetable import Block


def length_of(blocks: Iterable[Block]) -> Decimal:
    return sum((block.size for block in blocks), Decimal(0))


def fit_on(case: Case, place: str, blocks: Iterable[Block]) -> bool:
    """Whether the blocks have room there together."""
    return length_of(blocks) <= case.depot.capacity(place)


def room_on(case: Case, place: str) -> int:
    """The capacity in whole units, as `size_units` gives sizes."""
    return size_units(case.depot.capacity(place))

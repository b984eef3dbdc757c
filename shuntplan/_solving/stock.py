"""How much stands in the depot, and whether it has room."""

from bisect import bisect_right, insort
from collections import defaultdict
from collections.abc import Iterable, Sequence
from decimal import Decimal
from itertools import pairwise

from shuntplan.model.case import Case
from shuntplan.model.clock import FOREVER, Minute
from shuntplan.model.timetable import Block


def size_units(size: Decimal) -> int:
    """As a whole number, so that every comparison is exact."""
    return int(size * 1000)


def length_of(blocks: Iterable[Block]) -> Decimal:
    return sum((block.size for block in blocks), Decimal(0))


def fit_on(case: Case, place: str, blocks: Iterable[Block]) -> bool:
    """Rule 3: whether the blocks have room there together."""
    return length_of(blocks) <= case.depot.capacity(place)


def room_on(case: Case, place: str) -> int:
    """The capacity in whole units, as `size_units` gives sizes."""
    return size_units(case.depot.capacity(place))


def stock_curve(blocks: Iterable[Block]) -> list[tuple[Minute, Decimal, Decimal]]:
    """For each minute with an event: the stock with its arrivals in, then its departures out.

    Standing blocks enter at ALWAYS.
    """
    changes: dict[Minute, list[Decimal]] = defaultdict(lambda: [Decimal(0), Decimal(0)])
    for block in blocks:
        changes[block.start][0] += block.size
        if block.end != FOREVER:
            changes[block.end][1] += block.size
    curve, stock = [], Decimal(0)
    for minute, (entering, leaving) in sorted(changes.items()):
        curve.append((minute, stock + entering, stock + entering - leaving))
        stock += entering - leaving
    return curve


def peak_stock(blocks: Iterable[Block]) -> Decimal:
    return max((stock for _, stock, _ in stock_curve(blocks)), default=Decimal(0))


def peak_times(spans: Iterable[tuple[Minute, Minute]]) -> list[Minute]:
    """The minutes at which a set of spans is present that no other minute's set contains."""
    events = sorted(event for start, end in spans for event in ((start, False), (end, True)))
    return [time for (time, left), (_, leaves) in pairwise(events) if leaves and not left]


def count_crossings(blocks: Sequence[Block]) -> tuple[int, int]:
    """The pairs that cross, by which the thesis calls a timetable hard, and those that overlap."""
    crossings = overlaps = 0
    ends: list[int] = []  # of the blocks still there
    for block in sorted(blocks, key=lambda block: block.start):
        del ends[: bisect_right(ends, block.start)]
        overlaps += len(ends)
        crossings += bisect_right(ends, block.end)
        insort(ends, block.end)
    return crossings, overlaps

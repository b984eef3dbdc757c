"""How much stands in the depot, minute by minute."""

from collections import defaultdict
from collections.abc import Iterable
from decimal import Decimal
from itertools import pairwise

from shuntplan.model.clock import FOREVER, Minute
from shuntplan.model.timetable import Block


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

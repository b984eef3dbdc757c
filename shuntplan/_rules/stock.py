"""How much stands in the depot, minute by minute."""

from collections import defaultdict
from collections.abc import Iterable
from decimal import Decimal

from shuntplan._core.clock import FOREVER, Minute
from shuntplan._core.timetable import Block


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

"""The thesis' measure of how hard a timetable is."""

from bisect import bisect_right, insort
from collections.abc import Sequence

from shuntplan.model.timetable import Block


def count_crossings(blocks: Sequence[Block]) -> tuple[int, int]:
    """The pairs that cross, and the pairs that overlap."""
    crossings = overlaps = 0
    ends: list[int] = []  # of the blocks still there
    for block in sorted(blocks, key=lambda block: block.start):
        del ends[: bisect_right(ends, block.start)]
        overlaps += len(ends)
        crossings += bisect_right(ends, block.end)
        insort(ends, block.end)
    return crossings, overlaps

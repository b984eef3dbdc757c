"""A baseline: the block-to-track MIP of the thesis' section 6.3, on HiGHS.

One variable for each block and track, a row for each crossing pair on each track, and capacity
rows at the peaks. It has only to park every block: no other cost is asked of it.
"""

from collections.abc import Iterator, Sequence
from time import perf_counter

import highspy
import numpy as np

from benchmarks.cases import verified
from shuntplan.model.case import Case
from shuntplan.model.depot import Track
from shuntplan.model.plan import Plan, Stay
from shuntplan.model.timetable import Block

_Row = tuple[list[int], list[float], float]  # columns, coefficients, upper limit


def seconds_to_park_all(case: Case, cap: float) -> float | None:
    """Building the model included. None if a block is still unparked at the cap."""
    started = perf_counter()
    blocks = sorted(case.blocks, key=lambda block: block.start)
    pairs = [
        (index, track)
        for index, block in enumerate(blocks)
        for track in case.depot.tracks.values()
        if _may_stand(block, track)
    ]
    highs = _model(len(pairs), list(_rows(blocks, pairs)))
    highs.setOptionValue("time_limit", max(cap - (perf_counter() - started), 0.01))
    highs.run()
    seconds = perf_counter() - started
    solution = highs.getSolution()
    values = solution.col_value if solution.value_valid else [0] * len(pairs)
    chosen = [pair for pair, value in zip(pairs, values, strict=True) if value > 0.5]
    if len(chosen) < len(blocks) or seconds > cap:
        return None
    stays = (
        Stay(blocks[i].name, track.name, blocks[i].start, blocks[i].end) for i, track in chosen
    )
    verified(case, Plan(tuple(stays)))
    return seconds


def _may_stand(block: Block, track: Track) -> bool:
    events = filter(None, (block.arrival, block.departure))
    return block.size <= track.capacity and all(e.platform in track.platforms for e in events)


def _rows(blocks: Sequence[Block], pairs: Sequence[tuple[int, Track]]) -> Iterator[_Row]:
    of_block: list[list[int]] = [[] for _ in blocks]
    on_track: dict[Track, dict[int, int]] = {}
    for column, (index, track) in enumerate(pairs):
        of_block[index].append(column)
        on_track.setdefault(track, {})[index] = column
    for columns in of_block:
        yield columns, [1.0] * len(columns), 1.0
    crossings, peaks = _crossings_and_peaks(blocks)
    for track, column_of in on_track.items():
        for first, second in crossings:
            if first in column_of and second in column_of:
                yield [column_of[first], column_of[second]], [1.0, 1.0], 1.0
        for peak in peaks:
            held = [index for index in peak if index in column_of]
            sizes = [float(blocks[index].size) for index in held]
            yield [column_of[index] for index in held], sizes, float(track.capacity)


def _crossings_and_peaks(blocks: Sequence[Block]) -> tuple[list[tuple[int, int]], list[list[int]]]:
    """Pairs that cannot share a dead end, and the largest sets that are in the yard at once."""
    crossings, peaks = [], []
    present: list[int] = []
    for index, block in enumerate(blocks):
        still = [other for other in present if blocks[other].end >= block.start]
        if len(still) < len(present):
            peaks.append(present)
        crossings += [(other, index) for other in still if blocks[other].end < block.end]
        present = [*still, index]
    return crossings, [*peaks, present]


def _model(count: int, rows: Sequence[_Row]) -> highspy.Highs:
    """Maximises the number of parked blocks."""
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", 0)
    columns = np.arange(count, dtype=np.int32)
    highs.addVars(count, np.zeros(count), np.ones(count))
    highs.changeColsCost(count, columns, -np.ones(count))
    highs.changeColsIntegrality(count, columns, np.ones(count, dtype=np.uint8))
    starts = np.cumsum([0, *(len(row[0]) for row in rows)], dtype=np.int32)
    highs.addRows(
        len(rows),
        np.full(len(rows), -highspy.kHighsInf),
        np.array([row[2] for row in rows]),
        int(starts[-1]),
        starts[:-1],
        np.array([column for row in rows for column in row[0]], dtype=np.int32),
        np.array([value for row in rows for value in row[1]]),
    )
    return highs

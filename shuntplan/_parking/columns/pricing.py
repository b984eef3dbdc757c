"""The assignment of least reduced cost, for each class of dead ends and each role that it can have.

A track's role is the one type that it holds, or MIXED. Costs that the dynamic programme cannot see
are left out (broken trains, changes, and some of the buffer), so its profits are never too low.
"""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Sequence
from functools import cache

import numpy as np
from numpy.typing import NDArray

from shuntplan._parking.columns.nesting import MOST_VALUE, NO_ROOM, Nests, Offer, best_sets
from shuntplan._parking.rules.spans import Span
from shuntplan._parking.tracks.problem import TrackProblem
from shuntplan._solving.deadline import Allowance
from shuntplan._solving.jit import prepare
from shuntplan.model.clock import ALWAYS
from shuntplan.model.train import Direction

MIXED = -1  # the last role
Prices = NDArray[np.float64]  # in cents

_MOST_ROOMS = 64  # past this, sizes are rounded down
_CALL_WORK, _PAIR_WORK = 300, 20  # in the search's units, and in hundredths of them


@cache
def compile_pricing() -> None:
    table, row = np.zeros((1, 1), np.int64), np.zeros(1, np.int64)
    results = np.zeros((1, 1)), np.zeros((1, 1, 1), np.int8)
    offer = Offer(table, table, row, row, 0, 0)
    prepare(best_sets, offer, np.zeros(1), 1.0, Nests.of_size(1, 1), *results)


class Pricing:
    def __init__(self, problem: TrackProblem) -> None:
        self._problem = problem
        types = sorted({span.block.type for span in problem.spans})
        self.roles: list[str | None] = (
            [*types, None] if len(types) > 1 and problem.mixed else [None]
        )
        self._costs = np.full(len(self.roles), float(problem.opening))
        self._costs[MIXED] += problem.mixed * (len(self.roles) > 1)
        alike = defaultdict(list)
        for number, (track, *_) in enumerate(problem.classes):
            held = [
                (i, problem.fixed_price(i, track))
                for i, on in enumerate(problem.tracks_of)
                if track in on
            ]
            for role, kind in enumerate(self.roles):
                spans = tuple(
                    pair for pair in held if kind in (None, problem.spans[pair[0]].block.type)
                )
                alike[role, spans].append(number)
        self._offers = [self._offer(*key, classes) for key, classes in alike.items() if key[1]]
        rooms = max((offer.less.shape[1] for offer in self._offers), default=1)
        self._nests = Nests.of_size(len(problem.spans), rooms)

    def best(self, duals: Prices, allowance: Allowance) -> tuple[Prices, NDArray[np.int8]]:
        """By class and role: what the best assignment earns over its cost, and its spans."""
        shape = len(self._problem.classes), len(self.roles)
        earned, members = np.zeros(shape), np.zeros((*shape, len(duals)), np.int8)
        buffer = self._problem.case.settings.buffer
        scale = MOST_VALUE / 4 / (duals.sum() + buffer * self._problem.lateness + 1)
        work = 0
        for offer in self._offers:
            pairs = best_sets(offer, duals, scale, self._nests, earned, members)
            work += _CALL_WORK + pairs * (_PAIR_WORK + offer.less.shape[1]) // 100
        allowance.spend(work)
        return earned - self._costs, members

    def _offer(self, role: int, held: Sequence[tuple[int, int]], classes: list[int]) -> Offer:
        problem = self._problem
        sizes = sorted({problem.spans[i].size for i, _ in held})
        less, rooms = _number_rooms(
            sizes, [problem.capacity[problem.classes[c][0]] for c in classes]
        )
        starts = [problem.spans[i].start for i, _ in held]
        stays = [
            (i, span.start, span.end, sizes.index(span.size), price, *self._lateness(span), after)
            for i, price in held
            for span in [problem.spans[i]]
            for after in [bisect_right(starts, span.end)]
        ]
        buffer = problem.case.settings.buffer
        return Offer(np.array(stays), less, np.array(classes), rooms, role, buffer)

    def _lateness(self, span: Span) -> tuple[int, int]:
        """A train pays once on a track, so each of its blocks answers for a share."""
        problem = self._problem

        def share(direction: Direction) -> int:
            blocks = problem.train_sizes[problem.case.train_of(span.block, direction)]
            # With waits, the programme would take two blocks of one train for strangers.
            return 0 if blocks > 1 and problem.has_waits else problem.lateness // blocks

        return share("in") * (span.first and span.start != ALWAYS), share("out") * span.last


def _number_rooms(
    sizes: Sequence[int], capacities: Sequence[int]
) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """The room that each size leaves of each room, and the room of each capacity.

    A room counts as the longest row of blocks that fits in it, which makes many of them one.
    """
    lengths, newest, longest = {0}, {0}, max(capacities)
    while newest and len(lengths) <= _MOST_ROOMS:
        newest = {row + size for row in newest for size in sizes if row + size <= longest} - lengths
        lengths |= newest
    if len(lengths) > _MOST_ROOMS:
        unit = longest // _MOST_ROOMS + 1
        return _number_rooms(
            [size // unit for size in sizes], [room // unit for room in capacities]
        )
    ordered = sorted(lengths)

    def counted(room: int) -> int:
        return ordered[bisect_right(ordered, room) - 1] if room >= 0 else NO_ROOM

    reached = set(map(counted, capacities))
    for room in reversed(ordered):
        reached |= {counted(room - size) for size in sizes if size <= room and room in reached}
    number = {room: at for at, room in enumerate(sorted(reached))}
    less = [[number.get(counted(room - size), NO_ROOM) for room in number] for size in sizes]
    return np.array(less), np.array([number[counted(room)] for room in capacities])

"""The numbered states of one dead end or platform, and many states of a whole yard at once."""

from collections.abc import Callable, Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from shuntplan._parking.rules.cost import mixing_cost, opening_cost
from shuntplan._solving.costs import cents, penalty_of
from shuntplan._solving.reach import reaches, takes
from shuntplan._solving.stock import fit_on
from shuntplan.model.case import Case
from shuntplan.model.timetable import Block

IMPOSSIBLE = -1
_FACTS = [(n, np.int64) for n in ("forced_moves", "used_track", "used_platform", "taken_platform")]

_COST_BITS = 24


class Stack(NamedTuple):
    place: str  # the first of its class
    types: frozenset[str] = frozenset()  # that it has held, as far as they affect the cost
    rows: tuple[int, ...] = ()  # of the blocks on it, deepest first


Step = tuple[Stack, int] | None  # a new state and what it costs in cents, if it is allowed


class Stacks:
    def __init__(self, case: Case, blocks: Sequence[Block]) -> None:
        self._case, self._blocks = case, blocks
        self._types = frozenset(block.type for block in blocks)
        self._numbers: dict[Stack, int] = {}
        self.states: list[Stack] = []
        self._facts = np.zeros(0, _FACTS)

    def number(self, stack: Stack) -> int:
        if stack not in self._numbers:
            self._numbers[stack] = len(self.states)
            self.states.append(stack)
        return self._numbers[stack]

    def facts(self) -> NDArray[np.void]:
        """A record for each state."""
        if new := [self._facts_of(stack) for stack in self.states[len(self._facts) :]]:
            self._facts = np.concatenate([self._facts, np.array(new, _FACTS)])
        return self._facts

    def table(self, numbers: NDArray[np.intp], step: Callable[[Stack], Step]) -> NDArray[np.int64]:
        """Two rows: the state that follows each of `numbers`, or IMPOSSIBLE, and the cost."""
        table = np.full((2, len(self.states)), IMPOSSIBLE)
        for number in numbers:
            if result := step(self.states[number]):
                table[:, number] = self.number(result[0]), result[1]
        return table

    def enter(self, stack: Stack, row: int) -> Step:
        case, place, block = self._case, stack.place, self._blocks[row]
        rows = (*stack.rows, row)
        held = (self._blocks[row] for row in rows)
        if row in stack.rows or not takes(case, place, block) or not fit_on(case, place, held):
            return None
        types = stack.types | {block.type}
        cost = mixing_cost(case, place, types) - mixing_cost(case, place, stack.types)
        cost += penalty_of(case, place) + (0 if stack.types else opening_cost(case, place))
        # Where a further type would cost nothing, states need not tell the types apart.
        paid = mixing_cost(case, place, types) == mixing_cost(case, place, self._types)
        return Stack(place, self._types if paid else types, rows), cents(cost)

    def joins(self, source: str, target: str, by_night: bool) -> bool:
        tracks = self._case.depot.tracks
        if target in tracks:
            return source in tracks or source in tracks[target].platforms
        return by_night and source in tracks and target in tracks[source].platforms

    def _facts_of(self, stack: Stack) -> tuple[int, bool, bool, bool]:
        used, track = bool(stack.types), stack.place in self._case.depot.tracks
        taken = bool(stack.rows) and not track
        return self._forced_moves(stack), used and track, used and not track, taken

    def _forced_moves(self, stack: Stack) -> int:
        """The blocks that are in the way of one that leaves earlier, or cannot depart from here."""
        blocks = [self._blocks[row] for row in stack.rows]
        first_to_leave = accumulate((block.end for block in blocks), min)
        return sum(
            block.end > end or not reaches(self._case, stack.place, block.departure)
            for block, end in zip(blocks, first_to_leave, strict=True)
        )


class Yards(NamedTuple):
    stacks: NDArray[np.int32]  # [yard, place]; sorted, so that like tracks have no order
    costs: NDArray[np.int64]

    def where(self, chosen: NDArray[np.bool_] | NDArray[np.intp]) -> "Yards":
        rows = np.flatnonzero(chosen) if chosen.dtype == bool else chosen
        return Yards(self.stacks.take(rows, axis=0), self.costs.take(rows))

    def after(self, places: NDArray[np.intp], table: NDArray[np.int64]) -> "Yards":
        """One place of each yard takes the step that `table` has for its state."""
        stacks = self.stacks.copy()
        cells = np.arange(len(places)) * stacks.shape[1] + places
        states, costs = table.take(stacks.take(cells), axis=1)
        stacks.put(cells, states)
        return Yards(stacks, self.costs + costs)

    def sum_of(self, values: NDArray[np.int64]) -> NDArray[np.int64]:
        """Over each yard's places, of a value for each state."""
        return np.einsum("ij->i", values.take(self.stacks))

    def numbers(self) -> NDArray[np.intp]:
        """The states of a place that occur."""
        return np.flatnonzero(np.bincount(self.stacks.ravel()))


def merged(known: Yards, found: list[Yards]) -> tuple[Yards, Yards]:
    """Each yard once, at its lowest cost; and those of them that improve on `known`."""
    stacks = np.concatenate([known.stacks, *(np.sort(yards.stacks) for yards in found)])
    costs = np.concatenate([yards.costs for yards in (known, *found)])
    new = np.arange(len(costs)) >= len(known.costs)
    # Sorting by a hash brings equal yards together, cheapest first. A collision only keeps a copy.
    factors = np.random.default_rng(0).integers(2**63, size=stacks.shape[1]) * 2 + 1
    hashes = stacks @ factors >> _COST_BITS << _COST_BITS
    order = np.argsort(hashes + 2 * np.minimum(costs, 2 ** (_COST_BITS - 1) - 1) + new)
    yards = Yards(stacks, costs).where(order)
    rows = yards.stacks.view(f"V{stacks.shape[1] * stacks.itemsize}").ravel()
    keep = np.ones(len(costs), bool)
    keep[1:] = (rows[1:] != rows[:-1]) | (yards.costs[1:] < yards.costs[:-1])
    return yards.where(keep), yards.where(keep & new[order])

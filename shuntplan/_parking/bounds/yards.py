"""Many states of a whole yard at once, each with the least that it costs to get there."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

_COST_BITS = 24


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

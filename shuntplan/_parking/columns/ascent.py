"""The duals of set partitioning's LP over all assignments, by ascent on its Lagrangian.

The simplex method stalls on columns of dozens of stays. Here a step only needs the best column of
each class, and any duals give a true bound.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from shuntplan._parking.columns.pricing import Prices, Pricing
from shuntplan._parking.tracks.problem import TrackProblem
from shuntplan._solving.deadline import Allowance
from shuntplan.model.results import Column

Counts = NDArray[np.int64]  # of tracks, by class and role

STRETCH = 25  # steps, whose duals are averaged
_MOMENTUM = 0.8  # of the direction, from step to step
_LEAP = 0.8  # of the last stretch's drift, taken again: the duals have far to go, and zigzag
_MEMORY = 0.8  # of the roles' shares, from stretch to stretch
_LAST_STEP = 0.02  # of the first
_STEP_WORK = 3_000


@dataclass(frozen=True)
class Quota:
    """The plans in which the number of tracks of each class and role is within these limits."""

    least: Counts
    most: Counts

    def split(self, at: tuple[int, int], count: int) -> tuple["Quota", "Quota"]:
        """Those with fewer than `count` there, and the others."""
        least, most = self.least.copy(), self.most.copy()
        least[at], most[at] = count, count - 1
        return replace(self, most=most), replace(self, least=least)


@dataclass(frozen=True)
class Estimate:
    duals: Prices
    shares: NDArray[np.float64]  # about how many tracks the LP gives each class and role


class Lagrangian:
    def __init__(self, problem: TrackProblem, allowance: Allowance) -> None:
        self.pricing, self._allowance = Pricing(problem), allowance
        self.sizes = np.array([len(tracks) for tracks in problem.classes])
        self._spans = len(problem.spans)
        self.columns: dict[Column, None] = {}  # that were priced
        self._classes = np.arange(len(self.sizes))[:, None]
        shape = len(self.sizes), len(self.pricing.roles)
        self.any_roles = Quota(np.zeros(shape, np.int64), np.full(shape, self.sizes[:, None]))

    def stretch_work(self) -> int:
        """At most."""
        before = self._allowance.left
        self.pricing.best(np.full(self._spans, 1e9), self._allowance)
        return (STRETCH + 1) * (before - self._allowance.left + _STEP_WORK)

    def ascend(
        self, quota: Quota, start: Estimate, ceiling: Prices, step: float, stretches: int
    ) -> Iterator[Estimate]:
        """The average of each stretch. A span may be left out at the price of its `ceiling`."""
        duals, direction, estimate = start.duals, np.zeros(len(ceiling)), start
        for sizes in np.geomspace(step, step * _LAST_STEP, stretches * STRETCH).reshape(
            -1, STRETCH
        ):
            total, shares = np.zeros(len(duals)), np.zeros(quota.least.shape)
            for size in sizes:
                self._allowance.spend(_STEP_WORK)
                profits, members = self.pricing.best(duals, self._allowance)
                free = self._free_tracks(quota, profits)
                counts = quota.least + free * (profits > 0)
                taken = np.nonzero(counts)
                uncovered = 1 - counts[taken] @ members[taken]
                direction = _MOMENTUM * direction + (1 - _MOMENTUM) * uncovered
                duals = (duals + size * direction).clip(0, ceiling)
                total += duals
                shares += counts
            mean = total / STRETCH
            duals = (duals + _LEAP * (mean - estimate.duals)).clip(0, ceiling)
            estimate = Estimate(mean, _MEMORY * estimate.shares + (1 - _MEMORY) * shares / STRETCH)
            yield estimate

    def bounds(self, quota: Quota, duals: Prices) -> dict[int, float]:
        """For each number of tracks in use, the least that they and the spans left out can cost."""
        profits, members = self.pricing.best(duals, self._allowance)
        for number, role in zip(*np.nonzero(profits > 0), strict=True):
            self.columns[int(number), tuple(np.flatnonzero(members[number, role]).tolist())] = None
        free = np.sort(profits.repeat(self._free_tracks(quota, profits).ravel()))[::-1]
        values = duals.sum() - (profits * quota.least).sum() - np.cumsum([0, *free])
        return dict(enumerate(values.tolist(), int(quota.least.sum())))

    def _free_tracks(self, quota: Quota, profits: Prices) -> Counts:
        """The tracks whose roles the quota leaves open, each in the best role that is left."""
        best_first = self._classes, np.argsort(-profits, kind="stable")
        room = (quota.most - quota.least)[best_first]
        left = (self.sizes - quota.least.sum(axis=1))[:, None] - (room.cumsum(axis=1) - room)
        counts = np.empty_like(room)
        counts[best_first] = np.minimum(np.maximum(left, 0), room)
        return counts

"""Branch and price on the roles of tracks. The first dive finds plans, and the rest proves them."""

from contextlib import suppress
from dataclasses import dataclass, replace
from math import ceil, gcd
from typing import Protocol

import numpy as np

from shuntplan._engine.deadline import Allowance, OutOfWork
from shuntplan._engine.parking.columns.ascent import Estimate, Lagrangian, Quota
from shuntplan._engine.parking.columns.pricing import MIXED, Prices
from shuntplan._engine.parking.tracks.problem import TrackProblem
from shuntplan._rules.units import cents

_ROOT_SHARE = 0.45  # of the work
_MOST_STRETCHES, _FEWEST_STRETCHES = 80, 8  # at the root
_NODE_LENGTH, _NODE_STEP = 0.15, 0.5  # of the root's
_STEP = 0.015  # of the price scale
_WHOLE = 0.1  # a share this near to a whole number of tracks counts as that number
_MIXED_FIRST = 4
_MOST_NODES = 200


class Incumbent(Protocol):
    @property
    def total(self) -> int:
        """The cost to beat, in cents."""

    def try_roles(self, estimate: Estimate) -> None:
        """Looks for a better plan in which tracks have about these roles."""


@dataclass(eq=False)
class _Node:
    quota: Quota
    estimate: Estimate
    bound: int = 0
    with_moves: int = 0  # the bound if any span may be taken out for the price of a move


class Branching:
    """A span may be left out at the price of its `ceiling`. Bounds are totals, in cents."""

    def __init__(
        self, problem: TrackProblem, lagrangian: Lagrangian, ceiling: Prices, allowance: Allowance
    ) -> None:
        self._problem, self._lagrangian, self._ceiling = problem, lagrangian, ceiling
        self._move = cents(problem.case.settings.weights.move)
        self._grain = problem.grain()
        duals = np.full(len(ceiling), problem.opening * len(problem.capacity) / len(ceiling))
        start = Estimate(duals.clip(0, ceiling), np.zeros(lagrangian.any_roles.least.shape))
        self._open = [_Node(lagrangian.any_roles, start)]
        self._closed: list[_Node] = []
        self._stretches = 0
        with suppress(OutOfWork):
            work = lagrangian.stretch_work()
            self._stretches = min(_MOST_STRETCHES, int(_ROOT_SHARE * allowance.left / work))

    def bounds(self) -> tuple[int, int]:
        """For the problem's stays, and for plans that differ from them by moves."""
        nodes = [*self._open, *self._closed]
        return min(node.bound for node in nodes), min(node.with_moves for node in nodes)

    def run(self, incumbent: Incumbent) -> None:
        """Lowest bound first, and among those depth first, until a proof or the work ends."""
        if self._stretches < _FEWEST_STRETCHES:
            return
        with suppress(OutOfWork):
            for number in range(_MOST_NODES):
                if not self._open:
                    return
                node = min(reversed(self._open), key=lambda node: node.bound)
                self._tighten(node, incumbent.total, is_root=not number)
                children = self._children(node)
                if node.bound < incumbent.total and not (number and children):
                    incumbent.try_roles(node.estimate)
                self._open.remove(node)
                if children and node.bound < incumbent.total:
                    self._open += children
                else:
                    self._closed.append(node)

    def _tighten(self, node: _Node, total: int, is_root: bool) -> None:
        if node.bound >= total:
            return
        problem = self._problem
        stretches = self._stretches if is_root else ceil(self._stretches * _NODE_LENGTH) + 2
        scale = max(problem.mixed, problem.opening, self._grain) * (1 if is_root else _NODE_STEP)
        ascent = self._lagrangian.ascend(
            node.quota, node.estimate, self._ceiling, _STEP * scale, stretches
        )
        for node.estimate in ascent:
            duals = node.estimate.duals
            values = self._lagrangian.bounds(node.quota, duals)
            node.bound = max(node.bound, self._rounded(values, self._grain))
            if duals.max() > self._move:
                values = self._lagrangian.bounds(node.quota, duals.clip(0, self._move))
            with_moves = self._rounded(values, gcd(self._grain, self._move))
            node.with_moves = max(node.with_moves, with_moves)
            if node.with_moves >= total or (node.bound >= total and not is_root):
                return

    def _rounded(self, values: dict[int, float], grain: int) -> int:
        """Apart from its tracks, what a plan costs is a multiple of `grain`."""
        opening, grain = self._problem.opening, grain or 1
        return self._problem.constant + min(
            used * opening + grain * max(0, ceil((value - used * opening - 1e-3) / grain))
            for used, value in values.items()
        )

    def _children(self, node: _Node) -> list[_Node]:
        """Splits on a share far from a whole number, mixed first. The likelier side is last."""
        shares, quota = node.estimate.shares, node.quota
        counts = np.ceil(shares - _WHOLE).astype(int)
        room = (quota.least.sum(axis=1, keepdims=True) - quota.least + counts).T
        possible = (quota.least < counts) & (counts <= quota.most)
        possible &= (room <= self._lagrangian.sizes).T & (counts - shares > _WHOLE)
        if not possible.any():
            return []
        doubt = np.minimum(counts - shares, shares + 1 - counts)
        doubt[:, MIXED] *= _MIXED_FIRST
        number, role = map(
            int, np.unravel_index(np.where(possible, doubt, 0).argmax(), doubt.shape)
        )
        count = counts[number, role]
        fewer, more = quota.split((number, role), count)
        up = role == MIXED % shares.shape[1] or count - shares[number, role] < 0.5
        return [replace(node, quota=half) for half in ((fewer, more) if up else (more, fewer))]

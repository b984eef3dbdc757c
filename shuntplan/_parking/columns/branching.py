"""Branch and price on the roles of tracks. The first dive finds plans, and the rest proves them."""

from contextlib import suppress
from dataclasses import dataclass, replace
from math import ceil, gcd
from typing import Protocol

import numpy as np

from shuntplan._parking.columns.ascent import Counts, Estimate, Lagrangian, Quota
from shuntplan._parking.columns.pricing import MIXED, Prices
from shuntplan._parking.tracks.problem import TrackProblem
from shuntplan._solving.costs import cents
from shuntplan._solving.deadline import Allowance, OutOfWork

# Shares of the work, and the fewest and most stretches of ascent.
_ROOT_SHARE, _FEWEST_AT_ROOT, _MOST_AT_ROOT = 0.3, 60, 80
_BRANCH_SHARE, _MOST_AT_BRANCH = 0.04, 14
_DIVE_SHARE = 0.55
_BRANCH_STEP = 0.5  # of the root's
_STEP = 0.015  # of the price scale
_WHOLE = 0.1  # a share this near to a whole number of tracks counts as that number
_MIXED_FIRST = 4  # how much more a doubt about mixing counts
_MOST_BRANCHES = 1_000
_MOST_UNTRIED = 18  # branches, before roles that are not yet whole are tried


class Incumbent(Protocol):
    @property
    def total(self) -> int:
        """The cost to beat, in cents."""

    def try_roles(self, estimate: Estimate) -> None:
        """Looks for a better plan in which tracks have about these roles."""


@dataclass(eq=False)
class _Branch:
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
        self._open = [_Branch(lagrangian.any_roles, start)]
        self._closed: list[_Branch] = []
        self._all_stretches = 0
        with suppress(OutOfWork):
            self._all_stretches = allowance.left // lagrangian.stretch_work()
        self._stretches = min(_MOST_AT_ROOT, int(_ROOT_SHARE * self._all_stretches))
        self._branch_stretches = min(_MOST_AT_BRANCH, int(_BRANCH_SHARE * self._all_stretches))

    def bounds(self) -> tuple[int, int]:
        """For the problem's stays, and for plans that differ from them by moves."""
        nodes = [*self._open, *self._closed]
        return min(node.bound for node in nodes), min(node.with_moves for node in nodes)

    def run(self, incumbent: Incumbent) -> None:
        """Lowest bound first, and among those depth first, until a proof or the work ends."""
        if self._stretches < _FEWEST_AT_ROOT:
            return
        # Where few branches can be afforded, each splits several times, so that the dive ends.
        depth = int(_DIVE_SHARE * self._all_stretches / self._branch_stretches)
        untried = 0
        with suppress(OutOfWork):
            for number in range(_MOST_BRANCHES):
                if not self._open:
                    return
                node = min(reversed(self._open), key=lambda node: node.bound)
                self._tighten(node, incumbent.total, is_root=not number)
                children = _children(node, self._lagrangian.sizes, depth)
                untried += node.bound < incumbent.total
                due = not children or untried > min(_MOST_UNTRIED, depth)
                if due and node.bound < incumbent.total:
                    untried = 0
                    incumbent.try_roles(node.estimate)
                self._open.remove(node)
                if children and node.bound < incumbent.total:
                    self._open += children
                else:
                    self._closed.append(node)

    def _tighten(self, node: _Branch, total: int, is_root: bool) -> None:
        if node.bound >= total:
            return
        stretches = self._stretches if is_root else self._branch_stretches
        scale = self._problem.price_scale() * (1 if is_root else _BRANCH_STEP)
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


def _children(node: _Branch, sizes: Counts, depth: int) -> list[_Branch]:
    """Splits so often that no share is in doubt after `depth` more. The likeliest child is last."""
    shares, quota = node.estimate.shares, node.quota
    counts = np.ceil(shares - _WHOLE).astype(int)
    doubt = np.minimum(counts - shares, shares + 1 - counts)
    doubt[doubt <= _WHOLE] = 0
    doubt[:, MIXED] *= _MIXED_FIRST
    order = np.argsort(-doubt, axis=None, kind="stable")[: np.count_nonzero(doubt)].tolist()
    others: list[Quota] = []
    split: set[int] = set()
    # After the gravest doubt come the slightest, which are least likely to be settled wrongly.
    for at in order[:1] + order[:0:-1]:
        number, role = divmod(at, shares.shape[1])
        count, least = counts[number, role], quota.least[number]
        fits = least[role] < count <= quota.most[number, role]
        if fits and least.sum() - least[role] + count <= sizes[number] and number not in split:
            fewer, more = quota.split((number, role), count)
            up = role == MIXED % shares.shape[1] or count - shares[number, role] < 0.5
            others.append(fewer if up else more)
            quota = more if up else fewer
            split.add(number)
            if len(others) * depth >= len(order):
                break
    return [replace(node, quota=part) for part in (*others[::-1], quota)] if others else []

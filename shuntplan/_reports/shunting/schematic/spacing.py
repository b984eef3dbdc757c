"""Positions along one axis that keep given distances, by linear programming."""

from collections import defaultdict
from collections.abc import Hashable

import highspy
import numpy as np

from shuntplan._solving.highs import run_alone


class Spacing:
    """Every constraint is a difference, so whole distances give whole positions."""

    def __init__(self) -> None:
        self._costs: dict[Hashable, float] = defaultdict(float)
        self._gaps: list[tuple[Hashable, Hashable, int]] = []

    def apart(self, first: Hashable, second: Hashable, least: int, pull: float = 0) -> None:
        """`second` lies at least `least` after `first`, and each unit between them costs `pull`."""
        self._costs[first] -= pull
        self._costs[second] += pull
        self._gaps.append((first, second, least))

    def near(self, one: Hashable, other: Hashable, pull: float) -> None:
        """Each unit between the two costs `pull`, whichever comes first."""
        later = object()
        self.apart(one, later, 0, pull)
        self.apart(other, later, 0, pull)

    def solve(self) -> dict[Hashable, int]:
        """The cheapest positions, from 0. What no constraint names is at 0."""
        column = {key: index for index, key in enumerate(self._costs)}
        columns, rows = len(column), len(self._gaps)
        solver = highspy.Highs()
        solver.silent()
        solver.addVars(columns, np.zeros(columns), np.full(columns, np.inf))
        solver.changeColsCost(columns, np.arange(columns), np.array([*self._costs.values()]))
        solver.addRows(
            rows,
            np.array([least for _, _, least in self._gaps], dtype=float),
            np.full(rows, np.inf),
            2 * rows,
            np.arange(0, 2 * rows, 2),
            np.array([column[key] for gap in self._gaps for key in gap[:2]], dtype=np.int32),
            np.tile([-1.0, 1.0], rows),
        )
        status = run_alone(solver)
        assert not rows or status == highspy.HighsModelStatus.kOptimal
        return defaultdict(
            int, zip(column, map(round, solver.getSolution().col_value), strict=True)
        )

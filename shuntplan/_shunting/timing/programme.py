"""A linear programme over moments in time, solved by HiGHS."""

from collections import deque
from collections.abc import Iterable, Sequence
from itertools import accumulate
from math import inf

import highspy
import numpy as np

from shuntplan._solving.highs import run_alone


class TimeProgramme:
    """Rows bound the difference of two moments, so every vertex is in whole seconds.

    The one exception is a margin that several rows share: fix it before moments are read.
    """

    def __init__(self) -> None:
        self._ranges: list[tuple[float, float]] = []
        self._rows: list[tuple[int, ...]] = []  # the later moment, the earlier, and the margins
        self._gaps: list[tuple[float, float]] = []
        # By direction in time and moment: the others that must lie at least so far that way.
        self._beyond: dict[int, list[list[tuple[int, float]]]] = {1: [], -1: []}

    def moment(self, first: float = -inf, last: float = inf) -> int:
        self._ranges.append((first, last))
        for others in self._beyond.values():
            others.append([])
        return len(self._ranges) - 1

    def narrow(self, moment: int, first: float = -inf, last: float = inf) -> None:
        so_far = self._ranges[moment]
        self._ranges[moment] = max(first, so_far[0]), min(last, so_far[1])

    def apart(
        self,
        earlier: int,
        later: int,
        least: float = -inf,
        most: float = inf,
        margins: Sequence[int] = (),
    ) -> None:
        """`later` minus `earlier`, less the `margins`, lies from `least` to `most`."""
        self._rows.append((later, earlier, *margins))
        self._gaps.append((least, most))
        for one, other, gap in ((earlier, later, least), (later, earlier, -most)):
            if gap > -inf:
                self._beyond[1][one].append((other, gap))
                self._beyond[-1][other].append((one, gap))

    def shift(self, values: list[int], moment: int, value: int) -> bool:
        """Fixes a moment at another value, if the others can give way. Margins count as 0.

        `values` keep every row, before and after.
        """
        way = 1 if value > values[moment] else -1
        moved: dict[int, int] = {}
        pushes = deque([(moment, value)])
        while pushes:
            one, time = pushes.popleft()
            if way * (time - moved.get(one, values[one])) > 0:
                first, last = self._ranges[one]
                if not first <= time <= last:
                    return False
                moved[one] = time
                pushes += ((other, time + way * int(gap)) for other, gap in self._beyond[way][one])
        for one, time in moved.items():
            values[one] = time
        self.narrow(moment, value, value)
        return True

    def minimise(self, terms: Iterable[tuple[int, float]]) -> list[float] | None:
        """The value of every moment, unless there is no optimum."""
        costs = np.zeros(len(self._ranges))
        for moment, weight in terms:
            costs[moment] += weight
        lp = highspy.HighsLp()
        lp.num_col_, lp.num_row_, lp.col_cost_ = len(costs), len(self._rows), costs
        lp.col_lower_, lp.col_upper_ = np.transpose(self._ranges).astype(float)
        lp.row_lower_, lp.row_upper_ = np.transpose(self._gaps).astype(float)
        lp.a_matrix_.format_ = highspy.MatrixFormat.kRowwise
        lp.a_matrix_.start_ = [0, *accumulate(map(len, self._rows))]
        lp.a_matrix_.index_ = [moment for row in self._rows for moment in row]
        lp.a_matrix_.value_ = [-1.0 if n else 1.0 for row in self._rows for n in range(len(row))]
        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("solver", "simplex")
        highs.passModel(lp)
        for presolve in ("on", "off"):  # undoing it can leave HiGHS stuck just short of the optimum
            highs.setOptionValue("presolve", presolve)
            if run_alone(highs) == highspy.HighsModelStatus.kOptimal:
                return list(highs.getSolution().col_value)
            highs.clearSolver()
        return None

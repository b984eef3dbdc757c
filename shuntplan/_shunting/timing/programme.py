"""A linear programme over moments in time, solved by HiGHS."""

from collections import deque
from collections.abc import Iterable

import highspy
import numpy as np

_FREE = highspy.kHighsInf


class TimeProgramme:
    """Rows bound the difference of two moments, so every vertex is in whole seconds.

    The one exception is a common margin, which must be fixed before moments are read.
    """

    def __init__(self) -> None:
        self._highs = highspy.Highs()
        for option, value in (("output_flag", False), ("threads", 1), ("solver", "simplex")):
            self._highs.setOptionValue(option, value)
        self._ranges: list[tuple[float, float]] = []
        # By direction in time and moment: the others that must lie at least so far that way.
        self._beyond: dict[int, list[list[tuple[int, float]]]] = {1: [], -1: []}

    def moment(self, first: float = -_FREE, last: float = _FREE) -> int:
        self._highs.addVar(first, last)
        self._ranges.append((first, last))
        for others in self._beyond.values():
            others.append([])
        return len(self._ranges) - 1

    def fix(self, moment: int, value: int) -> None:
        self.confine(moment, value, value)

    def confine(self, moment: int, first: int, last: int) -> None:
        self._highs.changeColBounds(moment, first, last)
        self._ranges[moment] = first, last

    def apart(
        self,
        earlier: int,
        later: int,
        least: float = -_FREE,
        most: float = _FREE,
        margin: int | None = None,
    ) -> None:
        """`later` minus `earlier`, less the `margin`, lies from `least` to `most`."""
        columns = [later, earlier] if margin is None else [later, earlier, margin]
        self._highs.addRow(least, most, len(columns), columns, [1.0, -1.0, -1.0][: len(columns)])
        for one, other, gap in ((earlier, later, least), (later, earlier, -most)):
            if gap > -_FREE:
                self._beyond[1][one].append((other, gap))
                self._beyond[-1][other].append((one, gap))

    def shift(self, values: list[float], moment: int, value: int) -> bool:
        """Fixes a moment at another value, if the others can give way. Margins count as 0.

        `values` keep every row, before and after.
        """
        way = 1 if value > values[moment] else -1
        moved: dict[int, float] = {}
        pushes = deque[tuple[int, float]]([(moment, value)])
        while pushes:
            one, time = pushes.popleft()
            if way * (time - moved.get(one, values[one])) > 0:
                first, last = self._ranges[one]
                if not first <= time <= last:
                    return False
                moved[one] = time
                pushes += ((other, time + way * gap) for other, gap in self._beyond[way][one])
        for one, time in moved.items():
            values[one] = time
        self.fix(moment, value)
        return True

    def minimise(self, terms: Iterable[tuple[int, float]]) -> list[float] | None:
        """The value of every moment, unless there is no optimum."""
        costs = np.zeros(self._highs.getNumCol())
        for moment, weight in terms:
            costs[moment] += weight
        self._highs.changeColsCost(len(costs), np.arange(len(costs)), costs)
        self._highs.run()
        if self._highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return None
        return list(self._highs.getSolution().col_value)

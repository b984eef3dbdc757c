"""A linear programme over moments in time, solved by HiGHS."""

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

    def moment(self, first: float = -_FREE, last: float = _FREE) -> int:
        self._highs.addVar(first, last)
        return int(self._highs.getNumCol()) - 1

    def fix(self, moment: int, value: int) -> None:
        self.confine(moment, value, value)

    def confine(self, moment: int, first: int, last: int) -> None:
        self._highs.changeColBounds(moment, first, last)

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

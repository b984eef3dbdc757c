"""The compiled kernel with its four parts, as the driver handles it."""

import numpy as np

from shuntplan._engine.deadline import Deadline, progress
from shuntplan._engine.parking.search.encoding import encode, table
from shuntplan._engine.parking.search.kernel import loop, state
from shuntplan._engine.parking.search.solutions import best_plan, empty_solution, scratch_for
from shuntplan._rules.demands import Demand
from shuntplan.model.case import Case
from shuntplan.model.plan import Plan

NO_ITEMS = np.zeros(0, np.int64)
_SLICE, _SLICE_PER_BLOCK = 4_000_000, 1_000  # work between looks at the clock
_REPORT_SECONDS = 3


class Annealer:
    def __init__(self, case: Case, demands: list[Demand], deadline: Deadline) -> None:
        self.case, self._deadline, self._reported = case, deadline, 0.0
        self.data = encode(case, demands)
        self.sol = empty_solution(case, demands, self.data)
        self.tmp = scratch_for(self.data, self.sol, case.settings.seed)
        self.par = table(state.PARAMS, 1, ousted=state.NONE)[0]

    @property
    def work(self) -> int:
        return int(self.tmp.run["work"])

    @property
    def now(self) -> tuple[int, int]:
        """The loss and the other costs of the plan in hand, in cents."""
        return int(self.sol.now["loss"]), int(self.sol.now["cost"])

    @property
    def best(self) -> tuple[int, int]:
        return int(self.sol.totals[state.BEST]["loss"]), int(self.sol.totals[state.BEST]["cost"])

    @property
    def done(self) -> bool:
        loss, cost = self.best
        return bool(loss <= self.par["target_loss"] and cost <= self.par["target_cost"])

    def plan(self) -> Plan:
        return best_plan(self.case, self.data, self.sol)

    def set(self, **parameters: float) -> None:
        for name, value in parameters.items():
            self.par[name] = value

    def perform(self, task: int, items: state.Array = NO_ITEMS) -> None:
        loop.perform(self.data, self.sol, self.tmp, self.par, task, items)

    def anneal(self, work: int) -> bool:
        """False once the target or the deadline is reached."""
        end, step = self.work + work, max(_SLICE, _SLICE_PER_BLOCK * len(self.case.blocks))
        while self.work < end:
            if self.done or self._deadline.passed():
                return False
            self.set(until=min(end, self.work + step))
            self.perform(loop.ANNEAL)
            self._report()
        return not self.done

    def _report(self) -> None:
        if self._deadline.spent >= self._reported + _REPORT_SECONDS:
            self._reported = self._deadline.spent
            parked = np.count_nonzero(self.sol.copy_route[state.BEST]["count"])
            line = "%d of %d blocks parked, other costs %.0f, after %.0f s"
            progress.info(line, parked, len(self.case.blocks), self.best[1] / 100, self._reported)

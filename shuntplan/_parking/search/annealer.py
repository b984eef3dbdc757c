"""The compiled kernel with its four parts, as the driver handles it."""

from collections.abc import Container

import numpy as np

from shuntplan._parking.rules.demands import demands
from shuntplan._parking.rules.rows import in_row_order, in_time_order
from shuntplan._parking.search.encoding import encode, place_numbers, price_scale, table
from shuntplan._parking.search.kernel import loop, state
from shuntplan._parking.search.solutions import (
    empty_solution,
    read_copy,
    scratch_for,
    write_copy,
)
from shuntplan._solving.deadline import Deadline, progress
from shuntplan._solving.reach import parking_platforms
from shuntplan.model.case import Case
from shuntplan.model.plan import Plan

NO_ITEMS = np.zeros(0, np.int64)
_NO_PLAN = Plan(())
_SLICE, _SLICE_PER_BLOCK = 4_000_000, 1_000  # work between looks at the clock
_REPORT_SECONDS = 3


class ParkingAnnealer:
    """Works on the blocks in time order, so that the order of the rows does not steer it."""

    def __init__(self, case: Case, deadline: Deadline, start: Plan = _NO_PLAN) -> None:
        self._as_listed, self._deadline, self._reported = case, deadline, 0.0
        self.case = in_time_order(case)
        self.demands = demands(self.case)
        rows = {name: row for row, name in enumerate(case.by_name)}
        self.data = encode(
            self.case, self.demands, [rows[name] for name in self.case.by_name], start
        )
        self.scale = price_scale(case)
        pinned = {leg.place for demand in self.demands for leg in demand.legs}
        usable = parking_platforms(case) if case.settings.automatic else []
        self.optional = tuple(platform for platform in usable if platform not in pinned)
        self.sol = empty_solution(self.case, self.demands, self.data)
        self.tmp = scratch_for(self.data, self.sol, case.settings.seed)
        self.par = table(state.PARAMS, 1, ousted=state.NONE, enough_loss=state.NONE)[0]

    def open(self) -> None:
        """Enters the closures. This is the first use of the kernel."""
        self.perform(loop.CLOSE, np.flatnonzero(self.sol.stay["block"] == state.NONE))

    def moved_to(self, plan: Plan) -> "ParkingAnnealer | None":
        """An annealer that goes on from a valid plan; None if that cannot be put in its arrays."""
        other = ParkingAnnealer(self._as_listed, self._deadline, plan)
        other.open()
        if not write_copy(other.case, other.data, other.sol, state.KEPT, plan):
            return None
        other.tmp.run["state"], other.tmp.run["work"] = self.tmp.run["state"], self.work
        other.restore(state.KEPT)
        return other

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

    def plan(self, copy: int = state.BEST) -> Plan:
        return in_row_order(self._as_listed, read_copy(self.case, self.data, self.sol, copy))

    def remember(self, copy: int) -> None:
        self.perform(loop.REMEMBER, np.array([copy]))

    def restore(self, copy: int) -> None:
        self.perform(loop.RESTORE, np.array([copy]))

    def set(self, **parameters: float) -> None:
        for name, value in parameters.items():
            self.par[name] = value

    def allow(self, places: Container[str]) -> None:
        """Bars the other platforms, unless something is pinned to them."""
        for name, p in place_numbers(self.case).items():
            self.sol.lane[p]["banned"] = name in self.optional and name not in places

    def perform(self, task: int, items: state.Array = NO_ITEMS) -> None:
        loop.perform(self.data, self.sol, self.tmp, self.par, task, items)

    def anneal(self, work: int) -> bool:
        """False once the target or the deadline is reached."""
        end, step = self.work + work, max(_SLICE, _SLICE_PER_BLOCK * len(self.case.blocks))
        while self.work < end and self.now[0] > self.par["enough_loss"]:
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

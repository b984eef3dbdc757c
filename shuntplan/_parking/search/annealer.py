"""The compiled kernel with its data, its solution and its run, as the search handles them."""

from collections.abc import Container, Sequence

from shuntplan._parking.rules.demands import demands, pinned_places
from shuntplan._parking.rules.rows import in_row_order, in_time_order
from shuntplan._parking.search.encoding import encode, place_numbers, price_scale
from shuntplan._parking.search.kernel import annealing
from shuntplan._parking.search.kernel.solution import PlanCopy
from shuntplan._parking.search.solutions import empty_solution, new_run, read_copy, write_copy
from shuntplan._solving.deadline import Deadline, progress
from shuntplan._solving.reach import parking_platforms
from shuntplan._solving.records import array
from shuntplan.model.case import Case
from shuntplan.model.plan import Plan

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
        self.data = encode(self.case, self.demands, rows, start)
        self.scale = price_scale(case)
        pinned = pinned_places(self.demands)
        usable = parking_platforms(case) if case.settings.automatic else []
        self.optional = tuple(platform for platform in usable if platform not in pinned)
        self.parked = empty_solution(self.case, self.demands, self.data)
        self.run = new_run(self.data, case.settings.seed)
        self.params = self.run.params
        self.perform(annealing.CLOSE)

    def moved_to(self, plan: Plan) -> "ParkingAnnealer | None":
        """An annealer that goes on from a valid plan; None if that cannot be put in its arrays."""
        other = ParkingAnnealer(self._as_listed, self._deadline, plan)
        if not write_copy(other.case, other.data, other.parked.kept, plan):
            return None
        other.run.random, other.run.work = self.run.random, self.work
        other.perform(annealing.RESTORE_KEPT)
        return other

    @property
    def work(self) -> int:
        return self.run.work

    @property
    def now(self) -> tuple[int, int]:
        """The loss and the other costs of the plan in hand, in cents."""
        return self.parked.totals.loss, self.parked.totals.cost

    @property
    def best(self) -> tuple[int, int]:
        return self.parked.best.totals.loss, self.parked.best.totals.cost

    @property
    def done(self) -> bool:
        loss, cost = self.best
        return loss <= self.params.target_loss and cost <= self.params.target_cost

    def plan(self, copy: PlanCopy | None = None) -> Plan:
        """The best, unless another copy is given."""
        plan = read_copy(self.case, self.data, copy or self.parked.best)
        return in_row_order(self._as_listed, plan)

    def allow(self, places: Container[str]) -> None:
        """Bars the other platforms, unless something is pinned to them."""
        for name, p in place_numbers(self.case).items():
            self.parked.timeline[p].banned = name in self.optional and name not in places

    def perform(self, task: int) -> None:
        annealing.perform(self.data, self.parked, self.run, task)

    def fill(self, blocks: Sequence[int]) -> None:
        """Parks those that fit without evicting another, in this order."""
        self.run.queued, self.run.queue = len(blocks), array(int, blocks)
        self.perform(annealing.FILL)

    def anneal(self, work: int) -> bool:
        """False once the target or the deadline is reached."""
        end, step = self.work + work, max(_SLICE, _SLICE_PER_BLOCK * len(self.case.blocks))
        while self.work < end and self.now[0] > self.params.enough_loss:
            if self.done or self._deadline.passed():
                return False
            self.params.until = min(end, self.work + step)
            self.perform(annealing.ANNEAL)
            self._report()
        return not self.done

    def _report(self) -> None:
        if self._deadline.spent >= self._reported + _REPORT_SECONDS:
            self._reported, blocks = self._deadline.spent, self.data.blocks
            parked = sum(self.parked.best.route[b].stays > 0 for b in range(blocks))
            line = "%d of %d blocks parked, other costs %.0f, after %.0f s"
            progress.info(line, parked, blocks, self.best[1] / 100, self._reported)

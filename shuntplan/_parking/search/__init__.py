"""The search for a plan with decisions free: park everything first, then lower the cost."""

from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from functools import cache

from shuntplan._parking.search import filling
from shuntplan._parking.search.annealer import ParkingAnnealer
from shuntplan._parking.search.kernel import annealing
from shuntplan._parking.search.kernel.data import ParkingData
from shuntplan._parking.search.kernel.run import ChainRun
from shuntplan._parking.search.kernel.solution import Parked
from shuntplan._parking.search.rounds import Rounds
from shuntplan._parking.search.unmixing import Unmixer
from shuntplan._solving.costs import cents
from shuntplan._solving.deadline import Deadline
from shuntplan._solving.jit import prepare
from shuntplan.model.case import Case
from shuntplan.model.plan import Plan
from shuntplan.model.results import Bound
from shuntplan.model.settings import Settings

# Work is counted in stays looked at. A current core does about three times this in a second,
# so the budget runs out before the clock does, and the plan does not depend on the machine.
WORK_PER_SECOND = 12_000_000

_PATIENCE = 250_000  # per block squared, without a better plan, at the default time limit
_MOST_PATIENCE = Fraction(2, 3)  # of the budget
_PARKING_OVERDRAFT = 2  # of the budget, since a plan that parks little is of no use
_UNMIXED_FROM, _UNMIXING_SHARE = 80, 0.8  # blocks, below which annealing does it; of the work left
_ANY_COST = Decimal(10**15)


@cache
def compile_search() -> None:
    """Loads the compiled kernel, or compiles it if this is its first use on the machine."""
    prepare(annealing.perform, ParkingData(), Parked(), ChainRun(), annealing.CLOSE)


class Search:
    """A search that can be resumed with a better bound. The case needs at least one block."""

    def __init__(self, case: Case, deadline: Deadline, share: float = 1) -> None:
        self._kernel = ParkingAnnealer(case, deadline)
        self._case, self._rounds = case, Rounds(case, self._kernel.optional)
        self._budget = int(share * case.settings.time_limit * WORK_PER_SECOND)

    @property
    def work(self) -> int:
        return self._kernel.work

    def plan(self) -> Plan:
        return self._kernel.plan()

    def good_plans(self) -> list[Plan]:
        """The best plan, and then others that the search has met."""
        return [self.plan(), *self._rounds.good_plans()]

    def adopt(self, plan: Plan) -> None:
        """Goes on from a valid plan that was found elsewhere, unless it is worse than the best."""
        other = self._kernel.moved_to(plan)
        if other and other.best <= self._kernel.best:
            self._kernel = other

    def park(self, target: Bound) -> None:
        """The first step: a plan that parks as much as a short search can."""
        self._aim_at(Bound(target.unparked, Decimal("Infinity")))
        filling.park(self._kernel, _PARKING_OVERDRAFT * self._budget)

    def follow(self, packing: Mapping[str, str | None], target: Bound) -> None:
        """Parks anew along a packing by size, which finds plans too tight to come upon by luck."""
        self._aim_at(Bound(target.unparked, Decimal("Infinity")))
        filling.follow(self._kernel, packing, _PARKING_OVERDRAFT * self._budget)

    def improve(self, target: Bound, most_work: int | None = None) -> None:
        """Anneals until the target is reached, nothing improves, or the work is done.

        Without `most_work`, it does not lose patience while more is unparked than in the target.
        """
        kernel, case = self._kernel, self._case
        self._aim_at(target)
        until = self._budget if most_work is None else min(self._budget, self.work + most_work)
        longer = max(1, case.settings.time_limit / Settings().time_limit)
        patience = min(
            _PATIENCE * len(case.blocks) ** 2 * longer, int(_MOST_PATIENCE * self._budget)
        )
        unmix = len(case.blocks) > _UNMIXED_FROM and case.settings.weights.mixed_types
        while self.work < until:
            unparked = kernel.best[0] > cents(target.unparked)
            patient = self.work < kernel.run.improved_at + patience
            if not (patient or (unparked and most_work is None)):
                return
            if unmix and self._rounds.count and not (unparked or case.accepted or kernel.done):
                Unmixer(kernel).run(self.work + int(_UNMIXING_SHARE * (until - self.work)))
                unmix = False
            elif not self._rounds.run_one(kernel, until):
                return

    def _aim_at(self, target: Bound) -> None:
        rest = min(target.total - target.unparked, _ANY_COST)
        params = self._kernel.params
        params.target_loss, params.target_cost = cents(target.unparked), cents(rest)

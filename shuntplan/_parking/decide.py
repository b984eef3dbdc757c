"""What runs when in a yard without a layout: search, bounds and MIPs in turn, until a proof.

The MIPs are imported late, since most small cases are proven by counting.
"""

from collections.abc import Hashable
from dataclasses import dataclass
from decimal import Decimal
from functools import partial

from shuntplan._parking.bounds.arguments import Arguments
from shuntplan._parking.bounds.sweep import can_sweep, sweep_bound
from shuntplan._parking.columns.generation import can_generate, generate_columns
from shuntplan._parking.columns.pool import Pool, as_batches
from shuntplan._parking.rules.cost import cost_of
from shuntplan._parking.rules.demands import only_tracks_are_open, wrongly_unparked
from shuntplan._parking.rules.rows import in_time_order
from shuntplan._parking.search import Search
from shuntplan._parking.tracks.problem import TrackProblem
from shuntplan._solving.deadline import Allowance, Deadline
from shuntplan._solving.wording import listing
from shuntplan.model.case import Case
from shuntplan.model.plan import Plan
from shuntplan.model.problems import InputError, Problem
from shuntplan.model.results import Bound, Column

_SMALL = 80  # blocks; above this the MIPs for free decisions do not finish in time
_FIRST_LOOK = 100_000  # the search's work per block before costlier bounds are worth computing
_SECOND_LOOK = 5  # times that, if more is unparked than the bound proves

# Work per second of the time limit. A core does about 35 million of the search's, in which columns
# count too, and 3 million of the sweep's.
_COLUMNS, _MORE_COLUMNS = 13_000_000, 5_000_000
_SEARCH_BESIDE_COLUMNS, _LAST_POLISH = 8_000_000, 3_000_000
_NEAR = Decimal("1.25")  # times the bound: the search has little left to find
_MIP_BLOCKS = 50  # for more, even building the models takes too long
_FIRST_SWEEP, _SWEEP = 40_000, 450_000


@dataclass(frozen=True)
class Decided:
    plan: Plan
    bound: Bound  # for the problem as posed
    stays_bound: Bound | None = None  # None if the MIPs have yet to see these stays
    pool: tuple[Column, ...] = ()


def decide(case: Case, deadline: Deadline) -> Decided:
    """Raises InputError if no plan is found that keeps all pins."""
    if not case.blocks:
        return Decided(Plan(()), Bound(Decimal(0), Decimal(0)))
    return _Decider(case, deadline).finish()


def opening_plan(case: Case, deadline: Deadline) -> Plan:
    """The plan after the work with which `decide` always begins, so a full run does no worse.

    Raises InputError if it does not keep all pins.
    """
    return _with_pins(case, _Decider(case, deadline).plan) if case.blocks else Plan(())


class _Decider:
    """Holds the best plan and bound so far. Making one runs the opening."""

    def __init__(self, case: Case, deadline: Deadline) -> None:
        self._case, self._deadline = case, deadline
        # No solver's path should depend on the order of the rows, but a slack can, by a minute.
        self._sorted = case if case.settings.buffer else in_time_order(case)
        self._small, self._fixed = len(case.blocks) <= _SMALL, only_tracks_are_open(case)
        self._arguments, self._search = Arguments(self._sorted), Search(case, deadline)
        self._pool, self._for_stays = Pool(), dict[Hashable, Bound]()
        self._recombined: set[Hashable] = set()
        self._packed_at: Decimal | None = None
        self._most_search: int | None = None
        target, look = self._arguments.target, _FIRST_LOOK * min(len(case.blocks), _SMALL)
        self._search.park(target)
        self._search.improve(target, look)
        if cost_of(case, self._search.plan()).unparked > target.unparked:
            self._search.improve(target, _SECOND_LOOK * look)
        self.plan = self._search.plan()
        self._cost = cost_of(case, self.plan)
        self._bound = self._arguments.bound(self._cost.unparked)
        if self._may_park_more and not self._fixed and not wrongly_unparked(case, self.plan):
            self._pack()

    def finish(self) -> Decided:
        if wrongly_unparked(self._case, self.plan):
            # Its cost is no measure for the best plan, so neither are bounds drawn from it.
            self._search.improve(self._arguments.target)
            self.plan = _with_pins(self._case, self._search.plan())
            self._cost = cost_of(self._case, self.plan)
            self._bound = self._arguments.bound(self._cost.unparked)
        if self._small and not self._fixed:
            self._choose_decisions()
        elif self._may_park_more or not self._small:
            self._choose_tracks()
        if len(self._case.blocks) > _SMALL + self._work(_MIP_BLOCKS):
            self._for_stays.setdefault(self._stays(), self._bound)
        # Solve runs the MIPs on fixed stays, unless they could change who is unparked.
        elif self.plan.unparked or not (self._proven or (self._small and self._fixed)):
            self._recombine()
        pool = self._pool.columns(TrackProblem(self._case, self.plan), self._search.good_plans())
        return Decided(self.plan, self._bound, self._for_stays.get(self._stays()), pool)

    @property
    def _proven(self) -> bool:
        return self._bound.proves(self._cost)

    @property
    def _may_park_more(self) -> bool:
        return self._cost.unparked > self._bound.unparked

    def _choose_decisions(self) -> None:
        """A bound holds for any plan, but is sharper once less is unparked."""
        unparked, sweep_leads = None, False
        while not self._proven and unparked != self._cost.unparked:
            self._pack()
            unparked, before = self._cost.unparked, self._bound
            self._sweep(_FIRST_SWEEP)
            # Where a short sweep already gains, the long one is likelier to give the proof.
            if not (sweep_leads := self._bound != before):
                self._relax()
            self._improve()
        self._sweep(_SWEEP)
        if sweep_leads:
            self._relax()

    def _choose_tracks(self) -> None:
        if self._small:
            self._recombine()
            if not self._may_park_more:
                return
        elif self._generate(_COLUMNS):
            near = self._cost.total <= _NEAR * self._bound.total
            self._most_search = self._work(_LAST_POLISH if near else _SEARCH_BESIDE_COLUMNS)
        self._improve()
        if self._stays() not in self._for_stays:
            self._generate(_MORE_COLUMNS)

    def _pack(self) -> None:
        from shuntplan._parking.bounds.packing import packing_bound

        if self._packed_at != self._cost.unparked:
            self._packed_at, known = self._cost.unparked, self._arguments.bound(self._cost.unparked)
            self._packed, packing = packing_bound(
                self._sorted, self._arguments, self._cost, known, self._deadline
            )
            self._raise(self._packed)
            if packing:
                self._search.follow(packing, self._bound)
                self._offer(self._search.plan())

    def _relax(self) -> None:
        from shuntplan._parking.bounds.relaxation import relaxed

        if not self._proven:
            self._raise(relaxed(self._sorted, self._cost, self._packed, self._deadline))

    def _sweep(self, work: int) -> None:
        if not self._proven and can_sweep(self._case, self._cost):
            allowance = Allowance(self._work(work), self._deadline)
            self._raise(sweep_bound(self._sorted, self._arguments, self._cost, allowance))

    def _generate(self, work: int) -> bool:
        """Whether it has taken its share of the time."""
        if self._proven or not can_generate(self._case, self._work(work)):
            return False
        allowance, stays = Allowance(self._work(work), self._deadline), self._stays()
        found = generate_columns(
            TrackProblem(self._case, self.plan), self._bound, self._pool, allowance
        )
        self._for_stays[stays] = found.stays_bound
        self._raise(found.bound)
        self._hand_to_search(found.plan)
        return allowance.left < self._work(work) // 2

    def _recombine(self) -> None:
        """Set partitioning over the pool. The search goes on from a better plan."""
        from shuntplan._parking.best_tracks import best_tracks

        while (stays := self._stays()) not in self._recombined:
            self._recombined.add(stays)
            problem = TrackProblem(self._case, self.plan)
            pool = self._pool.columns(problem, self._search.good_plans())
            columns = partial(as_batches, pool, len(problem.spans))
            known = self._for_stays.get(stays, self._bound)
            plan, bound = best_tracks(problem, columns, False, known, self._deadline)
            if self._fixed:
                self._raise(bound)
            improved = self._hand_to_search(plan)
            self._recombined.add(self._stays())
            self._for_stays[self._stays()] = bound
            if improved and not self._fixed:
                self._improve()

    def _improve(self) -> None:
        if not self._proven:
            self._search.improve(self._bound, None if self._may_park_more else self._most_search)
            self._offer(self._search.plan())

    def _hand_to_search(self, plan: Plan) -> bool:
        if better := self._offer(plan):
            self._search.adopt(plan)
        return better

    def _offer(self, plan: Plan) -> bool:
        cost = cost_of(self._case, plan)
        better = cost.rank < self._cost.rank and not wrongly_unparked(self._case, plan)
        if better:
            self.plan, self._cost = plan, cost
            self._raise(self._arguments.bound(cost.unparked))
        return better

    def _raise(self, bound: Bound) -> None:
        known = self._bound
        self._bound = Bound(max(known.unparked, bound.unparked), max(known.total, bound.total))

    def _stays(self) -> Hashable:
        """All that the choice of tracks leaves as it is."""
        platforms, plan = self._case.depot.platforms, self.plan
        stays = ((s.block, s.start, s.end, s.place in platforms and s.place) for s in plan.stays)
        return frozenset(stays), frozenset(plan.departures.items())

    def _work(self, per_second: int) -> int:
        return int(per_second * self._case.settings.time_limit)


def _with_pins(case: Case, plan: Plan) -> Plan:
    if lost := wrongly_unparked(case, plan):
        frozen = " or frozen" if case.pins.freeze_until is not None else ""
        message = (
            f"No plan was found that parks {listing(lost, 'block')} as pinned{frozen}, "
            "beside the other pins."
        )
        hint = "Remove or change one of those pins" + (", or freeze less." if frozen else ".")
        problem = Problem("pins-conflict", message, "error", case.pins.file, "", hint)
        raise InputError([problem])
    return plan

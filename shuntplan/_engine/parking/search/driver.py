"""Steers the kernel: park everything first, then lower the cost in rounds of annealing."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from functools import cache
from itertools import combinations

import numpy as np

from shuntplan._engine.deadline import Deadline
from shuntplan._engine.jit import prepare
from shuntplan._engine.parking.search.annealer import NO_ITEMS, Annealer
from shuntplan._engine.parking.search.encoding import place_numbers, price_scale
from shuntplan._engine.parking.search.handovers import handovers
from shuntplan._engine.parking.search.kernel import loop
from shuntplan._engine.parking.search.kernel.state import BEST, NONE, SAVED, UNPARKED, Array
from shuntplan._rules.reach import open_tracks, parking_platforms
from shuntplan._rules.stock import peak_stock
from shuntplan._rules.units import cents
from shuntplan.model.case import Case
from shuntplan.model.depot import Depot, Platform, Track
from shuntplan.model.plan import Plan
from shuntplan.model.results import Bound
from shuntplan.model.settings import Settings
from shuntplan.model.timetable import Block, Event

# Work is counted in stays looked at. A current core does about three times this in a second,
# so the budget runs out before the clock does, and the plan does not depend on the machine.
WORK_PER_SECOND = 12_000_000

_PARKING_PATIENCE = 4_000  # per block, without one more block parked
_FIRST_ROUND, _HANDOVER_ROUND, _LONGEST_ROUND = 30_000, 200_000, 1_000_000  # per block
_PATIENCE = 250_000  # per block squared, without a better plan, at the default time limit
_GOOD_PLANS = 40
# Temperatures, of the price scale: most settle moves, the last ones tracks and exchanges.
_COOLING = (0.45, 0.35, 0.27, 0.2, 0.15, 0.1, 0.05, 0.025, 0.012, 0.005)


@dataclass(frozen=True)
class Found:
    plan: Plan
    work: int


def search(case: Case, target: Bound, deadline: Deadline | None = None, share: float = 1) -> Found:
    """The best plan found with a `share` of the case's budget, or the first to reach `target`."""
    compile_search()
    run = Search(case, deadline or Deadline(case.settings.time_limit), share)
    run.park(target)
    run.improve(target)
    return Found(run.plan(), run.work)


@cache
def compile_search() -> None:
    """Loads the compiled kernel, or compiles it if this is its first use on the machine."""
    one = Decimal(1)
    depot = Depot("", {"P": Platform("P", one)}, {"S": Track("S", one, ("P",))})
    case = Case("", depot, (Block("b", "X", one, Event(0, "P"), Event(1, "P")),))
    kernel = Annealer(case, Deadline(0))
    prepare(loop.perform, kernel.data, kernel.sol, kernel.tmp, kernel.par, loop.CLOSE, NO_ITEMS)


class Search:
    """A search that can be resumed with a better bound. The case needs at least one block."""

    def __init__(self, case: Case, deadline: Deadline, share: float = 1) -> None:
        self._kernel = Annealer(case, deadline)
        self._kernel.open()
        self._case, self._demands = self._kernel.case, self._kernel.demands
        self._met: dict[tuple[int, int, int], Plan] = {}
        self._budget = int(share * case.settings.time_limit * WORK_PER_SECOND)
        self._size = len(case.blocks)
        self._round = _FIRST_ROUND * self._size
        self._results: dict[tuple[str, ...], tuple[int, int]] = {}
        self._rounds = self._handovers = 0
        self._scale = price_scale(case)
        pinned = {leg.place for demand in self._demands for leg in demand.legs}
        usable = parking_platforms(case) if case.settings.automatic else []
        self._optional = tuple(platform for platform in usable if platform not in pinned)
        self._shortfall = peak_stock(case.blocks) - sum(t.capacity for t in open_tracks(case))
        self._shortfall -= sum(case.depot.capacity(p) for p in usable if p in pinned)

    @property
    def work(self) -> int:
        return self._kernel.work

    def plan(self) -> Plan:
        return self._kernel.plan()

    def good_plans(self) -> list[Plan]:
        """The best plan, then the best of those with which rounds have ended."""
        return [self.plan(), *(self._met[key] for key in sorted(self._met))]

    def adopt(self, plan: Plan) -> None:
        """Goes on from a valid plan that was found elsewhere, unless it is worse than the best."""
        other = self._kernel.moved_to(plan)
        if other and other.best <= self._kernel.best:
            self._kernel = other

    def park(self, target: Bound) -> None:
        """The first step: a plan that parks as much as a short search can."""
        self._park(target)

    def follow(self, packing: Mapping[str, str | None], target: Bound) -> None:
        """Parks anew along a packing by size, which finds plans too tight to come upon by chance.

        Blocks first keep to their own place in it, then to those of their like, then to none.
        """
        kernel, places = self._kernel, place_numbers(self._case)
        free, kinds, alone = kernel.data, kernel.data.block["kind"], kernel.data.block.copy()
        packed = np.array([block.name in packing for block in self._case.blocks])
        own = np.array([[p == packing.get(b.name) for p in places] for b in self._case.blocks])
        like = np.zeros_like(free.fits)
        np.logical_or.at(like, kinds, own)
        alone["kind"] = np.arange(self._size)
        kernel.perform(loop.CLEAR)
        for allowed in (own, like[kinds], True):
            fits = free.fits[kinds] & (allowed | ~packed[:, None])
            kernel.data = free._replace(block=alone, fits=fits)
            self._park(target)
        kernel.data = free

    def improve(self, target: Bound, most_work: int | None = None) -> None:
        """Anneals until the target is reached, nothing improves, or the work is done."""
        self._aim_at(target)
        budget = self._budget if most_work is None else min(self._budget, self.work + most_work)
        longer = max(1, self._case.settings.time_limit / Settings().time_limit)
        patience = min(_PATIENCE * self._size**2 * longer, self._budget * 2 // 3)
        self._kernel.set(fit=self._scale / 100, most_push=self._scale * 3, repair_push=10)
        self._kernel.set(longest_chain=300, repair_share=0.7, noisy_share=0.25)
        self._kernel.set(moves_allowed=1, keep_weights=0)
        while self.work < budget and (
            self.work < self._kernel.tmp.run["improved_at"] + patience
            or (most_work is None and self._kernel.best[0] > cents(target.unparked))
        ):
            if not self._one_round(min(self._round, budget - self.work)):
                return
            self._round = min(self._round * 3 // 2, _LONGEST_ROUND * self._size)
            if (work := _HANDOVER_ROUND * self._size) <= min(self._round, budget - self.work):
                self._try_handover(work)

    def _park(self, target: Bound) -> None:
        """Fills the yard, and parks the rest with tracks alone, then moves, then platforms."""
        kernel, accepted = self._kernel, self._case.accepted is not None
        self._kernel.set(moves_allowed=0)
        self._aim_at(Bound(target.unparked, Decimal("Infinity")))
        # With a plan in force an eviction is a change, and should cost like one.
        push = self._scale * (1 if accepted else 4)
        self._kernel.set(fit=push * (0.01 if accepted else 0.7), keep_weights=not accepted)
        required = np.array([demand.required for demand in self._demands])
        order = np.lexsort((kernel.data.event["time"][: self._size], ~required))
        if accepted:
            self._kernel.set(copying=1, moves_allowed=1)
            self._kernel.perform(loop.FILL, self._unchanged_first(order))
            self._kernel.set(copying=0, moves_allowed=0)
        else:
            self._allow(())
        self._kernel.perform(loop.FILL, order)
        self._kernel.set(least_push=push, most_push=push, repair_push=1, longest_chain=10**6)
        self._kernel.set(
            repair_share=1, noisy_share=0, temperature=self._scale if accepted else 1e15
        )
        for moves, platforms in ((0, ()), (1, ()), (1, self._optional)):
            if moves:  # which must not be spent on a good fit
                self._kernel.set(moves_allowed=1, fit=min(kernel.par["fit"], self._scale / 10))
            self._allow(self._optional if accepted else platforms)
            patience = _PARKING_PATIENCE * max(self._size, 20)
            while kernel.sol.members[UNPARKED] and self.work < 2 * self._budget:
                before = kernel.now[0]
                if not self._kernel.anneal(patience) or kernel.now[0] == before:
                    break

    def _one_round(self, work: int) -> bool:
        """Cools once from the best plan, with some platforms barred. False if all is over."""
        if self._kernel.done:
            return False
        platforms = self._next_platforms()
        if not self._cool(work, platforms):
            return False
        self._results[platforms] = self._kernel.now
        self._note_plan()
        return True

    def _note_plan(self) -> None:
        self._met[*self._kernel.now, self.work] = self._kernel.plan(SAVED)
        if len(self._met) > _GOOD_PLANS:
            del self._met[max(self._met)]

    def _try_handover(self, work: int) -> None:
        """A round in which one block must spend a night on a platform. Chains never choose that."""
        plan = self.plan()
        if options := handovers(self._case, plan):
            block, time = options[self._handovers % len(options)]
            self._handovers += 1
            used = {stay.place for stay in plan.stays}
            self._kernel.set(ousted=block, ousted_at=time)
            self._cool(work, tuple(platform for platform in self._optional if platform in used))
            self._kernel.set(ousted=NONE)

    def _cool(self, work: int, platforms: tuple[str, ...]) -> bool:
        self._kernel.restore(BEST)
        self._allow(platforms)
        self._kernel.perform(loop.APPLY_BANS)
        # Heat only pays when there is work enough to settle every block again.
        heat = min(1.0, work / self._size / 200_000)
        for share in _COOLING:
            temperature = share * heat * self._scale
            self._kernel.set(temperature=temperature, least_push=2 * temperature)
            if not self._kernel.anneal(work // len(_COOLING) + 1):
                return False
        return True

    def _next_platforms(self) -> tuple[str, ...]:
        """A platform costs too much for annealing to cross, so each choice gets its own rounds.

        Every promising choice is tried once; then two rounds in three go to the best so far.
        """
        choices = list(self._platform_choices()) or [self._optional]
        self._rounds += 1
        untried = [choice for choice in choices if choice not in self._results]
        if untried:
            return untried[0]
        if self._rounds % 3:
            return min(choices, key=self._results.__getitem__)
        return choices[self._rounds // 3 % len(choices)]

    def _platform_choices(self) -> Iterator[tuple[str, ...]]:
        loss, cost = self._kernel.best
        if loss:
            yield self._optional
        weight = cents(self._case.settings.weights.platform)
        count = len(self._optional)
        for size in range(count + 1) if count <= 4 else (0, 1, count):
            for choice in combinations(self._optional, size):
                room = sum(map(self._case.depot.capacity, choice))
                if room >= self._shortfall and (loss or size * weight <= cost):
                    yield choice

    def _unchanged_first(self, order: Array) -> Array:
        """Blocks that the timetable has not touched have the first claim to their old places."""
        accepted = self._case.accepted
        assert accepted
        blocks, routes = self._case.blocks, accepted.routes()

        def changed(b: int) -> bool:
            new, old = blocks[b], accepted.by_name[accepted.names[blocks[b].name]]
            return (new.start, new.end, new.size) != (old.start, old.end, old.size)

        known = [b for b in order.tolist() if routes.get(blocks[b].name)]
        return np.array(sorted(known, key=changed), np.int64)

    def _allow(self, platforms: tuple[str, ...]) -> None:
        for name, p in place_numbers(self._case).items():
            self._kernel.sol.lane[p]["banned"] = name in self._optional and name not in platforms

    def _aim_at(self, target: Bound) -> None:
        rest = min(target.total - target.unparked, Decimal(10**15))
        self._kernel.set(target_loss=cents(target.unparked), target_cost=cents(rest))

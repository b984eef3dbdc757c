"""What the search spends its work on. The budget only says when it stops."""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from shuntplan._shunting.routes import can_drive
from shuntplan._shunting.rules.durations import layout_of
from shuntplan._shunting.search.annealer import compile_search, way_pool
from shuntplan._shunting.search.encoding.period import PeriodTables
from shuntplan._shunting.search.encoding.yard import YardTables
from shuntplan._shunting.search.periods import (
    NO_SEAM,
    Carryover,
    cut,
    first_carryover,
    next_carryover,
)
from shuntplan._shunting.search.rounds import RUNS, Losses, PeriodSearch
from shuntplan._solving.costs import loss_of
from shuntplan._solving.deadline import Deadline, progress
from shuntplan.model.case import Case
from shuntplan.model.clock import Second
from shuntplan.model.layout import Route
from shuntplan.model.plan import Action
from shuntplan.model.results import Bound

THREADS = "SHUNTPLAN_THREADS"  # the default is the machine's cores

# Work is counted in jobs replayed. One current core does about twice this in a second, so the
# budget runs out before the clock does, and the plan does not depend on the machine.
WORK_PER_SECOND = 1_100_000
# A job takes longer by these shares for each further driver, and for each part of a route.
_PER_DRIVER, _PER_HOLD = 0.04, 0.03

_OVERRUN = 2  # times the limit, for the first turns of a long case
_PLANNED = 0.97  # of the budget, so that the last round ends within it
_FIRST_TURN = 1_000  # work of a period in the first sweep, in units of its scale
_TURNS_OF_INCOMPLETE = 4  # for each of a complete period
_PATIENCE = 6_000  # without a cheaper plan, in units of scale for each second of the time limit
# For fewer changes, once a mended night is complete: shares of the budget, and of the patience.
_MENDING_SHARE, _SHARE_PER_JOB, _PATIENCE_PER_JOB = 0.05, 0.005, 0.0004


def search(
    case: Case,
    routes: Sequence[Route],
    deadline: Deadline,
    bound: Bound,
    share: float = 1.0,
    first_complete: bool = False,
    seam: Second | None = None,
) -> Iterator[tuple[Action, ...]]:
    """A smaller `share` does the first part of the same work, so its plan is never better.

    The best plan comes first. Later ones are only made on demand. It gives no plan if it finds
    none that keeps the pins. Plans end at the `seam`.
    """
    compile_search()
    chain = _Chain(case, routes, bound, NO_SEAM if seam is None else seam)
    budget, work, mended = chain.budget, 0, 0
    with _side_by_side() as together:
        for period in chain.turns():
            work += period.advance(together)
            chain.note_best()
            progress.info(
                "Best so far: %.0f", sum(sum(s.rank[:3]) for s in chain.searches if s.rank)
            )
            if chain.is_complete and (first_complete or chain.is_proven):
                break
            if chain.is_complete and period.period.data.mending and not case.settings.buffer:
                mended = mended or work
                if work - mended >= budget * max(_MENDING_SHARE, _SHARE_PER_JOB * chain.amended):
                    break
            if work >= share * budget and chain.has_begun:
                break
            # A period that is never searched loses most of its blocks.
            may_overrun = chain.is_sweeping and deadline.spent < _OVERRUN * deadline.seconds
            if not may_overrun and deadline.passed():
                break
    return chain.plans()


@contextmanager
def _side_by_side() -> Iterator[Callable[..., Any]]:
    if int(os.environ.get(THREADS) or os.cpu_count() or 1) < 2:
        yield lambda work, runs: list(map(work, runs))
        return
    with ThreadPoolExecutor(RUNS) as pool:
        yield lambda work, runs: list(pool.map(work, runs))


class _Chain:
    """The periods of a case. One starts again whenever the one before it ends otherwise."""

    def __init__(self, case: Case, routes: Sequence[Route], bound: Bound, seam: Second) -> None:
        self._case, self._bound = case, bound
        at = _snapshot_time(case)
        self._past = [action for action in case.frozen_actions if action.start < at]
        self._past += case.pins.clearing if at == 60 * (case.pins.freeze_until or 0) else ()
        self._accepted = _yet_to_start(case, self._past)
        self._first = first_carryover(case, self._past, at)
        known = (a for a in (*self._first.snapshot.recent, *self._accepted) if a.route)
        self._yard = yard = YardTables(case, routes, [a for a in known if can_drive(case, a.route)])
        self._ways = [way_pool(yard) for _ in range(RUNS)]
        rest = max((shift.break_seconds for shift in case.roster.values() if shift), default=0)
        rest += yard.longest_approach + (yard.layout.headway or 0) + 1
        self._periods = cut(case, self._first, seam, rest)
        slowness = 1 + _PER_DRIVER * (len(yard.drivers) - 1) + _PER_HOLD * yard.holds_per_route
        self.budget = case.settings.time_limit * WORK_PER_SECOND / slowness
        self.searches: list[PeriodSearch] = []
        self._handed_on: dict[int, tuple[object, Carryover]] = {}
        self._best: tuple[tuple[float, ...], list[tuple[PeriodSearch, int]]] | None = None

    @property
    def has_begun(self) -> bool:
        """No budget is too small for the first round of every period."""
        return self._best is not None or any(s.has_begun and not s.rank for s in self.searches)

    @property
    def is_complete(self) -> bool:
        return self._best is not None and self._best[0][:2] <= self._least_losses(self._best[1])

    @property
    def is_sweeping(self) -> bool:
        return len(self._periods) > 1 and not self.has_begun

    @property
    def amended(self) -> int:
        return sum(search.rank.amended for search in self.searches if search.rank)

    @property
    def is_proven(self) -> bool:
        return bool(self._best and not self._past and sum(self._best[0][:3]) <= self._bound.total)

    def _least_losses(self, parts: Sequence[tuple[PeriodSearch, int]]) -> Losses:
        """The bound, less what was lost before the first period."""
        first, case = self._first, self._case
        blocks = {block.name for search, _ in parts for block in search.period.blocks}
        gone = {name for action in self._past for name in action.blocks if action.kind == "depart"}
        lost = [
            block
            for block in case.blocks
            if (departure := case.by_name[first.rows[block.name]].departure)
            and departure.at < first.snapshot.at
            and block.name not in gone
        ]
        lost += [case.by_name[name] for name in first.absent - blocks]
        loss = self._bound.unparked - sum(loss_of(case, block) for block in set(lost))
        return max(0.0, float(loss)), float(self._bound.undone) if loss >= 0 else 0.0

    def turns(self) -> Iterator[PeriodSearch]:
        """In sweeps over the periods, each twice as long as the one before."""
        quota, active = _FIRST_TURN, True
        while active:
            active, waiting = False, not all(search.is_complete for search in self.searches)
            for index in range(len(self._periods)):
                if (search := self._search(index)) is None:
                    break
                while self._wants_turn(index, search, quota, waiting):
                    yield search
                active |= not self._is_finished(search)
            quota *= 2

    def _wants_turn(self, index: int, search: PeriodSearch, quota: int, waiting: bool) -> bool:
        others = [other.rank for other in self.searches if other is not search]
        loss, undone = self._least_losses([(each, 0) for each in self.searches])
        if len(self.searches) == len(self._periods) and all(others):
            loss -= sum(rank.loss for rank in others if rank)
            undone -= sum(rank.undone for rank in others if rank)
            search.enough = max((0, 0), (round(loss, 2), round(undone, 2)))
        if not search.has_begun:
            return True
        if not search.is_complete:
            return quota > _FIRST_TURN and search.spent < quota * search.scale
        quota //= _TURNS_OF_INCOMPLETE if waiting else 1
        is_early = self._best is None or quota <= _FIRST_TURN
        # No period runs far beyond its allowance before the others have had theirs.
        turn = min(quota * search.scale, max(search.allowance, quota * search.scale // 4))
        return not (is_early or self._is_finished(search)) and search.spent < turn

    def _is_finished(self, search: PeriodSearch) -> bool:
        """It never gives up on a night that is not complete."""
        patience = _PATIENCE * max(10, self._case.settings.time_limit) * search.scale
        if search.rank and search.period.data.mending and not self._case.settings.buffer:
            patience *= search.rank.amended * _PATIENCE_PER_JOB
        idle = not search.period.blocks or search.spent - search.improved_at >= patience
        return search.is_complete and idle

    def _carryover(self, index: int) -> Carryover | None:
        """None if the period before has no plan."""
        if index == 0:
            return self._first
        before = self.searches[index - 1]
        if not before.found:
            return None
        if self._handed_on.get(index, (None,))[0] is not before.found[-1]:
            actions, taken = before.record(before.found[-1])
            period, carryover = before.period, before.period.carryover
            own = actions[len(carryover.snapshot.recent) :]
            own = _in_time_order([action for action in own if action.start < period.period.seam])
            following = next_carryover(
                self._case, carryover, period.blocks, own, taken, self._periods[index]
            )
            self._handed_on[index] = before.found[-1], following
        return self._handed_on[index][1]

    def _search(self, index: int) -> PeriodSearch | None:
        if (carryover := self._carryover(index)) is None:
            return None
        old = self.searches[index] if index < len(self.searches) else None
        if old and old.period.carryover == carryover:
            return old
        period = self._periods[index]
        first = period.start if index else -NO_SEAM
        accepted = [
            a for a in self._accepted if first <= a.start and (period.last or a.start < period.end)
        ]
        tables = PeriodTables(self._yard, period, carryover, accepted)
        start = old.found[-1] if old and old.found and old.period.has_jobs_of(tables) else None
        search = PeriodSearch(tables, self._ways, self._case.settings.seed + 2**31 * index, start)
        share = _PLANNED * len(tables.blocks) / max(1, len(self._case.blocks))
        search.allowance = int(share * self.budget)
        self.searches[index : index + 1] = [search]
        return search

    def note_best(self) -> None:
        ranks = [search.rank for search in self.searches if search.rank]
        if len(ranks) < len(self._periods):
            return
        total = tuple(map(sum, zip(*ranks, strict=True)))
        if (self._best is None or total < self._best[0]) and all(
            search.period.carryover == self._carryover(index)
            for index, search in enumerate(self.searches)
        ):
            self._best = total, [(search, len(search.found)) for search in self.searches]

    def plans(self) -> Iterator[tuple[Action, ...]]:
        for index in range(len(self._periods) if self._best is None else 0):
            if (search := self._search(index)) and not search.rank:
                search.give_up()
            if not (search and search.rank):
                return
        self.note_best()
        assert self._best
        parts = self._best[1]
        for back in range(1, parts[-1][1] + 1):
            candidates = [s.found[count - (back if s is parts[-1][0] else 1)] for s, count in parts]
            actions = list(self._past)
            for (search, _), candidate in zip(parts, candidates, strict=True):
                recorded, _ = search.record(candidate)
                recent = search.period.carryover.snapshot.recent
                ends = {_identity(action): action.end for action in recorded[: len(recent)]}
                if ends:
                    actions = [replace(a, end=ends.get(_identity(a), a.end)) for a in actions]
                own = (a for a in recorded[len(recent) :] if a.start < search.period.period.seam)
                actions += _in_time_order(list(own))
            yield tuple(sorted(actions, key=lambda action: action.start))


def _identity(action: Action) -> tuple[object, ...]:
    return action.start, action.kind, action.driver, action.blocks if action.kind != "split" else ()


def _in_time_order(actions: Sequence[Action]) -> list[Action]:
    """What takes no time comes first, as its driver may start something else in that second."""
    return sorted(actions, key=lambda action: (action.start, action.end > action.start))


def _snapshot_time(case: Case) -> Second:
    """The freeze, or as much earlier as a block's past must be planned anew."""
    start, until = case.horizon[0], case.pins.freeze_until
    if until is None:
        return start
    thawed = (case.by_name[name].arrival for name in case.pins.thawed)
    at = min([60 * until, *(arrival.at if arrival else start for arrival in thawed)])
    return max(start, 60 * until if any(s.at > at for s in case.sightings) else at)


def _yet_to_start(case: Case, past: Sequence[Action]) -> list[Action]:
    """The frozen actions after the snapshot, and the accepted ones that are not frozen."""
    if case.accepted is None:
        return []
    fixed = [*past, *case.frozen_actions[len(past) :]]
    frozen = {(a.kind, frozenset(a.blocks), a.start) for a in fixed}
    calls = {(a.kind, n) for a in fixed if not a.driver + a.task for n in a.blocks}
    free = [
        action
        for action in (case.accepted.actions() if case.settings.weights.per_changed_job else ())
        if (action.kind, frozenset(action.blocks), action.start) not in frozen
        and (action.kind, action.blocks[0]) not in calls
        and {action.place, action.target} <= layout_of(case).sections.keys()
    ]
    return sorted([*case.frozen_actions[len(past) :], *free], key=lambda action: action.start)

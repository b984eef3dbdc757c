"""What the search spends its work on. The budget only says when it stops."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from random import Random
from time import process_time

from shuntplan._engine.deadline import Deadline, progress
from shuntplan._engine.shunting.search import recipes
from shuntplan._engine.shunting.search.drafts import Draft, Drafter
from shuntplan._engine.shunting.search.periods import Period, split_periods
from shuntplan._engine.shunting.search.recipes import Recipe
from shuntplan._engine.shunting.search.workbench import Rank, Workbench, compile_search
from shuntplan.model.case import Case
from shuntplan.model.plan import Action
from shuntplan.model.problems import InputError, Problem
from shuntplan.model.results import Bound
from shuntplan.model.route import Route

# Work is counted in trips replayed. A current core does about twice this in a second, so the
# budget runs out before the clock does, and the plan does not depend on the machine.
WORK_PER_SECOND = 2_000_000

_SLICE = 200_000  # between looks at the clock
_FIRST_ROUND, _LONGEST_ROUND = 1_500, 40_000  # per block squared
_GROWTH = 1.5  # from one round to the next
_STEPS = 12  # of a round that settles or polishes
_PATIENCE = 100_000  # per block squared, without a better plan
_HEAD_START = 5_000_000  # for the periods that are not complete yet
_STEADY_ROUNDS = 3  # that start from the accepted plan


@dataclass(frozen=True)
class Searched:
    actions: tuple[Action, ...]
    work: int
    first_complete_seconds: float | None  # of processor time


def search(
    case: Case,
    routes: Sequence[Route],
    deadline: Deadline,
    bound: Bound,
    share: float = 1.0,
    first_complete: bool = False,
) -> Searched:
    """A smaller `share` does the first part of the same work, so its plan is never better.

    Raises InputError if no plan is found that keeps the pins.
    """
    compile_search()
    budget = int(share * case.settings.time_limit * WORK_PER_SECOND)
    return _Campaign(case, routes, deadline, bound, budget).run(first_complete)


@dataclass
class _Effort:
    """What has been done for one period."""

    period: Period
    drafter: Drafter
    rank: Rank | None = None
    best: Draft | None = None
    spent: int = 0
    improved_at: int = 0
    attempts: int = 0
    polishes: int = 0

    @property
    def scale(self) -> int:
        return (len(self.period.blocks) + 2) ** 2

    def round_work(self, number: int) -> int:
        return int(self.scale * min(_LONGEST_ROUND, _FIRST_ROUND * _GROWTH ** min(number, 99)))


class _OutOfBudget(Exception):
    pass


class _Campaign:
    def __init__(
        self, case: Case, routes: Sequence[Route], deadline: Deadline, bound: Bound, budget: int
    ) -> None:
        self._began, self._completed = process_time(), None
        self._case, self._deadline, self._bound, self._budget = case, deadline, bound, budget
        self._bench, self._random = Workbench(case, routes), Random(case.settings.seed)
        periods = (Period(self._bench.yard, *part) for part in split_periods(case))
        self._efforts = [_Effort(period, Drafter(period)) for period in periods]
        self._steady = bool(case.accepted and case.accepted.plan.actions)

    def run(self, first_complete: bool) -> Searched:
        self._stop_when_complete, completed = first_complete, None
        try:
            while effort := self._next():
                spent = self._bench.work
                (self._polish if self._is_complete(effort) else self._attempt)(effort)
                effort.spent += self._bench.work - spent
                if completed is None and all(map(self._is_complete, self._efforts)):
                    completed = process_time() - self._began
                    if first_complete:
                        break
        except _OutOfBudget:
            if completed is None and all(map(self._is_complete, self._efforts)):
                completed = process_time() - self._began
        work = self._bench.work
        actions = [action for effort in self._efforts for action in self._actions(effort)]
        whole = all(effort.rank and effort.rank[:2] == (0, 0) for effort in self._efforts)
        actions.sort(key=lambda action: (action.start, action.end > action.start))
        return Searched(tuple(actions), work, completed if whole else None)

    def _next(self) -> _Effort | None:
        ranks = [effort.rank for effort in self._efforts if effort.rank]
        if len(ranks) == len(self._efforts) and sum(map(sum, ranks)) <= self._bound.total:
            if all(map(self._is_complete, self._efforts)):
                return None

        def turn(effort: _Effort) -> float:
            return (
                4 * effort.spent + _HEAD_START if self._is_complete(effort) else effort.spent
            ) / effort.scale

        patient = (
            e
            for e in self._efforts
            if e.spent - e.improved_at < _PATIENCE * e.scale * (1 if self._is_complete(e) else 5)
        )
        return min(patient, key=turn, default=None)

    def _enough(self, effort: _Effort) -> tuple[float, float]:
        """What the bound leaves for this period, once the others' plans are counted."""
        others = [other.rank for other in self._efforts if other is not effort]
        if not (self._bound.unparked or self._bound.undone) or not all(others):
            return 0, 0
        loss = float(self._bound.unparked) - sum(rank.loss for rank in others if rank)
        undone = float(self._bound.undone) - sum(rank.undone for rank in others if rank)
        return max((0, 0), (round(loss, 2), round(undone, 2)))

    def _is_complete(self, effort: _Effort) -> bool:
        """As complete as can be."""
        return effort.rank is not None and effort.rank[:2] <= self._enough(effort)

    def _attempt(self, effort: _Effort) -> None:
        """Looks for a complete plan. Failing that, it makes what it has valid, and then cheap."""
        work, recipe = effort.round_work(effort.attempts), recipes.COMPLETE
        effort.attempts += 1
        recipe.write(self._case, self._bench.params)
        if self._steady and effort.attempts <= _STEADY_ROUNDS:
            recipe = replace(recipe, temperature=recipe.temperature / 2)
            self._bench.load(effort.period, *effort.drafter.accepted())
        else:
            draft = effort.drafter.bare(None if self._steady else self._random)
            self._bench.load(effort.period, draft, effort.drafter.leaders())
        enough = self._enough(effort)
        self._anneal(effort, recipe, work // (1 if enough == (0, 0) else 4), enough)
        before = effort.rank
        for step in range(_STEPS):
            if self._is_complete(effort):
                return
            # Without a valid plan so far, the faults grow dearer until blocks give way.
            strictness = 1 if self._bench.best_rank() else 1.5**step
            self._anneal(
                effort, replace(recipes.SETTLE, strictness=strictness), work // 3 // _STEPS, enough
            )
        if (
            effort.best
            and not self._is_complete(effort)
            and (effort.rank != before or effort.improved_at >= effort.spent)
        ):
            self._cool(effort, effort.best, work // 6)

    def _polish(self, effort: _Effort) -> None:
        assert effort.best
        effort.polishes += 1
        self._cool(effort, effort.best, effort.round_work(effort.polishes))

    def _cool(self, effort: _Effort, draft: Draft, work: int) -> None:
        recipe, (hot, cold) = recipes.POLISH, recipes.POLISH_TEMPERATURES
        if effort.rank and effort.rank.loss:
            recipe = replace(recipe, odds=replace(recipe.odds, unpark=2))
        self._bench.load(effort.period, draft)
        for step in range(_STEPS):
            temperature = hot * (cold / hot) ** (step / (_STEPS - 1))
            self._anneal(effort, replace(recipe, temperature=temperature), work // _STEPS)

    def _anneal(
        self, effort: _Effort, recipe: Recipe, work: int, enough: tuple[float, float] = (-1, -1)
    ) -> None:
        bench = self._bench
        recipe.write(self._case, bench.params)
        bench.params["enough_loss"], bench.params["enough_undone"] = enough
        until, began = bench.work + work, bench.work
        while bench.work < until:
            # Every period gets its first round, so that no budget is too small for a plan.
            if effort.attempts + effort.polishes > 1 or effort.rank:
                if bench.work >= self._budget and all(e.attempts for e in self._efforts):
                    raise _OutOfBudget
            if self._deadline.passed():
                raise _OutOfBudget
            bench.anneal(min(_SLICE, until - bench.work))
            rank = bench.best_rank()
            if rank and (effort.rank is None or rank < effort.rank):
                effort.rank, effort.best = rank, bench.best()
                effort.improved_at = effort.spent + bench.work - began
                progress.info("Best so far: %g", sum(sum(e.rank) for e in self._efforts if e.rank))
            if rank and rank[:2] <= enough:
                return

    def _actions(self, effort: _Effort) -> list[Action]:
        if effort.best is None:
            recipes.COMPLETE.write(self._case, self._bench.params)
            self._bench.load(effort.period, effort.drafter.nothing())
            if self._bench.best_rank() is None:
                raise _no_plan(self._case)
            effort.best = self._bench.best()
        return self._bench.actions(effort.period, effort.best)


def _no_plan(case: Case) -> InputError:
    frozen = ", and all that is frozen" if case.pins.freeze_until is not None else ""
    message = f"No plan was found that keeps every pin and closure{frozen}."
    hint = "Remove or change a pin" + (", freeze less," if frozen else "") + " or raise time_limit."
    return InputError([Problem("pins-conflict", message, "error", case.pins.file, "", hint)])

"""The rounds of annealing for one period. Their lengths never depend on the budget."""

from dataclasses import replace
from math import inf
from random import Random

from shuntplan._shunting.search import recipes
from shuntplan._shunting.search.drafts import starts
from shuntplan._shunting.search.drafts.outline import Draft
from shuntplan._shunting.search.kernel.records import Record
from shuntplan._shunting.search.periods import Period
from shuntplan._shunting.search.recipes import Recipe
from shuntplan._shunting.search.workbench import Rank, Workbench
from shuntplan._solving.deadline import Deadline
from shuntplan.model.plan import Action

Losses = tuple[float, float]  # the costs of unparked blocks and of undone tasks

_NEVER_ENOUGH, _ANY_PLAN = (-1, -1), (inf, inf)
_SLICE = 200_000  # work between looks at the clock
# Work, in units of a period's scale.
_FIRST_ATTEMPT, _LONGEST_ATTEMPT = 400, 20_000
_FIRST_POLISH, _LONGEST_POLISH = 1_000, 24_000
_PATIENCE = 3_000  # without a better plan, for each second of the time limit
_LINEAR_FROM = 60  # blocks; beyond these the scale grows with their number, not its square
_STEPS = 8  # of a round that polishes
_STEADY_ATTEMPTS = 5  # after these, changes from the accepted plan matter less and less
_HASTY_ATTEMPTS = 5  # a night that outlasts these does better where urgencies change slowly
_FIRST_RESTART, _RESTART_EVERY = 8, 3  # attempts


class Effort:
    def __init__(self, bench: Workbench, period: Period, random: Random) -> None:
        self._bench, self._period, self._random = bench, period, random
        self._case = period.case
        self._steady = bool(period.anchors.accepted)
        blocks = len(period.blocks) + 2
        self.scale = blocks * min(blocks, _LINEAR_FROM)
        self.rank: Rank | None = None
        self.spent = self._improved_at = self._attempts = self._polishes = 0
        self._best: Draft | None = None
        self._paused: tuple[Draft, list[Record]] | None = None  # the last attempt

    def reaches(self, enough: Losses) -> bool:
        return self.rank is not None and self.rank[:2] <= enough

    def has_patience(self, complete: bool) -> bool:
        patience = _PATIENCE * max(10, self._case.settings.time_limit) * (1 if complete else 3)
        return self.spent - self._improved_at < patience * self.scale

    def advance(self, enough: Losses, budget: int, deadline: Deadline) -> None:
        """One round. Only the first may go beyond the budget."""
        self._deadline, self._budget = deadline, budget if self.spent else None
        self.spent += 1
        if self.reaches(enough):
            self._polish()
            return
        work = self.scale * min(_LONGEST_ATTEMPT, _FIRST_ATTEMPT << min(self._attempts, 20))
        before = self.rank
        # Where the bound says that something must be lost, settling is what finds the best plan.
        self._attempt(work // 4 if any(enough) else work, enough)
        if not self.reaches(enough):
            self._settle(work if any(enough) else work // 4, enough)
        if (
            self._best
            and not self.reaches(enough)
            and (self.rank != before or self._attempts > _FIRST_RESTART)
        ):
            self._cool(self._best, work // 8)

    def actions(self) -> list[Action] | None:
        """Those of the best plan, if one was found that keeps the pins."""
        recipes.COMPLETE.write(self._case, self._bench.params)
        return self._bench.actions(self._period, self._best) if self._best else None

    def _attempt(self, work: int, enough: Losses) -> None:
        """Goes on looking for a complete plan, now and then from a new start."""
        bench, recipe, since = self._bench, recipes.COMPLETE, self._attempts - _FIRST_RESTART
        if self._steady:
            price = recipe.change_price / 2 ** max(0, self._attempts - _STEADY_ATTEMPTS)
            recipe = replace(recipe, temperature=recipe.temperature / 2, change_price=price)
        if self._attempts >= _HASTY_ATTEMPTS:
            recipe = replace(recipe, patience=2 * recipe.patience)
        self._attempts += 1
        if self._paused and self.rank and (since < 0 or since % _RESTART_EVERY):
            bench.load(self._period, self._paused[0])
            for urgency, saved in zip(bench.urgencies(), self._paused[1], strict=True):
                urgency[:] = saved
        elif self._steady:
            recipe.write(self._case, bench.params)
            bench.load(self._period, *starts.as_accepted(self._period))
        else:
            self._start_anew()
        self._anneal(recipe, work, enough)
        self._paused = bench.in_hand(), [urgency.copy() for urgency in bench.urgencies()]

    def _settle(self, work: int, enough: Losses) -> None:
        """Gives up tasks and blocks to make the solution in hand valid."""
        if (
            self.rank is None and self._attempts % 2 == 0
        ):  # pins are easier to keep in an empty yard
            self._bench.load(self._period, *starts.only_required(self._period))
            self._anneal(recipes.COMPLETE, 4 * work, _ANY_PLAN)
        self._anneal(recipes.SETTLE, work // 2, enough)
        if self.rank and not self._has_budget():
            return  # a larger budget would not stop here, and must find all that this one does
        draft: Draft | None = self._bench.in_hand()
        while not self._bench.best_rank() and draft:
            if draft := starts.without_first_fault(self._period, draft):
                self._bench.load(self._period, draft)
                draft = self._bench.in_hand()
        self._note_best()
        if not self.reaches(enough):
            self._anneal(recipes.SETTLE, work // 2, enough)

    def _polish(self) -> None:
        """Once its rounds are at their longest, every other one starts from a new plan."""
        assert self._best and self.rank
        work = self.scale * min(_LONGEST_POLISH, _FIRST_POLISH << min(self._polishes, 20))
        self._polishes += 1
        draft = self._best
        if work == self.scale * _LONGEST_POLISH and self._polishes % 2 and not self._steady:
            self._start_anew()
            self._anneal(recipes.COMPLETE, work // 2, self.rank[:2])
            rank = self._bench.best_rank()
            draft = self._bench.best() if rank and rank[:2] <= self.rank[:2] else self._best
        self._cool(draft, work)

    def _start_anew(self) -> None:
        recipes.COMPLETE.write(self._case, self._bench.params)
        self._bench.load(self._period, *starts.fresh(self._period, self._random))

    def _cool(self, draft: Draft, work: int) -> None:
        recipe, (hot, cold) = recipes.POLISH, recipes.POLISH_TEMPERATURES
        if self.rank and self.rank.loss:
            recipe = replace(recipe, odds=replace(recipe.odds, unpark=2))
        self._bench.load(self._period, draft)
        for step in range(_STEPS):
            temperature = hot * (cold / hot) ** (step / (_STEPS - 1))
            self._anneal(replace(recipe, temperature=temperature), work // _STEPS, _NEVER_ENOUGH)

    def _anneal(self, recipe: Recipe, work: int, enough: Losses) -> None:
        bench, until = self._bench, self._bench.work + work
        recipe.write(self._case, bench.params)
        bench.params["enough_loss"], bench.params["enough_undone"] = enough
        while bench.work < until and self._has_budget():
            if self._deadline.passed():
                return
            began = bench.work
            bench.anneal(min(_SLICE, until - began))
            self.spent += bench.work - began
            rank = self._note_best()
            if rank and rank[:2] <= enough:
                return

    def _has_budget(self) -> bool:
        return self._budget is None or self._bench.work < self._budget

    def _note_best(self) -> Rank | None:
        rank = self._bench.best_rank()
        if rank and (self.rank is None or rank < self.rank):
            self.rank, self._best, self._improved_at = rank, self._bench.best(), self.spent
        return rank

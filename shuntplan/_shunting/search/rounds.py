"""The rounds of annealing for one period.

Two runs work side by side, a slice at a time, and share the best plan only between slices. So the
plan is the same on any number of cores.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from math import inf
from random import Random
from typing import Any

from shuntplan._shunting.search import initial, recipes
from shuntplan._shunting.search.annealer import Annealer, Rank
from shuntplan._shunting.search.encoding.period import PeriodTables
from shuntplan._shunting.search.initial import Candidate
from shuntplan._shunting.search.kernel.annealing import ANNEAL, GIVE_UP
from shuntplan._shunting.search.recipes import Recipe

Losses = tuple[float, float]  # the costs of unparked blocks and of undone tasks
Steps = Iterator[None]  # yields whenever its run has used up its slice

RUNS = 2
_NEVER_ENOUGH, _ALL_PARKED, _ANY_PLAN = (-1, -1), (0, inf), (inf, inf)
_LONGEST_SLICE = 300_000
_HEAD_START = 100_000  # work of the first run alone, which completes most small nights
# Work, in units of a period's scale.
_SHORTEST_SLICE = 15
_FIRST_ATTEMPT, _LONGEST_PER_BLOCK = 400, 600
_FIRST_POLISH, _LONGEST_POLISH = 300, 24_000
_LAST_ROUNDS = 3  # if no more would fit, they are one
_FIRST_MEND, _MENDS_PER_DOUBLING = 40, 3
_LINEAR_FROM = 60  # blocks; beyond these the scale grows with their number, not its square
_STEPS = 8  # of a round that polishes
_WIDENING = (  # after a first MEND
    (recipes.MEND, recipes.SETTLE_MENDED),
    (recipes.MEND_AFRESH, recipes.SETTLE_AFRESH),
    (recipes.MEND_WIDELY, recipes.SETTLE_MENDED),
)
_HOPEFUL_SHARE = 0.4  # of the allowance, which goes mostly to looking for a complete plan
_AFRESH_WORK = 4  # times that of an attempt from the accepted jobs
_HEATS = 5
_RESTART_EVERY = 2  # attempts, once they are at their longest


class PeriodSearch:
    def __init__(
        self, period: PeriodTables, ways: Sequence[Any], seed: int, start: Candidate | None = None
    ) -> None:
        """`ways` has a pool for each run. They begin with the list `start`, if there is one."""
        self.period, self.start = period, start
        blocks = len(period.blocks) + 2
        self.scale = blocks * min(blocks, _LINEAR_FROM)
        self.enough: Losses = 0, 0
        self.allowance = 0  # the work that it can expect
        self.found: list[Candidate] = []  # each better than the one before
        self.rank: Rank | None = None
        self.spent = self.improved_at = 0
        self.accepted = initial.as_accepted(period) if period.accepted else None
        random = Random(seed)
        self._runs = [_Run(self, pool, random.getrandbits(63)) for pool in ways]
        self.record = Annealer(period, ways[0], 0).record

    @property
    def is_complete(self) -> bool:
        return self.rank is not None and self.rank[:2] <= self.enough

    @property
    def has_begun(self) -> bool:
        """Whether a run has finished its first round, which ends with a plan if it can."""
        return self.rank is not None or any(run.rounds for run in self._runs)

    def advance(self, side_by_side: Callable[..., Any]) -> int:
        """One slice of each run. Returns the work."""
        work = min(self.spent // 16, abs(self.allowance - self.spent) // RUNS)  # to end on it
        work = min(_LONGEST_SLICE, max(_SHORTEST_SLICE * self.scale, work))
        if self.spent < _HEAD_START:
            self._runs[0].advance(work)
        else:
            side_by_side(lambda run: run.advance(work), self._runs)
        before, self.spent = self.spent, sum(run.annealer.work for run in self._runs)
        for run in self._runs:
            if run.best and (self.rank is None or run.best[0] < self.rank):
                self.rank, self.improved_at = run.best[0], self.spent
                self.found.append(run.best[1])
        return self.spent - before

    def give_up(self) -> None:
        """Makes a valid plan at once of what the first run has in hand."""
        self._runs[0].give_up()
        if best := self._runs[0].best:
            self.rank, self.found = best[0], [best[1]]


class _Run:
    def __init__(self, search: PeriodSearch, ways: Any, seed: int) -> None:
        self._search, self._period, self._random = search, search.period, Random(seed)
        self.annealer = Annealer(search.period, ways, seed)
        self.best: tuple[Rank, Candidate] | None = None
        self.rounds = self._attempts = self._polishes = self._until = 0
        self._mending = search.period.data.mending
        self._longest = _LONGEST_PER_BLOCK * (len(search.period.blocks) + 2)
        self._paused: tuple[Candidate, list[list[float]]] | None = None  # the last attempt
        if search.accepted:
            self.annealer.remember_accepted(search.accepted)
        self._steps = self._rounds()

    def advance(self, work: int) -> None:
        self._until = self.annealer.work + work
        next(self._steps)

    def _rounds(self) -> Steps:
        while True:
            if not self._search.is_complete:
                yield from self._complete()
            elif self._mending and not self._period.data.buffer:
                yield from self._mend()
            else:
                yield from self._polish()
            self.rounds += 1
            if self.annealer.work >= self._until or self.rounds == 1:
                yield

    def _reaches(self, enough: Losses) -> bool:
        ranks = self._search.rank, self.best and self.best[0]
        return any(rank and rank[:2] <= enough for rank in ranks)

    def _complete(self) -> Steps:
        search, enough = self._search, self._search.enough
        first = _FIRST_MEND if self._mending else _FIRST_ATTEMPT
        work = search.scale * min(self._longest, first << min(self._attempts, 20))
        full = work
        if self._attempts == 0:  # a short budget must leave enough to park the blocks
            work = min(work, max(_SHORTEST_SLICE * search.scale, search.allowance // (4 * RUNS)))
        attempt, settle = self._next_recipes()
        work *= _AFRESH_WORK if attempt is recipes.MEND_AFRESH else 1
        # Where the bound says that something must be lost, settling is what finds the best plan.
        yield from self._attempt(attempt, work // 4 if any(enough) else work, enough)
        may_park_all = not (enough[0] or self._mending) and (search.rank or self._attempts == 1)
        if may_park_all and any(self._period.needs) and not self._reaches(_ALL_PARKED):
            yield from self._anneal(recipes.PARK_ALL, full, _ALL_PARKED)
        is_hard = any(enough) or self._mending or search.spent > _HOPEFUL_SHARE * search.allowance
        if not self._reaches(enough):
            yield from self._settle(settle, work if is_hard else work // 8, enough)
        if self._reaches(enough):
            yield
        elif search.found and is_hard:
            yield from self._cool(search.found[-1], work // 8)

    def _best_candidate(self) -> Candidate:
        """Its own may be better than the one that the runs last shared."""
        rank = self._search.rank
        is_own = self.best and not (rank and rank <= self.best[0])
        return self.best[1] if self.best and is_own else self._search.found[-1]

    def _next_recipes(self) -> tuple[Recipe, Recipe]:
        """For an attempt, and for settling should it fail."""
        if self._mending:
            return _WIDENING[max(0, self._attempts - 1) % len(_WIDENING)]
        return recipes.PERSIST if self._search.spent else recipes.COMPLETE, recipes.SETTLE

    def _attempt(self, recipe: Recipe, work: int, enough: Losses) -> Steps:
        """Goes on looking for a complete plan, now and then from a new start."""
        search, annealer = self._search, self.annealer
        annealer.use(recipe)
        growing = _FIRST_ATTEMPT << min(self._attempts, 20) < 2 * self._longest
        goes_on = search.rank and not self._mending and (growing or self._attempts % _RESTART_EVERY)
        if self._attempts == 0 and search.start:
            annealer.load(search.start)
        elif search.accepted and self._mending and recipe is not recipes.MEND_AFRESH:
            annealer.load(search.accepted)
        elif self._paused and goes_on:
            annealer.load(*self._paused)
        else:
            annealer.load(initial.fresh(self._period, self._random))
        self._attempts += 1
        yield from self._anneal(recipe, work, enough)
        self._paused = annealer.in_hand(), annealer.weights()

    def _settle(self, recipe: Recipe, work: int, enough: Losses) -> Steps:
        """Gives up tasks and blocks to make the solution in hand valid, or takes tasks back."""
        if self._reaches(_ALL_PARKED) and not self._mending:
            self.annealer.load(self._best_candidate())
            yield from self._anneal(recipes.FEWEST_UNDONE, work, enough)
            return
        yield from self._anneal(recipe, work // 2, enough)
        if not self.annealer.best_rank():
            self.give_up()
        if not self._reaches(_ANY_PLAN):  # pins are easier to keep in an empty yard
            self.annealer.load(initial.only_required(self._period))
            yield from self._anneal(recipes.COMPLETE, 4 * work, _ANY_PLAN)
        yield from self._anneal(recipe, work // 2, enough)

    def give_up(self) -> None:
        if not self.annealer.state.replay.plan.jobs:
            self.annealer.load(self._search.accepted or initial.fresh(self._period, self._random))
        self.annealer.perform(GIVE_UP)
        if not self._note_best() and not self.best:
            self.annealer.load(initial.only_required(self._period))
            self.annealer.perform(GIVE_UP)
            self._note_best()

    def _polish(self) -> Steps:
        """Once its rounds are at their longest, every other one starts from a new plan."""
        search, annealer = self._search, self.annealer
        assert search.rank
        work = search.scale * min(_LONGEST_POLISH, _FIRST_POLISH * 3**self._polishes)
        self._polishes += 1
        candidate, losses = search.found[-1], search.rank[:2]
        left = search.allowance // RUNS - annealer.work
        if self._polishes > 1 and work // _LAST_ROUNDS < left < work * _LAST_ROUNDS:
            work = left  # a round that is cut short gains nothing
        elif work == search.scale * _LONGEST_POLISH and self._polishes % 2:
            annealer.use(recipes.COMPLETE)
            annealer.load(initial.fresh(self._period, self._random))
            yield from self._anneal(recipes.COMPLETE, work // 2, losses, alone=True)
            rank = annealer.best_rank()
            candidate = annealer.best() if rank and rank[:2] <= losses else search.found[-1]
        yield from self._cool(candidate, work)

    def _mend(self) -> Steps:
        """In turn from the best list and from the accepted one, for fewer changed jobs."""
        search = self._search
        self._polishes += 1
        anew = self._polishes % 2 == 0 and not any(search.enough)
        self.annealer.use(recipes.MEND)
        self.annealer.load(search.accepted if anew and search.accepted else search.found[-1])
        work = search.scale * _FIRST_MEND << self._polishes // _MENDS_PER_DOUBLING
        if anew and self._polishes % 4 == 0:  # in case small changes lead to no complete plan
            yield from self._anneal(recipes.MEND_WIDELY, work, search.enough, alone=True)
        yield from self._anneal(recipes.MEND, work, _NEVER_ENOUGH)

    def _cool(self, candidate: Candidate, work: int) -> Steps:
        recipe, (hot, cold) = recipes.POLISH, recipes.POLISH_TEMPERATURES
        if self._mending:
            recipe, hot = recipes.MEND, recipes.BUFFER_HEAT if self._period.data.buffer else cold
        if self._search.rank and self._search.rank.loss:
            recipe = replace(recipe, odds=replace(recipe.odds, unpark=2))
        self.annealer.load(candidate)
        for step in range(_STEPS):
            done = step / (_STEPS - 1)
            price = recipe.violation_price * recipes.POLISH_STRICTNESS ** (done * done)
            cooled = replace(recipe, temperature=hot * (cold / hot) ** done, violation_price=price)
            yield from self._anneal(cooled, work // (_STEPS + 1), _NEVER_ENOUGH)
        rank, score = self._search.rank, self.annealer.state.score
        if rank and self.annealer.state.flaws and score.cost < rank.cost and not self._mending:
            # In a crowded yard it may end cheap but flawed.
            self.annealer.load(self.annealer.in_hand())
            yield from self._anneal(recipes.REPAIR, work // (_STEPS + 1), rank[:2], alone=True)

    def _anneal(self, recipe: Recipe, work: int, enough: Losses, alone: bool = False) -> Steps:
        """Until it loses no more than `enough`; or the other run does, unless it goes `alone`."""
        annealer, until = self.annealer, self.annealer.work + work
        if len(self._period.blocks) <= recipes.FEW_BLOCKS and not self._search.is_complete:
            heat = 1 + self._attempts % _HEATS  # so few jobs can be shuffled freely
            recipe = replace(recipe, temperature=heat * recipe.temperature)
        annealer.use(recipe)
        annealer.state.annealing.enough_loss = enough[0]
        annealer.state.annealing.enough_undone = enough[1]
        while annealer.work < until:
            annealer.perform(ANNEAL, min(until, self._until) - annealer.work)
            rank = self._note_best()
            if (rank and rank[:2] <= enough) or (not alone and self._reaches(enough)):
                return
            if annealer.work >= self._until:
                yield

    def _note_best(self) -> Rank | None:
        rank = self.annealer.best_rank()
        if rank and (self.best is None or rank < self.best[0]):
            self.best = rank, self.annealer.best()
        return rank

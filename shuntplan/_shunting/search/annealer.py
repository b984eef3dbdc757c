"""One annealing run on one period: its memory, and the calls to the kernel."""

import ctypes
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple

from shuntplan._shunting.search.encoding.period import KINDS, PeriodTables
from shuntplan._shunting.search.encoding.state import write_state
from shuntplan._shunting.search.encoding.yard import YardTables
from shuntplan._shunting.search.initial import Candidate, blocks_of
from shuntplan._shunting.search.kernel import annealing
from shuntplan._shunting.search.kernel.data import ARRIVE, DEPART, MOVE, NONE, TASK, TRAIN, Slice
from shuntplan._shunting.search.kernel.replay.state import (
    LEGS,
    RULES,
    ActionRow,
    Score,
    Tally,
    WayData,
)
from shuntplan._shunting.search.kernel.replay.ways import MOST_WAYS
from shuntplan._shunting.search.kernel.run import CHECKPOINTS, RunState
from shuntplan._shunting.search.kernel.solution import UNDOS, Job, Trace, Undo
from shuntplan._shunting.search.recipes import COMPLETE, Recipe
from shuntplan._solving.jit import prepare
from shuntplan._solving.records import Long, array, copied
from shuntplan.model.plan import Action

_JOBS_PER_BLOCK, _SPARE_JOBS = 12, 100
_ACTIONS_PER_JOB = TRAIN + 10  # with its implied splits, couplings and reversals


class Rank(NamedTuple):
    loss: float
    undone: float
    cost: float
    amended: int  # jobs that are not just as accepted


@cache
def compile_search() -> None:
    """Loads the compiled kernel, or compiles it if this is its first use on the machine."""
    prepare(annealing.perform, RunState(), 0, 0, 0)


def way_pool(yard: YardTables) -> tuple[Any, Any]:
    """Runs that never work at the same time may share one."""
    slices = LEGS * (2 * len(yard.places)) ** 2
    return array(Slice, slices), array(WayData, 2 + MOST_WAYS * slices)


class Annealer:
    def __init__(self, period: PeriodTables, ways: tuple[Any, Any], seed: int) -> None:
        self.period, self.state = period, RunState()
        run, replay, plan = self.state, self.state.replay, self.state.replay.plan
        blocks = len(period.blocks)
        room = _JOBS_PER_BLOCK * blocks + len(period.accepted) + len(period.case.pins.moves)
        plan.room = room = room + _SPARE_JOBS
        replay.yard, replay.period, replay.random.state = period.yard.data, period.data, seed
        replay.ways_between, replay.way_pool = ways
        for group in (replay.moving, replay.consist, replay.single):
            group.block = array(int, blocks)
        plan.job, run.best_job, run.trial = array(Job, room), array(Job, room), array(Trace, room)
        plan.order, plan.spare, plan.journal.order = (array(int, room) for _ in range(3))
        run.flawed, run.train_at = array(int, room), array(int, room)
        plan.journal.undo, plan.journal.drop = array(Undo, UNDOS), array(int, UNDOS)
        self._unparked, plan.due = array(bool, blocks), array(int, blocks)
        plan.unparked = self._unparked
        run.best_unparked, run.unplanned = array(bool, blocks), array(bool, blocks)
        self._weights = array(float, blocks), array(float, (len(period.trains) + 1) * RULES)
        replay.prices.block_weight, replay.prices.rule_weight = self._weights
        write_state(replay, period)
        run.saved_tally = array(Tally, 2 * CHECKPOINTS + 1)
        run.saved_words = words = array(Long, (2 * CHECKPOINTS + 1) * replay.word_count)
        run.saved_tally[2 * CHECKPOINTS] = replay.tally
        first = ctypes.byref(words, 2 * CHECKPOINTS * 8 * replay.word_count)
        ctypes.memmove(first, replay.words, 8 * replay.word_count)  # type: ignore[arg-type]
        self.use(COMPLETE)

    @property
    def work(self) -> int:
        return self.state.work

    def use(self, recipe: Recipe) -> None:
        recipe.write(self.period, self.state)

    def remember_accepted(self, candidate: Candidate) -> None:
        jobs = sorted(
            (job for job in candidate.jobs if job.origin != NONE), key=lambda job: job.origin
        )
        self.state.accepted, self.state.accepted_jobs = array(Job, jobs), len(jobs)

    def load(self, candidate: Candidate, weights: Sequence[list[float]] | None = None) -> None:
        """Forgets the best solution, and the adaptive weights unless they are given."""
        plan = self.state.replay.plan
        plan.jobs, plan.minted, plan.spares = len(candidate.jobs), len(candidate.jobs), 0
        for number, job in enumerate(candidate.jobs):
            plan.order[number], plan.job[number] = number, job
        self._unparked[:] = candidate.unparked
        for block in candidate.unplanned:
            self.state.unplanned[block] = True
        for number, own in enumerate(self._weights):
            own[:] = weights[number] if weights else [1.0] * len(own)
        self.state.has_best = False
        self.perform(annealing.BUILD)

    def perform(self, task: int, amount: int = 0, position: int = 0) -> None:
        annealing.perform(self.state, task, amount, position)

    def weights(self) -> list[list[float]]:
        return [list(weights) for weights in self._weights]

    def in_hand(self) -> Candidate:
        plan = self.state.replay.plan
        jobs = array(Job, [plan.job[plan.order[position]] for position in range(plan.jobs)])
        return Candidate(jobs, list(self._unparked))

    def best_rank(self) -> Rank | None:
        return _rank(self.state.best_score) if self.state.has_best else None

    def best(self) -> Candidate:
        run = self.state
        return Candidate(
            copied(run.best_job, run.best_jobs), copied(run.best_unparked, len(self._unparked))
        )

    def record(self, candidate: Candidate) -> tuple[list[Action], dict[str, str]]:
        """The actions of a valid list, after the snapshot's recent ones; and each block's row.

        It leaves the list loaded.
        """
        replay, period = self.state.replay, self.period
        recent = period.carryover.snapshot.recent
        tasks = sum(map(len, period.needs))
        replay.log = array(ActionRow, len(recent) + _ACTIONS_PER_JOB * len(candidate.jobs) + tasks)
        replay.recording = True
        self.load(candidate)
        replay.recording = False
        ends = (replay.log[number].end for number in range(len(recent)))
        origin = period.yard.origin
        actions = [
            replace(a, end=max(a.end, end + origin)) for a, end in zip(recent, ends, strict=True)
        ]
        actions += (self._action(replay.log[n]) for n in range(len(recent), replay.tally.actions))
        departures = (job for job in candidate.jobs if job.kind == DEPART)
        taken = {
            period.blocks[block].name: row.name
            for job in departures
            for block, row in zip(blocks_of(job), period.trains[job.train][1], strict=True)
        }
        return actions, taken

    def _action(self, row: ActionRow) -> Action:
        period, yard = self.period, self.period.yard
        blocks = tuple(period.blocks[row.block[at]].name for at in range(row.count))
        start, end = row.start + yard.origin, row.end + yard.origin
        place = yard.place_names[row.place]
        driver = "" if row.driver == NONE else list(yard.drivers)[row.driver]
        action = Action(start, end, KINDS[row.kind], blocks, place, driver=driver)
        if row.kind in (ARRIVE, DEPART):
            # The kernel lists blocks from end A, and a train is listed front first.
            backwards = (period.data.train[row.detail].end & 1) == (row.kind == DEPART)
            train = period.event_of(row.detail).train
            return replace(action, blocks=blocks[::-1] if backwards else blocks, train=train)
        if row.kind == TASK:
            task, facility = list(yard.tasks)[row.detail], list(yard.facilities)[row.facility]
            return replace(action, task=task, facility=facility)
        return replace(action, route=yard.routes[row.detail].steps) if row.kind == MOVE else action


def _rank(score: Score) -> Rank:
    costs = round(score.loss, 2), round(score.undone, 2), round(score.cost, 3)
    return Rank(*costs, score.changes + score.nudges)

"""One run's memory, and the replay of its list from the last checkpoint before a change."""

from typing import Annotated

from shuntplan._shunting.search.kernel.data import DEPART, NONE
from shuntplan._shunting.search.kernel.replay.jobs import play
from shuntplan._shunting.search.kernel.replay.state import Replayer, Score, Tally
from shuntplan._shunting.search.kernel.solution import Job, Trace, at, begin, commit
from shuntplan._solving.jit import inner
from shuntplan._solving.records import Array, Long, Record, record

ANYTHING = 1e300
CHECKPOINTS = 64
NEIGHBOURHOODS = 24

_WORDS_PER_POSITION = 350  # a larger state is dearer to copy, so it is saved less often
_SPARE_CHECKPOINTS = 8  # for a list that grows


@record
class Annealing(Record):
    temperature: float
    margin: float  # the most that the rest of a replay is expected to save
    job_margin: float  # and each job that is taken out
    near: int  # positions after a change in which it may end any violation
    focus: float  # the share of changes that are aimed at a violation
    # Adaptive penalties: a violation's weight rises while it lasts.
    interval: int  # steps between two updates
    growth: float
    block_growth: float
    retention: float  # what is kept of the rise at each update
    relief: float  # the same, if a solution has been as complete as the best since the last
    # It stops at a valid plan that loses no more than this.
    enough_loss: float
    enough_undone: float
    odds: Annotated[Array[float], NEIGHBOURHOODS]  # cumulative


@record
class RunState(Record):
    replay: Replayer
    annealing: Annealing
    work: Long  # jobs replayed
    steps: Long
    was_feasible: bool
    accepted_jobs: int
    accepted: Array[Job]  # the list that mending starts from
    unplanned: Array[bool]
    # The change on trial.
    aimed_at: int
    leeway: float  # what it may lose for a while
    trial: Array[Trace]
    # The solution in hand.
    score: Score
    flaws: int
    flawed: Array[int]  # the positions with a violation, something unfinished, or an amendment
    train_at: Array[int]  # the next train, by position
    stride: int  # positions between checkpoints
    side: Annotated[Array[int], CHECKPOINTS]  # which of each two checkpoints is current
    saved_tally: Array[Tally]  # each checkpoint twice, and then the start of the period
    saved_words: Array[Long]
    # The best valid solution.
    has_best: bool
    best_score: Score
    best_jobs: int
    best_job: Array[Job]
    best_unparked: Array[bool]


@inner
def _save(run: RunState, number: int) -> None:
    replay = run.replay
    words, saved, first = replay.words, run.saved_words, number * replay.word_count
    run.saved_tally[number] = replay.tally
    for word in range(replay.word_count):
        saved[first + word] = words[word]


@inner
def _restore(run: RunState, number: int) -> None:
    replay = run.replay
    words, saved, first = replay.words, run.saved_words, number * replay.word_count
    replay.tally = run.saved_tally[number]
    for word in range(replay.word_count):
        words[word] = saved[first + word]


@inner
def _rewind(run: RunState, position: int) -> int:
    """Restores the last checkpoint at or before `position`, and returns its number."""
    point = min(position // run.stride, CHECKPOINTS - 1)
    _restore(run, 2 * point + run.side[point])
    plan, start = run.replay.plan, point * run.stride
    run.replay.trace.time = at(plan, start - 1).trace.time if start else 0
    run.replay.next_train = run.train_at[start]
    return point


@inner
def replay_until(run: RunState, position: int) -> None:
    """Leaves the yard as the job at `position` finds it."""
    plan = run.replay.plan
    for earlier in range(_rewind(run, min(position, plan.journal.first)) * run.stride, position):
        play(run.replay, at(plan, earlier))
        run.work += 1


@inner
def try_change(run: RunState, rise: float) -> bool:
    """Whether the energy rises by no more than `rise`.

    It stops once it is further behind the solution in hand than the change can hope to make up.
    """
    replay, plan, journal = run.replay, run.replay.plan, run.replay.plan.journal
    point, score = _rewind(run, journal.first), replay.tally.score
    allowed = rise + run.annealing.margin + _possible_gain(run)
    leeway = run.leeway + journal.drops * run.annealing.job_margin
    next_point = (point + 1) * run.stride
    for position in range(point * run.stride, plan.jobs):
        if position == next_point and point + 1 < CHECKPOINTS:
            point, next_point = point + 1, next_point + run.stride
            _save(run, 2 * point + 1 - run.side[point])
        job = at(plan, position)
        play(replay, job)
        run.work += 1
        score.energy += replay.trace.penalty
        if job.credited == run.steps:
            allowed -= job.trace.penalty
        within = position < journal.stop
        comparable = not (within and journal.reordered and job.train == NONE)
        if comparable and score.energy - job.trace.energy > allowed + leeway * within:
            return False
        replay.trace.energy = score.energy
        run.trial[position] = replay.trace
        replay.next_train += job.train != NONE
    return score.energy - run.score.energy <= rise


@inner
def _possible_gain(run: RunState) -> float:
    """Marks and sums the violations that the change may end: near it, or about its blocks."""
    plan, journal, prices = run.replay.plan, run.replay.plan.journal, run.replay.prices
    changed, gain = journal.blocks, 0.0
    for number in range(journal.undos):
        changed |= plan.job[journal.undo[number].number].mask
    for number in range(run.flaws):
        position = run.flawed[number]
        job = plan.job[journal.order[position]]
        involved = job.mask | (job.trace.culprit != NONE) << (job.trace.culprit & 63)
        near = position < journal.stop + run.annealing.near or position == run.aimed_at
        if position >= journal.first and (near or involved & changed):
            job.credited, gain = run.steps, gain + job.trace.penalty
            if job.trace.unfinished != NONE and position == journal.jobs - 1:  # an end track
                gain += prices.undone_price * prices.block_weight[job.trace.unfinished]
    return gain


@inner
def accept(run: RunState) -> None:
    """Makes the list that was just replayed to its end the one in hand."""
    plan = run.replay.plan
    commit(plan)
    point = min(plan.journal.first // run.stride, CHECKPOINTS - 1)
    start = point * run.stride
    for later in range(point + 1, min(CHECKPOINTS, (plan.jobs - 1) // run.stride + 1)):
        run.side[later] ^= 1
    run.score = run.replay.tally.score
    while run.flaws and run.flawed[run.flaws - 1] >= start:
        run.flaws -= 1
    train = run.train_at[start]
    for position in range(start, plan.jobs):
        job = at(plan, position)
        job.trace, run.train_at[position] = run.trial[position], train
        if job.trace.violations or job.trace.unfinished != NONE or job.trace.amended:
            run.flawed[run.flaws], run.flaws = position, run.flaws + 1
        train += job.train != NONE


@inner
def note_departures(run: RunState) -> None:
    plan = run.replay.plan
    for block in range(run.replay.period.blocks):
        plan.due[block] = run.replay.period.trains
    for position in range(plan.jobs):
        job = at(plan, position)
        for number in range(job.count if job.kind == DEPART else 0):
            plan.due[job.block[number]] = job.train


@inner
def refresh(run: RunState) -> None:
    """Replays the whole list, after its prices or the list itself were changed from outside."""
    plan = run.replay.plan
    begin(plan)
    plan.journal.first = run.flaws = run.side[0] = run.train_at[0] = 0
    stride = 1 + run.replay.word_count // _WORDS_PER_POSITION
    run.stride = max(stride, plan.jobs // (CHECKPOINTS - _SPARE_CHECKPOINTS))
    _restore(run, 2 * CHECKPOINTS)
    _save(run, 0)
    try_change(run, ANYTHING)
    accept(run)

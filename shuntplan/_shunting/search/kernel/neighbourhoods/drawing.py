"""The random choices and small edits that the neighbourhoods share."""

from shuntplan._shunting.search.kernel.data import ARRIVE, DEPART, NONE
from shuntplan._shunting.search.kernel.run import RunState
from shuntplan._shunting.search.kernel.solution import (
    HERE,
    TO_JOIN,
    TO_PARK,
    TO_WORK,
    Job,
    JobList,
    after,
    at,
    before,
    by_time,
    edit,
    has_room,
    has_target,
)
from shuntplan._solving.chance import below, happens, uniform
from shuntplan._solving.jit import inner

HALF = 0.5
_WORKS, _JOINS = 0.3, 0.25  # the shares of pending targets; the others are to park
_TO_A_SIDING = 0.8  # the share of random ends
_WHEN_READY = 0.8
_STAYS = 0.4  # an arrival, on its platform


@inner
def chance(run: RunState, odds: float) -> bool:
    return happens(run.replay.random, odds)


@inner
def pick(run: RunState, limit: int) -> int:
    return below(run.replay.random, limit)


@inner
def member(run: RunState, job: Job) -> int:
    return job.block[pick(run, job.count)]


@inner
def somewhere(run: RunState, first: int, last: int) -> int:
    """A position for a new job, after the one at `first` and before the one at `last`.

    As a rule it is not so early that the job would have to wait, and hold up those behind it.
    """
    plan, earliest = run.replay.plan, first + 1
    if first != NONE and chance(run, _WHEN_READY):
        earliest = by_time(plan, earliest, last, at(plan, first).trace.ready - 1)
    return earliest + pick(run, last + 1 - earliest)


@inner
def any_purpose(run: RunState) -> int:
    drawn = uniform(run.replay.random)
    return TO_WORK if drawn < _WORKS else TO_JOIN if drawn < _WORKS + _JOINS else TO_PARK


@inner
def any_end(run: RunState, job: Job) -> int:
    yard = run.replay.yard
    if yard.sidings and chance(run, _TO_A_SIDING):
        return yard.entrance[pick(run, yard.sidings)]
    if job.kind == ARRIVE and chance(run, _STAYS):
        return HERE
    end = pick(run, 2 * yard.places)
    return end if yard.place[end >> 1].entrances >> (end & 1) & 1 else HERE


@inner
def aim(run: RunState, position: int, target: int) -> None:
    """Gives a job another target, if it may have one."""
    plan = run.replay.plan
    job = at(plan, position)
    if target >= 0 and not run.replay.yard.place[target >> 1].entrances >> (target & 1) & 1:
        target ^= 1
    if has_target(job) and not job.frozen and target != job.target and has_room(plan):
        job = edit(plan, position)
        job.avoided = job.target >> 1 if job.target >= 0 else NONE
        job.target, job.preferred_way, job.route, job.end = target, NONE, NONE, NONE
        job.idle = job.skipped = 0
        job.overnight = False


@inner
def arrival_of(plan: JobList, block: int) -> int:
    """The position of a block's arrival or its last frozen job. NONE if it has neither."""
    found, position = NONE, after(plan, NONE, block)
    while position < plan.jobs - 1:
        job = at(plan, position)
        if job.kind == ARRIVE or (job.frozen and job.kind != DEPART):
            found = position
        if not job.frozen:
            break
        position = after(plan, position, block)
    return found


@inner
def departure_of(plan: JobList, block: int) -> int:
    """The position at which a block departs, or that of FINISH."""
    position = before(plan, plan.jobs - 1, block)
    while position != NONE and at(plan, position).kind != DEPART:
        position = NONE if at(plan, position).kind == ARRIVE else before(plan, position, block)
    return plan.jobs - 1 if position == NONE else position

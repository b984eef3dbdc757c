"""Changes that add jobs, take them out, or share their blocks out anew."""

from shuntplan._shunting.search.kernel.data import ARRIVE, DEPART, MOVE, NONE
from shuntplan._shunting.search.kernel.neighbourhoods.drawing import (
    HALF,
    aim,
    any_purpose,
    chance,
    member,
    pick,
    somewhere,
)
from shuntplan._shunting.search.kernel.neighbourhoods.itineraries import visit_seconds
from shuntplan._shunting.search.kernel.run import RunState
from shuntplan._shunting.search.kernel.solution import (
    HERE,
    TO_PARK,
    TO_WORK,
    UP_TO_A,
    WHOLE_CONSIST,
    add,
    add_all,
    after,
    at,
    before,
    by_time,
    edit,
    feeder,
    has,
    has_target,
    insert,
    is_removable,
    neighbour,
    remove,
    shares,
    substitute,
)
from shuntplan._solving.jit import inner

_ONLY_TASKS = 0.03  # a new job that goes nowhere
_EXTENDS, _AS_COUPLED, _TAKES_OTHERS, _TAKES_ALL = 0.4, 0.8, 0.7, 0.3
_STOPS_TO_WORK = 0.4
_BACK_WHEN_DONE, _DETOURS_WHOLE = 0.7, 0.6
_NEXT_ONE_TOO, _SAME_TARGET = 0.2, 0.7
_OWN_JOB, _NEXT_TO_IT, _FOLLOWS = 0.7, 0.6, 0.3
_ON_THE_PLATFORM = 0.25
_TAKES_NEIGHBOURS, _REPLACES = 0.25, 0.7
_LONGEST_HANDOVER = 600  # seconds


@inner
def insert_move(run: RunState, position: int) -> None:
    """One more job for a block, before or after this one."""
    plan = run.replay.plan
    job = at(plan, position)
    block = member(run, job)
    first, last = position, after(plan, position, block)
    if job.kind == DEPART or (job.train == NONE and chance(run, HALF)):
        first, last = before(plan, position, block), position
    following = at(plan, last)
    target = HERE if chance(run, _ONLY_TASKS) else any_purpose(run)
    new = insert(plan, somewhere(run, first, last), target)
    add(new, block)
    if chance(run, _EXTENDS):
        new.extent = WHOLE_CONSIST if chance(run, _AS_COUPLED) else UP_TO_A + pick(run, 2)
    elif chance(run, _TAKES_OTHERS):
        together = chance(run, _TAKES_ALL) or first == NONE
        for number in range(following.count):
            if together or has(at(plan, first), following.block[number]):
                add(new, following.block[number])


@inner
def stop_over(run: RunState, position: int) -> None:
    """The job goes elsewhere, and a later one takes its blocks on to its old target."""
    plan = run.replay.plan
    job = at(plan, position)
    if has_target(job) and not job.frozen:
        to = somewhere(run, position, neighbour(plan, position, 1))
        add_all(insert(plan, to, job.target), job)
        aim(run, position, TO_WORK if chance(run, _STOPS_TO_WORK) else TO_PARK)


@inner
def hand_over(run: RunState, position: int) -> None:
    """A trip becomes two where it reverses, so that each has its own driver and time."""
    plan = run.replay.plan
    job = at(plan, position)
    if job.trace.reverses_at == NONE or job.frozen:
        return
    if job.kind == DEPART:
        new = insert(plan, max(position - pick(run, 2), neighbour(plan, position, -1) + 1), HERE)
        new.target, new.start = job.trace.reverses_at, job.trace.time - pick(run, _LONGEST_HANDOVER)
    else:
        last = min(position + 1 + pick(run, 3), neighbour(plan, position, 1))
        new = insert(plan, last, job.target)
        aim(run, position, job.trace.reverses_at)
    add_all(new, job)


@inner
def detour(run: RunState, position: int) -> None:
    """A job to a facility, and one back."""
    plan = run.replay.plan
    block = member(run, at(plan, position))
    if run.replay.period.block[block].facilities == 0:
        return
    first = before(plan, position, block) if at(plan, position).kind == DEPART else position
    last = after(plan, first, block)
    out = somewhere(run, first, last)
    time = (at(plan, out - 1).trace.time if out else 0) + visit_seconds(run, block)
    back = by_time(plan, out, last, time)
    if not chance(run, _BACK_WHEN_DONE):
        back = somewhere(run, out - 1, last)
    brought = feeder(plan, first + 1, block)
    home = at(plan, brought).target if brought != NONE and chance(run, HALF) else any_purpose(run)
    whole = first != NONE and chance(run, _DETOURS_WHOLE)
    for to, target in ((back, home), (out, TO_WORK)):
        new = insert(plan, to, target)
        add(new, block)
        new.extent = WHOLE_CONSIST if whole else new.extent


@inner
def delete(run: RunState, position: int) -> None:
    """One job less, or two. The jobs before it may take over its target."""
    plan = run.replay.plan
    job = at(plan, position)
    if not is_removable(job):
        return
    if chance(run, _NEXT_ONE_TOO):
        later = neighbour(plan, position, 1)
        if is_removable(at(plan, later)):
            remove(plan, later)
    if job.kind == MOVE and chance(run, HALF):
        target, last = job.target if chance(run, _SAME_TARGET) else any_purpose(run), NONE
        for number in range(job.count):
            earlier = feeder(plan, position, job.block[number])
            if earlier != NONE and earlier != last:
                aim(run, earlier, target)
            last = earlier
    remove(plan, position)


@inner
def divide(run: RunState, position: int) -> None:
    """A block leaves a job, and stays or gets one of its own. A train is split on its platform."""
    plan = run.replay.plan
    job = at(plan, position)
    if not has_target(job) or job.count == 1 or job.frozen:
        return
    if job.kind == ARRIVE:
        if job.target == HERE or not chance(run, _ON_THE_PLATFORM):
            return
        add_all(insert(plan, position + 1, job.target), job)
        aim(run, position, HERE)
        position += 1
    block, target = member(run, job), at(plan, position).target
    first, last = before(plan, position, block), after(plan, position, block)
    substitute(edit(plan, position), block, NONE)
    if chance(run, _OWN_JOB):
        near = job.kind == ARRIVE or chance(run, _NEXT_TO_IT)
        to = position + pick(run, 2) if near else somewhere(run, first, last)
        add(insert(plan, to, target if chance(run, _FOLLOWS) else any_purpose(run)), block)


@inner
def merge(run: RunState, position: int) -> None:
    """A job takes more blocks from its track, and their own job from there may go."""
    plan = run.replay.plan
    job = at(plan, position)
    if job.kind != MOVE or job.frozen:
        return
    if chance(run, _TAKES_NEIGHBOURS):
        edit(plan, position).extent = WHOLE_CONSIST if chance(run, HALF) else UP_TO_A + pick(run, 2)
        return
    step = 1 if chance(run, HALF) else -1
    other = position + step
    while 0 <= other < plan.jobs - 1 and at(plan, other).trace.source != job.trace.source:
        other += step
    if 0 <= other < plan.jobs - 1 and not shares(job, at(plan, other)):
        add_all(edit(plan, position), at(plan, other))
        if is_removable(at(plan, other)) and (step < 0 or chance(run, _REPLACES)):
            remove(plan, other)

"""Changes to the target, the turn, the way, the tasks, the driver or the time of a job."""

from shuntplan._shunting.search.kernel.data import BOTH_SIDES, DEPART, NONE
from shuntplan._shunting.search.kernel.neighbourhoods.drawing import (
    HALF,
    aim,
    any_end,
    any_purpose,
    chance,
    member,
    pick,
)
from shuntplan._shunting.search.kernel.replay import ways
from shuntplan._shunting.search.kernel.replay.state import LEGS
from shuntplan._shunting.search.kernel.run import RunState
from shuntplan._shunting.search.kernel.solution import (
    Job,
    at,
    by_time,
    edit,
    feeder,
    has_room,
    has_target,
    neighbour,
    relocate,
    shares,
    touch,
)
from shuntplan._solving.jit import inner

_NEARBY = 12  # positions
_ITS_OWN_TARGET, _OTHER_END, _RANDOM_END = 0.8, 0.15, 0.2
_TO_ITS_TIME, _ANYWHERE = 0.12, 0.25
_FROM_THE_START, _TO_THE_END = 0.3, 0.6
_ITS_TASKS, _ONE_BLOCK, _ONE_TASK = 0.4, 0.6, 0.5
_FORGETS = 0.3  # a driver or a start
_LONGEST_SHIFT = 1800  # seconds


@inner
def retarget(run: RunState, position: int) -> None:
    """Another target for a job, or for all the jobs that bring its blocks together."""
    plan, yard = run.replay.plan, run.replay.yard
    job = at(plan, position)
    if has_target(job) and chance(run, _ITS_OWN_TARGET):
        target = any_purpose(run)
        two_ended = job.target >= 0 and yard.place[job.target >> 1].entrances == BOTH_SIDES
        if two_ended and chance(run, _OTHER_END):
            target = job.target ^ 1
        elif chance(run, _RANDOM_END):
            target = any_end(run, job)
        aim(run, position, target)
        return
    end, last = any_end(run, job), NONE
    for number in range(job.count if end >= 0 else 0):
        earlier = feeder(plan, position, job.block[number])
        if earlier != NONE and earlier != last:
            two_ended = yard.place[end >> 1].entrances == BOTH_SIDES
            target = end & ~1 | at(plan, earlier).target & 1 if two_ended else end
            aim(run, earlier, any_purpose(run) if job.count == 1 else target)
        last = earlier


@inner
def shift(run: RunState, position: int) -> None:
    """Another position for a job. Jobs of the same blocks, or the same tracks, come along."""
    plan = run.replay.plan
    job = at(plan, position)
    if job.train != NONE:
        return
    to_its_time = chance(run, _TO_ITS_TIME)
    if to_its_time or chance(run, _ANYWHERE):
        first, last = neighbour(plan, position, -1), neighbour(plan, position, 1)
        to = first + 1 + pick(run, last - first - 1)
        if to_its_time:
            to = by_time(plan, position + 1, last, job.trace.time) - 1
        if to != position:
            relocate(plan, position, to)
        return
    step, by_track = 1 if chance(run, HALF) else -1, chance(run, HALF)
    passes, carried, front = 1 + pick(run, 1 + pick(run, _NEARBY)), 1, position + step
    plan.journal.blocks = job.mask
    while passes and 0 <= front < plan.jobs - 1:
        other, bound = at(plan, front), False
        for behind in range(1, carried + 1):
            this = at(plan, front - step * behind)
            if shares(this, other):
                if other.train != NONE:
                    return
                bound = True
            elif by_track and other.train == NONE:
                bound |= other.trace.source == this.target >> 1
                bound |= other.target >> 1 == this.trace.source
        if bound:
            carried += 1
        else:
            relocate(plan, front, front - step * carried)
            passes -= 1
        front += step


@inner
def sort(run: RunState, position: int) -> None:
    """The jobs around one take their turns in the order in which they start."""
    plan, reach = run.replay.plan, 1 + pick(run, _NEARBY)
    first = max(0, position - reach)
    for later in range(first + 1, min(position + reach + 1, plan.jobs - 1)):
        job, to = at(plan, later), later
        while to > first and _may_pass(job, at(plan, to - 1)):
            to -= 1
        if to < later:
            relocate(plan, later, to)


@inner
def _may_pass(job: Job, earlier: Job) -> bool:
    both_trains = job.train != NONE and earlier.train != NONE
    return job.trace.time < earlier.trace.time and not (both_trains or shares(job, earlier))


@inner
def trade_tracks(run: RunState, position: int) -> None:
    """Two tracks change roles: for two jobs, for a while, or for all of the period."""
    plan = run.replay.plan
    job = at(plan, position)
    other = min(max(0, position + pick(run, 2 * _NEARBY) - _NEARBY), plan.jobs - 2)
    one, two = job.target, at(plan, other).target
    if chance(run, HALF):
        if one >= 0 and two >= 0 and one != two:
            aim(run, position, two)
            aim(run, other, one)
        return
    one = 2 * job.trace.source if one < 0 else one
    two = any_end(run, job) if two < 0 or chance(run, HALF) else two
    if one < 0 or two < 0 or one >> 1 == two >> 1:
        return
    first = 0 if chance(run, _FROM_THE_START) else min(position, other)
    stop = plan.jobs if chance(run, _TO_THE_END) else max(position, other) + 1
    for number in range(first, stop):
        target = at(plan, number).target
        if target >= 0 and target >> 1 == one >> 1:
            aim(run, number, two & ~1 | target & 1)
        elif target >= 0 and target >> 1 == two >> 1:
            aim(run, number, one & ~1 | target & 1)


@inner
def trade_turns(run: RunState, position: int) -> None:
    """Two consists change places in the queue for a track: their jobs there, and those away."""
    plan = run.replay.plan
    job, step = at(plan, position), 1 if chance(run, HALF) else -1
    if job.train != NONE or job.target < 0:
        return
    other, skips = position + step, pick(run, 3)
    while 0 <= other < plan.jobs - 1:
        rival = at(plan, other)
        if rival.train == NONE and rival.target >> 1 == job.target >> 1:
            if skips == 0:
                break
            skips -= 1
        other += step
    else:
        return
    one, two = neighbour(plan, position, 1), neighbour(plan, other, 1)
    for a, b in ((position, other), (one, two)):
        if at(plan, a).train == NONE and at(plan, b).train == NONE:
            plan.order[a], plan.order[b] = plan.order[b], plan.order[a]
            plan.journal.reordered = True
            touch(plan, a)
            touch(plan, b)


@inner
def reroute(run: RunState, position: int) -> None:
    """Another way for a job, or other tasks at its target."""
    replay, plan = run.replay, run.replay.plan
    job = at(plan, position)
    if job.frozen or not (has_target(job) or job.kind == DEPART):
        return
    target = replay.period.train[job.train].end ^ 1 if job.kind == DEPART else job.target
    if chance(run, _ITS_TASKS):
        _choose_tasks(run, position, job.trace.source if target < 0 else target >> 1)
    elif (job.preferred_way != NONE or job.route != NONE) and chance(run, HALF):
        job = edit(plan, position)
        job.preferred_way = job.route = NONE
    elif target >= 0 and job.trace.source >= 0:
        source = 2 * job.trace.source + pick(run, 2)
        found = ways.between(replay, source, target, 1 + pick(run, LEGS))
        if found.stop > found.first:
            way = replay.way_pool[found.first + pick(run, 1 + pick(run, found.stop - found.first))]
            job = edit(plan, position)
            job.preferred_way, job.route = way.signature, NONE


@inner
def _choose_tasks(run: RunState, position: int, place: int) -> None:
    plan, period = run.replay.plan, run.replay.period
    block = member(run, at(plan, position))
    needs = period.block[block].needs
    if place < 0 or not run.replay.yard.place[place].facilities & period.block[block].facilities:
        return
    job, need = edit(plan, position), pick(run, needs.stop - needs.first)
    if needs.stop - needs.first == 1 or chance(run, _ONE_BLOCK):
        job.idle ^= 1 << (block & 63)
    elif chance(run, _ONE_TASK):
        job.skipped ^= 1 << (period.need[needs.first + need].task & 31)
    else:
        job.first_need = need


@inner
def reassign(run: RunState, position: int) -> None:
    """Fixes another driver for a job, or leaves that to the replay again."""
    plan = run.replay.plan
    job = at(plan, position)
    forgets = job.driver != NONE and chance(run, _FORGETS)
    if not job.frozen:
        edit(plan, position).driver = NONE if forgets else pick(run, run.replay.yard.drivers)


@inner
def retime(run: RunState, position: int) -> None:
    """Fixes another start for a job, or leaves that to the replay again."""
    plan = run.replay.plan
    if at(plan, position).frozen or not has_room(plan):
        return
    following = at(plan, neighbour(plan, position, 1)).trace.time
    job, seconds = edit(plan, position), pick(run, 1 + pick(run, _LONGEST_SHIFT))
    job.end = NONE
    if job.start != NONE and chance(run, _FORGETS):
        job.start = NONE
    elif job.kind != DEPART and chance(run, _FORGETS):
        job.start = following - seconds
    else:
        job.start = job.trace.time + (seconds if chance(run, HALF) else -seconds)


@inner
def repin(run: RunState, position: int) -> None:
    """Has another of a job's moves keep a block's next pinned time, or none."""
    plan = run.replay.plan
    job = at(plan, position)
    pins = run.replay.period.block[member(run, job)].pins
    if pins.stop > pins.first or job.pinned_leg != NONE:
        edit(plan, position).pinned_leg = pick(run, LEGS + 1) - 1

"""The replay of one job of any kind."""

from shuntplan._shunting.search.kernel.data import (
    ARRIVE,
    BOTH_SIDES,
    DEPART,
    FINISH,
    MOVE,
    NONE,
    TASK,
    TRAIN,
)
from shuntplan._shunting.search.kernel.replay import (
    handling,
    holds,
    pins,
    rows,
    steering,
    tasks,
    trips,
    waiting,
)
from shuntplan._shunting.search.kernel.replay.costs import GRAVE, late, perform, strand, violate
from shuntplan._shunting.search.kernel.replay.state import (
    BLOCKED,
    DEPARTURE_MISSED,
    DEPARTURE_ORDER,
    GONE,
    IDLING,
    PIN_BROKEN,
    TASK_REQUIRED,
    Replayer,
)
from shuntplan._shunting.search.kernel.solution import (
    AS_LISTED,
    HERE,
    UP_TO_A,
    WHOLE_CONSIST,
    Job,
    add,
    is_removable,
)
from shuntplan._solving.jit import inner

_SPARES_TASKS = 2.0  # an unparked block leaves none undone, which breaks ties
_WRONG_ORDER, _WRONG_PAIR = 0.75, 0.25  # degrees: at all, and for each neighbour that is wrong


@inner
def play(replay: Replayer, job: Job) -> None:
    """Leaves what it found in `replay.trace`, whose time is that of the job before."""
    trace = replay.trace
    trace.source = trace.reverses_at = trace.culprit = trace.unfinished = NONE
    trace.violations, trace.penalty, trace.amended = 0, 0.0, False
    changes = replay.tally.score.changes - (job.origin != NONE and job.train == NONE)
    replay.frozen, replay.train = job.frozen, job.train if job.kind == DEPART else NONE
    if job.train != NONE:
        trace.time = replay.period.train[job.train].time
    if job.kind == FINISH:
        _finish(replay)
        return
    if job.extent != AS_LISTED:
        _extend(replay, job)
    count = _list_blocks(replay, job)
    done = count > 0
    if count == 0:
        job.target = max(job.target, HERE)
    elif job.kind == ARRIVE or job.kind == MOVE:
        _bring(replay, job, count)
    elif job.kind == DEPART:
        _depart(replay, job, count)
    elif job.kind == TASK:
        done = tasks.do_task(replay, job)
    else:
        done = handling.handle(replay, job, count)
    trace.ready = trace.time
    trace.amended = replay.period.mending and replay.tally.score.changes > changes
    for at in range(count):
        replay.block[replay.listed[at]].overnight |= job.overnight
        trace.ready = max(trace.ready, replay.block[replay.listed[at]].ready)
    if job.frozen and (trace.time != job.start or not done):
        violate(replay, PIN_BROKEN, 1.0)
    if job.origin == NONE:
        settings = (job.driver != NONE) + (job.start != NONE) + (job.preferred_way != NONE)
        idle = (not done or count < job.count) and is_removable(job)
        replay.tally.score.energy += replay.prices.setting_price * settings
        replay.tally.score.energy += replay.prices.idle_price * idle


@inner
def _extend(replay: Replayer, job: Job) -> None:
    for side in range(2):
        block, in_the_way = job.block[0], job.extent == UP_TO_A + side != WHOLE_CONSIST
        while replay.block[block].place >= 0 and job.count < TRAIN:
            other = replay.block[block].beside[side]
            if other == NONE or not (in_the_way or rows.is_joined(replay, block, side)):
                break
            add(job, other)
            block = other
    job.extent = AS_LISTED


@inner
def _list_blocks(replay: Replayer, job: Job) -> int:
    """Those of the job's blocks that take part go into `replay.listed`."""
    count = 0
    for at in range(job.count):
        block = job.block[at]
        unit, there = replay.period.block[block], replay.block[block].place >= 0
        unparked = replay.plan.unparked[block]
        if job.kind == ARRIVE:
            takes_part = not unparked
        elif job.kind == DEPART:
            takes_part = there and not unparked and unit.fails > replay.trace.time
        else:
            failed = job.kind == MOVE and unit.fails <= unit.earliest and not job.frozen
            takes_part = there and not (failed or (unparked and unit.dormant))
        if takes_part:
            replay.listed[count], count = block, count + 1
        elif job.kind == ARRIVE or (job.kind == DEPART and (there or unit.absent)):
            _lose(replay, block)
        elif job.kind == DEPART and not unparked:
            violate(replay, DEPARTURE_MISSED, GRAVE)
    return count


@inner
def _lose(replay: Replayer, block: int) -> None:
    prices, unit = replay.prices, replay.period.block[block]
    replay.tally.score.loss += unit.loss
    spared = _SPARES_TASKS * (unit.facilities != 0)
    replay.tally.score.energy += (prices.unparked_price - spared) * prices.block_weight[block]
    replay.trace.unfinished = block


@inner
def _bring(replay: Replayer, job: Job, count: int) -> None:
    group = replay.moving
    if job.kind == ARRIVE:
        _arrive(replay, job, count)
    rows.gather(replay, count)
    if job.target < HERE:
        job.target = steering.choose_target(replay, job)
    actions = replay.tally.actions
    if job.target != HERE and (job.kind == MOVE or job.target >> 1 != group.place):
        trips.travel(replay, job, job.target)
    if replay.yard.place[group.place].facilities:
        tasks.start_tasks(replay, job, group)
    if job.kind == MOVE and job.target == HERE:
        replay.tally.score.energy += replay.prices.idle_price / (1 + replay.tally.actions - actions)


@inner
def _arrive(replay: Replayer, job: Job, count: int) -> None:
    train, group = replay.period.train[job.train], replay.moving
    group.count, group.place = count, train.end >> 1
    for at in range(count):
        group.block[at] = replay.listed[at]
    rows.measure(replay, group)
    holds.call(replay, job.train)
    rows.put(replay, group, train.end, 0, train.time)
    perform(replay, ARRIVE, group, train.time, train.time, NONE, job.train)
    for at in range(count):
        block = replay.block[group.block[at]]
        block.since, block.driven, block.driven_in = train.time, train.time, False
        block.owed_place = NONE if block.owed_place == group.place else block.owed_place


@inner
def _depart(replay: Replayer, job: Job, count: int) -> None:
    train, group = replay.period.train[job.train], replay.moving
    platform, line = train.end >> 1, train.end & 1
    rows.gather(replay, count)
    replay.fronts = BOTH_SIDES
    if train.ordered and count > 1:
        replay.fronts = (_misplaced(replay, 0) == 0) | (_misplaced(replay, 1) == 0) << 1
    if group.place != platform:
        trips.travel(replay, job, train.end ^ 1)
    edge = group.block[count - 1 if line else 0]
    if replay.block[edge].beside[line] != NONE:
        violate(replay, BLOCKED, rows.blockers(replay, edge, line))
        replay.trace.culprit = replay.block[edge].beside[line]
    if train.ordered and count > 1 and _misplaced(replay, line):
        wrong = min(_misplaced(replay, 0), _misplaced(replay, 1))
        violate(replay, DEPARTURE_ORDER, _WRONG_ORDER + _WRONG_PAIR * (1 + wrong))
    broken = replay.trace.violations
    handling.prepare(replay, line, train.time - train.window, False)
    if not broken:
        late(replay, group.ready - train.time)
        waiting.wait(replay, group, train.time)
    holds.call(replay, job.train)
    rows.lift(replay, group, train.time, True)
    replay.named.first, replay.named.stop = 0, count
    perform(replay, DEPART, group, train.time, train.time, NONE, job.train)
    for at in range(count):
        number = group.block[at]
        block = replay.block[number]
        if not block.slept:
            rows.note_call(replay, platform, train.time)
        if block.todo & replay.period.block[number].required:
            violate(replay, TASK_REQUIRED, 1.0)
        _account(replay, number)
        block.place = GONE


@inner
def _misplaced(replay: Replayer, front: int) -> int:
    """How many blocks of the moving group are not what the train takes there, from that side."""
    group, unit, wrong = replay.moving, replay.period.block, 0
    for at in range(group.count):
        block = group.block[group.count - 1 - at if front else at]
        wrong += unit[block].like.first != unit[replay.listed[at]].like.first
    return wrong


@inner
def _account(replay: Replayer, number: int) -> None:
    """What a block leaves undone."""
    needs, todo = replay.period.block[number].needs, replay.block[number].todo
    for need in range(needs.stop - needs.first if todo else 0):
        if todo >> need & 1:
            replay.tally.score.undone += replay.period.need[needs.first + need].weight
            replay.trace.culprit = replay.trace.unfinished = number
    if replay.period.has_pins:
        pins.check_kept(replay, number)


@inner
def _finish(replay: Replayer) -> None:
    period, prices = replay.period, replay.prices
    for number in range(period.blocks):
        unit, block = period.block[number], replay.block[number]
        unparked, remains = replay.plan.unparked[number], replay.plan.due[number] == period.trains
        if unparked and remains and not unit.may_remain:
            violate(replay, DEPARTURE_MISSED, 1.0)
            replay.trace.culprit = number
        if block.place < 0:
            continue
        if block.stranded:
            strand(replay, period.end - block.ready)
        elif not replay.yard.place[block.place].siding:
            violate(replay, IDLING, 1.0)
            replay.trace.culprit = number
        else:
            rows.check_stay(replay, number, period.stays_end)
        if period.has_pins and not unparked:
            rows.select(replay, replay.single, number, number)
            pins.settle(replay, replay.single)
        if remains and not unparked:
            _account(replay, number)
            if unit.end_place != NONE and unit.end_place != block.place:
                replay.tally.score.undone += unit.end_weight
                replay.tally.score.energy += prices.undone_price * prices.block_weight[number]
                replay.trace.culprit = replay.trace.unfinished = number

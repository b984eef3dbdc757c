"""Compound changes that make up a train, as a shunter would."""

from shuntplan._shunting.search.kernel.data import (
    ARRIVE,
    BOTH_SIDES,
    COUPLE,
    DEPART,
    NONE,
    REVERSE,
    SPLIT,
    TRAIN,
)
from shuntplan._shunting.search.kernel.neighbourhoods.drawing import (
    HALF,
    aim,
    any_purpose,
    arrival_of,
    chance,
    departure_of,
    member,
    pick,
    somewhere,
)
from shuntplan._shunting.search.kernel.neighbourhoods.itineraries import strip
from shuntplan._shunting.search.kernel.replay import rows
from shuntplan._shunting.search.kernel.replay.jobs import play
from shuntplan._shunting.search.kernel.run import RunState, replay_until
from shuntplan._shunting.search.kernel.solution import (
    HERE,
    TO_PARK,
    TO_WORK,
    WHOLE_CONSIST,
    Job,
    add,
    add_all,
    after,
    at,
    before,
    has,
    has_room,
    has_target,
    insert,
    is_removable,
    remove,
)
from shuntplan._solving.jit import inner

_TRACKS_TRIED = 6
_REPLACES_LAST_JOBS, _SERVES_FIRST = 0.5, 0.2
_PASSES_ONE, _STAYS_THERE = 0.2, 0.4
_CLOSE_ARRIVAL = 3600  # seconds before the departure
_LONGEST_LEAD = 1200  # seconds by which a part is brought to the platform before it


@inner
def marshal(run: RunState, position: int) -> None:
    """Each block of a train is dug out and driven to one track, in the order of the train.

    Now and then each is first taken to its tasks by itself.
    """
    replay, plan = run.replay, run.replay.plan
    block = member(run, at(plan, position))
    last = departure_of(plan, block)
    train, first = at(plan, last), NONE
    if train.kind != DEPART or train.frozen or train.count == 1:
        return
    serves = replay.period.block[block].facilities != 0 and chance(run, _SERVES_FIRST)
    for number in range(train.count if serves or chance(run, _REPLACES_LAST_JOBS) else 0):
        earlier = before(plan, last, train.block[number])
        if serves:
            strip(plan, train.block[number])
        elif earlier != NONE and is_removable(at(plan, earlier)):
            remove(plan, earlier)
        last = departure_of(plan, block)
    for number in range(train.count):
        first = max(first, before(plan, last, train.block[number]))
    position = first + 1 if chance(run, HALF) else somewhere(run, first, last)
    replay_until(run, position)
    for _ in range(2 * train.count if serves else 0):
        position = _serve_one(run, position, train)
    end, backwards = _assembly_end(run, train), chance(run, HALF)
    for number in range(train.count if end != NONE else 0):
        block = train.block[train.count - 1 - number if backwards else number]
        if replay.block[block].place >= 0 and not plan.unparked[block]:
            position = _dig_out(run, position, train, block, end >> 1)
            position = _drive(run, position, block, end, NONE, False)
    run.leeway += (
        replay.prices.violation_price + serves * replay.prices.undone_price
    ) * train.count


@inner
def _serve_one(run: RunState, position: int, train: Job) -> int:
    """Of the blocks with an open task, the easiest to get out goes to it, and then to a siding."""
    replay, chosen, fewest = run.replay, NONE, TRAIN
    for number in range(train.count):
        block = train.block[number]
        if replay.block[block].place >= 0 and replay.block[block].todo:
            blockers = rows.blockers(replay, block, _way_out(run, block))
            chosen, fewest = (block, blockers) if blockers < fewest else (chosen, fewest)
    if chosen == NONE:
        return position
    position = _dig_out(run, position, train, chosen, NONE)
    source = replay.block[chosen].place
    position = _drive(run, position, chosen, TO_WORK, NONE, False)
    return _drive(run, position, chosen, TO_PARK, source, False)


@inner
def _way_out(run: RunState, block: int) -> int:
    """The side with an exit and the fewest blocks before it."""
    replay = run.replay
    exits = replay.yard.place[replay.block[block].place].exits
    if exits == BOTH_SIDES:
        return int(rows.blockers(replay, block, 1) < rows.blockers(replay, block, 0))
    return exits >> 1


@inner
def _assembly_end(run: RunState, train: Job) -> int:
    """Of a few that are drawn, the emptiest where none of the train stands."""
    replay, best, most = run.replay, NONE, -1
    for _ in range(_TRACKS_TRIED if replay.yard.sidings else 0):
        end = replay.yard.entrance[pick(run, replay.yard.sidings)]
        room = replay.yard.place[end >> 1].length - replay.place[end >> 1].load
        for number in range(train.count):
            block = train.block[number]
            room -= replay.period.block[block].size
            room = -1 if replay.block[block].place == end >> 1 else room
        if min(room, 1) > most:
            best, most = end, min(room, 1)
    return best


@inner
def _dig_out(run: RunState, position: int, train: Job, block: int, avoided: int) -> int:
    """Parks elsewhere what stands in the block's way. Returns the position after those jobs."""
    replay = run.replay
    place, side = replay.block[block].place, _way_out(run, block)
    for _ in range(TRAIN):
        other = replay.place[place].outermost[side]
        if other in (block, NONE) or replay.block[block].place != place:
            break
        foreign = not has(train, other) and not rows.is_joined(replay, block, side)
        position = _drive(run, position, other, TO_PARK, avoided, foreign)
        if replay.place[place].outermost[side] == other:
            break
    return position


@inner
def _drive(run: RunState, position: int, block: int, target: int, avoided: int, whole: bool) -> int:
    """Adds a job and replays it, so that the next one sees the yard as it then is."""
    if not has_room(run.replay.plan):
        return position
    job = insert(run.replay.plan, position, target)
    add(job, block)
    job.avoided, job.extent = avoided, WHOLE_CONSIST if whole else job.extent
    play(run.replay, job)
    run.work += 1
    return position + 1


@inner
def join_on_platform(run: RunState, position: int) -> None:
    """Blocks that arrive just before a train stay on its platform, and the others come to them."""
    plan, period = run.replay.plan, run.replay.period
    train = at(plan, departure_of(plan, member(run, at(plan, position))))
    if train.kind != DEPART or train.frozen:
        return
    time, platform = period.train[train.train].time, period.train[train.train].end >> 1
    first, backwards, together = pick(run, train.count), chance(run, HALF), chance(run, HALF)
    end, new = 2 * platform + pick(run, 2), train
    end ^= not run.replay.yard.place[platform].entrances >> (end & 1) & 1
    for number in range(train.count):
        block = train.block[(first + (train.count - number if backwards else number)) % train.count]
        arrival = arrival_of(plan, block)
        came = at(plan, max(0, arrival))
        stays = arrival != NONE and came.kind == ARRIVE and period.block[block].platform == platform
        if stays and period.train[came.train].time + _CLOSE_ARRIVAL >= time:
            strip(plan, block)
            aim(run, arrival_of(plan, block), HERE)
        elif together and new.kind != DEPART:
            add(new, block)
        elif has_room(plan) and train.count > 1:
            last = departure_of(plan, block)
            new = insert(plan, max(last - pick(run, 2), before(plan, last, block) + 1), end)
            new.start = time - pick(run, _LONGEST_LEAD)
            add(new, block)
    run.leeway += run.replay.prices.violation_price * train.count


@inner
def join_arrivals(run: RunState, position: int) -> None:
    """A consist waits on a platform for a train that arrives there, and is coupled to it."""
    plan, period = run.replay.plan, run.replay.period
    job, later = at(plan, position), position + 1
    while later < plan.jobs - 1 and (at(plan, later).kind != ARRIVE or chance(run, _PASSES_ONE)):
        later += 1
    coming = at(plan, later)
    if not has_target(job) or job.frozen or coming.kind != ARRIVE or coming.frozen:
        return
    end = period.train[coming.train].end ^ 1
    there = job.kind == ARRIVE and period.train[job.train].end >> 1 == end >> 1
    aim(run, position, HERE if there else end)
    aim(run, later, HERE)
    new = insert(plan, later + 1, any_purpose(run))
    add_all(new, job)
    add_all(new, coming)
    if chance(run, _STAYS_THERE):
        new.kind, new.place, new.target = COUPLE, end >> 1, HERE
    if there and chance(run, HALF):  # a reversal passes the time
        new = insert(plan, position + 1, HERE)
        new.kind, new.place = REVERSE, end >> 1
        add_all(new, job)
    run.leeway += run.replay.prices.violation_price * 2


@inner
def insert_handling(run: RunState, position: int) -> None:
    """A reversal, split or coupling at a turn of its own, and not as the next job implies it."""
    replay, plan = run.replay, run.replay.plan
    block = member(run, at(plan, position))
    first, last = position, after(plan, position, block)
    if at(plan, position).kind == DEPART:
        first, last = before(plan, position, block), position
    position = somewhere(run, first, last)
    replay_until(run, position)
    if replay.block[block].place < 0:
        return
    kind, side = REVERSE + pick(run, 3), pick(run, 2)
    end = rows.consist_end(replay, block, side)
    other = block if kind == SPLIT else rows.consist_end(replay, block, 1 - side)
    if kind == COUPLE and replay.block[end].beside[side] != NONE:
        end = rows.consist_end(replay, replay.block[end].beside[side], side)
    rows.select(replay, replay.single, other if side else end, end if side else other)
    job = insert(plan, position, HERE)
    job.kind, job.place = kind, replay.single.place
    for number in range(replay.single.count):
        add(job, replay.single.block[number])

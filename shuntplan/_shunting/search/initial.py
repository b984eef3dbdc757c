"""The lists of jobs that annealing starts from: a bare one, or the actions of a plan."""

from collections import defaultdict
from collections.abc import Collection, Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from heapq import heapify, heappop, heappush
from itertools import pairwise
from random import Random

from shuntplan._shunting.rules.durations import passages
from shuntplan._shunting.rules.states import route_ends
from shuntplan._shunting.search.encoding.period import KINDS, PeriodTables
from shuntplan._shunting.search.encoding.yard import mask
from shuntplan._shunting.search.kernel.data import ARRIVE, DEPART, FINISH, MOVE, NONE, TASK, TRAIN
from shuntplan._shunting.search.kernel.solution import HERE, TO_PARK, WHOLE_CONSIST, Job
from shuntplan._shunting.search.matching import Takers, keep_together
from shuntplan.model.plan import Action

_UNSET = (
    *("train", "avoided", "driver", "start", "end", "route", "preferred_way", "pinned_leg"),
    *("place", "task", "facility", "origin", "credited"),
)
_ALL_BLOCKS = -1


@dataclass(frozen=True)
class Candidate:
    """A solution outside the kernel."""

    jobs: Sequence[Job]
    unparked: Sequence[bool]
    unplanned: Collection[int] = ()  # a block of each train that has yet to get its jobs


def fresh(period: PeriodTables, random: Random) -> Candidate:
    """A job for each train and pin, with a matching that keeps most neighbours together."""
    standing, numbers = period.carryover.snapshot.standing, period.numbers
    arriving = [rows for train, rows in period.trains if train.direction == "in"]
    departing = [rows for train, rows in period.trains if train.direction == "out"]
    consists = (consist for row in period.carryover.snapshot.rows.values() for consist in row)
    groups = [*arriving, *([period.case.by_name[name] for name in each] for each in consists)]
    classes = {
        name: name if name in period.carryover.absent else kind
        for name, kind in period.classes.items()
    }
    takers = keep_together(groups, departing, period.case.by_name, classes, _usual(period), random)
    firsts = [*(rows[0].name for rows in arriving), *standing]
    return _bare(period, takers, [numbers[name] for name in firsts])


def only_required(period: PeriodTables) -> Candidate:
    units = [period.data.block[number] for number in range(len(period.blocks))]
    unparked = [unit.dormant and not unit.must_park for unit in units]
    return replace(_bare(period, _usual(period), range(len(units))), unparked=unparked)


def _bare(period: PeriodTables, takers: Takers, unplanned: Collection[int]) -> Candidate:
    accepted = _from_actions(period, period.accepted) if period.case.frozen_actions else []
    frozen = [job for job in accepted if job.frozen and job.train == NONE]
    jobs = sorted([*_train_jobs(period, takers), *frozen], key=lambda job: job.trace.time)
    return _finished(period, jobs, unplanned)


def as_accepted(period: PeriodTables) -> Candidate:
    """Each accepted action is a job with its driver, time and route. Other blocks get new jobs."""
    jobs = _from_actions(period, period.accepted)
    for origin, job in enumerate(jobs):
        job.origin = origin
    known = {name for action in period.accepted for name in action.blocks}
    known |= period.carryover.snapshot.standing.keys() - period.stranded
    return _finished(period, jobs, [n for name, n in period.numbers.items() if name not in known])


def _usual(period: PeriodTables) -> Takers:
    return {period.row_of(block).name: block.name for block in period.blocks}


def new_job(kind: int, blocks: Sequence[int], time: int) -> Job:
    job = Job(kind, target=HERE, **dict.fromkeys(_UNSET, NONE))
    job.count, job.mask, job.trace.time = min(len(blocks), TRAIN), mask(blocks[:TRAIN]), time
    for at in range(job.count):
        job.block[at] = blocks[at]
    return job


def blocks_of(job: Job) -> list[int]:
    return [job.block[at] for at in range(job.count)]


def _train_jobs(period: PeriodTables, takers: Takers) -> Iterator[Job]:
    frozen = {(a.kind, name) for a in period.case.frozen_actions for name in a.blocks}
    for number, (train, rows) in enumerate(period.trains):
        arrives = train.direction == "in"
        names = [row.name if arrives else takers[row.name] for row in rows]
        time = period.data.train[number].time
        job = new_job(ARRIVE if arrives else DEPART, [period.numbers[name] for name in names], time)
        job.train = number
        if any((KINDS[job.kind], name) in frozen for name in names):
            job.frozen, job.kept, job.start, job.idle = True, True, time, _ALL_BLOCKS
        yield job


def _finished(period: PeriodTables, jobs: list[Job], unplanned: Collection[int]) -> Candidate:
    """With the jobs that pins ask for, and FINISH."""
    yard, pins = period.yard, period.case.pins
    for number, block in enumerate(period.blocks):
        unit = period.data.block[number]
        for pin in (period.data.pin[index] for index in range(unit.pins.first, unit.pins.stop)):
            _pin_move(period, jobs, number, pin.time, pin.place)
        for pin_task in (pin for pin in pins.tasks if pin.block == block.name and not pin.skip):
            if pin_task.time is not None and period.covers(60 * pin_task.time):
                job = new_job(TASK, [number], yard.time(60 * pin_task.time))
                job.task, job.start, job.kept = yard.tasks[pin_task.task], job.trace.time, True
                _insert(jobs, job)
    finish = new_job(FINISH, [], period.data.end)
    finish.train = len(period.trains)
    return Candidate(
        [*jobs, finish], [b.name in period.carryover.absent for b in period.blocks], unplanned
    )


def _insert(jobs: list[Job], new: Job) -> None:
    jobs.insert(sum(job.trace.time <= new.trace.time for job in jobs), new)


def _pin_move(period: PeriodTables, jobs: list[Job], block: int, time: int, place: int) -> None:
    """The block's job of that minute keeps the pin, or else a new one."""
    unit = period.data.block[block]
    for job in jobs:
        own = block in blocks_of(job) and job.pinned_leg == NONE
        arrives = job.kind == ARRIVE and job.origin == NONE and job.trace.time < time + 60
        if own and job.kind == MOVE and 0 <= job.trace.time - time < 60:
            break
        if own and arrives and time <= unit.window_ends:
            break
    else:
        job = new_job(MOVE, [block], time)
        job.target, job.extent = TO_PARK, WHOLE_CONSIST
        _insert(jobs, job)
    job.pinned_leg = 0
    if place != NONE and job.target >> 1 != place and not job.frozen:
        job.target, job.route = 2 * place + (period.yard.data.place[place].entrances == 2), NONE


def _from_actions(period: PeriodTables, actions: Sequence[Action]) -> list[Job]:
    """Today's trains among the actions, in an order that lets each happen when it did."""
    trains = list(_train_jobs(period, _usual(period)))
    calls = {(job.kind, block): job for job in trains for block in blocks_of(job)}
    frozen = {(a.kind, a.start, frozenset(a.blocks)) for a in period.case.frozen_actions}
    entries: dict[int, tuple[Job, Action | None]] = {}
    ready: defaultdict[int, int] = defaultdict(int)  # a late train takes its own jobs along
    last: dict[int, Job] = {}
    for action in actions:
        blocks, kind = [period.numbers[name] for name in action.blocks], KINDS.index(action.kind)
        is_train = kind in (ARRIVE, DEPART)
        job = calls.get((kind, blocks[0])) if is_train else _action_job(period, action)
        if job is None:
            continue
        if job.train == NONE:
            job.trace.time = max(job.start, *(ready[block] for block in blocks))
            job.frozen = job.kept = (action.kind, action.start, frozenset(action.blocks)) in frozen
        job.idle = _ALL_BLOCKS
        for block in blocks:
            pause = period.yard.time(action.start) - ready[block]
            if block in last and _is_night(period, action, pause, last[block]):
                last[block].overnight = True
            ready[block], last[block] = job.trace.time + action.end - action.start, job
        entries.setdefault(id(job), (job, action))
    entries |= {id(job): (job, None) for job in trains if id(job) not in entries}
    return _in_order(period, sorted(entries.values(), key=lambda entry: entry[0].trace.time))


def _action_job(period: PeriodTables, action: Action) -> Job:
    yard, blocks = period.yard, [period.numbers[name] for name in action.blocks]
    job = new_job(KINDS.index(action.kind), blocks, 0)
    job.start, job.end = yard.time(action.start), yard.time(action.end)
    job.driver, job.place = yard.drivers.get(action.driver, NONE), yard.places[action.place]
    job.task = yard.tasks.get(action.task, NONE)
    job.facility = yard.facilities.get(action.facility, NONE)
    if action.route:
        job.route = yard.route_numbers.get(action.route, NONE)
        job.target = yard.end(action.target, route_ends(action)[1])
    return job


def _is_night(period: PeriodTables, action: Action, pause: int, before: Job) -> bool:
    """Whether the pause before an action is longer than the windows around it."""
    if not period.yard.data.place[period.yard.places[action.place]].night_room:
        return False
    block = period.case.by_name[action.blocks[0]]
    events = block.arrival if before.kind == ARRIVE else None, period.row_of(block).departure
    return pause > 60 * sum(event.window for event in events if event)


def _in_order(period: PeriodTables, entries: Sequence[tuple[Job, Action | None]]) -> list[Job]:
    """By start, except where following moves pass a part in the other order."""
    users: defaultdict[Hashable, list[tuple[int, int]]] = defaultdict(list)
    for index, (job, action) in enumerate(entries):
        for resource, offset in _resources(period, job, action):
            users[resource].append((job.trace.time + offset, index))
    waits: list[set[int]] = [set() for _ in entries]
    musts: list[set[int]] = [set() for _ in entries]  # a junction may be passed out of turn
    followers: defaultdict[int, set[int]] = defaultdict(set)
    for resource, times in users.items():
        for (_, earlier), (_, later) in pairwise(sorted(times)):
            if earlier != later:
                waits[later].add(earlier)
                musts[later] |= set() if resource in period.yard.layout.junctions else {earlier}
                followers[earlier].add(later)
    free, order = [index for index, earlier in enumerate(waits) if not earlier], dict[int, None]()
    heapify(free)
    while len(order) < len(entries):
        if not free:
            left = [index for index in range(len(entries)) if index not in order]
            free = [next((index for index in left if musts[index] <= order.keys()), left[0])]
        order[index := heappop(free)] = None
        for later in followers[index] - order.keys():
            waits[later].discard(index)
            if not waits[later]:
                heappush(free, later)
    return [entries[index][0] for index in order]


def _resources(
    period: PeriodTables, job: Job, action: Action | None
) -> Iterator[tuple[Hashable, int]]:
    """What a job needs, each with the seconds after its start."""
    yield from ((block, 0) for block in blocks_of(job))
    if job.train != NONE:
        held = period.yard.held_by(period.event_of(job.train))
        yield from ((passage.part, passage.enters) for passage in held)
    elif action:
        yield from (
            ((role, name), 0) for role, name in enumerate((action.driver, action.facility)) if name
        )
        held = passages(period.yard.layout, action.route) if job.route != NONE else []
        yield from [(passage.part, passage.enters) for passage in held] or [(action.place, 0)]

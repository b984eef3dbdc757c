"""A solution is one ordered list of jobs. Its edits are noted, so that they can be taken back.

The order of the list is the order in which jobs get each block, driver, track and facility.
"""

from typing import Annotated

from shuntplan._shunting.search.kernel.data import ARRIVE, MOVE, NEVER, NONE, TRAIN
from shuntplan._solving.jit import inner
from shuntplan._solving.records import Array, Long, Record, record

# A target is an end, or HERE, or is pending: the job's next replay chooses an end for that purpose.
HERE, TO_PARK, TO_WORK, TO_JOIN = -1, -2, -3, -4
# Likewise a job may be due to take more blocks: those coupled to its own, or those in their way.
AS_LISTED, WHOLE_CONSIST, UP_TO_A, UP_TO_B = range(4)

UNDOS = 256  # edits in one change


@record
class Trace(Record):
    """What a job's last replay found."""

    time: int
    ready: int  # when its blocks are free again
    source: int  # a place
    reverses_at: int  # the end of its first reversal on the way, or NONE
    culprit: int  # a block that was in the way
    unfinished: int  # a block that it left unparked, or with a task undone
    violations: int  # a mask of their codes
    amended: bool  # it is not as accepted
    penalty: float
    energy: float  # of the list up to here


@record
class Job(Record):
    """An ARRIVE or a MOVE drives to `target`, and a DEPART fetches its train.

    They imply the splits, couplings and reversals that they need, and the tasks at the target. The
    other kinds are one action each, and lapse where the yard is not as they expect. A field that is
    NONE is left to the replay.
    """

    kind: int
    train: int
    count: int
    block: Annotated[Array[int], TRAIN]  # of a train: front first
    mask: Long  # bit b % 64 for each block b, as a quick first test
    target: int
    extent: int
    avoided: int  # a place that a pending target is not
    driver: int
    start: int  # it starts no sooner, unless it would be late
    end: int  # it is drawn out to this
    route: int
    preferred_way: int  # its signature
    pinned_leg: int  # it starts in the minute of a block's next pinned move
    place: int
    task: int
    facility: int
    idle: Long  # as `mask`: the blocks that start no task at the target
    skipped: int  # a mask of the tasks that are not started there
    first_need: int  # with which each block begins
    origin: int  # its position in the accepted list
    overnight: bool  # the pause after it is a night on the platform
    kept: bool  # no change takes it out
    frozen: bool  # it happens exactly so
    credited: Long  # the last step that was credited with ending its violation
    trace: Trace


@record
class Undo(Record):
    number: int
    job: Job


@record
class Journal(Record):
    """The change on trial."""

    first: int  # the positions that it touches
    stop: int
    blocks: Long  # a mask
    reordered: bool
    declined: bool
    undos: int
    undo: Array[Undo]
    drops: int
    drop: Array[int]
    toggles: int
    toggle: Annotated[Array[int], TRAIN]  # the blocks that it unparks, or parks again
    swaps: int
    swap: Annotated[Array[int], 2 * TRAIN]  # pairs of blocks that exchange their departures
    jobs: int  # these four as they were before it
    spares: int
    minted: int
    order: Array[int]


@record
class JobList(Record):
    jobs: int
    spares: int  # rows of `job` that are free again
    minted: int  # rows that have ever been used
    room: int
    order: Array[int]
    spare: Array[int]
    job: Array[Job]
    unparked: Array[bool]
    due: Array[int]  # the train by which each block leaves
    journal: Journal


@inner
def at(plan: JobList, position: int) -> Job:
    return plan.job[plan.order[position]]


@inner
def begin(plan: JobList) -> None:
    journal = plan.journal
    journal.first, journal.stop, journal.blocks = NEVER, 0, 0
    journal.undos = journal.drops = journal.toggles = journal.swaps = 0
    journal.reordered = journal.declined = False
    journal.jobs, journal.spares, journal.minted = plan.jobs, plan.spares, plan.minted


@inner
def commit(plan: JobList) -> None:
    journal = plan.journal
    for number in range(journal.drops):
        plan.spare[plan.spares], plan.spares = journal.drop[number], plan.spares + 1
    for position in range(min(journal.first, plan.jobs), plan.jobs):
        journal.order[position] = plan.order[position]


@inner
def take_back(plan: JobList) -> None:
    journal = plan.journal
    for number in range(journal.undos - 1, -1, -1):
        plan.job[journal.undo[number].number] = journal.undo[number].job
    stop = journal.jobs if journal.drops or plan.jobs != journal.jobs else journal.stop
    plan.jobs, plan.spares, plan.minted = journal.jobs, journal.spares, journal.minted
    for position in range(min(journal.first, plan.jobs), min(stop, plan.jobs)):
        plan.order[position] = journal.order[position]
    for number in range(journal.toggles):
        plan.unparked[journal.toggle[number]] = not plan.unparked[journal.toggle[number]]
    for number in range(journal.swaps):
        one, other = journal.swap[2 * number], journal.swap[2 * number + 1]
        plan.due[one], plan.due[other] = plan.due[other], plan.due[one]


@inner
def has_room(plan: JobList) -> bool:
    """For the next few edits."""
    edits = plan.journal.undos + plan.journal.drops
    return edits + TRAIN < UNDOS and plan.minted + TRAIN < plan.room + plan.spares


@inner
def touch(plan: JobList, position: int) -> None:
    journal = plan.journal
    journal.first, journal.stop = min(journal.first, position), max(journal.stop, position + 1)


@inner
def edit(plan: JobList, position: int) -> Job:
    """The job at `position`, which may then be changed."""
    undo = plan.journal.undo[plan.journal.undos]
    plan.journal.undos += 1
    undo.number = plan.order[position]
    undo.job = plan.job[undo.number]
    plan.journal.blocks |= undo.job.mask
    touch(plan, position)
    return plan.job[undo.number]


@inner
def insert(plan: JobList, position: int, target: int) -> Job:
    """A MOVE with no block yet, before the job at `position`."""
    if plan.spares:
        plan.spares -= 1
        number = plan.spare[plan.spares]
    else:
        number, plan.minted = plan.minted, plan.minted + 1
    plan.order[plan.jobs], plan.jobs = number, plan.jobs + 1
    _rotate(plan, plan.jobs - 1, position)
    plan.job[number].mask = 0
    plan.journal.stop += position < plan.journal.stop
    job = edit(plan, position)
    job.kind, job.target, job.extent = MOVE, target, AS_LISTED
    job.count = job.idle = job.skipped = job.first_need = 0
    job.train = job.avoided = job.driver = job.start = job.end = NONE
    job.route = job.preferred_way = NONE
    job.pinned_leg = job.origin = job.credited = job.trace.source = job.trace.reverses_at = NONE
    job.overnight = job.kept = job.frozen = False
    job.trace.time = job.trace.ready = at(plan, position - 1).trace.time if position else 0
    job.trace.energy = at(plan, position - 1).trace.energy if position else 0.0
    return job


@inner
def remove(plan: JobList, position: int) -> None:
    journal = plan.journal
    journal.drop[journal.drops], journal.drops = plan.order[position], journal.drops + 1
    journal.blocks |= at(plan, position).mask
    _rotate(plan, position, plan.jobs - 1)
    plan.jobs -= 1
    touch(plan, position)


@inner
def relocate(plan: JobList, position: int, to: int) -> None:
    plan.journal.blocks |= at(plan, position).mask
    plan.journal.reordered = True
    _rotate(plan, position, to)
    touch(plan, position)
    touch(plan, to)


@inner
def _rotate(plan: JobList, position: int, to: int) -> None:
    order = plan.order
    number = order[position]
    for later in range(position, to):
        order[later] = order[later + 1]
    for earlier in range(position, to, -1):
        order[earlier] = order[earlier - 1]
    order[to] = number


@inner
def toggle(plan: JobList, block: int) -> None:
    journal = plan.journal
    journal.toggle[journal.toggles], journal.toggles = block, journal.toggles + 1
    plan.unparked[block] = not plan.unparked[block]


@inner
def swap_departures(plan: JobList, one: int, other: int) -> None:
    journal = plan.journal
    journal.swap[2 * journal.swaps], journal.swap[2 * journal.swaps + 1] = one, other
    journal.swaps += 1
    plan.due[one], plan.due[other] = plan.due[other], plan.due[one]


@inner
def is_removable(job: Job) -> bool:
    return job.train == NONE and not job.kept


@inner
def has_target(job: Job) -> bool:
    return job.kind == ARRIVE or job.kind == MOVE


@inner
def has(job: Job, block: int) -> bool:
    if job.mask >> (block & 63) & 1:
        for number in range(job.count):
            if job.block[number] == block:
                return True
    return False


@inner
def shares(job: Job, other: Job) -> bool:
    if job.mask & other.mask:
        for number in range(job.count):
            if has(other, job.block[number]):
                return True
    return False


@inner
def add(job: Job, block: int) -> None:
    if job.count < TRAIN and not has(job, block):
        job.block[job.count], job.count = block, job.count + 1
        job.mask |= 1 << (block & 63)


@inner
def add_all(job: Job, other: Job) -> None:
    for number in range(other.count):
        add(job, other.block[number])


@inner
def substitute(job: Job, block: int, other: int) -> None:
    """Exchanges two blocks, of which the job may have one or both. NONE takes `block` out."""
    count, idle = 0, 0
    job.mask = 0
    for number in range(job.count):
        old = job.block[number]
        new = other if old == block else block if old == other else old
        if new != NONE:
            job.block[count], count = new, count + 1
            job.mask |= 1 << (new & 63)
            idle |= (job.idle >> (old & 63) & 1) << (new & 63)
    job.count, job.idle = count, idle


@inner
def before(plan: JobList, position: int, block: int) -> int:
    """The position of the block's last job before `position`, or NONE."""
    for earlier in range(position - 1, -1, -1):
        if has(at(plan, earlier), block):
            return earlier
    return NONE


@inner
def feeder(plan: JobList, position: int, block: int) -> int:
    """Likewise of the job that brought it to where it stands at `position`."""
    position = before(plan, position, block)
    while position != NONE and not has_target(at(plan, position)):
        position = before(plan, position, block)
    return position


@inner
def after(plan: JobList, position: int, block: int) -> int:
    """The position of the block's first job after `position`, or else of FINISH."""
    for later in range(position + 1, plan.jobs - 1):
        if has(at(plan, later), block):
            return later
    return plan.jobs - 1


@inner
def neighbour(plan: JobList, position: int, step: int) -> int:
    """The nearest position in one direction whose job shares a block with this one."""
    job, position = at(plan, position), position + step
    while 0 <= position < plan.jobs - 1 and not shares(job, at(plan, position)):
        position += step
    return position


@inner
def by_time(plan: JobList, first: int, last: int, time: int) -> int:
    """Where, from `first` to `last`, a job that starts at `time` belongs."""
    while first < last and at(plan, first).trace.time <= time:
        first += 1
    return first

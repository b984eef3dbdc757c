"""What the kernel works on: the data, a solution, the yard's state, scratch space and parameters.

Each is one NumPy record with arrays of fixed length, so that it is passed as a single pointer.
Memory that a case does not use is never touched. Times are seconds, and sizes whole units.
An end is numbered 2 * place + side, with A = 0 and B = 1.
"""

from typing import Any

import numpy as np

Record = Any

NONE = -1
GONE = -2  # the place of a block that has departed, or whose train has left without it
NEVER = 1_000_000_000
DAY = 86_400
BOTH_WAYS = 3  # a block's facing has bit `side` set if it faces that side
SHARED_BIT = 63  # of a mask of places: stands for every place from this number on

PLACES, JUNCTIONS, DRIVERS, FACILITIES, SLOTS = 256, 2048, 72, 64, 2048
BLOCKS, TRIPS, TASKS, TRAIN = 4000, 30_000, 8, 12
ROUTES, USES, CLOSURES, WAYS = 1_600_000, 16_000_000, 400_000, 1_000_000
LEGS = 3  # moves in a trip, with a reversal between each two
GAPS = 8  # pauses of drivers that are remembered
CHECKPOINTS = 64
ACTIONS = 8 * TRIPS
ROW = 5 * TRAIN  # a trip's blocks, and those coupled to them

# A trip is free, or belongs to an anchor: a train, a frozen action, or the end of the period.
FREE, ARRIVAL, DEPARTURE, FROZEN, FINISH = range(5)
UNCHANGEABLE = PLACES  # the pinned place of a trip that keeps its target, whatever that is
# A trip's target is an end, or HERE, or a wish that its next replay turns into an end.
HERE, TO_PARK, TO_WORK, TO_JOIN = -1, -2, -3, -4
# Likewise, a trip may wish for more blocks: those coupled to its own, or those in their way.
AS_LISTED, WHOLE_CONSIST, UP_TO_A, UP_TO_B = range(4)
# What the replay reports. PROLONG gives a new end to the blocks' last task.
ARRIVE, MOVE, REVERSE, SPLIT, COUPLE, TASK, DEPART, PROLONG, AS_FROZEN = range(9)


def _record(**fields: Any) -> np.dtype[Any]:
    return np.dtype(list(fields.items()), align=True)


_FLAG, _SHORT, _INT, _LONG, _REAL = np.int8, np.int16, np.int32, np.int64, np.float64
_SPAN = _record(first=_INT, stop=_INT)  # a range of another array, or of time
_HOURS = _record(opens=_INT, seconds=_INT)  # every day; 0 seconds is always

_PLACE = _record(
    length=_LONG,
    night_room=_LONG,  # what a platform may hold at night
    facilities=_LONG,  # a mask
    bars=_LONG,  # a mask of the sorts of block that may not stop on it
    penalty=_REAL,
    closures=_SPAN,
    parking=_FLAG,
    reversing=_FLAG,
    platform=_FLAG,
    entrances=_FLAG,  # a mask of the sides by which a route enters
)
_ROUTE = _record(
    mask=_LONG,  # of the places that must be empty
    source=_INT,
    target=_INT,
    seconds=_INT,
    first=_INT,  # in `uses`: the places that must be empty, then the junctions that can be busy
    junctions=_INT,
    stop=_INT,
    closures=_SPAN,
)
_FACILITY = _record(slots=_SPAN, hours=_HOURS, closures=_SPAN, entrances=_SPAN)
BLOCK = _record(
    size=_LONG,
    sort=_LONG,
    facilities=_LONG,  # those of all its tasks
    loss=_REAL,  # the cost of leaving it unparked
    kind=_INT,  # equal for blocks that may exchange their departures
    like=_SPAN,  # those blocks, in `by_kind`
    change_ends=_INT,
    walk_through=_INT,
    split=_INT,
    couple=_INT,
    window=_INT,
    earliest=_INT,  # for any action that is not frozen
    latest=_INT,  # the last departure that it could take
    end_place=_INT,
    accepted_story=_INT,  # or NONE
    accepted_anchor=_INT,
    needed=_INT,  # a mask of its tasks that are pinned
    required=_FLAG,
    immobile=_FLAG,
    departs=_FLAG,  # as listed
    task_facilities=(_LONG, TASKS),
    task_seconds=(_INT, TASKS),
    task_time=(_INT, TASKS),  # pinned, or NONE
)
ANCHOR = _record(
    kind=_INT,
    time=_INT,
    # Of a train:
    end=_INT,
    window=_INT,
    ordered=_INT,
    # Of a frozen action:
    action=_INT,
    until=_INT,
    detail=_INT,
    worker=_INT,
    lingers=_INT,  # it is the last task where parking is forbidden, or leads to a night stay
)
DATA = _record(
    # The yard.
    places=_INT,
    drivers=_INT,
    first_driver=_INT,  # resources are places, junctions, drivers, and the facilities' slots
    resources=_INT,
    platforms=_INT,
    sidings=_INT,
    walk=_INT,
    any_closure=_INT,
    least_gap=_INT,  # no shorter pause is of use
    night=_HOURS,
    # One period.
    blocks=_INT,
    anchors=_INT,
    buffer=_INT,
    place=(_PLACE, PLACES),
    shift=(_HOURS, DRIVERS),
    facility=(_FACILITY, FACILITIES),
    entrance=(_INT, 2 * PLACES * (FACILITIES + 1)),  # of all sidings, then of each facility
    block=(BLOCK, BLOCKS),
    by_kind=(_INT, BLOCKS),
    anchor=(ANCHOR, TRIPS),
    first_route=(_INT, (2 * PLACES) ** 2 + 1),  # by source end * ends + target end
    closure=(_SPAN, CLOSURES),
    route=(_ROUTE, ROUTES),
    uses=(_SHORT, USES),
)

TRIP = _record(
    mask=_LONG,  # bit b % 64 for each block b, as a quick first test
    idle=_LONG,  # likewise: the blocks that start no task at the target
    kept=_LONG,  # and those that a pin keeps in the trip
    count=_INT,
    anchor=_INT,
    target=_INT,
    extent=_INT,
    former=_INT,  # a target that a wish should not lead back to
    liked=_INT,  # the signature of a way to prefer, or NONE
    pinned_place=_INT,
    pinned_time=_INT,
    # From the last replay:
    time=_INT,
    source=_INT,
    culprit=_INT,  # a block that was in the way
    trouble=_REAL,
    energy=_REAL,
    unfinished=_INT,
    hoped=_LONG,  # the last step that hoped to end its trouble
    block=(_SHORT, TRAIN),  # of an anchor: front first
)
SOLUTION = _record(
    trips=_INT,
    spares=_INT,
    minted=_INT,  # trips that have ever been used
    missing=(_FLAG, BLOCKS),  # unparked
    due=(_INT, BLOCKS),  # the anchor by which each block leaves
    order=(_SHORT, TRIPS),
    spare=(_SHORT, TRIPS),
    trip=(TRIP, TRIPS),
)

_STANDING = _record(
    ready=_INT,
    excused=_INT,  # until when it may stay where parking is forbidden
    since=_INT,
    deed=_INT,  # the last action that a driver did with it
    story=_INT,  # a hash of where its moves have ended
    place=_SHORT,
    beside=(_SHORT, 2),  # its neighbour on each side
    holds=_SHORT,  # the slot of a task that lasts until the block is fetched
    todo=_SHORT,
    facing=_FLAG,
    joined=_FLAG,  # coupled to its neighbour on side B
)
_FILL = _record(load=_LONG, outermost=(_SHORT, 2), night=_INT)  # the end of its last night stay
_GAP = _record(start=_INT, end=_INT, driver=_INT, deed=_INT)
SCORE = _record(
    loss=_REAL,  # with `undone` and `cost`, the plan's true cost
    undone=_REAL,
    cost=_REAL,
    energy=_REAL,  # what is annealed: the prices of work and of faults, less the tasks done
    faults=_INT,  # broken rules
    deeds=_INT,
    occupied=_LONG,  # a mask of places
    gaps=_INT,
    gap=(_GAP, GAPS),
)
_RESOURCE = _record(free=_INT, deed=_INT)
STATE = _record(
    score=SCORE,
    fill=(_FILL, PLACES),
    resource=(_RESOURCE, PLACES + JUNCTIONS + DRIVERS + SLOTS),
    block=(_STANDING, BLOCKS),
)

_WAY = _record(
    mask=_LONG, seconds=_INT, legs=_INT, signature=_INT, route=(_INT, LEGS), turn=(_SHORT, LEGS - 1)
)
_CHORE = _record(kind=_INT, seconds=_INT, first=_INT, stop=_INT, named=_SPAN)
ACTION = _record(
    kind=_INT,
    start=_INT,
    end=_INT,
    place=_INT,
    detail=_INT,  # the route, the task or the anchor
    worker=_INT,  # the driver or the facility
    count=_INT,
    block=(_SHORT, ROW),
)
SCRATCH = _record(
    random=np.uint64,
    # The trip in hand. Its blocks are row[first:stop], from side A, between those coupled to them.
    first=_INT,
    stop=_INT,
    width=_INT,
    source=_INT,
    length=_LONG,
    sorts=_LONG,
    idle=_LONG,
    via=_INT,  # a pinned place that forbids parking, where a reversal will do
    facing=_INT,
    turning=_INT,  # the seconds of a reversal
    blockers=(_INT, 2),
    orders=_INT,  # a mask: bit `side` is set if the block on that side may be the front
    way=_INT,
    trouble=_REAL,
    culprit=_INT,
    unfinished=_INT,  # a block that leaves a task undone, or NONE
    time=_INT,
    driver=_INT,
    slot=_INT,
    facility=_INT,
    chores=_INT,
    chore=(_CHORE, TRAIN + 3),
    row=(_INT, ROW),
    listed=(_INT, TRAIN),
    stamp=_LONG,
    mark=(_LONG, BLOCKS),
    recording=_INT,
    actions=_INT,
    action=(ACTION, ACTIONS),
    # The ways between two ends are worked out when they are first asked for.
    ways=_INT,
    ways_between=(_SPAN, (2 * PLACES) ** 2),
    way_pool=(_WAY, WAYS),
)

CHANGES = 14  # kinds of change
PARAMETERS = _record(
    # The true costs.
    move=_REAL,
    split=_REAL,
    couple=_REAL,
    overstay=_REAL,
    platform=_REAL,
    change=_REAL,
    buffer=_REAL,
    undone=_REAL,
    # What is annealed.
    move_price=_REAL,
    cost_price=_REAL,  # of a unit of any other cost
    night_price=_REAL,
    change_price=_REAL,
    second_price=_REAL,  # of a driver's time
    undone_price=_REAL,
    idle_price=_REAL,  # of a trip that goes nowhere
    missing_price=_REAL,
    blocked_price=_REAL,
    apart_price=_REAL,
    overfull_price=_REAL,
    late_price=_REAL,  # for being late at all
    late_second_price=_REAL,
    strictness=_REAL,  # scales the prices of broken rules
    temperature=_REAL,
    margin=_REAL,  # the most that the rest of a replay is expected to save
    trip_margin=_REAL,  # and each trip that is taken out
    near=_INT,  # positions after a change in which it may end any trouble
    patience=_INT,  # steps between changes of the urgencies
    insistence=_REAL,  # what they grow by while their trouble lasts
    task_insistence=_REAL,
    retention=_REAL,  # what is kept of them each time
    relief=_REAL,  # the same, if a solution has been as complete as the best since then
    focus=_REAL,  # the share of changes that are aimed at trouble
    tries=_INT,  # targets compared for a wish
    # Annealing stops at a valid plan that is no worse than this.
    enough_loss=_REAL,
    enough_undone=_REAL,
    odds=(_REAL, CHANGES),  # cumulative
    task_urgency=(_REAL, BLOCKS),
    urgency=(_REAL, TRIPS),  # scales the trouble up to each anchor
)

_TRACE = _record(time=_INT, source=_INT, culprit=_INT, unfinished=_INT, trouble=_REAL, energy=_REAL)
_UNDO = _record(number=_INT, trip=TRIP)
UNDOS = 256
MEMORY = _record(
    work=_LONG,  # trips replayed
    steps=_LONG,
    was_sound=_INT,
    unplanned=(_FLAG, BLOCKS),
    # The change on trial.
    dirty=_INT,  # the first position that it touches
    dirty_stop=_INT,
    undos=_INT,
    undo=(_UNDO, UNDOS),
    dropped=_INT,
    drop=(_SHORT, UNDOS),
    changed=_LONG,  # a mask of its blocks
    leeway=_REAL,  # what it may lose for a while, by putting tasks off
    reordered=_INT,
    aimed_at=_INT,
    toggled=_INT,
    toggle=(_SHORT, TRAIN),  # the blocks that it unparks, or parks again
    declined=_INT,
    old_trips=_INT,
    old_spares=_INT,
    old_minted=_INT,
    # The solution in hand.
    score=SCORE,
    stride=_INT,  # positions between checkpoints
    side=(_FLAG, CHECKPOINTS),  # which of each two checkpoints is current
    troubles=_INT,
    troubled=(_SHORT, TRIPS),
    old_order=(_SHORT, TRIPS),
    trace=(_TRACE, TRIPS),
    anchor_before=(_INT, TRIPS),  # how many anchors come before a position
    # The best valid solution.
    has_best=_INT,
    best_score=SCORE,
    best=SOLUTION,
    start=STATE,
    state=STATE,
    checkpoint=(STATE, 2 * CHECKPOINTS),
)

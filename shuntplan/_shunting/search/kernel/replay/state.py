"""The yard part-way through a list of jobs, and what a replay keeps beside it."""

from typing import Annotated

from shuntplan._shunting.search.kernel.data import TRAIN, PeriodData, Slice, YardData
from shuntplan._shunting.search.kernel.solution import JobList, Trace
from shuntplan._solving.chance import Generator
from shuntplan._solving.records import Array, Long, Record, Short, record

GONE = -2  # the place of a block that has departed
GAPS = 8  # pauses of drivers that are remembered
LEGS = 3  # moves in a way

# The rules that a job can break, by the checker's codes.
CODES = (
    "blocked",
    "route-occupied",
    "over-capacity",
    "track-type",
    "bad-route",
    "not-a-consist",
    "departure-order",
    "departure-missed",
    "too-late",  # any of the checker's codes for a job that cannot start in time
    "idling",
    "place-closed",
    "wrong-facing",
    "unlike-fleets",
    "task-required",
    "pin-move",
)
(
    BLOCKED,
    ROUTE_OCCUPIED,
    OVER_CAPACITY,
    TRACK_TYPE,
    BAD_ROUTE,
    NOT_A_CONSIST,
    DEPARTURE_ORDER,
    DEPARTURE_MISSED,
    TOO_LATE,
    IDLING,
    PLACE_CLOSED,
    WRONG_FACING,
    UNLIKE_FLEETS,
    TASK_REQUIRED,
    PIN_BROKEN,
) = range(RULES := len(CODES))


@record
class BlockState(Record):
    place: int  # NONE until it arrives
    beside: Annotated[Array[int], 2]  # its neighbour on each side
    clearance: Annotated[Array[int], 2]  # what its neighbours keep between it and each end
    entered: int
    since: int  # the end of the move that brought it
    driven: int  # its arrival, or the end of its last action with a driver
    driver_action: int  # the number of that action
    # Its last action, which may be drawn out:
    action: int
    ready: int  # its end
    least_end: int
    detail: int  # the route, or the slot
    kind: Short
    driver: Short
    width: Short  # the blocks that it holds
    todo: Short  # a mask of its needs
    # For pins:
    owed_place: Short  # where it must stop before it settles
    settled_on: Short
    pins_kept: Short
    facing: Short  # a mask of sides
    matched: Long  # a mask of its accepted jobs
    soonest: int  # when it could be ready, if nothing waited without need
    joined: bool  # coupled to its neighbour on side B
    overnight: bool  # its next pause on a platform is to be a night
    slept: bool  # it has spent a night on this platform
    driven_in: bool
    stranded: bool  # the freeze found it where it may not idle
    trapped: bool  # an event may keep it where the freeze found it


@record
class PlaceState(Record):
    load: Long
    outermost: Annotated[Array[int], 2]
    handled: int  # no protected task starts before
    protected_until: int
    last_call: int  # of a train that did not spend the night
    parked_from: int  # all of its last night stays lie within these two
    parked_until: int


@record
class PartState(Record):
    """When a place or a junction is next free, and its last pause before that."""

    free: int
    gap_start: int
    gap_end: int
    holder: Annotated[Array[int], 2]  # the outer blocks of the last to hold it
    soonest: int
    by_train: bool


@record
class DriverState(Record):
    free: int
    told: int  # no walk starts sooner, as they have yet to hear of the new plan
    place: int
    action: int
    stretch: int
    soonest: int
    rested: bool  # in that stretch


@record
class SlotState(Record):
    free: int
    closes: int  # for its last task
    action: int
    soonest: int
    protected: bool


@record
class Gap(Record):
    """A pause in a driver's work so far."""

    driver: int
    start: int
    end: int  # less what the next job needs, but for the distance
    source: int  # places
    target: int
    action: int


@record
class Score(Record):
    loss: float  # with `undone` and `cost`, the plan's true cost
    undone: float
    cost: float
    energy: float  # what is annealed: the prices of work and of violations, less the tasks done
    violations: int
    changes: int  # jobs that differ from the accepted ones
    nudges: int  # and those that have moved too little to count


@record
class Tally(Record):
    score: Score
    actions: int
    gaps: int
    gap: Annotated[Array[Gap], GAPS]


@record
class BlockGroup(Record):
    """Neighbours on a place, from side A, and what they are together."""

    count: int
    block: Array[int]
    place: int
    length: int
    types: Long
    facing: int
    reversal: int  # seconds
    ready: int
    earliest: int  # for its next job
    driven: int
    start_up: int
    cold_from: int  # its next driver then finds it facing both ways
    start_up_from: int


@record
class WayData(Record):
    """Up to three routes, with a reversal between each two."""

    legs: int
    side: int  # by which it leaves
    seconds: int
    rank: int
    signature: int  # of its side and the places where it reverses
    route: Annotated[Array[int], LEGS]
    barred: Long
    obstacles: Long
    exposed: bool
    plain: bool  # it needs no other place


@record
class Prices(Record):
    # The true costs.
    move: float
    split: float
    couple: float
    overstay: float
    platform: float
    changed_job: float
    buffer: float
    # What is annealed.
    move_price: float
    cost_price: float  # of a unit of any other cost
    night_price: float
    change_price: float
    second_price: float  # of a driver's time
    undone_price: float
    idle_price: float  # of a job that does nothing, and of a block that takes no part in its job
    setting_price: float  # so that a driver, a start or a way stays fixed only where that helps
    unparked_price: float
    violation_price: float
    tries: int  # ends that are compared for a pending target
    # Adaptive penalties:
    block_weight: Array[float]  # for its being unparked, and its tasks
    rule_weight: Array[float]  # for breaking each rule between two trains: by train * RULES + code


@record
class ActionRow(Record):
    kind: int
    start: int
    end: int
    place: int
    driver: int
    detail: int  # the route, the task or the train
    facility: int
    count: int
    block: Annotated[Array[int], TRAIN]


@record
class Replayer(Record):
    yard: YardData
    period: PeriodData
    prices: Prices
    plan: JobList
    random: Generator
    # The state. `words` covers its five arrays.
    tally: Tally
    block: Array[BlockState]
    place: Array[PlaceState]
    part: Array[PartState]
    driver: Array[DriverState]
    slot: Array[SlotState]
    words: Array[Long]
    word_count: int
    # The job in hand.
    trace: Trace
    frozen: bool
    next_train: int
    train: int  # that it brings away, or NONE
    listed: Annotated[Array[int], TRAIN]  # its blocks that take part
    moving: BlockGroup
    consist: BlockGroup  # of the action in hand
    single: BlockGroup
    named: Slice  # of that group: the blocks that the action's row names
    blockers: Annotated[Array[int], 2]
    fronts: int  # a mask of the sides whose block may lead the train
    way: WayData
    chosen_driver: int
    chosen_gap: int
    chosen_facility: int
    chosen_slot: int
    ways_between: Array[Slice]  # by source end, target end and legs
    way_pool: Array[WayData]  # the first has their number as its `legs`
    recording: bool
    log: Array[ActionRow]

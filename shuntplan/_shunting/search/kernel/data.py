"""What the search is given: a yard, and one period in it. No run changes these.

Times are seconds and sizes whole numbers. An end is numbered 2 * place + side, with A = 0.
"""

from shuntplan._solving.records import Array, Long, Record, record

NONE = -1
NEVER = 1_000_000_000
BOTH_SIDES = 3  # a mask has bit `side` set for each of its sides
TRAIN = 12  # the most blocks in a job

# The kinds of job, and of action. FINISH is the end of the period.
ARRIVE, MOVE, REVERSE, SPLIT, COUPLE, TASK, DEPART, FINISH = range(8)


@record
class Slice(Record):
    """Rows of another array."""

    first: int
    stop: int


@record
class SpellData(Record):
    start: int
    end: int


@record
class PlaceData(Record):
    length: int
    night_room: int  # what may be parked on a platform
    max_stay: int  # or NONE
    outages: Slice  # of `YardData.spell`
    entrances: int  # a mask of the sides by which a route enters
    exits: int
    facilities: Long  # a mask
    barred: Long  # a mask of the unit types that may not stop on it
    penalty: float
    thoroughfare: float  # how much the other tracks depend on running through it, up to 1
    siding: bool  # a block may stand there for as long as it likes
    platform: bool
    reversing: bool
    shunting: bool


@record
class HoldData(Record):
    """A route's hold on a part, which is a place or a junction, in seconds after its start."""

    part: int
    enters: int
    clears: int  # NONE is when the move ends
    outages: Slice
    passes: bool  # the move neither starts nor ends there


@record
class RouteData(Record):
    source: int  # ends
    target: int
    seconds: int
    holds: Slice
    through: Slice  # the places that must be empty
    barred: Long  # the unit types that lack wires on it
    obstacles: Long  # a mask of what may be in its way; beyond 64, some share a bit
    exposed: bool  # some part of it has an outage


@record
class YardData(Record):
    places: int  # platforms first
    platforms: int
    parts: int  # places first
    sidings: int  # the first of `entrance` lead to them
    drivers: int
    walk: int
    max_overstay: int
    shortest_job: int  # no shorter pause of a driver is of use
    stand_still: bool
    nights: Slice
    place: Array[PlaceData]
    route: Array[RouteData]
    first_route: Array[int]  # by source end * ends + target end
    hold: Array[HoldData]
    through: Array[int]
    spell: Array[SpellData]
    entrance: Array[int]  # ends
    walking: Array[int]  # seconds, by place * places + place
    legs_out: Array[int]  # the fewest moves from an end to a platform, by end * platforms + it


@record
class StretchData(Record):
    """A driver's time on duty."""

    start: int
    end: int
    last_start: int
    break_seconds: int
    break_window: SpellData


@record
class FacilityData(Record):
    slots: Slice  # one for each task at once
    spells: Slice  # of `PeriodData.opening`
    entrances: Slice
    driver: bool
    protected: bool


@record
class NeedData(Record):
    """One task of one block."""

    task: int
    seconds: int
    pinned_time: int  # or NONE
    after: int  # a mask of the block's other needs
    facilities: Long
    weight: float
    share: float  # of the usual price


@record
class BlockData(Record):
    size: int
    type: Long  # a bit
    fleet: int
    key: int  # a random number, whose sums tell sets of blocks apart
    like: Slice  # of `by_class`: the blocks that may take each other's departures
    change_ends: int
    walk_through: int
    split: int
    couple: int
    start_up: int  # or NONE
    platform: int  # of its arrival, where it may wait until `window_ends`
    window_ends: int
    earliest: int  # for any job that is not frozen
    latest: int  # the last departure that it could take
    fails: int
    end_place: int
    end_weight: float
    loss: float  # the cost of leaving it unparked
    needs: Slice
    facilities: Long  # of all its needs
    required: int  # a mask of the needs without which it cannot depart
    pinned: int  # and of those that a pin demands
    visits: int  # to facilities, at a guess
    pins: Slice
    accepted: Slice  # the jobs in which it is the block with the lowest number
    lingers: bool  # it can stay where its tasks are done, without keeping others from theirs
    must_park: bool
    absent: bool  # it was left unparked before the period
    dormant: bool  # if it is unparked, no action may name it
    may_remain: bool  # if it is unparked, no train need run short
    immobile: bool


@record
class TrainData(Record):
    time: int
    end: int  # of its platform, towards the line
    switch: int  # the part at that end, or NONE
    seconds: int  # for which it holds its platform
    window: int
    departs: bool
    ordered: bool


@record
class MovePinData(Record):
    time: int
    place: int  # or NONE


@record
class AcceptedData(Record):
    key: Long
    start: int
    who: int  # a driver, or the number of drivers plus a facility


@record
class PeriodData(Record):
    blocks: int
    trains: int  # in order of time, and then one for FINISH
    slots: int
    seam: int  # at which every block must be on a siding, or NEVER
    end: int
    stays_end: int  # of the blocks that remain
    buffer: int  # minutes
    has_pins: bool
    mending: bool  # jobs that differ from the accepted ones have a price
    block: Array[BlockData]
    by_class: Array[int]
    need: Array[NeedData]
    train: Array[TrainData]
    pin: Array[MovePinData]
    accepted: Array[AcceptedData]
    shift: Array[Slice]  # of `stretch`, by driver
    stretch: Array[StretchData]
    facility: Array[FacilityData]
    opening: Array[SpellData]

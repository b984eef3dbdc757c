"""What the search is given. The kernel never changes these.

Times are minutes, sizes and costs whole units. Blocks, events and places are row numbers.
"""

from shuntplan._solving.records import Array, Long, Record, record

NONE, IMPOSSIBLE = -1, float("inf")
ONE_END = 1  # the modes of a platform or a dead end. Such a mask has a bit for each mode.
PASSAGES = 2  # rows after a block's stays, for its time on the platform at either end


@record
class CostWeights(Record):
    move: Long
    mixed_types: Long
    broken_train: Long
    change: Long
    exchange: Long
    wait: Long
    buffer: Long


@record
class BlockRow(Record):
    size: Long
    type: int
    loss: Long
    bulk: Long  # grows with its size and its time in the yard
    rank: int  # its row in the user's timetable
    standing: bool
    movable: bool
    excluded: bool
    fits: Array[bool]  # by place
    row: int  # its first in each array of stays
    legs: int  # its range in `ParkingData.leg`
    legs_end: int
    group: int  # the range of `by_group` whose departures it may take
    group_end: int
    arrival: int
    home: int  # the departure that is no exchange
    wait_in: int  # pinned, or NONE
    wait_out: int
    accepted: int  # its first in `ParkingData.accepted`
    accepted_stays: int  # 0 for a new block
    accepted_departure: int  # NONE for a new block


@record
class EventRow(Record):
    time: Long
    platform: int  # NONE for an open start or end
    departs: bool
    watched: bool  # it can meet a night stay or a wait
    window: int  # the longest wait
    train: int  # a range of `by_train`
    train_end: int
    group_at: int  # its position in `by_group`


@record
class LegRow(Record):
    """A stay that must begin at `time`: the first, or the one after a fixed move."""

    time: Long
    place: int  # or NONE
    modes: int
    cost: Long


@record
class PlaceRow(Record):
    capacity: Long
    opening: Long  # the cost of using it at all
    penalty: Long
    modes: int
    platform: bool
    passages: int  # of a platform: the timeline of the blocks that pass over it
    joins: Array[bool]  # by place: whether a move may go there, or a platform reaches it


@record
class SlotRow(Record):
    """A time at which an automatic move may happen. Nothing else happens within a segment."""

    time: Long
    segment: int
    segment_end: int


@record
class NightRow(Record):
    time: Long
    end: Long


@record
class AcceptedRow(Record):
    """A stay of the plan in force."""

    start: Long
    end: Long
    place: int
    modes: int
    slot: int


@record
class ParkingData(Record):
    blocks: int
    types: int
    tracks: int
    places: int  # tracks first
    slots: int
    nights: int
    closures: int
    most_stays: int  # of one block
    move_gap: int
    buffer: int
    automatic: bool
    free_matching: bool
    spare_platform: bool  # one is always empty, since nothing fits on it
    required_loss: Long  # for a block that must be parked; it outweighs all other losses together
    grain: Long
    weights: CostWeights
    block: Array[BlockRow]
    event: Array[EventRow]  # arrivals first
    leg: Array[LegRow]
    place: Array[PlaceRow]
    slot: Array[SlotRow]
    night: Array[NightRow]
    accepted: Array[AcceptedRow]
    by_train: Array[int]  # events
    by_group: Array[int]  # departures that may be exchanged, by type and size and then by time
    waste: Array[float]  # by room // grain: what no blocks can fill, in the smallest block's size

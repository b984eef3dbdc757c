"""The plan in hand, what is derived from it, and its copies."""

from shuntplan._parking.search.kernel.data import NONE
from shuntplan._solving.jit import inner
from shuntplan._solving.records import Array, Long, Record, record


@record
class StayRow(Record):
    """Also a closure, which has no block, or a block's passage over a platform."""

    start: Long
    end: Long
    size: Long
    rank: Long  # orders the entries within a minute; for a passage it names the train
    place: int
    mode: int
    block: int
    slot: int  # of the automatic move that begins it, or NONE
    arrival: int  # the events that begin and end it, or NONE
    departure: int


@record
class RouteRow(Record):
    stays: int  # none if the block is unparked
    departure: int
    stranded: bool  # it is unparked, and keeps its room by its first row of stays


@record
class Totals(Record):
    loss: Long
    cost: Long
    bias: Long  # steers the annealing, and is no part of the cost
    vanished: int  # standing blocks that are neither parked nor stranded, which no plan has


@record
class Timeline(Record):
    """The stays on one place."""

    length: int
    by_start: Array[int]  # rows of `Parked.stay`
    latest_end: Array[Long]  # up to each position
    stays: int  # those that are paid for
    types: int
    type_count: Array[int]
    banned: bool
    only_type: int  # or NONE


@record
class ShortfallRow(Record):
    """What the block of an event lacks of the buffer, and where."""

    minutes: int
    place: int


@record
class BlockSet(Record):
    size: int
    member: Array[int]
    position: Array[int]  # by block, or NONE


@record
class PlanCopy(Record):
    totals: Totals
    route: Array[RouteRow]
    stay: Array[StayRow]
    touched: BlockSet  # those in which the plan in hand may differ from it


@record
class Parked(Record):
    totals: Totals
    route: Array[RouteRow]
    stay: Array[StayRow]  # each block's stays and passages, then the closures
    block_of: Array[int]  # by event
    shortfall: Array[ShortfallRow]  # by event
    mover: Array[int]  # by slot: the block that moves then, or NONE
    timeline: Array[Timeline]  # one for each place, then one for the passages of each platform
    unparked: BlockSet
    costly: BlockSet  # with a move, a wait, an exchange, a change or a platform
    tight: BlockSet  # with a shortfall
    saved: PlanCopy  # the last that the annealing took
    best: PlanCopy
    kept: PlanCopy  # for the caller to go back to


@inner
def set_member(blocks: BlockSet, b: int, member: bool) -> None:
    at = blocks.position[b]
    if member and at == NONE:
        blocks.member[blocks.size], blocks.position[b] = b, blocks.size
        blocks.size += 1
    elif not member and at != NONE:
        blocks.size -= 1
        other = blocks.member[blocks.size]
        blocks.member[at], blocks.position[other] = other, at
        blocks.position[b] = NONE


@inner
def clear(blocks: BlockSet) -> None:
    for at in range(blocks.size):
        blocks.position[blocks.member[at]] = NONE
    blocks.size = 0

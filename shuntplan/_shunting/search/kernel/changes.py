"""The changes that annealing tries. Each starts from a position, and may do nothing.

The chances in them only mix a change's variants, and none is critical.
"""

from shuntplan._shunting.search.kernel import itineraries, journal, regrouping, ways
from shuntplan._shunting.search.kernel.chance import below, happens, member
from shuntplan._shunting.search.kernel.compiling import inner
from shuntplan._shunting.search.kernel.itineraries import aim, any_wish, leaves
from shuntplan._shunting.search.kernel.journal import at, before, edit
from shuntplan._shunting.search.kernel.records import (
    HERE,
    NONE,
    Record,
)

(
    RETARGET,
    SHIFT,
    INSERT,
    STOP_OVER,
    DETOUR,
    DELETE,
    DIVIDE,
    MERGE,
    EXCHANGE,
    TRADE_TRACKS,
    TRADE_TURNS,
    FINE_TUNE,
    REBUILD,
    UNPARK,
) = range(14)

_NEARBY = 12  # positions
_TO_A_SIDING = 0.8  # the share of random targets that allow parking


@inner
def change(
    data: Record,
    plan: Record,
    memory: Record,
    scratch: Record,
    params: Record,
    kind: int,
    position: int,
) -> None:
    if kind in (SHIFT, STOP_OVER, DIVIDE, TRADE_TURNS, REBUILD):
        memory.leeway = params.undone_price * (at(plan, position).count + (kind >= TRADE_TURNS))
    if kind == RETARGET:
        _retarget(data, plan, memory, scratch, position)
    elif kind == SHIFT:
        _shift(plan, memory, scratch, position)
    elif kind == INSERT:
        regrouping.insert(data, plan, memory, scratch, position)
    elif kind == STOP_OVER:
        regrouping.stop_over(data, plan, memory, scratch, position)
    elif kind == DETOUR:
        regrouping.detour(data, plan, memory, scratch, position)
    elif kind == DELETE:
        regrouping.delete(data, plan, memory, scratch, position)
    elif kind == DIVIDE:
        regrouping.divide(plan, memory, scratch, position)
    elif kind == MERGE:
        regrouping.merge(plan, memory, scratch, position)
    elif kind == EXCHANGE:
        itineraries.exchange(data, plan, memory, scratch, position)
    elif kind == TRADE_TRACKS:
        _trade_tracks(data, plan, memory, scratch, position)
    elif kind == TRADE_TURNS:
        _trade_turns(plan, memory, scratch, position)
    elif kind == FINE_TUNE:
        _fine_tune(data, plan, memory, scratch, position)
    elif kind == REBUILD:
        itineraries.rebuild(data, plan, memory, scratch, member(scratch, at(plan, position)))
    else:
        itineraries.unpark(data, plan, memory, scratch, position)


@inner
def _retarget(data: Record, plan: Record, memory: Record, scratch: Record, position: int) -> None:
    """Another target for a trip, or for all the trips that bring one train together."""
    trip = at(plan, position)
    if not leaves(data, trip) and happens(scratch, 0.8):
        target = any_wish(scratch)
        if (
            trip.target >= 0
            and data.place[trip.target >> 1].entrances == 3
            and happens(scratch, 0.15)
        ):
            target = trip.target ^ 1
        elif happens(scratch, 0.2):
            target = _any_end(data, scratch, trip)
        aim(data, plan, memory, position, target)
        return
    place, last = _any_end(data, scratch, trip), NONE
    for number in range(trip.count):
        feeder = before(plan, position, trip.block[number])
        if feeder != NONE and feeder != last and place >= 0:
            side = at(plan, feeder).target & 1
            both = data.place[place >> 1].entrances == 3
            target = place & ~1 | side if both else place
            aim(data, plan, memory, feeder, any_wish(scratch) if trip.count == 1 else target)
        last = feeder


@inner
def _any_end(data: Record, scratch: Record, trip: Record) -> int:
    if data.sidings and happens(scratch, _TO_A_SIDING):
        return int(data.entrance[below(scratch, data.sidings)])
    end = below(scratch, 2 * data.places)
    if trip.anchor != NONE and happens(scratch, 0.4):
        end = data.anchor[trip.anchor].end  # an arrival may wait, or spend the night
        return end if data.place[end >> 1].night_room and happens(scratch, 0.5) else HERE
    return end if data.place[end >> 1].entrances >> (end & 1) & 1 else HERE


@inner
def _shift(plan: Record, memory: Record, scratch: Record, position: int) -> None:
    """Another position for a trip. Trips of the same blocks, or the same tracks, come along."""
    trip = at(plan, position)
    if trip.anchor != NONE:
        return
    step = 1 if happens(scratch, 0.5) else -1
    if happens(scratch, 0.3):
        first, last = journal.neighbour(plan, position, -1), journal.neighbour(plan, position, 1)
        to = first + 1 + below(scratch, last - first - 1)
        if to != position:
            journal.move(plan, memory, position, to)
        return
    passes, carried, by_track = (
        1 + below(scratch, 1 + below(scratch, _NEARBY)),
        1,
        happens(scratch, 0.5),
    )
    front, memory.changed = position + step, trip.mask
    while passes and 0 <= front < plan.trips - 1:
        other, bound = at(plan, front), False
        for behind in range(1, carried + 1):
            this = at(plan, front - step * behind)
            if journal.shares(this, other):
                if other.anchor != NONE:
                    return
                bound = True
            elif by_track and other.anchor == NONE:
                bound |= other.source == this.target >> 1 or other.target >> 1 == this.source
        if bound:
            carried += 1
        else:
            journal.move(plan, memory, front, front - step * carried)
            passes -= 1
        front += step


@inner
def _trade_tracks(
    data: Record, plan: Record, memory: Record, scratch: Record, position: int
) -> None:
    """Two tracks change roles: for two trips, for a while, or for all of the period."""
    trip = at(plan, position)
    other = min(max(0, position + below(scratch, 2 * _NEARBY) - _NEARBY), plan.trips - 2)
    one, two = int(trip.target), int(at(plan, other).target)
    if happens(scratch, 0.5):
        if one >= 0 and two >= 0 and one != two:
            aim(data, plan, memory, position, two)
            aim(data, plan, memory, other, one)
        return
    one = 2 * trip.source if one < 0 else one
    two = _any_end(data, scratch, trip) if two < 0 or happens(scratch, 0.5) else two
    if one < 0 or two < 0 or one >> 1 == two >> 1:
        return
    first = 0 if happens(scratch, 0.3) else min(position, other)
    stop = plan.trips if happens(scratch, 0.6) else max(position, other) + 1
    for number in range(first, stop):
        target = at(plan, number).target
        if target >= 0 and journal.has_room(plan, memory):
            if target >> 1 == one >> 1:
                aim(data, plan, memory, number, two & ~1 | target & 1)
            elif target >> 1 == two >> 1:
                aim(data, plan, memory, number, one & ~1 | target & 1)


@inner
def _trade_turns(plan: Record, memory: Record, scratch: Record, position: int) -> None:
    """Two consists change places in the queue for a track: their trips there, and those away."""
    trip, step = at(plan, position), 1 if happens(scratch, 0.5) else -1
    if trip.anchor != NONE or trip.target < 0:
        return
    other, skips = position + step, below(scratch, 3)
    while 0 <= other < plan.trips - 1:
        rival = at(plan, other)
        if rival.anchor == NONE and rival.target >> 1 == trip.target >> 1:
            if skips == 0:
                break
            skips -= 1
        other += step
    else:
        return
    one, two = journal.neighbour(plan, position, 1), journal.neighbour(plan, other, 1)
    for a, b in ((position, other), (one, two)):
        if at(plan, a).anchor == NONE and at(plan, b).anchor == NONE:
            plan.order[a], plan.order[b] = plan.order[b], plan.order[a]
            memory.reordered = True
            journal.touch(memory, a)
            journal.touch(memory, b)


@inner
def _fine_tune(data: Record, plan: Record, memory: Record, scratch: Record, position: int) -> None:
    """Another way for a trip, or a block that starts no task at its target."""
    trip = at(plan, position)
    target = data.anchor[trip.anchor].end ^ 1 if leaves(data, trip) else int(trip.target)
    if happens(scratch, 0.4):
        place = trip.source if target < 0 else target >> 1
        block = member(scratch, trip)
        if place >= 0 and data.place[place].facilities & data.block[block].facilities:
            edit(plan, memory, position).idle ^= 1 << (block & 63)
    elif trip.liked != NONE and happens(scratch, 0.5):
        edit(plan, memory, position).liked = NONE
    elif target >= 0 and trip.source >= 0:
        span = ways.between(data, scratch, 2 * trip.source + below(scratch, 2), target)
        if span.stop > span.first:
            way = span.first + below(scratch, 1 + below(scratch, span.stop - span.first))
            edit(plan, memory, position).liked = scratch.way_pool[way].signature

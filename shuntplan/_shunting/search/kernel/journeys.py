"""Arriving, travelling, staying on a platform, and departing."""

from shuntplan._shunting.search.kernel import (
    accounts,
    crew,
    driving,
    rows,
    steering,
    tasks,
)
from shuntplan._shunting.search.kernel.compiling import inner, merged
from shuntplan._shunting.search.kernel.faults import GRAVE, charge, fault, late, note
from shuntplan._shunting.search.kernel.hours import closing
from shuntplan._shunting.search.kernel.records import (
    ARRIVE,
    BOTH_WAYS,
    DEPART,
    GONE,
    NEVER,
    NONE,
    REVERSE,
    Record,
)


@inner
def arrive(
    data: Record, trip: Record, state: Record, scratch: Record, params: Record, count: int
) -> None:
    anchor = data.anchor[trip.anchor]
    place = anchor.end >> 1
    late(state, scratch, params, state.resource[place].free - anchor.time)
    if state.fill[place].load and trip.target >> 1 != place:
        fault(state, scratch, params, params.blocked_price)
        scratch.culprit = state.fill[place].outermost[0]
    state.resource[place].free = anchor.time
    scratch.first, scratch.stop, scratch.length, scratch.sorts = 0, count, 0, 0
    for at in range(count):
        block = scratch.row[at] = scratch.listed[at]
        standing = state.block[block]
        standing.ready = standing.since = anchor.time
        standing.excused = anchor.time + data.block[block].window
        if standing.excused == state.fill[place].night:
            standing.excused -= 1  # that value marks a night stay
        scratch.length += data.block[block].size
    if scratch.recording:
        note(scratch, ARRIVE, anchor.time, anchor.time, place, 0, count).detail = trip.anchor
    rows.put(data, state, scratch, params, anchor.end, 0)


@inner
def spend_night(data: Record, state: Record, scratch: Record, params: Record, place: int) -> None:
    """One platform stays free all night, which is a little more than the rule asks."""
    fill, since = state.fill[place], state.block[scratch.row[scratch.first]].since
    night, others = closing(data.night, since), 0
    for other in range(data.platforms):
        others += other != place and state.fill[other].night == night
    outermost = fill.outermost[0]
    while outermost != NONE:  # whoever is here already must be here for this night too
        standing = state.block[outermost]
        others += data.platforms * (standing.since < since and standing.excused != night)
        outermost = standing.beside[1]
    if since > night or fill.load > data.place[place].night_room or others + 1 >= data.platforms:
        fault(state, scratch, params, GRAVE * params.blocked_price)
    if fill.night == 0:
        state.score.cost += params.platform
        state.score.energy += params.night_price
    fill.night = night
    for at in range(scratch.first, scratch.stop):
        state.block[scratch.row[at]].excused = night


@merged
def depart(data: Record, trip: Record, state: Record, scratch: Record, params: Record) -> None:
    anchor = data.anchor[trip.anchor]
    place, line, count = anchor.end >> 1, anchor.end & 1, scratch.stop - scratch.first
    scratch.orders = BOTH_WAYS
    for at in range(count if anchor.ordered and count > 1 else 0):
        kind = data.block[scratch.listed[at]].kind
        if data.block[scratch.row[scratch.first + at]].kind != kind:
            scratch.orders &= 2
        if data.block[scratch.row[scratch.stop - 1 - at]].kind != kind:
            scratch.orders &= 1
    if scratch.source == place:
        if trip.pinned_time != NONE:
            fault(state, scratch, params, params.apart_price)
        _turn_round(data, anchor, state, scratch, params)
    else:
        if state.fill[place].load:
            fault(state, scratch, params, params.blocked_price)
            scratch.culprit = state.fill[place].outermost[0]
        best, way, end = steering.NO_WAY, NONE, anchor.end ^ 1
        for enter in (anchor.end ^ 1, anchor.end ^ 0):
            if data.place[place].entrances >> (enter & 1) & 1 and (
                enter != anchor.end or data.place[place].reversing
            ):
                price = steering.choose_way(data, state, scratch, params, enter, trip.liked, line)
                price += (enter == anchor.end) * scratch.turning * params.second_price
                if price < best:
                    best, way, end = price, scratch.way, enter
        scratch.way = way
        travel(data, trip, state, scratch, params, best, end, line)
    source, scratch.source = scratch.source, place
    rows.lift(data, state, scratch, params, anchor.time)
    state.resource[place].free, scratch.source = anchor.time, source
    if scratch.recording:
        action = note(scratch, DEPART, anchor.time, anchor.time, place, scratch.first, scratch.stop)
        action.detail = trip.anchor
    for at in range(scratch.first, scratch.stop):
        accounts.account(data, state, scratch, params, scratch.row[at], trip.anchor)
        state.block[scratch.row[at]].place = GONE


@inner
def _turn_round(
    data: Record, anchor: Record, state: Record, scratch: Record, params: Record
) -> None:
    """The blocks are on their platform already. A reversal may be drawn out until they leave."""
    line = anchor.end & 1
    turns = not scratch.facing >> line & 1
    if not scratch.orders >> line & 1 or (turns and not data.place[scratch.source].reversing):
        fault(state, scratch, params, params.apart_price)
    seconds = driving.prepare(data, state, scratch, params, line)
    earliest, latest = driving.limits(data, state, scratch, seconds)
    night = state.fill[scratch.source].night
    for_the_night = night and state.block[scratch.row[0]].excused == night
    until = 0 if for_the_night else anchor.time - anchor.window
    late(state, scratch, params, state.resource[scratch.source].free - anchor.time)
    late(state, scratch, params, anchor.time - night if for_the_night else 0)
    if scratch.chores == 0:
        earliest = 0
        for at in range(scratch.first, scratch.stop):
            earliest = max(earliest, state.block[scratch.row[at]].ready)
        late(state, scratch, params, max(earliest - anchor.time, until - latest))
        return
    latest = min(latest, anchor.time - seconds)
    wished = max(earliest, min(latest, until - seconds))
    last, drawn_out = scratch.chore[scratch.chores - 1], max(0, until - wished - seconds)
    if drawn_out and last.kind != REVERSE:
        fault(state, scratch, params, params.apart_price)
    last.seconds += drawn_out
    charge(state, params, params.overstay * (drawn_out // tasks.OVERSTAY_SECONDS))
    seconds += drawn_out
    start = crew.first_free(data, state, scratch, wished, seconds, scratch.first, scratch.stop)
    latest = min(latest, anchor.time - seconds)
    late(state, scratch, params, start - latest)
    start = min(start, latest)
    crew.engage(data, state, scratch, start, start + seconds, scratch.first, scratch.stop)
    driving.leave(data, state, scratch, params, start)


@inner
def travel(
    data: Record,
    trip: Record,
    state: Record,
    scratch: Record,
    params: Record,
    price: float,
    end: int,
    line: int,
) -> None:
    if price >= steering.NO_WAY:
        fault(state, scratch, params, GRAVE * params.blocked_price)
        tasks.end_holds(state, scratch, params, min(scratch.time, NEVER))
        rows.lift(data, state, scratch, params, scratch.time)
        rows.put(data, state, scratch, params, end, 0)
        return
    way = scratch.way_pool[scratch.way]
    price = steering.obstacles(data, state, scratch, params, way)
    if price > 0:
        fault(state, scratch, params, price)
        scratch.culprit = steering.obstacle(data, state, scratch, way)
    if line != NONE and not steering.has_front(scratch, way.signature & 1, way.legs, end & 1, line):
        fault(state, scratch, params, params.apart_price)
    driving.drive(data, state, scratch, params, trip, line)

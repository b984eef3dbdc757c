"""The replay of one trip: an arrival, a departure, a free trip, or the end of the period."""

from shuntplan._engine.shunting.search.kernel import crew, driving, rows, script, steering, tasks
from shuntplan._engine.shunting.search.kernel.compiling import inner, merged
from shuntplan._engine.shunting.search.kernel.faults import charge, fault, late, note
from shuntplan._engine.shunting.search.kernel.hours import closing
from shuntplan._engine.shunting.search.kernel.records import (
    ARRIVAL,
    ARRIVE,
    AS_LISTED,
    BOTH_WAYS,
    DEPART,
    DEPARTURE,
    FINISH,
    FREE,
    FROZEN,
    GONE,
    HERE,
    NEVER,
    NONE,
    REVERSE,
    TRAIN,
    UNCHANGEABLE,
    UP_TO_A,
    WHOLE_CONSIST,
    Record,
)

_NO_WAY_FAULTS = 2.5


@merged
def play(
    data: Record, plan: Record, trip: Record, state: Record, scratch: Record, params: Record
) -> None:
    kind = FREE if trip.anchor == NONE else data.anchor[trip.anchor].kind
    scratch.trouble, scratch.culprit, scratch.source = 0.0, NONE, NONE
    scratch.unfinished, scratch.idle = NONE, trip.idle
    if kind != FREE:
        scratch.time = data.anchor[trip.anchor].time
    if kind == FINISH:
        _finish(data, plan, state, scratch, params)
        return
    if trip.extent != AS_LISTED:
        _extend(trip, state)
    count = _list_blocks(data, plan, trip, state, scratch, params, kind)
    if count == 0:
        trip.target = max(trip.target, HERE)
        state.score.energy += params.idle_price * (kind == FREE)
        return
    if kind == ARRIVAL:
        _arrive(data, trip, state, scratch, params, count)
    rows.gather(data, state, scratch, params, count)
    if trip.target < HERE:
        trip.target = steering.choose_target(data, plan, state, scratch, params, trip)
    if (
        scratch.first > 0
        and scratch.stop < scratch.width
        and plan.missing[scratch.row[scratch.stop]]
    ):
        fault(state, scratch, params, params.apart_price)  # a split would name an unparked block
    if kind == FROZEN:
        anchor = data.anchor[trip.anchor]
        script.follow(data, trip.anchor, state, scratch, params)
        if anchor.lingers and data.place[state.block[trip.block[0]].place].platform:
            _spend_night(data, state, scratch, params, state.block[trip.block[0]].place)
    elif kind == DEPARTURE:
        _depart(data, trip, state, scratch, params)
    elif trip.target == HERE or (kind == ARRIVAL and trip.target >> 1 == scratch.source):
        state.score.energy += params.idle_price * (kind == FREE)
        if trip.pinned_time != NONE and trip.pinned_place != UNCHANGEABLE:
            fault(state, scratch, params, params.apart_price)
        if data.place[scratch.source].parking or trip.target != HERE:
            _settle(data, trip, state, scratch, params, scratch.source)
    else:
        price = steering.choose_way(data, state, scratch, params, trip.target, trip.liked, NONE)
        _travel(data, trip, state, scratch, params, price, trip.target, NONE)
        _settle(data, trip, state, scratch, params, trip.target >> 1)


@inner
def _extend(trip: Record, state: Record) -> None:
    for side in range(2):
        this = int(trip.block[0])
        while state.block[this].place >= 0 and trip.count < TRAIN:
            other = state.block[this].beside[side]
            if other == NONE:
                break
            in_the_way = trip.extent != WHOLE_CONSIST and trip.extent - UP_TO_A == side
            if not in_the_way and not state.block[this if side else other].joined:
                break
            known = False
            for at in range(trip.count):
                known |= trip.block[at] == other
            if not known:
                trip.block[trip.count], trip.count = other, trip.count + 1
                trip.mask |= 1 << (other & 63)
            this = other
    trip.extent = AS_LISTED


@inner
def _list_blocks(
    data: Record,
    plan: Record,
    trip: Record,
    state: Record,
    scratch: Record,
    params: Record,
    kind: int,
) -> int:
    """Those of the trip's blocks that take part go into `scratch.listed`."""
    count, kept = 0, trip.kept
    for at in range(trip.count):
        block = trip.block[at]
        place = state.block[block].place
        if plan.missing[block]:
            if kind == FREE:
                continue
            if kind == ARRIVAL or place >= 0:
                state.score.loss += data.block[block].loss
                state.score.energy += params.missing_price * params.task_urgency[block]
                scratch.unfinished = block
            if kind == DEPARTURE and place == NONE:
                state.block[block].place = GONE
            state.block[block].story = (
                NONE if kind == DEPARTURE else 0
            )  # it had a place to leave empty
        elif kind == ARRIVAL or place >= 0:
            scratch.listed[count], count = block, count + 1
            kept &= ~(1 << (block & 63))
            if kind == FREE and data.block[block].immobile and trip.target != HERE:
                fault(state, scratch, params, params.apart_price)
        elif kind == DEPARTURE:
            fault(state, scratch, params, _NO_WAY_FAULTS * params.apart_price)
    if kept:
        fault(state, scratch, params, _NO_WAY_FAULTS * params.apart_price)
    return count


@inner
def _arrive(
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
def _travel(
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
        fault(state, scratch, params, _NO_WAY_FAULTS * params.blocked_price)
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


@inner
def _settle(
    data: Record, trip: Record, state: Record, scratch: Record, params: Record, place: int
) -> None:
    if trip.pinned_place not in (NONE, UNCHANGEABLE) and trip.pinned_place != place:
        fault(state, scratch, params, params.apart_price)
    if data.place[place].platform:
        _spend_night(data, state, scratch, params, place)
    elif data.place[place].facilities:
        tasks.start_tasks(data, state, scratch, params, trip, place)


@inner
def _spend_night(data: Record, state: Record, scratch: Record, params: Record, place: int) -> None:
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
        fault(state, scratch, params, _NO_WAY_FAULTS * params.blocked_price)
    if fill.night == 0:
        state.score.cost += params.platform
        state.score.energy += params.night_price
    fill.night = night
    for at in range(scratch.first, scratch.stop):
        state.block[scratch.row[at]].excused = night


@merged
def _depart(data: Record, trip: Record, state: Record, scratch: Record, params: Record) -> None:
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
        _travel(data, trip, state, scratch, params, best, end, line)
    source, scratch.source = scratch.source, place
    rows.lift(data, state, scratch, params, anchor.time)
    state.resource[place].free, scratch.source = anchor.time, source
    if scratch.recording:
        action = note(scratch, DEPART, anchor.time, anchor.time, place, scratch.first, scratch.stop)
        action.detail = trip.anchor
    for at in range(scratch.first, scratch.stop):
        _account(data, state, scratch, params, scratch.row[at], trip.anchor)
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
def _account(
    data: Record, state: Record, scratch: Record, params: Record, block: int, anchor: int
) -> None:
    """What a block has left undone, and how it differs from the accepted plan."""
    unit, standing = data.block[block], state.block[block]
    todo = int(standing.todo)
    if todo & unit.needed:
        fault(state, scratch, params, params.apart_price)
    while todo:
        _leave_undone(state, scratch, params, block)
        todo &= todo - 1
    if unit.accepted_story != NONE:
        changes = (standing.story != unit.accepted_story) + (anchor != unit.accepted_anchor)
        state.score.cost += params.change * changes
        state.score.energy += params.change_price * changes


@inner
def _leave_undone(state: Record, scratch: Record, params: Record, block: int) -> None:
    state.score.undone += params.undone
    scratch.culprit = scratch.unfinished = block


@inner
def _finish(data: Record, plan: Record, state: Record, scratch: Record, params: Record) -> None:
    horizon = scratch.time
    for driver in range(data.drivers):
        late(state, scratch, params, state.resource[data.first_driver + driver].free - horizon)
    for block in range(data.blocks):
        unit, standing = data.block[block], state.block[block]
        # An unparked block leaves a place in a train empty, unless it was to remain.
        if plan.missing[block] and standing.story != NONE and (unit.departs or standing.place >= 0):
            fault(state, scratch, params, params.apart_price)
        if standing.place < 0:
            continue
        if not data.place[standing.place].parking:
            fault(state, scratch, params, params.blocked_price)
            scratch.culprit = block
        rows.stayed(data, state, scratch, params, standing.place, block, NEVER)
        if not plan.missing[block]:
            _account(data, state, scratch, params, block, data.anchors - 1)
            if unit.end_place != NONE and unit.end_place != standing.place:
                state.score.energy += params.undone_price * params.task_urgency[block]
                _leave_undone(state, scratch, params, block)

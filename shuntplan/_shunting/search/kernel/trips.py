"""The replay of one trip: an arrival, a departure, a free trip, or the end of the period."""

from shuntplan._shunting.search.kernel import (
    accounts,
    journeys,
    rows,
    script,
    steering,
    tasks,
)
from shuntplan._shunting.search.kernel.compiling import inner, merged
from shuntplan._shunting.search.kernel.faults import GRAVE, fault
from shuntplan._shunting.search.kernel.records import (
    ARRIVAL,
    AS_LISTED,
    DEPARTURE,
    FINISH,
    FREE,
    FROZEN,
    GONE,
    HERE,
    NONE,
    TRAIN,
    UNCHANGEABLE,
    UP_TO_A,
    WHOLE_CONSIST,
    Record,
)


@merged
def play(
    data: Record, plan: Record, trip: Record, state: Record, scratch: Record, params: Record
) -> None:
    kind = FREE if trip.anchor == NONE else data.anchor[trip.anchor].kind
    scratch.trouble, scratch.culprit, scratch.source = 0.0, NONE, NONE
    scratch.unfinished, scratch.idle = NONE, trip.idle
    pinned = NONE if trip.pinned_place == UNCHANGEABLE else trip.pinned_place
    scratch.via = pinned if pinned != NONE and not data.place[pinned].parking else NONE
    if kind != FREE:
        scratch.time = data.anchor[trip.anchor].time
    if kind == FINISH:
        accounts.finish(data, plan, state, scratch, params)
        return
    if trip.extent != AS_LISTED:
        _extend(trip, state)
    count = _list_blocks(data, plan, trip, state, scratch, params, kind)
    if count == 0:
        trip.target = max(trip.target, HERE)
        state.score.energy += params.idle_price * (kind == FREE)
        return
    if kind == ARRIVAL:
        journeys.arrive(data, trip, state, scratch, params, count)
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
            journeys.spend_night(data, state, scratch, params, state.block[trip.block[0]].place)
    elif kind == DEPARTURE:
        journeys.depart(data, trip, state, scratch, params)
    elif trip.target == HERE or (kind == ARRIVAL and trip.target >> 1 == scratch.source):
        state.score.energy += params.idle_price * (kind == FREE)
        if pinned != NONE or (trip.pinned_time != NONE and trip.pinned_place == NONE):
            fault(state, scratch, params, params.apart_price)
        if data.place[scratch.source].parking or trip.target != HERE:
            _settle(data, trip, state, scratch, params, scratch.source)
    else:
        price = steering.choose_way(data, state, scratch, params, trip.target, trip.liked, NONE)
        way = scratch.way_pool[max(0, scratch.way)]
        if pinned != NONE and not steering.stops_at(way, trip.target, pinned):
            fault(state, scratch, params, params.apart_price)
        journeys.travel(data, trip, state, scratch, params, price, trip.target, NONE)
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
            # An unparked block has no story, so the field notes that it left a place empty.
            state.block[block].story = NONE if kind == DEPARTURE else 0
        elif kind == ARRIVAL or place >= 0:
            scratch.listed[count], count = block, count + 1
            kept &= ~(1 << (block & 63))
            if kind == FREE and data.block[block].immobile and trip.target != HERE:
                fault(state, scratch, params, params.apart_price)
        elif kind == DEPARTURE:
            fault(state, scratch, params, GRAVE * params.apart_price)
    if kept:
        fault(state, scratch, params, GRAVE * params.apart_price)
    return count


@inner
def _settle(
    data: Record, trip: Record, state: Record, scratch: Record, params: Record, place: int
) -> None:
    if data.place[place].platform:
        journeys.spend_night(data, state, scratch, params, place)
    elif data.place[place].facilities:
        tasks.start_tasks(data, state, scratch, params, trip, place)

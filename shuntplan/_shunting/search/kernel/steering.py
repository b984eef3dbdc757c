"""The choice of a way for the trip in hand, and of a target where it only has a wish."""

from shuntplan._shunting.search.kernel import rows, tasks, ways
from shuntplan._shunting.search.kernel.chance import below, uniform
from shuntplan._shunting.search.kernel.compiling import inner
from shuntplan._shunting.search.kernel.records import (
    BOTH_WAYS,
    FACILITIES,
    HERE,
    NEVER,
    NONE,
    SHARED_BIT,
    TASKS,
    TO_JOIN,
    TO_WORK,
    Record,
)

NO_WAY = 1e9
_LIKING = 1e4
# How a target is judged, beside its way.
_NOISE = 3.0
_BURYING_PRICE = 2.0
_JOINING_GAIN = 6.0
_WORK_GAIN = 8.0
_WAITING_PRICE = 1 / 600


@inner
def choose_way(
    data: Record, state: Record, scratch: Record, params: Record, end: int, liked: int, line: int
) -> float:
    """Sets `scratch.way` to the cheapest way to `end`, and returns its price.

    For a departure, `line` is the side by which the train goes on.
    """
    best, source = NO_WAY, scratch.source
    clear, plain = state.score.occupied, liked == NONE and scratch.via == NONE
    if scratch.blockers[0] + scratch.blockers[1] == 0 and source < SHARED_BIT:
        clear &= ~(1 << source)
    turn_price = params.move_price + scratch.turning * params.second_price
    for side in range(2):
        base = params.move_price + scratch.blockers[side] * params.blocked_price
        if not scratch.facing >> side & 1:
            if not data.place[source].reversing:
                continue
            base += scratch.turning * params.second_price
        if base >= best and plain:
            continue
        span = ways.between(data, scratch, 2 * source + side, end)
        for number in range(span.first, span.stop):
            way = scratch.way_pool[number]
            price = base + (way.legs - 1) * turn_price + way.seconds * params.second_price
            if way.signature == liked:
                price -= _LIKING
            if not plain and stops_at(way, end, scratch.via):
                price -= 2 * _LIKING
            if price >= best:
                if plain:
                    break
                continue
            if way.mask & clear or way.legs > 1:
                price += obstacles(data, state, scratch, params, way)
            if line != NONE and not has_front(scratch, side, way.legs, end & 1, line):
                price += params.apart_price
            if price < best:
                best, scratch.way = price, number
    return best


@inner
def stops_at(way: Record, end: int, place: int) -> bool:
    for leg in range(way.legs - 1):
        if way.turn[leg] == place:
            return True
    return end >> 1 == place


@inner
def obstacles(data: Record, state: Record, scratch: Record, params: Record, way: Record) -> float:
    price, source = 0.0, scratch.source
    for leg in range(way.legs):
        route = data.route[way.route[leg]]
        if route.mask & state.score.occupied:
            for use in range(route.first, route.junctions):
                place = data.uses[use]
                if state.fill[place].load > (scratch.length if place == source else 0):
                    price += params.blocked_price
        if leg + 1 < way.legs:
            place = way.turn[leg]
            more = 0 if place == source else scratch.length
            price += rows.overfull(data, state, scratch, params, place, more)
            if data.place[place].platform and state.fill[place].load + more > scratch.length:
                price += params.blocked_price
    return price


@inner
def obstacle(data: Record, state: Record, scratch: Record, way: Record) -> int:
    """A block on the way, to aim changes at."""
    for leg in range(way.legs):
        route = data.route[way.route[leg]]
        for use in range(route.first, route.junctions):
            if data.uses[use] != scratch.source and state.fill[data.uses[use]].load:
                return int(state.fill[data.uses[use]].outermost[0])
    return int(state.fill[way.turn[0]].outermost[0]) if way.legs > 1 else NONE


@inner
def has_front(scratch: Record, side: int, legs: int, enter: int, line: int) -> bool:
    """Whether the right block ends up nearest the line. Each reversal changes which leads."""
    leading = side ^ (legs - 1) & 1
    return scratch.orders == BOTH_WAYS or bool(scratch.orders >> (leading ^ (enter == line)) & 1)


@inner
def choose_target(
    data: Record, plan: Record, state: Record, scratch: Record, params: Record, trip: Record
) -> int:
    """The best of a few ends drawn at random. HERE if none can be reached."""
    best, chosen, wish = NO_WAY, HERE, trip.target
    block = scratch.row[scratch.first + below(scratch, scratch.stop - scratch.first)]
    time = max(scratch.time, state.block[block].ready)
    for _ in range(params.tries):
        end = NONE
        if wish == TO_WORK:
            end = _workplace(data, state, scratch, block)
        elif wish == TO_JOIN:
            end = _meeting_place(data, plan, state, scratch, block)
        if end == NONE and data.sidings:
            end = data.entrance[below(scratch, data.sidings)]
        if end == NONE or end == trip.former or end >> 1 == scratch.source:
            continue
        place, neighbour = end >> 1, state.fill[end >> 1].outermost[end & 1]
        price = _NOISE * uniform(scratch)
        price += rows.overfull(data, state, scratch, params, place, scratch.length)
        if neighbour != NONE and plan.due[neighbour] == plan.due[block] and wish == TO_JOIN:
            price -= _JOINING_GAIN
        elif neighbour != NONE and plan.due[neighbour] < plan.due[block]:
            price += _BURYING_PRICE
        if wish == TO_WORK:
            start = tasks.first_task(data, state, scratch, place, time)
            if start < NEVER:
                price += min(0.0, (start - time) * _WAITING_PRICE - _WORK_GAIN)
        if price < best or scratch.via != NONE:
            price += choose_way(data, state, scratch, params, end, NONE, NONE)
            if price < best:
                best, chosen = price, end
    return chosen


@inner
def _workplace(data: Record, state: Record, scratch: Record, block: int) -> int:
    """An entrance of a facility for one of the block's open tasks, the first task most often."""
    for task in range(TASKS):
        todo = state.block[block].todo >> task
        if todo & 1 and (todo == 1 or uniform(scratch) < 0.6):
            offered, chosen, seen = data.block[block].task_facilities[task], NONE, 0
            for number in range(FACILITIES):
                if offered >> number == 0:
                    break
                span = data.facility[number].entrances
                if offered >> number & 1 and span.stop > span.first:
                    seen += span.stop - span.first
                    drawn = below(scratch, seen)
                    if drawn < span.stop - span.first:
                        chosen = data.entrance[span.first + drawn]
            return chosen
    return NONE


@inner
def _meeting_place(data: Record, plan: Record, state: Record, scratch: Record, block: int) -> int:
    """An end at which a block of the same departing train stands, or where it should end."""
    end, ends = below(scratch, 2 * data.places), 2 * data.places
    if data.block[block].end_place != NONE:
        return 2 * data.block[block].end_place + (end & 1)
    if uniform(scratch) < 0.5:
        for _ in range(ends):
            end = end + 1 if end + 1 < ends else 0
            other = state.fill[end >> 1].outermost[end & 1]
            if other != NONE and plan.due[other] == plan.due[block] and end >> 1 != scratch.source:
                return end
    return NONE

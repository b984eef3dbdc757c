"""Putting a block into the plan and taking it out, with the exact cost kept up to date."""

from shuntplan._parking.search.kernel import lanes, merged, slack, state, tuning
from shuntplan._parking.search.kernel.chance import set_member
from shuntplan._parking.search.kernel.state import NONE, Data, Parked, Record, Scratch
from shuntplan._solving.jit import inlined, inner

_IN, _OUT = 1, -1


@merged
def put(data: Data, sol: Parked, tmp: Scratch, b: int, count: int) -> None:
    """Parks block b on the `count` stays that its rows of Parked.stay hold."""
    sol.route[b].count = count
    _book(data, sol, tmp, b, _IN)


@inner
def lift(data: Data, sol: Parked, tmp: Scratch, b: int) -> None:
    touch(sol, b)
    if sol.route[b].count:
        _book(data, sol, tmp, b, _OUT)
        sol.route[b].count = 0
    elif sol.route[b].stranded:
        strand(data, sol, tmp, b, False)


@inner
def strand(data: Data, sol: Parked, tmp: Scratch, b: int, stranded: bool) -> None:
    """Rule 1: an unparked standing block keeps its room, at no cost beyond its loss."""
    sol.route[b].stranded = stranded
    sol.now.vanished += -1 if stranded else 1
    _enter(data, sol, tmp, data.block[b].row, _IN if stranded else _OUT)


@inner
def give_departure(data: Data, sol: Parked, b: int, departure: int) -> None:
    """Only for a block that is not parked."""
    before = exchange_cost(data, b, sol.route[b].departure)
    sol.now.cost += exchange_cost(data, b, departure) - before
    sol.now.loss += _loss(data, b, departure) - _loss(data, b, sol.route[b].departure)
    sol.route[b].departure = departure
    sol.taker[departure] = b


@inlined
def _loss(data: Data, b: int, departure: int) -> int:
    """Rule 1: a standing block with no departure must be parked."""
    stuck = data.block[b].standing and data.event[departure].platform == NONE
    return data.block[b].loss + (data.rules.vital if stuck else 0)


@inlined
def exchange_cost(data: Data, b: int, departure: int) -> int:
    block = data.block[b]
    changed = block.accepted_departure != NONE and block.accepted_departure != departure
    return data.weights.exchange * (departure != block.home) + data.weights.change * changed


@inlined
def touch(sol: Parked, b: int) -> None:
    """Notes that block b may now differ from the saved and the best plan."""
    for copy in state.COPIES:
        if not sol.copy_route[copy, b].touched:
            sol.copy_route[copy, b].touched = 1
            sol.touched[copy, sol.totals[copy].touched] = b
            sol.totals[copy].touched += 1


@inlined
def splits_train(data: Data, sol: Parked, event: int, b: int, place: int) -> bool:
    """Whether the rest of the event's train uses other places, and not this one."""
    e, split = data.event[event], False
    for at in range(e.train, e.train_end):
        other = sol.taker[data.by_train[at]]
        count = sol.route[other].count
        if other != b and count:
            if sol.stay[data.block[other].row + (count - 1 if e.departs else 0)].place == place:
                return False
            split = True
    return split


@inlined
def is_change(data: Data, b: int, first: bool, start: int, place: int, mode: int) -> bool:
    """Whether a stay of a block with an accepted route departs from it."""
    count = data.block[b].accepted_stays
    for k in range(0 if first else 1, min(count, 1) if first else count):
        old = data.accepted[data.block[b].row + k]
        if old.place == place and old.mode >> mode & 1 and (first or old.start == start):
            return False
    return count > 0


@inlined
def standing_cost(data: Data, sol: Parked, p: int, kind: int) -> int:
    """What one more stay of a type adds to the cost of a place."""
    place = data.place[p]
    if not sol.lane[p].stays:
        return place.penalty + place.opening
    mixes = sol.lane[p].types == 1 and not sol.type_count[p, kind] and not place.platform
    return place.penalty + data.weights.mixed_types * mixes


@inner
def _book(data: Data, sol: Parked, tmp: Scratch, b: int, sign: int) -> None:
    weights, block, route = data.weights, data.block[b], sol.route[b]
    arrival, departure = data.event[block.arrival], data.event[route.departure]
    first, last = sol.stay[block.row], sol.stay[block.row + route.count - 1]
    waits = first.start - arrival.time + departure.time - last.end
    cost = weights.wait * waits
    cost += weights.broken_train * splits_train(data, sol, block.arrival, b, first.place)
    cost += weights.broken_train * splits_train(data, sol, route.departure, b, last.place)
    if block.accepted_stays:  # being unparked was one change
        cost += weights.change * (max(0, block.accepted_stays - route.count) - 1)
    costly = waits > 0 or route.departure != block.home
    for k in range(route.count):
        stay = sol.stay[block.row + k]
        cost += _occupy(data, sol, tmp, block.row + k, sign)
        if is_change(data, b, k == 0, stay.start, stay.place, stay.mode):
            cost += weights.change
            costly = True
        if stay.slot != NONE:
            sol.mover[stay.slot] = b if sign == _IN else NONE
            cost += weights.move
        costly = costly or stay.slot != NONE or data.place[stay.place].platform != 0
    for at in range(block.legs, block.legs_end):
        cost += data.leg[at].cost
    _pass(data, sol, tmp.run, arrival, first, sign)
    _pass(data, sol, tmp.run, departure, last, sign)
    sol.now.cost += sign * cost
    sol.now.loss -= sign * _loss(data, b, route.departure)
    sol.now.vanished -= sign * block.standing
    # Of two blocks that cost the same unparked, leaving out the bulkier makes more room.
    sol.now.guide += sign * block.bulk
    set_member(sol, state.UNPARKED, b, sign == _OUT and not block.excluded)
    set_member(sol, state.COSTLY, b, sign == _IN and costly)


@merged
def _occupy(data: Data, sol: Parked, tmp: Scratch, row: int, sign: int) -> int:
    """Enters or removes one stay, and returns what it costs on top of the place's others."""
    p, kind = sol.stay[row].place, data.block[sol.stay[row].block].type
    lane = sol.lane[p]
    _enter(data, sol, tmp, row, sign)
    if sign == _OUT:
        lane.stays -= 1
        sol.type_count[p, kind] -= 1
        lane.types -= sol.type_count[p, kind] == 0
    cost = standing_cost(data, sol, p, kind)
    if sign == _IN:
        lane.stays += 1
        lane.types += sol.type_count[p, kind] == 0
        sol.type_count[p, kind] += 1
    if data.place[p].platform:
        # A platform is only saved when its last stay goes; this rewards each step on the way.
        sol.now.guide += sign * (data.place[p].opening // tuning.PLATFORM_STEPS)
    return cost


@merged
def _enter(data: Data, sol: Parked, tmp: Scratch, row: int, sign: int) -> None:
    if sign == _IN:
        lanes.insert(sol, tmp.run, row)
    else:
        lanes.remove(sol, tmp.run, row)
    if data.rules.buffer:
        slack.refresh(data, sol, tmp, sol.stay[row], sign == _IN)


@inlined
def _pass(data: Data, sol: Parked, run: Record, event: Record, stay: Record, sign: int) -> None:
    """Enters or removes the minutes that a block spends on a platform on its way."""
    if not event.watched or data.place[stay.place].platform:
        return
    row = data.block[stay.block].row + data.rules.most_stays + event.departs
    if sign == _OUT:
        lanes.remove(sol, run, row)
        return
    passage, time = sol.stay[row], stay.end if event.departs else stay.start
    passage.start, passage.end = min(event.time, time), max(event.time, time)
    passage.place = data.place[event.platform].passages
    passage.rank, passage.block = event.train, stay.block
    lanes.insert(sol, run, row)


@inner
def remember(data: Data, sol: Parked, copy: int) -> None:
    for at in range(sol.totals[copy].touched):
        b = sol.touched[copy, at]
        sol.copy_route[copy, b] = sol.route[b]
        for row in range(data.block[b].row, _rows_end(data, b, sol.route[b])):
            sol.copy[copy, row] = sol.stay[row]
    sol.totals[copy] = sol.now


@inner
def restore(data: Data, sol: Parked, tmp: Scratch, copy: int) -> None:
    touched = sol.touched[copy, : sol.totals[copy].touched]
    # All are lifted first: the cost of a split train depends on who has its other departures.
    for b in touched:
        lift(data, sol, tmp, b)
    for b in touched:
        give_departure(data, sol, b, sol.copy_route[copy, b].departure)
    for b in touched:
        route = sol.copy_route[copy, b]
        route.touched = 0
        for row in range(data.block[b].row, _rows_end(data, b, route)):
            sol.stay[row] = sol.copy[copy, row]
        if route.count:
            put(data, sol, tmp, b, route.count)
        elif route.stranded:
            strand(data, sol, tmp, b, True)
    sol.totals[copy].touched = 0


@inlined
def _rows_end(data: Data, b: int, route: Record) -> int:
    return data.block[b].row + route.count + route.stranded

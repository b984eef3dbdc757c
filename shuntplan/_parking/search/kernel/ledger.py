"""Putting a block into the plan and taking it out, with the exact cost kept up to date."""

from shuntplan._parking.search.kernel import buffer, timelines, tuning
from shuntplan._parking.search.kernel.data import NONE, EventRow, ParkingData
from shuntplan._parking.search.kernel.run import ChainRun
from shuntplan._parking.search.kernel.solution import Parked, PlanCopy, StayRow, clear, set_member
from shuntplan._solving.jit import inner

_IN, _OUT = 1, -1


@inner
def put(data: ParkingData, plan: Parked, run: ChainRun, b: int, count: int) -> None:
    """Parks block b on the `count` stays that its rows of `plan.stay` hold."""
    plan.route[b].stays = count
    _book(data, plan, run, b, _IN)


@inner
def lift(data: ParkingData, plan: Parked, run: ChainRun, b: int) -> None:
    touch(plan, b)
    if plan.route[b].stays:
        _book(data, plan, run, b, _OUT)
        plan.route[b].stays = 0
    elif plan.route[b].stranded:
        strand(data, plan, run, b, False)


@inner
def strand(data: ParkingData, plan: Parked, run: ChainRun, b: int, stranded: bool) -> None:
    """Rule 1: an unparked standing block keeps its room, at no cost beyond its loss."""
    plan.route[b].stranded = stranded
    plan.totals.vanished += -1 if stranded else 1
    _enter(data, plan, run, data.block[b].row, _IN if stranded else _OUT)


@inner
def give_departure(data: ParkingData, plan: Parked, b: int, departure: int) -> None:
    """Only for a block that is not parked."""
    before = exchange_cost(data, b, plan.route[b].departure)
    plan.totals.cost += exchange_cost(data, b, departure) - before
    plan.totals.loss += loss_with(data, b, departure) - loss_with(data, b, plan.route[b].departure)
    plan.route[b].departure = departure
    plan.block_of[departure] = b


@inner
def loss_with(data: ParkingData, b: int, departure: int) -> int:
    """Rule 1: a standing block with no departure must be parked."""
    stuck = data.block[b].standing and data.event[departure].platform == NONE
    return data.block[b].loss + (data.required_loss if stuck else 0)


@inner
def exchange_cost(data: ParkingData, b: int, departure: int) -> int:
    block = data.block[b]
    changed = block.accepted_departure != NONE and block.accepted_departure != departure
    return data.weights.exchange * (departure != block.home) + data.weights.change * changed


@inner
def touch(plan: Parked, b: int) -> None:
    """Notes that block b may now differ from the copies."""
    for copy in (plan.saved, plan.best, plan.kept):
        set_member(copy.touched, b, True)


@inner
def splits_train(data: ParkingData, plan: Parked, event: int, b: int, place: int) -> bool:
    """Whether the rest of the event's train uses other places, and not this one."""
    e, split = data.event[event], False
    for at in range(e.train, e.train_end):
        other = plan.block_of[data.by_train[at]]
        count = plan.route[other].stays
        if other != b and count:
            if plan.stay[data.block[other].row + (count - 1 if e.departs else 0)].place == place:
                return False
            split = True
    return split


@inner
def is_change(data: ParkingData, stay: StayRow, first: bool) -> bool:
    """Whether a stay of a block with an accepted route departs from it."""
    block = data.block[stay.block]
    count = block.accepted_stays
    for k in range(0 if first else 1, min(count, 1) if first else count):
        old = data.accepted[block.accepted + k]
        same_start = first or old.start == stay.start
        if old.place == stay.place and old.modes >> stay.mode & 1 and same_start:
            return False
    return count > 0


@inner
def standing_cost(data: ParkingData, plan: Parked, p: int, kind: int) -> int:
    """What one more stay of a type adds to the cost of a place."""
    place, line = data.place[p], plan.timeline[p]
    if not line.stays:
        return place.penalty + place.opening
    mixes = line.types == 1 and not line.type_count[kind] and not place.platform
    return place.penalty + data.weights.mixed_types * mixes


@inner
def _book(data: ParkingData, plan: Parked, run: ChainRun, b: int, sign: int) -> None:
    weights, block, route = data.weights, data.block[b], plan.route[b]
    arrival, departure = data.event[block.arrival], data.event[route.departure]
    first, last = plan.stay[block.row], plan.stay[block.row + route.stays - 1]
    waits = first.start - arrival.time + departure.time - last.end
    cost = weights.wait * waits
    cost += weights.broken_train * splits_train(data, plan, block.arrival, b, first.place)
    cost += weights.broken_train * splits_train(data, plan, route.departure, b, last.place)
    if block.accepted_stays:  # being unparked was one change
        cost += weights.change * (max(0, block.accepted_stays - route.stays) - 1)
    costly = waits > 0 or route.departure != block.home
    for k in range(route.stays):
        stay = plan.stay[block.row + k]
        cost += _occupy(data, plan, run, block.row + k, sign)
        if is_change(data, stay, k == 0):
            cost += weights.change
            costly = True
        if stay.slot != NONE:
            plan.mover[stay.slot] = b if sign == _IN else NONE
            cost += weights.move
        costly = costly or stay.slot != NONE or data.place[stay.place].platform
    for at in range(block.legs, block.legs_end):
        cost += data.leg[at].cost
    _pass(data, plan, run, arrival, first, sign)
    _pass(data, plan, run, departure, last, sign)
    plan.totals.cost += sign * cost
    plan.totals.loss -= sign * loss_with(data, b, route.departure)
    plan.totals.vanished -= sign * block.standing
    # Of two blocks that cost the same unparked, leaving out the bulkier makes more room.
    plan.totals.bias += sign * block.bulk
    set_member(plan.unparked, b, sign == _OUT and not block.excluded)
    set_member(plan.costly, b, sign == _IN and costly)


@inner
def _occupy(data: ParkingData, plan: Parked, run: ChainRun, row: int, sign: int) -> int:
    """Enters or removes one stay, and returns what it costs on top of the place's others."""
    p, kind = plan.stay[row].place, data.block[plan.stay[row].block].type
    line = plan.timeline[p]
    _enter(data, plan, run, row, sign)
    if sign == _OUT:
        line.stays -= 1
        line.type_count[kind] -= 1
        line.types -= line.type_count[kind] == 0
    cost = standing_cost(data, plan, p, kind)
    if sign == _IN:
        line.stays += 1
        line.types += line.type_count[kind] == 0
        line.type_count[kind] += 1
    if data.place[p].platform:
        # A platform is only saved when its last stay goes; this rewards each step on the way.
        plan.totals.bias += sign * (data.place[p].opening // tuning.PLATFORM_STEPS)
    return cost


@inner
def _enter(data: ParkingData, plan: Parked, run: ChainRun, row: int, sign: int) -> None:
    if sign == _IN:
        timelines.insert(plan, run, row)
    else:
        timelines.remove(plan, run, row)
    if data.buffer:
        buffer.refresh(data, plan, run, plan.stay[row], sign == _IN)


@inner
def _pass(
    data: ParkingData, plan: Parked, run: ChainRun, event: EventRow, stay: StayRow, sign: int
) -> None:
    """Enters or removes the minutes that a block spends on a platform on its way."""
    if not event.watched or data.place[stay.place].platform:
        return
    row = data.block[stay.block].row + data.most_stays + event.departs
    if sign == _OUT:
        timelines.remove(plan, run, row)
        return
    passage, time = plan.stay[row], stay.end if event.departs else stay.start
    passage.start, passage.end = min(event.time, time), max(event.time, time)
    passage.place = data.place[event.platform].passages
    passage.rank, passage.block = event.train, stay.block
    timelines.insert(plan, run, row)


@inner
def remember(data: ParkingData, plan: Parked, copy: PlanCopy) -> None:
    for at in range(copy.touched.size):
        b = copy.touched.member[at]
        route, first = plan.route[b], data.block[b].row
        copy.route[b] = route
        for row in range(first, first + route.stays + route.stranded):
            copy.stay[row] = plan.stay[row]
    copy.totals = plan.totals
    clear(copy.touched)


@inner
def restore(data: ParkingData, plan: Parked, run: ChainRun, copy: PlanCopy) -> None:
    touched, count = copy.touched.member, copy.touched.size
    # All are lifted first: the cost of a split train depends on who has its other departures.
    for at in range(count):
        lift(data, plan, run, touched[at])
    for at in range(count):
        give_departure(data, plan, touched[at], copy.route[touched[at]].departure)
    for at in range(count):
        b = touched[at]
        route, first = copy.route[b], data.block[b].row
        for row in range(first, first + route.stays + route.stranded):
            plan.stay[row] = copy.stay[row]
        if route.stays:
            put(data, plan, run, b, route.stays)
        elif route.stranded:
            strand(data, plan, run, b, True)
    clear(copy.touched)

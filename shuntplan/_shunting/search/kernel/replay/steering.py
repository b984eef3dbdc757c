"""The choice of a way for the moving group, and of an end where its target is pending."""

from shuntplan._shunting.search.kernel.data import NEVER, NONE
from shuntplan._shunting.search.kernel.replay import holds, pins, rows, tasks, ways
from shuntplan._shunting.search.kernel.replay.calendar import clear_until
from shuntplan._shunting.search.kernel.replay.costs import lateness
from shuntplan._shunting.search.kernel.replay.state import LEGS, Replayer, WayData
from shuntplan._shunting.search.kernel.solution import HERE, TO_JOIN, TO_WORK, Job
from shuntplan._solving.chance import below, happens, uniform
from shuntplan._solving.jit import inner

NO_WAY = 1e9
# How a way is judged. No recipe changes these, so that a list always gives the same actions.
_LEG_PRICE = 1.0
_SECOND_PRICE = 1 / 600
_VIOLATION_PRICE = 8.0
_PREFERENCE = 1e4
# How a target is judged, beside its way.
_NOISE = 3.0
_BURYING_PRICE = 2.0
_THOROUGHFARE_PRICE = 6.0
_JOINING_GAIN = 6.0
_WORK_GAIN = 8.0
_WAITING_PRICE = 1 / 600
_FIRST_NEED = 0.6  # the chance that a pending target is for the first open task
_SEEKS_PARTNER = 0.5
_OBEYS_PIN = 0.8


@inner
def choose_way(replay: Replayer, job: Job, end: int, best: float, pressed: bool) -> float:
    """Sets `replay.way` to the cheapest way to `end` if that costs less than `best`.

    Returns the lower of the two prices. A group that is `pressed` for time avoids busy routes.
    """
    group, yard = replay.moving, replay.yard
    via = pins.owed_place(replay, group, job.pinned_leg) if replay.period.has_pins else NONE
    plain, reversal = job.preferred_way == NONE and via == NONE, group.reversal * _SECOND_PRICE
    line = NONE if replay.train == NONE else replay.period.train[replay.train].end & 1
    reverses = end & 1 == line
    for legs in range(1, LEGS + 1):
        for side in range(2):
            base = legs * _LEG_PRICE + (legs - 1 + reverses) * reversal
            base += replay.blockers[side] * _VIOLATION_PRICE
            if not group.facing >> side & 1 and group.cold_from > NEVER:
                base += reversal if yard.place[group.place].reversing else 2 * NO_WAY
            if (base >= best and plain) or not yard.place[group.place].exits >> side & 1:
                continue
            front = _front_side_after(side, legs - 1 + reverses)
            misordered = line != NONE and not replay.fronts >> front & 1
            base += misordered * _VIOLATION_PRICE
            found = ways.between(replay, 2 * group.place + side, end, legs)
            for number in range(found.first, found.stop):
                way = replay.way_pool[number]
                price = base + way.rank * _SECOND_PRICE
                if not plain:
                    price -= _PREFERENCE * (way.signature == job.preferred_way)
                    price -= _PREFERENCE * 2 * _stops_at(replay, way, via)
                if price >= best and plain:
                    break
                if price >= best or way.barred & group.types:
                    continue
                price += 0.0 if way.plain else _obstacles(replay, way) * _VIOLATION_PRICE
                if price < best and (way.exposed or (pressed and yard.drivers > 1)):
                    price += _delay_price(replay, job, way, pressed, reverses)
                if price < best:
                    best, replay.way = price, way
    return best


@inner
def _front_side_after(side: int, reversals: int) -> int:
    """Of the group as it stands now, if it leaves by `side`."""
    return side ^ reversals % 2


@inner
def _stops_at(replay: Replayer, way: WayData, place: int) -> bool:
    stops = False
    for leg in range(way.legs):
        stops |= replay.yard.route[way.route[leg]].target >> 1 == place
    return stops


@inner
def _delay_price(replay: Replayer, job: Job, way: WayData, pressed: bool, reverses: bool) -> float:
    group = replay.moving
    time = max(group.earliest, replay.trace.time, job.start)
    if replay.train != NONE:
        train = replay.period.train[replay.train]
        time = train.time - way.seconds - (way.legs - 1 + reverses) * group.reversal
    delay = holds.first_clear(replay, way, time, 0) - time
    return lateness(delay) * (_VIOLATION_PRICE if pressed else 1.0)


@inner
def _obstacles(replay: Replayer, way: WayData) -> float:
    """As a degree of violation."""
    degree, yard, group = 0.0, replay.yard, replay.moving
    for leg in range(way.legs):
        route = yard.route[way.route[leg]]
        for number in range(route.through.first, route.through.stop):
            place = yard.through[number]
            degree += replay.place[place].load > (group.length if place == group.place else 0)
        stop = route.target >> 1
        if leg + 1 < way.legs and stop != group.place:
            degree += rows.misfit(replay, group, route.target)
    return degree


@inner
def choose_target(replay: Replayer, job: Job) -> int:
    """The best of a few ends drawn at random. HERE if none can be reached."""
    best, chosen, yard, group = NO_WAY, HERE, replay.yard, replay.moving
    block = group.block[below(replay.random, group.count)]
    owed = pins.owed_place(replay, group, job.pinned_leg) if replay.period.has_pins else NONE
    obeys = owed != NONE and yard.place[owed].siding and happens(replay.random, _OBEYS_PIN)
    for _ in range(replay.prices.tries):
        end = NONE
        if obeys:
            end = 2 * owed + below(replay.random, 2)
        elif job.target == TO_WORK:
            end = _workplace(replay, block)
        elif job.target == TO_JOIN:
            end = _meeting_place(replay, block)
        if end == NONE and yard.sidings:
            end = yard.entrance[below(replay.random, yard.sidings)]
        if end == NONE or end >> 1 == job.avoided or end >> 1 == group.place:
            continue
        price = _NOISE * uniform(replay.random) + _target_price(replay, job, block, end)
        limit = NO_WAY if owed != NONE else best - price
        if limit > 0:
            way_price = choose_way(replay, job, end, limit, False)
            if way_price < limit and price + way_price < best:
                best, chosen = price + way_price, end
    return chosen


@inner
def _target_price(replay: Replayer, job: Job, block: int, end: int) -> float:
    group, due, place = replay.moving, replay.plan.due, replay.yard.place[end >> 1]
    time, leaves = max(replay.trace.time, group.earliest), replay.period.train[due[block]].time
    degree = rows.misfit(replay, group, end)
    degree += place.siding and clear_until(replay.yard, place.outages, time) < leaves
    price = degree * _VIOLATION_PRICE
    if job.target == TO_WORK:
        start = tasks.first_task(replay, job, end >> 1, time)
        if start < NEVER:
            price += min(0.0, (start - time) * _WAITING_PRICE - _WORK_GAIN)
        if not (place.siding and replay.period.block[block].lingers):
            return price
    legs, other = _legs_out(replay, block, end), replay.place[end >> 1].outermost[end & 1]
    if other == NONE or due[other] < due[block]:
        legs = min(legs, _legs_out(replay, block, end ^ 1))
    if other == NONE:
        price += _THOROUGHFARE_PRICE * place.thoroughfare
    elif due[other] == due[block]:
        price -= _JOINING_GAIN
    elif due[other] < due[block]:
        detour = _legs_out(replay, other, end ^ 1) - _legs_out(replay, other, end)
        price += min(_BURYING_PRICE, max(0, detour) * _LEG_PRICE)
    return price + _LEG_PRICE * legs


@inner
def _legs_out(replay: Replayer, block: int, end: int) -> int:
    platform = replay.period.train[replay.plan.due[block]].end >> 1
    return replay.yard.legs_out[end * replay.yard.platforms + platform] if platform >= 0 else 1


@inner
def _workplace(replay: Replayer, block: int) -> int:
    """An entrance of a facility for one of the block's open tasks, or NONE."""
    needs, todo = replay.period.block[block].needs, replay.block[block].todo
    for number in range(needs.stop - needs.first):
        need = replay.period.need[needs.first + number]
        if not todo >> number & 1 or todo & need.after:
            continue
        if todo >> number > 1 and not happens(replay.random, _FIRST_NEED):
            continue
        chosen, seen = NONE, 0
        for index in range(64):
            if need.facilities >> index == 0:
                break
            entrances = replay.period.facility[index].entrances
            if need.facilities >> index & 1 and entrances.stop > entrances.first:
                seen += entrances.stop - entrances.first
                drawn = below(replay.random, seen)
                if drawn < entrances.stop - entrances.first:
                    chosen = replay.yard.entrance[entrances.first + drawn]
        return chosen
    return NONE


@inner
def _meeting_place(replay: Replayer, block: int) -> int:
    """An end at which a block of the same departing train stands, or where it should end."""
    ends, due = 2 * replay.yard.places, replay.plan.due
    end = below(replay.random, ends)
    if replay.period.block[block].end_place != NONE:
        return 2 * replay.period.block[block].end_place + (end & 1)
    for _ in range(ends if happens(replay.random, _SEEKS_PARTNER) else 0):
        end = end + 1 if end + 1 < ends else 0
        other = replay.place[end >> 1].outermost[end & 1]
        if other != NONE and due[other] == due[block] and end >> 1 != replay.moving.place:
            return end
    return NONE

"""Putting a block into the plan and taking it out, with the exact cost kept up to date."""

import numpy as np

from shuntplan._engine.jit import inner
from shuntplan._engine.parking.search.kernel import lanes
from shuntplan._engine.parking.search.kernel.state import (
    ACCEPTED,
    COSTLY,
    NO,
    NONE,
    ONE,
    PASSAGES,
    UNPARKED,
    YES,
    State,
)


@inner
def put(s: State, b: int, count: int) -> None:
    """Parks block b on the `count` stays that its rows of State.stay hold."""
    s.block[b].count = count
    _book(s, b, ONE)


@inner
def lift(s: State, b: int) -> None:
    touch(s, b)
    if s.block[b].count:
        _book(s, b, NONE)
        s.block[b].count = 0


@inner
def give_departure(s: State, b: int, departure: int) -> None:
    """Only for a block that is not parked."""
    s.control[0].cost += exchange_cost(s, b, departure) - exchange_cost(s, b, s.block[b].departure)
    s.block[b].departure = departure
    s.event[departure].owner = b


@inner
def exchange_cost(s: State, b: int, departure: int) -> int:
    c, accepted = s.control[0], s.route[ACCEPTED, b].departure
    changed = accepted != NONE and accepted != departure
    return c.exchange * (departure != s.block[b].home) + c.change * changed


@inner
def touch(s: State, b: int) -> None:
    """Notes that block b may now differ from the saved and the best plan."""
    for copy in range(ACCEPTED):
        if not s.route[copy, b].touched:
            s.route[copy, b].touched = 1
            s.touched[copy, s.totals[copy].touched] = b
            s.totals[copy].touched += 1


@inner
def splits_train(s: State, event: int, b: int, place: int) -> bool:
    """Whether the rest of the event's train uses other places, and not this one."""
    c, split = s.control[0], False
    for at in range(s.event[event].train, s.event[event].train_end):
        other = s.event[s.by_train[at]].owner
        count = s.block[other].count
        if other != b and count:
            if s.stay[other * c.rows + (count - 1 if event >= c.blocks else 0)].place == place:
                return False
            split = True
    return split


@inner
def is_change(s: State, b: int, first: bool, start: int, place: int, modes: int) -> bool:
    """Whether a stay of a block with an accepted route departs from it, in each of `modes`."""
    count, row = s.route[ACCEPTED, b].count, b * s.control[0].rows
    for k in range(0 if first else 1, min(count, 1) if first else count):
        old = s.copy[ACCEPTED, row + k]
        if old.place == place and old.mode & modes and (first or old.start == start):
            return False
    return count > 0


@inner
def _book(s: State, b: int, sign: int) -> None:
    c, block = s.control[0], s.block[b]
    row = b * c.rows
    first, last = s.stay[row], s.stay[row + block.count - 1]
    waits = first.start - s.event[b].time + s.event[block.departure].time - last.end
    cost = c.wait * waits
    cost += c.broken * splits_train(s, b, b, first.place)
    cost += c.broken * splits_train(s, block.departure, b, last.place)
    accepted = s.route[ACCEPTED, b].count
    if accepted:
        cost += c.change * (max(0, accepted - block.count) - 1)
    costly = waits > 0 or block.departure != block.home
    for k in range(block.count):
        stay = s.stay[row + k]
        cost += _occupy(s, row + k, sign)
        if accepted and is_change(s, b, k == 0, stay.start, stay.place, 1 << stay.mode):
            cost += c.change
            costly = True
        if stay.slot != NONE:
            s.slot[stay.slot].owner = b if sign > 0 else NONE
            cost += c.move
        costly = costly or stay.slot != NONE or s.place[stay.place].platform != 0
    for at in range(block.legs, block.legs_end):
        cost += s.leg[at].cost
    passages = row + c.rows - PASSAGES
    _pass(s, b, passages, b, first.place, first.start, sign)
    _pass(s, b, passages + 1, block.departure, last.place, last.end, sign)
    c.cost += sign * cost
    c.loss -= sign * block.loss
    # Of two blocks that cost the same unparked, leaving out the bulkier makes more room.
    c.guide += sign * block.bulk
    _set_member(s, UNPARKED, b, sign < 0 and not block.excluded)
    _set_member(s, COSTLY, b, YES if sign > 0 and costly else NO)


@inner
def _occupy(s: State, row: int, sign: int) -> int:
    """Enters or removes one stay, and returns what it costs on top of the place's others."""
    c, stay = s.control[0], s.stay[row]
    place, kind = s.place[stay.place], s.block[stay.block].type
    if sign < 0:
        lanes.remove(s, row)
        place.stays -= 1
        s.type_count[stay.place, kind] -= 1
        place.types -= s.type_count[stay.place, kind] == 0
    cost = standing_cost(s, stay.place, kind)
    if sign > 0:
        lanes.insert(s, row)
        place.stays += 1
        place.types += s.type_count[stay.place, kind] == 0
        s.type_count[stay.place, kind] += 1
    if place.platform:
        # A platform is only saved when its last stay goes; this rewards each step on the way.
        c.guide += sign * (place.opening // 50)
    return cost


@inner
def standing_cost(s: State, p: int, kind: int) -> int:
    """What one more stay of a type adds to the cost of a place."""
    place = s.place[p]
    if not place.stays:
        return place.penalty + place.opening
    mixes = place.types == 1 and not s.type_count[p, kind] and not place.platform
    return place.penalty + s.control[0].mixed * mixes


@inner
def _pass(s: State, b: int, row: int, event: int, place: int, time: int, sign: int) -> None:
    """Enters or removes the minutes that a block spends on a platform on its way."""
    c, e = s.control[0], s.event[event]
    if not e.watched or s.place[place].platform:
        return
    if sign < 0:
        lanes.remove(s, row)
        return
    passage = s.stay[row]
    passage.start, passage.end = min(e.time, time), max(e.time, time)
    passage.place = e.platform - c.tracks + c.places
    passage.rank, passage.block = e.train, b
    lanes.insert(s, row)


@inner
def _set_member(s: State, which: int, b: int, member: bool) -> None:
    size, at = s.member[which, -1], s.member_at[which, b]
    if member and at == NONE:
        s.member[which, size] = b
        s.member_at[which, b] = size
        s.member[which, -1] = size + 1
    elif not member and at != NONE:
        other = np.int64(s.member[which, size - 1])
        s.member[which, at] = other
        s.member_at[which, other] = at
        s.member_at[which, b] = NONE
        s.member[which, -1] = size - 1

"""Changes to all of a block's trips at once, and what the smaller changes share."""

from shuntplan._shunting.search.kernel import journal
from shuntplan._shunting.search.kernel.chance import below, happens, member, uniform
from shuntplan._shunting.search.kernel.compiling import inner
from shuntplan._shunting.search.kernel.journal import after, at, before, edit, is_free
from shuntplan._shunting.search.kernel.records import (
    DEPARTURE,
    HERE,
    NONE,
    TASKS,
    TO_JOIN,
    TO_PARK,
    TO_WORK,
    UNCHANGEABLE,
    Record,
)

_ANY_LEEWAY = 1e9  # unparking pays at the arrival, and gains only later
_TRIP_SECONDS = 300  # a first guess, for putting new trips in order


@inner
def any_wish(scratch: Record) -> int:
    drawn = uniform(scratch)
    return TO_WORK if drawn < 0.3 else TO_JOIN if drawn < 0.55 else TO_PARK


@inner
def somewhere(scratch: Record, first: int, last: int) -> int:
    """A position for a new trip, after the one at `first` and before the one at `last`."""
    return first + 1 + below(scratch, last - first)


@inner
def leaves(data: Record, trip: Record) -> bool:
    return trip.anchor != NONE and data.anchor[trip.anchor].kind == DEPARTURE


@inner
def aim(data: Record, plan: Record, memory: Record, position: int, target: int) -> None:
    """Gives a trip another target, if it may have that one."""
    trip = at(plan, position)
    if target >= 0 and not data.place[target >> 1].entrances >> (target & 1) & 1:
        target ^= 1
    pinned = trip.pinned_place
    allowed = pinned in (NONE, target >> 1) or (
        pinned != UNCHANGEABLE and not data.place[pinned].parking
    )
    allowed &= journal.has_room(plan, memory) and position < plan.trips - 1
    if allowed and target != trip.target and not leaves(data, trip):
        trip = edit(plan, memory, position)
        trip.former, trip.target, trip.liked, trip.idle = trip.target, target, NONE, 0


@inner
def work_seconds(data: Record, block: int) -> int:
    return _TRIP_SECONDS + data.block[block].task_seconds[0]


@inner
def exchange(data: Record, plan: Record, memory: Record, scratch: Record, position: int) -> None:
    """Two like blocks, or two like consists, take each other's trips from some point on."""
    trip = at(plan, position)
    block = member(scratch, trip)
    like = data.block[block].like
    other = int(data.by_kind[like.first + below(scratch, like.stop - like.first)])
    if other == block:
        return
    first = max(_arrival(data, plan, block), _arrival(data, plan, other))
    last = min(_departure(data, plan, block), _departure(data, plan, other))
    if first >= last:
        return
    start = last if happens(scratch, 0.3) else somewhere(scratch, first, last)
    one, two = before(plan, start, block), before(plan, start, other)
    ours, theirs = at(plan, after(plan, start - 1, block)), at(plan, after(plan, start - 1, other))
    pairs = 1
    scratch.row[0], scratch.row[1] = block, other
    if (
        ours.count > 1
        and theirs.count > 1
        and not journal.shares(ours, theirs)
        and happens(scratch, 0.6)
    ):
        pairs = _pair_up(data, plan, scratch, ours, theirs, start)
    for later in range(start, plan.trips - 1):
        edited = False
        for pair in range(pairs):
            this, a, b = at(plan, later), scratch.row[2 * pair], scratch.row[2 * pair + 1]
            if (journal.has(this, a) or journal.has(this, b)) and journal.has_room(plan, memory):
                journal.replace(this if edited else edit(plan, memory, later), a, b)
                edited = True
    if not journal.has_room(plan, memory):
        memory.declined = True  # half an exchange is no solution, so it is declined
    elif one != NONE and two != NONE and happens(scratch, 0.4):
        target = at(plan, one).target
        aim(data, plan, memory, one, at(plan, two).target)
        aim(data, plan, memory, two, target)


@inner
def _pair_up(
    data: Record, plan: Record, scratch: Record, ours: Record, theirs: Record, start: int
) -> int:
    """Adds to the pairs in `scratch.row` the other like blocks of two trips."""
    pairs = 1
    for one in range(ours.count):
        for two in range(theirs.count):
            a, b = ours.block[one], theirs.block[two]
            fits = data.block[a].kind == data.block[b].kind
            for pair in range(pairs):
                fits &= scratch.row[2 * pair] != a and scratch.row[2 * pair + 1] != b
            if fits and _is_there(data, plan, a, start) and _is_there(data, plan, b, start):
                scratch.row[2 * pairs], scratch.row[2 * pairs + 1] = a, b
                pairs += 1
    return pairs


@inner
def _is_there(data: Record, plan: Record, block: int, position: int) -> bool:
    return _arrival(data, plan, block) < position <= _departure(data, plan, block)


@inner
def _arrival(data: Record, plan: Record, block: int) -> int:
    """The position of a block's arrival or its last frozen action. NONE if it has neither."""
    found, position = NONE, after(plan, NONE, block)
    while position < plan.trips - 1 and not leaves(data, at(plan, position)):
        if at(plan, position).anchor != NONE:
            found = position
            if data.block[block].earliest == 0:
                break
        position = after(plan, position, block)
    return found


@inner
def _departure(data: Record, plan: Record, block: int) -> int:
    """The position at which a block departs, or that of the period's end."""
    position = before(plan, plan.trips - 1, block)
    while position != NONE and at(plan, position).anchor == NONE:
        position = before(plan, position, block)
    return position if position != NONE and leaves(data, at(plan, position)) else plan.trips - 1


@inner
def rebuild(data: Record, plan: Record, memory: Record, scratch: Record, block: int) -> None:
    """New trips for the train that a block came with: to its tasks, then to its departures."""
    first = _arrival(data, plan, block)
    count = 1 if first == NONE else at(plan, first).count
    for number in range(count):
        scratch.row[number] = block if first == NONE else at(plan, first).block[number]
        _strip(plan, memory, scratch.row[number])
    first, last = _arrival(data, plan, block), plan.trips - 1
    time = at(plan, first).time if first != NONE else memory.start.block[block].ready
    visits, seconds, busiest = 0, 0, block
    for number in range(count):
        this = scratch.row[number]
        last = min(last, _departure(data, plan, this))
        seconds += work_seconds(data, this)
        tasks = 0
        for task in range(TASKS):
            tasks += memory.start.block[this].todo >> task & 1
        if tasks > visits:
            visits, busiest = tasks, this
    position = first
    if first != NONE and journal.has_room(plan, memory):
        at_once = visits > 0 and happens(scratch, 0.7)
        aim(data, plan, memory, first, TO_WORK if at_once else TO_JOIN)
        visits -= at_once
        time += seconds if at_once else below(scratch, 1 + (at(plan, last).time - time) // 2)
        if not at_once and visits == 0 and happens(scratch, 0.7):
            return
    elif journal.has_room(plan, memory) and visits:
        position = journal.by_time(plan, 0, last, time)
        journal.add(journal.insert(plan, memory, position, HERE), block)
        last += 1
    for _ in range(visits):
        if journal.has_room(plan, memory):
            position = journal.by_time(plan, position + 1, last, time)
            new = journal.insert(plan, memory, position, TO_WORK)
            journal.add(new, busiest)
            for number in range(count):
                journal.add(new, scratch.row[number])
            new.time, time, last = time, time + seconds, last + 1
    for number in range(count):
        this = scratch.row[number]
        if number and plan.due[this] == plan.due[scratch.row[number - 1]]:
            if at(plan, position).anchor == NONE:
                journal.add(at(plan, position), this)
        elif journal.has_room(plan, memory) and not data.block[this].immobile:
            position = journal.by_time(plan, position + 1, last, time)
            new = journal.insert(plan, memory, position, TO_JOIN)
            journal.add(new, this)
            new.time, last = time, last + 1


@inner
def _strip(plan: Record, memory: Record, block: int) -> None:
    position = before(plan, plan.trips - 1, block)
    while position != NONE and journal.has_room(plan, memory):
        if is_free(at(plan, position)):
            if at(plan, position).count == 1:
                journal.remove(plan, memory, position)
            else:
                journal.replace(edit(plan, memory, position), block, NONE)
        position = before(plan, position, block)


@inner
def unpark(data: Record, plan: Record, memory: Record, scratch: Record, position: int) -> None:
    """Leaves a block out, or takes it in again. The others of its trip may go the same way."""
    trip = at(plan, position)
    block, together = member(scratch, trip), happens(scratch, 0.4)
    was_missing = plan.missing[block]
    for number in range(trip.count):
        other = trip.block[number]
        alike = together and plan.missing[other] == was_missing
        if (other == block or alike) and not data.block[other].required:
            memory.toggle[memory.toggled], memory.toggled = other, memory.toggled + 1
    memory.aimed_at, memory.leeway = NONE, _ANY_LEEWAY
    for number in range(memory.toggled):
        block = memory.toggle[number]
        plan.missing[block] ^= 1
        journal.touch(memory, after(plan, NONE, block))
        journal.touch(memory, _departure(data, plan, block))
        if not was_missing:
            _strip(plan, memory, block)
        elif happens(scratch, 0.6):
            rebuild(data, plan, memory, scratch, block)
        elif happens(scratch, 0.5):
            aim(data, plan, memory, after(plan, NONE, block), any_wish(scratch))

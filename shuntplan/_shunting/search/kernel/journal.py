"""Edits of the list of trips, noted so that they can be taken back."""

from shuntplan._shunting.search.kernel.compiling import inner
from shuntplan._shunting.search.kernel.records import (
    AS_LISTED,
    NEVER,
    NONE,
    TRAIN,
    TRIPS,
    UNDOS,
    Record,
)


@inner
def begin(plan: Record, memory: Record) -> None:
    memory.dirty, memory.dirty_stop, memory.toggled = NEVER, 0, 0
    memory.undos = memory.dropped = memory.declined = 0
    memory.changed, memory.leeway, memory.reordered = 0, 0.0, False
    memory.old_trips, memory.old_spares, memory.old_minted = plan.trips, plan.spares, plan.minted


@inner
def commit(plan: Record, memory: Record) -> None:
    for at in range(memory.dropped):
        plan.spare[plan.spares], plan.spares = memory.drop[at], plan.spares + 1
    for position in range(min(memory.dirty, plan.trips), plan.trips):
        memory.old_order[position] = plan.order[position]


@inner
def take_back(plan: Record, memory: Record) -> None:
    for at in range(memory.undos - 1, -1, -1):
        plan.trip[memory.undo[at].number] = memory.undo[at].trip
    stop = (
        memory.old_trips if memory.dropped or plan.trips != memory.old_trips else memory.dirty_stop
    )
    plan.trips, plan.spares, plan.minted = memory.old_trips, memory.old_spares, memory.old_minted
    for position in range(min(memory.dirty, plan.trips), min(stop, plan.trips)):
        plan.order[position] = memory.old_order[position]
    for number in range(memory.toggled):
        plan.missing[memory.toggle[number]] ^= 1


@inner
def has_room(plan: Record, memory: Record) -> bool:
    return memory.undos + memory.dropped + TRAIN < UNDOS and plan.minted + TRAIN < TRIPS


@inner
def at(plan: Record, position: int) -> Record:
    return plan.trip[plan.order[position]]


@inner
def touch(memory: Record, position: int) -> None:
    memory.dirty = min(memory.dirty, position)
    memory.dirty_stop = max(memory.dirty_stop, position + 1)


@inner
def edit(plan: Record, memory: Record, position: int) -> Record:
    """The trip at `position`, which may then be changed."""
    undo = memory.undo[memory.undos]
    memory.undos += 1
    undo.number = plan.order[position]
    undo.trip = plan.trip[undo.number]
    memory.changed |= undo.trip.mask
    touch(memory, position)
    return plan.trip[undo.number]


@inner
def insert(plan: Record, memory: Record, position: int, target: int) -> Record:
    """A free trip with no block yet, before the one at `position`."""
    if plan.spares:
        plan.spares -= 1
        number = int(plan.spare[plan.spares])
    else:
        number, plan.minted = int(plan.minted), plan.minted + 1
    plan.order[plan.trips], plan.trips = number, plan.trips + 1
    _rotate(plan, plan.trips - 1, position)
    plan.trip[number].mask = 0
    memory.dirty_stop += position < memory.dirty_stop
    trip = edit(plan, memory, position)
    trip.former, trip.hoped = NONE, NONE
    trip.energy = at(plan, position - 1).energy if position else 0.0
    trip.mask = trip.idle = trip.kept = trip.count = 0
    trip.anchor = trip.liked = trip.pinned_place = trip.pinned_time = trip.source = NONE
    trip.target, trip.extent = target, AS_LISTED
    trip.time = at(plan, position - 1).time if position else 0
    return trip


@inner
def remove(plan: Record, memory: Record, position: int) -> None:
    memory.drop[memory.dropped], memory.dropped = plan.order[position], memory.dropped + 1
    memory.changed |= at(plan, position).mask
    _rotate(plan, position, plan.trips - 1)
    plan.trips -= 1
    touch(memory, position)


@inner
def move(plan: Record, memory: Record, position: int, to: int) -> None:
    memory.changed |= at(plan, position).mask
    memory.reordered = True
    _rotate(plan, position, to)
    touch(memory, position)
    touch(memory, to)


@inner
def _rotate(plan: Record, position: int, to: int) -> None:
    number = plan.order[position]
    for later in range(position, to):
        plan.order[later] = plan.order[later + 1]
    for earlier in range(position, to, -1):
        plan.order[earlier] = plan.order[earlier - 1]
    plan.order[to] = number


@inner
def is_free(trip: Record) -> bool:
    """Whether a trip may be taken out."""
    return trip.anchor == NONE and trip.pinned_time == NONE


@inner
def has(trip: Record, block: int) -> bool:
    if trip.mask >> (block & 63) & 1:
        for number in range(trip.count):
            if trip.block[number] == block:
                return True
    return False


@inner
def shares(trip: Record, other: Record) -> bool:
    if trip.mask & other.mask:
        for number in range(trip.count):
            if has(other, trip.block[number]):
                return True
    return False


@inner
def add(trip: Record, block: int) -> None:
    if trip.count < TRAIN and not has(trip, block):
        trip.block[trip.count], trip.count = block, trip.count + 1
        trip.mask |= 1 << (block & 63)


@inner
def add_all(trip: Record, other: Record) -> None:
    for number in range(other.count):
        add(trip, other.block[number])


@inner
def replace(trip: Record, block: int, other: int) -> None:
    """Exchanges two blocks, of which the trip may have one or both. NONE takes `block` out."""
    count, idle = 0, 0
    trip.mask = 0
    for number in range(trip.count):
        old = int(trip.block[number])
        new = other if old == block else block if old == other else old
        if new != NONE:
            trip.block[count], count = new, count + 1
            trip.mask |= 1 << (new & 63)
            idle |= (trip.idle >> (old & 63) & 1) << (new & 63)
    trip.count, trip.idle = count, idle


@inner
def before(plan: Record, position: int, block: int) -> int:
    """The position of the block's last trip before `position`, or NONE."""
    for earlier in range(position - 1, -1, -1):
        if has(at(plan, earlier), block):
            return earlier
    return NONE


@inner
def after(plan: Record, position: int, block: int) -> int:
    """The position of the block's first trip after `position`, or else of the period's end."""
    for later in range(position + 1, plan.trips - 1):
        if has(at(plan, later), block):
            return later
    return plan.trips - 1


@inner
def neighbour(plan: Record, position: int, step: int) -> int:
    """The nearest position in one direction whose trip shares a block with this one."""
    trip, position = at(plan, position), position + step
    while 0 <= position < plan.trips - 1 and not shares(trip, at(plan, position)):
        position += step
    return position


@inner
def by_time(plan: Record, first: int, last: int, time: int) -> int:
    """Where, from `first` to `last`, a trip that starts at `time` belongs."""
    while first < last and at(plan, first).time <= time:
        first += 1
    return first

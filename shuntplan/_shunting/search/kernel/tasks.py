"""Tasks start as soon as their block stands at a facility, and the facility has room."""

from shuntplan._shunting.search.kernel.compiling import inner
from shuntplan._shunting.search.kernel.faults import charge, note
from shuntplan._shunting.search.kernel.hours import (
    clear_from,
    clear_until,
    closing,
    open_from,
)
from shuntplan._shunting.search.kernel.records import (
    FACILITIES,
    NEVER,
    NONE,
    PROLONG,
    TASK,
    TASKS,
    Record,
)

OVERSTAY_SECONDS = 600  # that cost one unit
PIN_SECONDS = 59  # what is pinned to a minute starts within it


@inner
def start_tasks(
    data: Record, state: Record, scratch: Record, params: Record, trip: Record, place: int
) -> None:
    """Where parking is forbidden, each task goes on until the next one, or the next move.

    Elsewhere, one with a pinned time waits for a trip of its own, so as not to block its slot.
    """
    waits, covered = data.place[place].parking, state.block[scratch.row[scratch.first]].ready
    holder = slot = facility = began = NONE
    for at in range(scratch.first, scratch.stop):
        block = scratch.row[at]
        standing = state.block[block]
        if trip.idle >> (block & 63) & 1:
            continue
        for task in range(TASKS):
            if standing.todo >> task == 0:
                break
            start = task_start(data, state, scratch, block, task, place, standing.ready)
            pinned = data.block[block].task_time[task]
            if start >= NEVER or (waits and pinned != NONE and pinned != trip.pinned_time):
                continue
            if not waits and start > covered:
                if pinned == NONE or holder == NONE or start > _limit(data, facility, began):
                    continue
                state.resource[slot].free = state.block[holder].ready = start
                if scratch.recording:
                    note(scratch, PROLONG, start, start, place, at, at + 1).block[0] = holder
            end = start + data.block[block].task_seconds[task]
            standing.todo &= ~(1 << task)
            state.score.energy -= params.undone_price * params.task_urgency[block]
            standing.ready = state.resource[scratch.slot].free = end
            if not waits and end >= covered:
                covered, holder, began = end, block, start
                facility, slot = scratch.facility, scratch.slot
            if scratch.recording:
                action = note(scratch, TASK, start, end, place, at, at + 1)
                action.detail, action.worker = task, scratch.facility
    if holder != NONE:
        hold(data, state, scratch, holder, facility, slot, began)


@inner
def hold(
    data: Record, state: Record, scratch: Record, block: int, number: int, slot: int, start: int
) -> None:
    limit = _limit(data, number, start)
    state.block[block].holds, state.resource[slot].free = slot, NEVER
    for at in range(scratch.first, scratch.stop):
        state.block[scratch.row[at]].excused = limit


@inner
def _limit(data: Record, number: int, start: int) -> int:
    """When a facility's task that began at `start` must end."""
    facility = data.facility[number]
    return min(closing(facility.hours, start), clear_until(data, facility.closures, start))


@inner
def best_slot(state: Record, facility: Record, time: int) -> int:
    """The one that is free last but by `time`, or else the one that is free first."""
    slot = int(facility.slots.first)
    for other in range(slot + 1, facility.slots.stop):
        free, so_far = state.resource[other].free, state.resource[slot].free
        if (so_far > time and free < so_far) or so_far < free <= time:
            slot = other
    return slot


@inner
def task_start(
    data: Record, state: Record, scratch: Record, block: int, task: int, place: int, time: int
) -> int:
    """NEVER if it is not to be done here. Sets `scratch.facility` and `scratch.slot`."""
    unit = data.block[block]
    offered = unit.task_facilities[task] & data.place[place].facilities
    if not state.block[block].todo >> task & 1 or offered == 0:
        return NEVER
    seconds, pinned, best = unit.task_seconds[task], unit.task_time[task], NEVER
    time = max(time, pinned, unit.earliest)
    for number in range(FACILITIES):
        if offered >> number == 0:
            break
        if not offered >> number & 1:
            continue
        facility = data.facility[number]
        slot = best_slot(state, facility, time)
        start = open_from(facility.hours, max(time, state.resource[slot].free), seconds)
        while data.any_closure and start < NEVER:
            clear = clear_from(data, facility.closures, start, seconds)
            if clear == start:
                break
            start = open_from(facility.hours, clear, seconds)
        if start < best:
            best, scratch.facility, scratch.slot = start, number, slot
    too_late = best + seconds > unit.latest or (pinned != NONE and best > pinned + PIN_SECONDS)
    return NEVER if too_late else best


@inner
def first_task(data: Record, state: Record, scratch: Record, place: int, time: int) -> int:
    """When the trip's blocks could start work at `place`, if they came at `time`."""
    best = NEVER
    for at in range(scratch.first, scratch.stop):
        block = scratch.row[at]
        for task in range(TASKS):
            if state.block[block].todo >> task == 0 or scratch.idle >> (block & 63) & 1:
                break
            best = min(best, task_start(data, state, scratch, block, task, place, time))
    return best


@inner
def end_holds(state: Record, scratch: Record, params: Record, time: int) -> None:
    """Ends the task that has kept the trip's consist where it may not be parked."""
    for at in range(scratch.width):
        standing = state.block[scratch.row[at]]
        standing.excused = 0
        if standing.holds != NONE:
            state.resource[standing.holds].free, standing.holds = time, NONE
            overstay = max(0, time - standing.ready) // OVERSTAY_SECONDS
            charge(state, params, params.overstay * overstay)
            if scratch.recording:
                note(scratch, PROLONG, time, time, scratch.source, at, at + 1)

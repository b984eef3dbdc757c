"""Replays a changed list from the last checkpoint before the change, and gives up early."""

from shuntplan._shunting.search.kernel import journal, trips
from shuntplan._shunting.search.kernel.compiling import inner, merged
from shuntplan._shunting.search.kernel.records import (
    CHECKPOINTS,
    DEPARTURE,
    NONE,
    Record,
)

ANYTHING = 1e300

_LEAST_STRIDE = 3
_BLOCKS_PER_POSITION = 16  # a larger state is dearer to copy, so it is saved less often
_SPARE_CHECKPOINTS = 8  # for a list that grows


@inner
def replay(
    data: Record, plan: Record, memory: Record, scratch: Record, params: Record, rise: float
) -> bool:
    """Whether the energy rises by no more than `rise`.

    It stops once it is further behind the solution in hand than the change can hope to make up.
    """
    state, stride, score = memory.state, memory.stride, memory.state.score
    point = min(memory.dirty // stride, CHECKPOINTS - 1)
    _copy(data, memory.checkpoint[2 * point + memory.side[point]], state)
    start, anchor = point * stride, memory.anchor_before[point * stride]
    allowed = rise + params.margin + _hope(plan, memory, params)
    leeway = memory.leeway + memory.dropped * params.trip_margin
    scratch.time = journal.at(plan, start - 1).time if start else 0
    next_point = start + stride
    for position in range(start, plan.trips):
        if position == next_point and point + 1 < CHECKPOINTS:
            point, next_point = point + 1, next_point + stride
            _copy(data, state, memory.checkpoint[2 * point + 1 - memory.side[point]])
        trip, trace = journal.at(plan, position), memory.trace[position]
        trips.play(data, plan, trip, state, scratch, params)
        memory.work += 1
        trace.trouble = scratch.trouble * params.urgency[anchor]
        score.energy += trace.trouble
        if trip.hoped == memory.steps:
            allowed -= trip.trouble
        within = position < memory.dirty_stop
        comparable = not (within and memory.reordered and trip.anchor == NONE)
        if comparable and score.energy - trip.energy > allowed + leeway * within:
            return False
        trace.time, trace.source, trace.culprit = scratch.time, scratch.source, scratch.culprit
        trace.energy, trace.unfinished = score.energy, scratch.unfinished
        anchor += trip.anchor != NONE
    return score.energy - memory.score.energy <= rise


@inner
def _hope(plan: Record, memory: Record, params: Record) -> float:
    """Marks and sums the trouble that the change may end: near it, or about its blocks."""
    changed, hope = memory.changed, 0.0
    for number in range(memory.undos):
        changed |= plan.trip[memory.undo[number].number].mask
    for number in range(memory.troubles):
        position = memory.troubled[number]
        trip = plan.trip[memory.old_order[position]]
        involved = trip.mask | (trip.culprit != NONE) << (trip.culprit & 63)
        near = position < memory.dirty_stop + params.near or position == memory.aimed_at
        if position >= memory.dirty and (near or involved & changed):
            trip.hoped, hope = memory.steps, hope + trip.trouble
            if trip.unfinished != NONE and position == memory.old_trips - 1:
                hope += params.undone_price * params.task_urgency[trip.unfinished]  # an end track
    return hope


@inner
def accept(data: Record, plan: Record, memory: Record) -> None:
    """Makes the list that was just replayed to its end the one in hand."""
    journal.commit(plan, memory)
    point = min(memory.dirty // memory.stride, CHECKPOINTS - 1)
    start = point * memory.stride
    for later in range(point + 1, min(CHECKPOINTS, (plan.trips - 1) // memory.stride + 1)):
        memory.side[later] ^= 1
    memory.score = memory.state.score
    while memory.troubles and memory.troubled[memory.troubles - 1] >= start:
        memory.troubles -= 1
    anchor = memory.anchor_before[start]
    for position in range(start, plan.trips):
        trip, trace = journal.at(plan, position), memory.trace[position]
        trip.time, trip.source, trip.culprit = trace.time, trace.source, trace.culprit
        trip.trouble, trip.energy, trip.unfinished = trace.trouble, trace.energy, trace.unfinished
        memory.anchor_before[position] = anchor
        if trace.trouble > 0 or trace.unfinished != NONE:
            memory.troubled[memory.troubles], memory.troubles = position, memory.troubles + 1
        if trip.anchor != NONE:
            for number in range(trip.count if data.anchor[anchor].kind == DEPARTURE else 0):
                plan.due[trip.block[number]] = anchor
            anchor += 1


@merged
def refresh(data: Record, plan: Record, memory: Record, scratch: Record, params: Record) -> None:
    """Replays the whole list, after its prices or the list itself were changed from outside."""
    journal.begin(plan, memory)
    memory.dirty = memory.troubles = memory.side[0] = memory.anchor_before[0] = 0
    stride = _LEAST_STRIDE + data.blocks // _BLOCKS_PER_POSITION
    memory.stride = max(stride, plan.trips // (CHECKPOINTS - _SPARE_CHECKPOINTS))
    _copy(data, memory.start, memory.checkpoint[0])
    replay(data, plan, memory, scratch, params, ANYTHING)
    accept(data, plan, memory)


@inner
def _copy(data: Record, state: Record, into: Record) -> None:
    into.score = state.score
    for place in range(data.places):
        into.fill[place] = state.fill[place]
    for resource in range(data.resources):
        into.resource[resource] = state.resource[resource]
    for block in range(data.blocks):
        into.block[block] = state.block[block]

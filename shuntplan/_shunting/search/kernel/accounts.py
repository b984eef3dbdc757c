"""What blocks have left undone when they depart, or when the period ends."""

from shuntplan._shunting.search.kernel import rows
from shuntplan._shunting.search.kernel.compiling import inner
from shuntplan._shunting.search.kernel.faults import fault, late
from shuntplan._shunting.search.kernel.records import (
    NEVER,
    NONE,
    Record,
)


@inner
def account(
    data: Record, state: Record, scratch: Record, params: Record, block: int, anchor: int
) -> None:
    """What a block has left undone, and how it differs from the accepted plan."""
    unit, standing = data.block[block], state.block[block]
    todo = int(standing.todo)
    if todo & unit.needed:
        fault(state, scratch, params, params.apart_price)
    while todo:
        _leave_undone(state, scratch, params, block)
        todo &= todo - 1
    if unit.accepted_story != NONE:
        changes = (standing.story != unit.accepted_story) + (anchor != unit.accepted_anchor)
        state.score.cost += params.change * changes
        state.score.energy += params.change_price * changes


@inner
def _leave_undone(state: Record, scratch: Record, params: Record, block: int) -> None:
    state.score.undone += params.undone
    scratch.culprit = scratch.unfinished = block


@inner
def finish(data: Record, plan: Record, state: Record, scratch: Record, params: Record) -> None:
    horizon = scratch.time
    for driver in range(data.drivers):
        late(state, scratch, params, state.resource[data.first_driver + driver].free - horizon)
    for block in range(data.blocks):
        unit, standing = data.block[block], state.block[block]
        # An unparked block leaves a place in a train empty, unless it was to remain.
        if plan.missing[block] and standing.story != NONE and (unit.departs or standing.place >= 0):
            fault(state, scratch, params, params.apart_price)
        if standing.place < 0:
            continue
        if not data.place[standing.place].parking:
            fault(state, scratch, params, params.blocked_price)
            scratch.culprit = block
        rows.stayed(data, state, scratch, params, standing.place, block, NEVER)
        if not plan.missing[block]:
            account(data, state, scratch, params, block, data.anchors - 1)
            if unit.end_place != NONE and unit.end_place != standing.place:
                state.score.energy += params.undone_price * params.task_urgency[block]
                _leave_undone(state, scratch, params, block)

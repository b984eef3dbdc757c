"""The replay of a frozen action. It agrees with the other frozen ones, but not with every trip."""

from shuntplan._shunting.search.kernel import crew, driving, steering, tasks
from shuntplan._shunting.search.kernel.compiling import inner
from shuntplan._shunting.search.kernel.faults import fault, late, note
from shuntplan._shunting.search.kernel.records import (
    AS_FROZEN,
    BOTH_WAYS,
    COUPLE,
    MOVE,
    NONE,
    REVERSE,
    TASK,
    Record,
)


@inner
def follow(data: Record, number: int, state: Record, scratch: Record, params: Record) -> None:
    anchor, first, stop, row = data.anchor[number], scratch.first, scratch.stop, scratch.row
    if scratch.recording:
        note(scratch, AS_FROZEN, 0, 0, 0, first, stop).detail = number
    if anchor.action == TASK:
        _task(data, anchor, state, scratch, params)
        return
    scratch.driver = anchor.worker
    late(
        state,
        scratch,
        params,
        crew.free_for(data, state, scratch, anchor.worker, 0, scratch.width) - anchor.time,
    )
    crew.engage(data, state, scratch, anchor.time, anchor.until, 0, scratch.width)
    for at in range(scratch.width):
        standing = state.block[row[at]]
        late(state, scratch, params, standing.ready - anchor.time)
        standing.ready = anchor.until
        if anchor.action == REVERSE and standing.facing != BOTH_WAYS:
            standing.facing ^= BOTH_WAYS
    if anchor.action == MOVE:
        _move(data, anchor, state, scratch, params)
    elif anchor.action == COUPLE:
        for at in range(first, stop - 1):
            state.block[row[at]].joined = True
    elif anchor.action != REVERSE:
        state.block[row[first - 1 if first else stop - 1]].joined = False


@inner
def _move(data: Record, anchor: Record, state: Record, scratch: Record, params: Record) -> None:
    route, way = data.route[anchor.detail], scratch.way_pool[0]
    way.legs, way.route[0], way.signature = 1, anchor.detail, route.source & 1
    in_the_way = scratch.blockers[route.source & 1] * params.blocked_price
    price = in_the_way + steering.obstacles(data, state, scratch, params, way)
    if price > 0:
        fault(state, scratch, params, price)
    late(state, scratch, params, driving.tracks_free(data, state, scratch, way, 0) - anchor.time)
    actions = scratch.actions
    driving.run(data, state, scratch, params, way, anchor.time, anchor.until, NONE)
    scratch.actions = actions  # it has been noted as it was accepted


@inner
def _task(data: Record, anchor: Record, state: Record, scratch: Record, params: Record) -> None:
    facility, standing = data.facility[anchor.worker], state.block[scratch.row[scratch.first]]
    slot = tasks.best_slot(state, facility, anchor.time)
    late(state, scratch, params, max(state.resource[slot].free, standing.ready) - anchor.time)
    standing.todo &= ~(1 << anchor.detail)
    standing.ready = state.resource[slot].free = anchor.until
    if anchor.lingers:
        holder = scratch.row[scratch.first]
        scratch.first, scratch.stop = 0, scratch.width
        tasks.hold(data, state, scratch, holder, anchor.worker, slot, anchor.time)

"""The row of blocks on each place: taking a trip's blocks out of one, and putting them in."""

from shuntplan._shunting.search.kernel.compiling import inner
from shuntplan._shunting.search.kernel.faults import fault
from shuntplan._shunting.search.kernel.hours import clear_from
from shuntplan._shunting.search.kernel.records import (
    NONE,
    ROW,
    SHARED_BIT,
    TRAIN,
    Record,
)

_MOST_BLOCKERS = 3  # more are no worse


@inner
def gather(data: Record, state: Record, scratch: Record, params: Record, count: int) -> None:
    """Lays out `scratch.listed` as the trip in hand. Those that stand apart are a fault."""
    block, row = state.block, scratch.row
    scratch.stamp += 1
    for at in range(count):
        scratch.mark[scratch.listed[at]] = scratch.stamp
    head = int(scratch.listed[0])
    scratch.source = block[head].place
    while block[head].beside[0] != NONE and scratch.mark[block[head].beside[0]] == scratch.stamp:
        head = block[head].beside[0]
    this, width = head, 0
    while block[this].beside[0] != NONE and block[block[this].beside[0]].joined:
        this = block[this].beside[0]
    while this != head:
        row[min(width, TRAIN)], width, this = this, width + 1, block[this].beside[1]
    scratch.first = width = min(width, TRAIN)
    tail = head
    while this != NONE and scratch.mark[this] == scratch.stamp:
        scratch.mark[this] = 0
        row[width], width, tail, this = this, width + 1, this, block[this].beside[1]
    for side in range(2):
        other, blockers = block[tail if side else head].beside[side], 0
        while other != NONE and blockers < _MOST_BLOCKERS:
            other, blockers = block[other].beside[side], blockers + 1
        scratch.blockers[side] = blockers
    if width - scratch.first < count:
        for at in range(count):
            stray = scratch.listed[at]
            if scratch.mark[stray] == scratch.stamp:
                fault(state, scratch, params, params.apart_price)
                scratch.culprit = stray
                _put_beside(data, state, stray, tail)
                row[width], width, tail = stray, width + 1, stray
    scratch.stop = width
    while block[tail].joined and width < ROW:
        tail = block[tail].beside[1]
        row[width], width = tail, width + 1
    scratch.width = width
    scratch.length = scratch.sorts = scratch.facing = change_ends = walk_through = 0
    for at in range(scratch.first, scratch.stop):
        unit = data.block[row[at]]
        scratch.length += unit.size
        scratch.sorts |= unit.sort
        scratch.facing |= block[row[at]].facing
        change_ends = max(change_ends, unit.change_ends)
        walk_through += unit.walk_through
    scratch.turning = change_ends + walk_through


@inner
def lift(data: Record, state: Record, scratch: Record, params: Record, left: int) -> None:
    """Takes the trip's blocks off their place, which they have left wholly at `left`."""
    head, tail = scratch.row[scratch.first], scratch.row[scratch.stop - 1]
    _unlink(state, head, tail, scratch.length)
    if data.any_closure:
        for at in range(scratch.first, scratch.stop):
            stayed(data, state, scratch, params, scratch.source, scratch.row[at], left)


@inner
def stayed(
    data: Record, state: Record, scratch: Record, params: Record, place: int, block: int, end: int
) -> None:
    since = state.block[block].since
    if clear_from(data, data.place[place].closures, since, end - since) != since:
        fault(state, scratch, params, params.blocked_price)


@inner
def put(
    data: Record, state: Record, scratch: Record, params: Record, end: int, leading: int
) -> None:
    """Drives the trip's blocks in by `end` as one consist, the one on side `leading` first."""
    place, side = end >> 1, end & 1
    fill, row, count = state.fill[place], scratch.row, scratch.stop - scratch.first
    if leading == side:  # so that the row reads from side A again
        for at in range(count // 2):
            one, other = scratch.first + at, scratch.stop - 1 - at
            row[one], row[other] = row[other], row[one]
    inner_block = fill.outermost[side]
    for at in range(count):
        this = row[scratch.first + at if side else scratch.stop - 1 - at]
        standing = state.block[this]
        standing.place, standing.facing = place, 2 >> side
        standing.joined = this != row[scratch.stop - 1]
        standing.beside[side], standing.beside[1 - side] = NONE, inner_block
        if inner_block == NONE:
            fill.outermost[1 - side] = this
        else:
            state.block[inner_block].beside[side] = this
        inner_block = this
    before, fill.outermost[side] = fill.outermost[side], inner_block
    fill.load += scratch.length
    state.score.occupied |= 1 << min(place, SHARED_BIT)
    price = overfull(data, state, scratch, params, place, 0)
    if price > 0:
        fault(state, scratch, params, price)
        scratch.culprit = before


@inner
def overfull(
    data: Record, state: Record, scratch: Record, params: Record, place: int, more: int
) -> float:
    """The price of what does not fit on a place, with `more` on it."""
    if data.place[place].bars & scratch.sorts:
        return 2 * params.overfull_price
    excess = state.fill[place].load + more - data.place[place].length
    return params.overfull_price * (0.5 + min(excess / scratch.length, 1.5)) if excess > 0 else 0.0


@inner
def _unlink(state: Record, head: int, tail: int, length: int) -> None:
    place = state.block[head].place
    fill, before, after = (
        state.fill[place],
        state.block[head].beside[0],
        state.block[tail].beside[1],
    )
    if before == NONE:
        fill.outermost[0] = after
    else:
        state.block[before].beside[1], state.block[before].joined = after, False
    if after == NONE:
        fill.outermost[1] = before
    else:
        state.block[after].beside[0] = before
    fill.load -= length
    if fill.outermost[0] == NONE and place < SHARED_BIT:
        state.score.occupied &= ~(1 << place)


@inner
def _put_beside(data: Record, state: Record, stray: int, tail: int) -> None:
    """Pretends that `stray` stands on side B of `tail`, so that the replay can go on."""
    _unlink(state, stray, stray, data.block[stray].size)
    standing, neighbour = state.block[stray], state.block[tail]
    after, fill = neighbour.beside[1], state.fill[neighbour.place]
    standing.place, standing.joined = neighbour.place, neighbour.joined
    standing.beside[0], standing.beside[1] = tail, after
    neighbour.beside[1], neighbour.joined = stray, False
    if after == NONE:
        fill.outermost[1] = stray
    else:
        state.block[after].beside[0] = stray
    fill.load += data.block[stray].size

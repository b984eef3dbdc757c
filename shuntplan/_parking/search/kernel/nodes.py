"""The times at which one block's route may change place: Scratch.node, in order."""

from shuntplan._parking.search.kernel import tuning
from shuntplan._parking.search.kernel.chance import below, uniform
from shuntplan._parking.search.kernel.state import NONE, Array, Data, Parked, Scratch
from shuntplan._solving.jit import inlined, inner


@inlined
def lay_fixed(data: Data, tmp: Scratch, b: int, start: int, end: int) -> int:
    """The start, the pinned and frozen moves, and the end. Returns how many."""
    count = 0
    for leg in range(data.block[b].legs, data.block[b].legs_end):
        count = _add(tmp.node, count, data.leg[leg].time if count else start, leg, NONE)
    return _add(tmp.node, count, end, NONE, NONE)


@inner
def add_slots(data: Data, sol: Parked, tmp: Scratch, b: int, count: int) -> int:
    """Adds the times of the block's accepted moves, and a sample of others."""
    block, start, end = data.block[b], tmp.node[0].time, tmp.node[count - 1].time
    for k in range(1, block.accepted_stays):
        old = data.accepted[block.row + k]
        if old.slot != NONE and start < old.start < end:
            count = _add(tmp.node, count, old.start, NONE, old.slot)
    first, last = _slot_after(data.slot, start), _slot_after(data.slot, end - 1)
    if first >= last:
        return count
    # Slots between the same two events are much alike, so the sample is spread over segments.
    segments = 1 + data.slot[last - 1].segment - data.slot[first].segment
    share = tuning.SLOTS_FILLED * tuning.SAMPLED_SLOTS / segments
    tmp.run.work += segments
    at, most = first, count + tuning.SAMPLED_SLOTS
    while at < last and count < most:
        after = min(last, data.slot[at].segment_end)
        chance = max(share, tuning.EDGE_SEGMENT_CHANCE) if at == first or after == last else share
        while uniform(tmp.run) < chance and count < most:
            slot = at + below(tmp.run, after - at)
            if sol.mover[slot] != NONE:
                slot = at + below(tmp.run, after - at)
            count = _add(tmp.node, count, data.slot[slot].time, NONE, slot)
            chance = (chance - 1) / 2
        at = after
    return count


@inner
def _add(node: Array, count: int, time: int, leg: int, slot: int) -> int:
    at = count
    while at and node[at - 1].time > time:
        node[at] = node[at - 1]
        at -= 1
    node[at].time, node[at].leg, node[at].slot = time, leg, slot
    return count + 1


@inner
def _slot_after(slots: Array, time: int) -> int:
    low, high = 0, len(slots)
    while low < high:
        middle = (low + high) >> 1
        if slots[middle].time <= time:
            low = middle + 1
        else:
            high = middle
    return low

"""Which blocks must give way to a stay, a passage or a move, and what evicting them weighs.

Each function adds its blocks to Scratch.victim. A block is counted once per `begin`.
"""

from shuntplan._parking.search.kernel import chance, lanes, tuning
from shuntplan._parking.search.kernel.lanes import overlapping
from shuntplan._parking.search.kernel.state import (
    IMPOSSIBLE,
    NONE,
    ONE_END,
    Data,
    Parked,
    Record,
    Scratch,
)
from shuntplan._solving.jit import inlined, inner
from shuntplan.model.clock import FOREVER


@inlined
def begin(tmp: Scratch) -> None:
    tmp.run.stamp += 1
    tmp.run.victims = 0
    if tmp.run.partner != NONE:
        tmp.mark[tmp.run.partner].victim = tmp.run.stamp


@inlined
def weight(tmp: Scratch, b: int) -> float:
    """Grows each time the chain has to put the block back, so that chains do not go round."""
    mark = tmp.mark[b]
    return tmp.run.push * (1 + (mark.hits if mark.hit_chain == tmp.run.chain else 0))


@inlined
def _is_evicted(tmp: Scratch, b: int) -> bool:
    return tmp.mark[b].victim == tmp.run.stamp


@inlined
def _evict(tmp: Scratch, b: int) -> float:
    if b == NONE:  # a closure
        return IMPOSSIBLE
    if _is_evicted(tmp, b):
        return 0.0
    tmp.mark[b].victim = tmp.run.stamp
    tmp.victim[tmp.run.victims] = b
    tmp.run.victims += 1
    return weight(tmp, b)


@inlined
def for_stay(data: Data, sol: Parked, tmp: Scratch, new: Record, fit: float, limit: float) -> float:
    """Rules 3 to 6. Gives up with IMPOSSIBLE once the weight reaches `limit`."""
    place = data.place[new.place]
    total, load, kept, shelter = 0.0, new.length, 0, FOREVER
    room = place.capacity - load  # once it has entered
    for at in range(overlapping(sol, tmp, new.place, new.start, new.end)):
        other = sol.stay[tmp.near[at]]
        if other.block == NONE or lanes.clash(other, other.end, new, new.end):
            total += _evict(tmp, other.block)
            if total >= limit:
                return IMPOSSIBLE
        elif other.block != tmp.run.partner:
            tmp.near[kept] = tmp.near[at]
            kept += 1
            load += other.length
            if other.start <= new.start:
                room -= other.length
            if other.end >= new.end:
                shelter = min(shelter, other.end)
    if place.modes != ONE_END:
        total += _for_train(data, sol, tmp, new, new.arrival)
        total += _for_train(data, sol, tmp, new, new.departure)
    if load > place.capacity:
        total += _for_room(sol, tmp, place.capacity - new.length, new.start, kept, limit - total)
    if place.platform and total < limit:
        total += _for_night(data, sol, tmp, new)
    spare = min(shelter - new.end, tuning.WORST_SPARE)
    waste = tuning.WASTE_WEIGHT * data.waste[max(room, 0) // data.grain]
    return total + fit * (spare / (spare + tuning.HALF_BAD_SPARE) + waste)


@inner
def for_stranded(data: Data, sol: Parked, tmp: Scratch, new: Record) -> None:
    """A stranded block stays where it is, whatever is closed or stranded there too."""
    kept, room = 0, data.place[new.place].capacity - new.length
    for at in range(overlapping(sol, tmp, new.place, new.start, new.end)):
        other = sol.stay[tmp.near[at]]
        if other.block == NONE or sol.route[other.block].stranded:
            room -= other.length
        elif lanes.clash(other, other.end, new, new.end):
            _evict(tmp, other.block)
        else:
            tmp.near[kept] = tmp.near[at]
            kept += 1
    _for_room(sol, tmp, room, new.start, kept, IMPOSSIBLE)


@inlined
def _for_train(data: Data, sol: Parked, tmp: Scratch, new: Record, event: int) -> float:
    """Rule 4: the blocks of one train use the same end of a track."""
    if event == NONE:
        return 0.0
    e, total = data.event[event], 0.0
    for at in range(e.train, e.train_end):
        b = sol.taker[data.by_train[at]]
        if b != new.block and sol.route[b].count:
            other = sol.stay[data.block[b].row + (sol.route[b].count - 1 if e.departs else 0)]
            ends = other.mode ^ new.mode  # a bit for each end that differs
            differs = lanes.leave_end(ends) if e.departs else lanes.enter_end(ends)
            if other.place == new.place and differs:
                total += _evict(tmp, b)
    return total


@inner
def _for_room(sol: Parked, tmp: Scratch, room: int, start: int, count: int, limit: float) -> float:
    """Sweeps the first `count` of Scratch.near in time order, evicting wherever they overfill."""
    total, oldest = 0.0, count
    for at in range(count - 1, -1, -1):
        time = max(start, sol.stay[tmp.near[at]].start)
        if at and sol.stay[tmp.near[at - 1]].start <= time:
            continue
        while oldest > at and sol.stay[tmp.near[oldest - 1]].end < time:
            oldest -= 1
        while True:
            tmp.run.work += oldest - at
            excess = -room
            for k in range(at, oldest):
                other = sol.stay[tmp.near[k]]
                if other.end >= time and not _is_evicted(tmp, other.block):
                    excess += other.length
            if excess <= 0:
                break
            victim, least = NONE, IMPOSSIBLE
            for k in range(at, oldest):
                other = sol.stay[tmp.near[k]]
                if other.end >= time and not _is_evicted(tmp, other.block):
                    price = weight(tmp, other.block) * chance.jitter(tmp.run, other.block)
                    price /= min(other.length, excess)
                    if victim == NONE or price < least:
                        victim, least = other.block, price
            total += _evict(tmp, victim)
            if total >= limit:
                return IMPOSSIBLE
    return total


@inner
def _for_night(data: Data, sol: Parked, tmp: Scratch, new: Record) -> float:
    """Rule 6: nothing passes through the stay, and one platform is always empty."""
    total, time = 0.0, new.start
    for at in range(overlapping(sol, tmp, data.place[new.place].passages, new.start, new.end)):
        passage = sol.stay[tmp.near[at]]
        if passage.start < new.end and new.start < passage.end:
            total += _evict(tmp, passage.block)
    while time <= new.end and not data.rules.spare_platform:
        lightest, least, following = NONE, IMPOSSIBLE, new.end + 1
        for q in range(data.rules.tracks, len(data.place)):
            if q == new.place:
                continue
            held = 0.0
            for at in range(overlapping(sol, tmp, q, time, new.end)):
                other = sol.stay[tmp.near[at]]
                if other.start > time:
                    following = min(following, other.start)
                elif other.block != NONE and not _is_evicted(tmp, other.block):
                    held += weight(tmp, other.block)
            if held < least:
                lightest, least = q, held
        if lightest == NONE:
            return IMPOSSIBLE
        for at in range(overlapping(sol, tmp, lightest, time, time)):
            if sol.stay[tmp.near[at]].block != NONE:
                total += _evict(tmp, sol.stay[tmp.near[at]].block)
        time = following
    return total


@inner
def for_passage(data: Data, sol: Parked, tmp: Scratch, event: int, time: int) -> float:
    """Rules 6 and 8, for a block that is on a track at `time` and on the platform at the event."""
    e, total = data.event[event], 0.0
    if not e.watched:
        return 0.0
    start, end = min(e.time, time), max(e.time, time)
    for at in range(overlapping(sol, tmp, e.platform, start, end)):
        other = sol.stay[tmp.near[at]]
        if other.block != NONE and other.start < end and start < other.end:
            total += _evict(tmp, other.block)
    if start < end:
        for at in range(overlapping(sol, tmp, data.place[e.platform].passages, start, end)):
            if sol.stay[tmp.near[at]].rank != e.train:
                total += _evict(tmp, sol.stay[tmp.near[at]].block)
    return total


@inner
def for_move(data: Data, sol: Parked, tmp: Scratch, slot: int) -> float:
    """Rule 7: no other move lies within the gap."""
    time, gap, total = data.slot[slot].time, data.rules.gap, 0.0
    while slot and data.slot[slot - 1].time > time - gap:
        slot -= 1
    while slot < len(data.slot) and data.slot[slot].time < time + gap:
        if sol.mover[slot] != NONE:
            total += _evict(tmp, sol.mover[slot])
        slot += 1
    return total

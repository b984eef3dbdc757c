"""Which blocks must give way to a stay, a passage or a move, and what evicting them weighs.

Each function adds its blocks to State.victim. A block is counted once per `begin`.
"""

from shuntplan._engine.jit import inner
from shuntplan._engine.parking.search.kernel.lanes import overlapping
from shuntplan._engine.parking.search.kernel.state import FOREVER, IMPOSSIBLE, NONE, ZERO, State


@inner
def begin(s: State) -> None:
    c = s.control[0]
    c.stamp += 1
    c.victims = 0
    if c.partner != NONE:
        s.block[c.partner].victim = c.stamp


@inner
def weight(s: State, b: int) -> float:
    """Grows each time the chain has to put the block back, so that chains do not go round."""
    c, block = s.control[0], s.block[b]
    hits = block.hits if block.hit_chain == c.chain else 0
    return c.push * (1 + hits)


@inner
def evict(s: State, b: int) -> float:
    c = s.control[0]
    if b == NONE:  # a closure
        return IMPOSSIBLE
    if s.block[b].victim == c.stamp:
        return 0.0
    s.block[b].victim = c.stamp
    s.victim[c.victims] = b
    c.victims += 1
    return weight(s, b)


@inner
def entry_rank(s: State, b: int, moved: bool, end: int) -> int:
    """Rule 5: arrivals in row order, then moved blocks, the last to leave first."""
    return b + (1 + FOREVER - end) * s.control[0].blocks if moved else b


@inner
def for_stay(
    s: State, b: int, p: int, mode: int, start: int, end: int, rank: int, limit: float
) -> float:
    """Rules 3 to 6. Gives up with IMPOSSIBLE once the weight reaches `limit`."""
    c = s.control[0]
    total, load, kept, shelter = 0.0, s.block[b].size, ZERO, FOREVER
    room = s.place[p].capacity - load  # once it has entered
    for at in range(overlapping(s, p, start, end)):
        other = s.stay[s.near[at]]
        enters_first = other.start < start or (other.start == start and other.rank < rank)
        top, under = (mode, other.mode) if enters_first else (other.mode, mode)
        if other.end == end:
            clash = False
        elif (other.end < end) == enters_first:
            clash = top >> 1 == under & 1
        else:
            clash = top >> 1 != top & 1
        if clash or other.block == NONE:
            total += evict(s, other.block)
            if total >= limit:
                return IMPOSSIBLE
        elif other.block != c.partner:
            s.near[kept] = s.near[at]
            kept += 1
            load += other.size
            if other.start <= start:
                room -= other.size
            if other.end >= end:
                shelter = min(shelter, other.end)
    if load > s.place[p].capacity:
        total += _for_room(s, s.place[p].capacity - s.block[b].size, start, kept, limit - total)
    if s.place[p].platform and total < limit:
        total += _for_night(s, p, start, end)
    # A good fit leaves just before the stay under it, and leaves a room that others can fill.
    spare = min(shelter - end, 2880)
    return total + c.fit * (spare / (spare + 240) + 3 * s.waste[max(room, 0) // c.grain])


@inner
def _for_room(s: State, room: int, start: int, count: int, limit: float) -> float:
    """Sweeps the first `count` of State.near in time order, evicting wherever they overfill."""
    c, total = s.control[0], 0.0
    oldest = count
    for at in range(count - 1, -1, -1):
        time = max(start, s.stay[s.near[at]].start)
        if at and s.stay[s.near[at - 1]].start <= time:
            continue
        while oldest > at and s.stay[s.near[oldest - 1]].end < time:
            oldest -= 1
        while True:
            c.work += oldest - at
            excess = -room
            for k in range(at, oldest):
                other = s.stay[s.near[k]]
                if other.end >= time and s.block[other.block].victim != c.stamp:
                    excess += other.size
            if excess <= 0:
                break
            victim, least = NONE, IMPOSSIBLE
            for k in range(at, oldest):
                other = s.stay[s.near[k]]
                if other.end >= time and s.block[other.block].victim != c.stamp:
                    # Ties fall differently at each step, but alike within one.
                    jitter = 1 + ((other.block + 1) * (c.step + 1) * 2654435761 >> 9 & 255) / 1024
                    price = weight(s, other.block) * jitter / min(other.size, excess)
                    if victim == NONE or price < least:
                        victim, least = other.block, price
            total += evict(s, victim)
            if total >= limit:
                return IMPOSSIBLE
    return total


@inner
def _for_night(s: State, p: int, start: int, end: int) -> float:
    """Rule 6: nothing passes through the stay, and one platform is always empty."""
    c, total = s.control[0], 0.0
    for at in range(overlapping(s, p - c.tracks + c.places, start, end)):
        passage = s.stay[s.near[at]]
        if passage.start < end and start < passage.end:
            total += evict(s, passage.block)
    if c.spare_platform:
        return total
    time = start
    while time <= end:
        lightest, least, following = NONE, IMPOSSIBLE, end + 1
        for q in range(c.tracks, c.places):
            if q == p:
                continue
            held = 0.0
            for at in range(overlapping(s, q, time, end)):
                other = s.stay[s.near[at]]
                if other.start > time:
                    following = min(following, other.start)
                elif other.block != NONE and s.block[other.block].victim != c.stamp:
                    held += weight(s, other.block)
            if held < least:
                lightest, least = q, held
        if lightest == NONE:
            return IMPOSSIBLE
        for at in range(overlapping(s, lightest, time, time)):
            if s.stay[s.near[at]].block != NONE:
                total += evict(s, s.stay[s.near[at]].block)
        time = following
    return total


@inner
def for_passage(s: State, event: int, time: int) -> float:
    """Rules 6 and 8, for a block that is on a track at `time` and on the platform at the event."""
    c, e, total = s.control[0], s.event[event], 0.0
    if not e.watched:
        return 0.0
    start, end = min(e.time, time), max(e.time, time)
    for at in range(overlapping(s, e.platform, start, end)):
        other = s.stay[s.near[at]]
        if other.block != NONE and other.start < end and start < other.end:
            total += evict(s, other.block)
    if start < end:
        for at in range(overlapping(s, e.platform - c.tracks + c.places, start, end)):
            if s.stay[s.near[at]].rank != e.train:
                total += evict(s, s.stay[s.near[at]].block)
    return total


@inner
def for_move(s: State, slot: int) -> float:
    """Rule 7: no other move lies within the gap."""
    time, gap, total = s.slot[slot].time, s.control[0].gap, 0.0
    while slot and s.slot[slot - 1].time > time - gap:
        slot -= 1
    while slot < len(s.slot) and s.slot[slot].time < time + gap:
        if s.slot[slot].owner != NONE:
            total += evict(s, s.slot[slot].owner)
        slot += 1
    return total

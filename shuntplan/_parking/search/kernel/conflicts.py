"""Which blocks must give way to a stay, a passage or a move, and what evicting them weighs.

Each function adds its blocks to `run.victim`. A block is counted once per `begin`.
"""

from shuntplan._parking.search.kernel import timelines, tuning
from shuntplan._parking.search.kernel.data import IMPOSSIBLE, NONE, ONE_END, ParkingData
from shuntplan._parking.search.kernel.run import ChainRun, reinsertions
from shuntplan._parking.search.kernel.solution import Parked, StayRow
from shuntplan._parking.search.kernel.timelines import overlapping
from shuntplan._solving.jit import inner
from shuntplan.model.clock import FOREVER

_GOLDEN = 2654435761  # Knuth's multiplicative hash


@inner
def begin(run: ChainRun) -> None:
    run.stamp += 1
    run.victims = 0
    if run.partner != NONE:
        run.mark[run.partner].evicted = run.stamp


@inner
def weight(run: ChainRun, b: int) -> float:
    """Grows each time the chain has to put the block back, so that chains do not go round."""
    return run.eviction * (1 + reinsertions(run, b))


@inner
def _jitter(run: ChainRun, b: int) -> float:
    """From 1 to 1.25, so that ties fall differently at each step, but alike within one."""
    return 1 + ((b + 1) * (run.step + 1) * _GOLDEN >> 9 & 255) / 1024


@inner
def is_evicted(run: ChainRun, b: int) -> bool:
    return run.mark[b].evicted == run.stamp


@inner
def _evict(run: ChainRun, b: int) -> float:
    if b == NONE:  # a closure
        return IMPOSSIBLE
    if is_evicted(run, b):
        return 0.0
    run.mark[b].evicted = run.stamp
    run.victim[run.victims] = b
    run.victims += 1
    return weight(run, b)


@inner
def for_stay(
    data: ParkingData, plan: Parked, run: ChainRun, new: StayRow, fit: float, limit: float
) -> float:
    """Rules 3 to 6. Gives up with IMPOSSIBLE once the weight reaches `limit`."""
    place = data.place[new.place]
    total, load, kept, shelter = 0.0, new.size, 0, FOREVER
    room = place.capacity - load  # once it has entered
    for at in range(overlapping(plan, run, new.place, new.start, new.end)):
        other = plan.stay[run.near[at]]
        if other.block == NONE or timelines.clash(other, other.end, new, new.end):
            total += _evict(run, other.block)
            if total >= limit:
                return IMPOSSIBLE
        elif other.block != run.partner:
            run.near[kept] = run.near[at]
            kept += 1
            load += other.size
            if other.start <= new.start:
                room -= other.size
            if other.end >= new.end:
                shelter = min(shelter, other.end)
    if place.modes != ONE_END:
        total += _for_train(data, plan, run, new, new.arrival)
        total += _for_train(data, plan, run, new, new.departure)
    if load > place.capacity:
        total += _for_room(plan, run, place.capacity - new.size, new.start, kept, limit - total)
    if place.platform and total < limit:
        total += _for_night(data, plan, run, new)
    spare = min(shelter - new.end, tuning.WORST_SPARE)
    waste = tuning.WASTE_WEIGHT * data.waste[max(room, 0) // data.grain]
    return total + fit * (spare / (spare + tuning.HALF_BAD_SPARE) + waste)


@inner
def for_stranded(data: ParkingData, plan: Parked, run: ChainRun, new: StayRow) -> None:
    """A stranded block stays where it is, whatever is closed or stranded there too."""
    kept, room = 0, data.place[new.place].capacity - new.size
    for at in range(overlapping(plan, run, new.place, new.start, new.end)):
        other = plan.stay[run.near[at]]
        if other.block == NONE or plan.route[other.block].stranded:
            room -= other.size
        elif timelines.clash(other, other.end, new, new.end):
            _evict(run, other.block)
        else:
            run.near[kept] = run.near[at]
            kept += 1
    _for_room(plan, run, room, new.start, kept, IMPOSSIBLE)


@inner
def _for_train(data: ParkingData, plan: Parked, run: ChainRun, new: StayRow, event: int) -> float:
    """Rule 4: the blocks of one train use the same end of a track."""
    if event == NONE:
        return 0.0
    e, total = data.event[event], 0.0
    for at in range(e.train, e.train_end):
        b = plan.block_of[data.by_train[at]]
        if b != new.block and plan.route[b].stays:
            other = plan.stay[data.block[b].row + (plan.route[b].stays - 1 if e.departs else 0)]
            ends = other.mode ^ new.mode  # a bit for each end that differs
            differs = timelines.leave_end(ends) if e.departs else timelines.enter_end(ends)
            if other.place == new.place and differs:
                total += _evict(run, b)
    return total


@inner
def _for_room(
    plan: Parked, run: ChainRun, room: int, start: int, count: int, limit: float
) -> float:
    """Sweeps the first `count` of `run.near` in time order, evicting wherever they overfill."""
    total, oldest = 0.0, count
    for at in range(count - 1, -1, -1):
        time = max(start, plan.stay[run.near[at]].start)
        if at and plan.stay[run.near[at - 1]].start <= time:
            continue
        while oldest > at and plan.stay[run.near[oldest - 1]].end < time:
            oldest -= 1
        while True:
            run.work += oldest - at
            excess = -room
            for k in range(at, oldest):
                other = plan.stay[run.near[k]]
                if other.end >= time and not is_evicted(run, other.block):
                    excess += other.size
            if excess <= 0:
                break
            victim, least = NONE, IMPOSSIBLE
            for k in range(at, oldest):
                other = plan.stay[run.near[k]]
                if other.end >= time and not is_evicted(run, other.block):
                    price = weight(run, other.block) * _jitter(run, other.block)
                    price /= min(other.size, excess)
                    if victim == NONE or price < least:
                        victim, least = other.block, price
            total += _evict(run, victim)
            if total >= limit:
                return IMPOSSIBLE
    return total


@inner
def _for_night(data: ParkingData, plan: Parked, run: ChainRun, new: StayRow) -> float:
    """Rule 6: nothing passes through the stay, and one platform is always empty."""
    total, time = 0.0, new.start
    for at in range(overlapping(plan, run, data.place[new.place].passages, new.start, new.end)):
        passage = plan.stay[run.near[at]]
        if passage.start < new.end and new.start < passage.end:
            total += _evict(run, passage.block)
    while time <= new.end and not data.spare_platform:
        lightest, least, following = NONE, IMPOSSIBLE, new.end + 1
        for q in range(data.tracks, data.places):
            if q == new.place:
                continue
            held = 0.0
            for at in range(overlapping(plan, run, q, time, new.end)):
                other = plan.stay[run.near[at]]
                if other.start > time:
                    following = min(following, other.start)
                elif other.block != NONE and not is_evicted(run, other.block):
                    held += weight(run, other.block)
            if held < least:
                lightest, least = q, held
        if lightest == NONE:
            return IMPOSSIBLE
        for at in range(overlapping(plan, run, lightest, time, time)):
            if plan.stay[run.near[at]].block != NONE:
                total += _evict(run, plan.stay[run.near[at]].block)
        time = following
    return total


@inner
def for_passage(data: ParkingData, plan: Parked, run: ChainRun, event: int, time: int) -> float:
    """Rules 6 and 8, for a block that is on a track at `time` and on the platform at the event."""
    e, total = data.event[event], 0.0
    if not e.watched:
        return 0.0
    start, end = min(e.time, time), max(e.time, time)
    for at in range(overlapping(plan, run, e.platform, start, end)):
        other = plan.stay[run.near[at]]
        if other.block != NONE and other.start < end and start < other.end:
            total += _evict(run, other.block)
    if start < end:
        for at in range(overlapping(plan, run, data.place[e.platform].passages, start, end)):
            if plan.stay[run.near[at]].rank != e.train:
                total += _evict(run, plan.stay[run.near[at]].block)
    return total


@inner
def for_move(data: ParkingData, plan: Parked, run: ChainRun, slot: int) -> float:
    """Rule 7: no other move lies within the gap."""
    time, gap, total = data.slot[slot].time, data.move_gap, 0.0
    while slot and data.slot[slot - 1].time > time - gap:
        slot -= 1
    while slot < data.slots and data.slot[slot].time < time + gap:
        if plan.mover[slot] != NONE:
            total += _evict(run, plan.mover[slot])
        slot += 1
    return total

"""The row of blocks on each place: picking a group from it, taking it out, and putting it in."""

from shuntplan._shunting.search.kernel.data import NEVER, NONE
from shuntplan._shunting.search.kernel.replay.calendar import clear_until
from shuntplan._shunting.search.kernel.replay.costs import late, strand, violate
from shuntplan._shunting.search.kernel.replay.state import (
    BAD_ROUTE,
    IDLING,
    NOT_A_CONSIST,
    OVER_CAPACITY,
    PLACE_CLOSED,
    TRACK_TYPE,
    BlockGroup,
    Replayer,
)
from shuntplan._shunting.search.kernel.replay.time_constraints import cooling_seconds
from shuntplan._solving.jit import inner

_MOST_BLOCKERS = 3  # more are no worse
_BARRED = 2.0  # the degree of stopping where a type may not


@inner
def select(replay: Replayer, group: BlockGroup, head: int, tail: int) -> None:
    """The blocks from `head` to `tail`, which is on its side B."""
    group.block[0], group.count, group.place = head, 1, replay.block[head].place
    while head != tail:
        head = replay.block[head].beside[1]
        group.block[group.count], group.count = head, group.count + 1
    measure(replay, group)


@inner
def select_consist(replay: Replayer, group: BlockGroup, block: int) -> None:
    select(replay, group, consist_end(replay, block, 0), consist_end(replay, block, 1))


@inner
def measure(replay: Replayer, group: BlockGroup) -> None:
    length = types = facing = change_ends = walk_through = ready = earliest = start_up = 0
    driven, can_cool = -NEVER, True
    for at in range(group.count):
        unit, block = replay.period.block[group.block[at]], replay.block[group.block[at]]
        length, types, facing = length + unit.size, types | unit.type, facing | block.facing
        change_ends = max(change_ends, unit.change_ends)
        walk_through += unit.walk_through
        ready, earliest = max(ready, block.ready), max(earliest, unit.earliest)
        driven, start_up = max(driven, block.driven), max(start_up, unit.start_up)
        can_cool &= unit.start_up != NONE
    group.length, group.types, group.facing = min(length, NEVER), types, facing
    group.reversal, group.driven, group.start_up = change_ends + walk_through, driven, start_up
    group.ready, group.earliest = ready, ready if replay.frozen else max(ready, earliest)
    cold_from = driven + cooling_seconds(start_up) if can_cool else 2 * NEVER
    group.cold_from = group.start_up_from = cold_from
    replay.named.first, replay.named.stop = 0, group.count


@inner
def is_joined(replay: Replayer, block: int, side: int) -> bool:
    other = replay.block[block].beside[side]
    return other != NONE and replay.block[block if side else other].joined


@inner
def consist_end(replay: Replayer, block: int, side: int) -> int:
    while is_joined(replay, block, side):
        block = replay.block[block].beside[side]
    return block


@inner
def blockers(replay: Replayer, block: int, side: int) -> int:
    other, count = replay.block[block].beside[side], 0
    while other != NONE and count < _MOST_BLOCKERS:
        other, count = replay.block[other].beside[side], count + 1
    return count


@inner
def _is_listed(replay: Replayer, count: int, block: int) -> bool:
    found = False
    for at in range(count):
        found |= replay.listed[at] == block
    return found


@inner
def listed_run(replay: Replayer, group: BlockGroup, count: int) -> bool:
    """Selects the listed blocks that stand next to the first. Says whether that is all of them."""
    head = tail = replay.listed[0]
    while count > 1 and _is_listed(replay, count, replay.block[head].beside[0]):
        head = replay.block[head].beside[0]
    while count > 1 and _is_listed(replay, count, replay.block[tail].beside[1]):
        tail = replay.block[tail].beside[1]
    select(replay, group, head, tail)
    return group.count == count


@inner
def contains(group: BlockGroup, block: int) -> bool:
    found = False
    for at in range(group.count):
        found |= group.block[at] == block
    return found


@inner
def gather(replay: Replayer, count: int) -> None:
    """Makes the listed blocks the moving group. Each that stands apart is a violation."""
    group = replay.moving
    if not listed_run(replay, group, count):
        tail = group.block[group.count - 1]
        for at in range(count):
            stray = replay.listed[at]
            if not contains(group, stray):
                violate(replay, NOT_A_CONSIST, 1.0)
                replay.trace.culprit = stray
                _put_beside(replay, stray, tail)
                tail = stray
        select(replay, group, group.block[0], tail)
    replay.trace.source = group.place
    replay.blockers[0] = blockers(replay, group.block[0], 0)
    replay.blockers[1] = blockers(replay, group.block[group.count - 1], 1)


@inner
def lift(replay: Replayer, group: BlockGroup, time: int, departs: bool) -> None:
    """Takes the group off its place."""
    _unlink(replay, group.block[0], group.block[group.count - 1], group.length)
    place = replay.yard.place[group.place]
    if place.siding and place.outages.stop == place.outages.first:
        return
    for at in range(group.count):
        block = replay.block[group.block[at]]
        check_stay(replay, group.block[at], time)
        if not (place.shunting or departs) and block.driven_in:
            violate(replay, BAD_ROUTE, 1.0)
        if place.platform and not block.slept and not block.driven_in:
            note_call(replay, group.place, block.entered)


@inner
def check_stay(replay: Replayer, number: int, until: int) -> None:
    block = replay.block[number]
    place, seam = replay.yard.place[block.place], replay.period.seam
    closes = clear_until(replay.yard, place.outages, block.entered)
    longest = NEVER if place.max_stay == NONE else block.since + place.max_stay
    never_clear = closes <= block.entered or until == replay.period.stays_end
    if block.stranded or (block.trapped and never_clear):
        if until > min(closes, longest):
            strand(replay, min(until, replay.period.end) - min(closes, longest))
        return
    if closes < max(until, block.entered + 1):
        violate(replay, PLACE_CLOSED, 1.0)
        replay.trace.culprit = number
    if not place.siding and block.entered < seam <= until:
        violate(replay, IDLING, 1.0)
    late(replay, until - longest)


@inner
def note_call(replay: Replayer, platform: int, time: int) -> None:
    """A train that does not spend the night may not call where another does."""
    place = replay.place[platform]
    if place.parked_from < time < place.parked_until:
        violate(replay, IDLING, 1.0)
    place.last_call = max(place.last_call, time)


@inner
def put(replay: Replayer, group: BlockGroup, end: int, leading: int, entered: int) -> None:
    """Drives the group in by `end` as one consist, the block on side `leading` first."""
    side, count, members = end & 1, group.count, group.block
    group.place, group.facing = end >> 1, 2 >> side
    place = replay.place[group.place]
    degree = misfit(replay, group, end)
    if degree > 0:
        barred = replay.yard.place[group.place].barred & group.types
        violate(replay, TRACK_TYPE if barred else OVER_CAPACITY, degree)
        replay.trace.culprit = place.outermost[side]
    if leading == side:  # so that the group reads from side A again
        for at in range(count // 2):
            members[at], members[count - 1 - at] = members[count - 1 - at], members[at]
    inside = place.outermost[side]
    for at in range(count):
        number = members[at if side else count - 1 - at]
        block = replay.block[number]
        block.place, block.facing, block.entered = group.place, group.facing, entered
        block.joined, block.slept, block.driven_in = number != members[count - 1], False, True
        block.beside[side], block.beside[1 - side], block.trapped = NONE, inside, False
        block.clearance[side], block.clearance[1 - side] = 0, _taken(replay, inside, 1 - side)
        if inside == NONE:
            place.outermost[1 - side] = number
        else:
            replay.block[inside].beside[side] = number
        inside = number
    place.outermost[side] = inside
    place.load += group.length
    while replay.yard.stand_still and replay.block[inside].beside[1 - side] != NONE:
        taken, inside = _taken(replay, inside, side), replay.block[inside].beside[1 - side]
        replay.block[inside].clearance[side] = max(taken, replay.block[inside].clearance[side])


@inner
def _taken(replay: Replayer, block: int, side: int) -> int:
    """From the end on that side up to and including the block."""
    if block == NONE:
        return 0
    return min(NEVER, replay.block[block].clearance[side] + replay.period.block[block].size)


@inner
def misfit(replay: Replayer, group: BlockGroup, end: int) -> float:
    """The degree of violation if the group, which is not there yet, entered by `end`."""
    place, held = replay.yard.place[end >> 1], replay.place[end >> 1]
    if place.barred & group.types:
        return _BARRED
    taken = held.load
    if replay.yard.stand_still:
        taken = _taken(replay, held.outermost[end & 1], 1 - (end & 1))
    excess = taken + group.length - place.length
    return 0.5 + min(excess / group.length, 1.5) if excess > 0 else 0.0


@inner
def _unlink(replay: Replayer, head: int, tail: int, length: int) -> None:
    place = replay.place[replay.block[head].place]
    before, after = replay.block[head].beside[0], replay.block[tail].beside[1]
    if before == NONE:
        place.outermost[0] = after
    else:
        replay.block[before].beside[1], replay.block[before].joined = after, False
    if after == NONE:
        place.outermost[1] = before
    else:
        replay.block[after].beside[0] = before
    place.load -= length


@inner
def _put_beside(replay: Replayer, stray: int, tail: int) -> None:
    """Pretends that `stray` stands on side B of `tail`, so that the replay can go on."""
    size = replay.period.block[stray].size
    _unlink(replay, stray, stray, size)
    block, neighbour = replay.block[stray], replay.block[tail]
    after, place = neighbour.beside[1], replay.place[neighbour.place]
    block.place, block.joined, block.entered = neighbour.place, neighbour.joined, neighbour.entered
    block.beside[0], block.beside[1] = tail, after
    block.clearance[0], block.clearance[1] = neighbour.clearance[0], neighbour.clearance[1]
    block.ready, block.since = max(block.ready, neighbour.ready), neighbour.since
    block.kind, neighbour.beside[1], neighbour.joined = NONE, stray, False
    if after == NONE:
        place.outermost[1] = stray
    else:
        replay.block[after].beside[0] = stray
    place.load += size

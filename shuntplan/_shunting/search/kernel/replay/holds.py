"""When moves and trains hold the places and junctions."""

from shuntplan._shunting.rules.time_constraints import TRAIN_SECONDS
from shuntplan._shunting.search.kernel.data import NEVER, NONE, RouteData
from shuntplan._shunting.search.kernel.replay.calendar import clear_from, clear_until
from shuntplan._shunting.search.kernel.replay.costs import late
from shuntplan._shunting.search.kernel.replay.rows import contains
from shuntplan._shunting.search.kernel.replay.state import BlockGroup, PartState, Replayer, WayData
from shuntplan._solving.jit import inner

_MOST_POSTPONEMENTS = 8


@inner
def first_clear(replay: Replayer, way: WayData, time: int, stay: int) -> int:
    """The first start from `time` on. The target must be open for `stay` seconds more."""
    yard, group = replay.yard, replay.moving
    for _ in range(_MOST_POSTPONEMENTS):
        start, offset, fragile = time, 0, way.exposed
        for leg in range(way.legs):
            route = yard.route[way.route[leg]]
            for number in range(route.holds.first, route.holds.stop):
                hold = yard.hold[number]
                part, enters = replay.part[hold.part], time + offset + hold.enters
                if enters >= part.free and not way.exposed:
                    continue
                seconds = (route.seconds if hold.clears == NONE else hold.clears) - hold.enters
                free = enters
                if enters < part.free and not _is_own(part, group):
                    free = max(enters, part.gap_start)
                    fits = hold.passes and free + seconds <= part.gap_end
                    free, fragile = free if fits else part.free, fragile or fits
                if hold.outages.stop > hold.outages.first:
                    if hold.part == route.target >> 1:
                        seconds += stay if leg + 1 == way.legs else group.reversal
                    free = clear_from(yard, hold.outages, free, seconds)
                time = min(NEVER, time + free - enters)
            offset += route.seconds + group.reversal
        if time == start or not fragile:
            return time
    return NEVER


@inner
def _is_own(part: PartState, group: BlockGroup) -> bool:
    return contains(group, part.holder[0]) or contains(group, part.holder[1])


@inner
def take_route(replay: Replayer, route: RouteData, start: int) -> None:
    """Before the moving group leaves its place."""
    for number in range(route.holds.first, route.holds.stop):
        hold = replay.yard.hold[number]
        part, enters = replay.part[hold.part], start + hold.enters
        clears = start + (route.seconds if hold.clears == NONE else hold.clears)
        if hold.passes and enters < part.free and clears <= part.gap_end:
            part.gap_start = max(part.gap_start, clears)
        else:
            _take(replay, hold.part, enters, clears)


@inner
def _take(replay: Replayer, number: int, enters: int, clears: int) -> None:
    part, group = replay.part[number], replay.moving
    head, tail = group.block[0], group.block[group.count - 1]
    if enters >= part.free:
        if number >= replay.yard.places or not replay.place[number].load:
            part.gap_start, part.gap_end = part.free, enters
    elif replay.trace.violations:  # what is late counts as on time, and holds up no more than that
        part.gap_end = min(part.gap_end, enters)
    else:  # its own last move still holds it
        clears = max(clears, part.free)
        head = head if head == part.holder[0] or head == part.holder[1] else NONE
        tail = tail if tail == part.holder[0] or tail == part.holder[1] else NONE
    part.free, part.holder[0], part.holder[1], part.by_train = clears, head, tail, False


@inner
def call(replay: Replayer, train: int) -> None:
    """A train of the moving group needs its platform, and for that second its switch."""
    called = replay.period.train[train]
    _hold_for_train(replay, called.end >> 1, called.time, called.seconds)
    if called.switch == NONE:
        return
    switch = replay.part[called.switch]
    if switch.gap_start <= called.time < min(switch.gap_end, switch.free):
        switch.gap_start = called.time + TRAIN_SECONDS
    else:
        _hold_for_train(replay, called.switch, called.time, TRAIN_SECONDS)


@inner
def _hold_for_train(replay: Replayer, number: int, time: int, seconds: int) -> None:
    part = replay.part[number]
    by_train = part.by_train and part.free == time + seconds
    alone = time >= part.free or by_train
    late(replay, 0 if alone or _is_own(part, replay.moving) else part.free - time)
    _take(replay, number, time, time + seconds)
    part.by_train = alone


@inner
def may_hold_until(replay: Replayer, route: RouteData, group: BlockGroup, end: int) -> int:
    """How long the group's last move, which now lasts until `end`, could be drawn out."""
    limit = NEVER
    for number in range(route.holds.first, route.holds.stop):
        hold = replay.yard.hold[number]
        part = replay.part[hold.part]
        if hold.clears == NONE:
            if part.free != end or not _is_own(part, group):
                return end
            limit = min(limit, clear_until(replay.yard, hold.outages, end))
    return limit


@inner
def hold_until(replay: Replayer, route: RouteData, end: int) -> None:
    for number in range(route.holds.first, route.holds.stop):
        if replay.yard.hold[number].clears == NONE:
            replay.part[replay.yard.hold[number].part].free = end

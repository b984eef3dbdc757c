"""The ways between two ends: one route, or several with a reversal between each two."""

from shuntplan._shunting.search.kernel.data import NONE, Slice, YardData
from shuntplan._shunting.search.kernel.replay.state import LEGS, Replayer, WayData
from shuntplan._solving.jit import inner

_MOST_OF_A_LENGTH, _MOST_OF_THREE = 12, 8
MOST_WAYS = 2 * _MOST_OF_A_LENGTH + _MOST_OF_THREE + 1  # between two ends, and one in hand
_MOST_TRIED = 20_000
_PLATFORM_SECONDS = 60  # a reversal there may meet a train, so it counts as this much slower


@inner
def between(replay: Replayer, source: int, target: int) -> Slice:
    """Of the pool, by legs and then by seconds."""
    found = replay.ways_between[source * 2 * replay.yard.places + target]
    if found.stop == 0:
        found.first = found.stop = replay.way_pool[0].legs + 1  # never 0, which means unknown
        _find(replay, found, source, target)
        replay.way_pool[0].legs = found.stop - 1
    return found


@inner
def compose(yard: YardData, way: WayData, one: int, two: int, three: int) -> None:
    way.route[0], way.route[1], way.route[2] = one, two, three
    way.legs = 1 + (two != NONE) + (three != NONE)
    way.side = way.signature = yard.route[one].source & 1
    way.seconds, way.barred, way.exposed, way.plain = 0, 0, False, way.legs == 1
    for leg in range(way.legs):
        route = yard.route[way.route[leg]]
        way.seconds += route.seconds
        way.barred |= route.barred
        way.exposed |= route.exposed
        way.plain &= route.through.first == route.through.stop
        if leg:
            way.barred |= yard.place[route.source >> 1].barred
            way.signature += 2 * (1 + (route.source >> 1)) * (1 + (leg - 1) * yard.places)


@inner
def _find(replay: Replayer, found: Slice, source: int, target: int) -> None:
    yard = replay.yard
    ends, first = 2 * yard.places, yard.first_route
    for last in range(first[source * ends + target], first[source * ends + target + 1]):
        _offer(replay, found, last, NONE, NONE)
    for legs in range(2, LEGS + 1):
        tried = 0
        for one in range(first[source * ends], first[(source + 1) * ends]):
            turn = yard.route[one].target
            if not _may_turn(yard, turn):
                continue
            if legs == 2:
                for last in range(first[turn * ends + target], first[turn * ends + target + 1]):
                    _offer(replay, found, one, last, NONE)
                continue
            for two in range(first[turn * ends], first[(turn + 1) * ends]):
                pair = yard.route[two].target * ends + target
                if _may_turn(yard, yard.route[two].target) and tried < _MOST_TRIED:
                    for last in range(first[pair], first[pair + 1]):
                        tried += 1
                        _offer(replay, found, one, two, last)


@inner
def _may_turn(yard: YardData, end: int) -> bool:
    return yard.place[end >> 1].reversing and yard.place[end >> 1].shunting


@inner
def _offer(replay: Replayer, found: Slice, one: int, two: int, three: int) -> None:
    """Files a way in order, unless an earlier one serves wherever it does."""
    yard, pool = replay.yard, replay.way_pool
    way = pool[found.first + MOST_WAYS - 1]
    compose(yard, way, one, two, three)
    at, rank = found.stop, _rank(yard, way)
    while at > found.first and pool[at - 1].legs == way.legs and _rank(yard, pool[at - 1]) > rank:
        at -= 1
    most = _MOST_OF_THREE if way.legs == LEGS else _MOST_OF_A_LENGTH
    full = found.stop - most >= found.first and pool[found.stop - most].legs == way.legs
    if full and at == found.stop:
        return
    for number in range(found.first, at):
        if _serves_for(yard, pool[number], way):
            return
    found.stop += not full
    for number in range(found.stop - 1, at, -1):
        pool[number] = pool[number - 1]
    pool[at] = way


@inner
def _serves_for(yard: YardData, other: WayData, way: WayData) -> bool:
    """Whether `other` delivers the blocks in the same order, and needs nothing more for it."""
    if other.signature != way.signature and other.legs + 2 != way.legs:
        return False
    if other.barred & ~way.barred:
        return False
    for leg in range(other.legs):
        route = yard.route[other.route[leg]]
        for number in range(route.holds.first, route.holds.stop):
            hold = yard.hold[number]
            exposed = hold.outages.stop > hold.outages.first
            may_obstruct = exposed or (hold.passes and hold.part < yard.places)
            if may_obstruct and not _holds(yard, way, hold.part, hold.outages.first, hold.passes):
                return False
    return True


@inner
def _holds(yard: YardData, way: WayData, part: int, outages: int, passes: bool) -> bool:
    for leg in range(way.legs):
        route = yard.route[way.route[leg]]
        for number in range(route.holds.first, route.holds.stop):
            hold = yard.hold[number]
            if (hold.part, hold.outages.first, hold.passes) == (part, outages, passes):
                return True
    return False


@inner
def _rank(yard: YardData, way: WayData) -> int:
    rank = way.seconds
    for leg in range(1, way.legs):
        rank += _PLATFORM_SECONDS * yard.place[yard.route[way.route[leg]].source >> 1].platform
    return rank

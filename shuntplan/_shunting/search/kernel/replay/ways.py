"""The ways between two ends: one route, or several with a reversal between each two."""

from shuntplan._shunting.search.kernel.data import NONE, Slice, YardData
from shuntplan._shunting.search.kernel.replay.state import LEGS, Replayer, WayData
from shuntplan._solving.jit import inner

MOST_WAYS = 12  # between two ends, with one number of legs
_PLATFORM_SECONDS = 60  # a reversal there may meet a train, so it counts as this much slower


@inner
def between(replay: Replayer, source: int, target: int, legs: int) -> Slice:
    """Of the pool, quickest first. They are worked out when they are first asked for."""
    found = _known(replay, source, target, legs)
    if found.stop == 0:
        for via in range(2 * replay.yard.places if legs == LEGS else 0):
            _find(replay, source, via, legs - 1)
        _find(replay, source, target, legs)
    return found


@inner
def _known(replay: Replayer, source: int, target: int, legs: int) -> Slice:
    return replay.ways_between[(source * 2 * replay.yard.places + target) * LEGS + legs - 1]


@inner
def compose(yard: YardData, way: WayData, one: int, two: int, three: int) -> None:
    way.route[0], way.route[1], way.route[2] = one, two, three
    way.legs = 1 + (two != NONE) + (three != NONE)
    way.side = way.signature = yard.route[one].source & 1
    way.seconds = way.rank = way.barred = way.obstacles = 0
    way.exposed, way.plain = False, way.legs == 1
    for leg in range(way.legs):
        route = yard.route[way.route[leg]]
        way.seconds += route.seconds
        way.barred |= route.barred
        way.obstacles |= route.obstacles
        way.exposed |= route.exposed
        way.plain &= route.through.first == route.through.stop
        if leg:
            way.barred |= yard.place[route.source >> 1].barred
            way.signature += 2 * (1 + (route.source >> 1)) * (1 + (leg - 1) * yard.places)
            way.rank += _PLATFORM_SECONDS * yard.place[route.source >> 1].platform
    way.rank += way.seconds


@inner
def _find(replay: Replayer, source: int, target: int, legs: int) -> None:
    found, yard, pool = _known(replay, source, target, legs), replay.yard, replay.way_pool
    if found.stop:
        return
    ends, first = 2 * yard.places, yard.first_route
    found.first = found.stop = pool[0].legs + 1  # never 0, which means unknown
    for via in range(ends):
        if not (via == source if legs == 1 else _may_reverse(yard, via)):
            continue
        for last in range(first[via * ends + target], first[via * ends + target + 1]):
            if legs == 1:
                _offer(replay, found, last, NONE, NONE)
            elif legs == 2:
                for one in range(first[source * ends + via], first[source * ends + via + 1]):
                    _offer(replay, found, one, last, NONE)
            else:
                shorter = _known(replay, source, via, 2)
                for number in range(shorter.first, shorter.stop):
                    _offer(replay, found, pool[number].route[0], pool[number].route[1], last)
    pool[0].legs = found.stop - 1


@inner
def _may_reverse(yard: YardData, end: int) -> bool:
    return yard.place[end >> 1].reversing and yard.place[end >> 1].shunting


@inner
def _offer(replay: Replayer, found: Slice, one: int, two: int, three: int) -> None:
    """Files a way in order, unless one that is as quick serves wherever it does."""
    yard, pool = replay.yard, replay.way_pool
    way, at = pool[found.first + MOST_WAYS], found.stop
    compose(yard, way, one, two, three)
    while at > found.first and pool[at - 1].rank > way.rank:
        at -= 1
    if at == found.first + MOST_WAYS:
        return
    for number in range(found.first, at):
        other = pool[number]
        if other.signature == way.signature and _serves_for(other.barred, other.obstacles, way):
            return
    if three != NONE:  # a single route delivers the blocks in the same order
        pair = yard.route[one].source * 2 * yard.places + yard.route[three].target
        for number in range(yard.first_route[pair], yard.first_route[pair + 1]):
            if _serves_for(yard.route[number].barred, yard.route[number].obstacles, way):
                return
    found.stop = min(found.stop + 1, found.first + MOST_WAYS)
    for number in range(found.stop - 1, at, -1):
        pool[number] = pool[number - 1]
    pool[at] = way


@inner
def _serves_for(barred: int, obstacles: int, way: WayData) -> bool:
    return not (barred & ~way.barred or obstacles & ~way.obstacles)

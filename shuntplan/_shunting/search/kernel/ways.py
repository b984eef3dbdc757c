"""The ways between two ends: one route, or several with a reversal between each two."""

from shuntplan._shunting.search.kernel.compiling import inner
from shuntplan._shunting.search.kernel.records import LEGS, NONE, PLACES, WAYS, Record

_MOST_WAYS = (0, 12, 12, 8)  # between two ends, by their number of legs
_ROOM = sum(_MOST_WAYS) + 1
_MOST_TRIED = 20_000
# A reversal on a platform may meet a train, so it counts as this much slower.
_PLATFORM_SECONDS = 60


@inner
def between(data: Record, scratch: Record, source: int, target: int) -> Record:
    """A range of the pool, by legs and then by seconds. Asking again may empty the pool."""
    ends = 2 * data.places
    span = scratch.ways_between[source * ends + target]
    if span.stop == 0:
        if scratch.ways + _ROOM >= WAYS:
            scratch.ways = 0
            for pair in range(ends * ends):
                scratch.ways_between[pair].stop = 0
        span.first = span.stop = scratch.ways + 1  # never 0, which means unknown
        _find(data, scratch, span, source, target)
        scratch.ways = span.stop - 1
    return span


@inner
def _find(data: Record, scratch: Record, span: Record, source: int, target: int) -> None:
    ends, first = 2 * data.places, data.first_route
    for last in range(first[source * ends + target], first[source * ends + target + 1]):
        _offer(data, scratch, span, last, NONE, NONE)
    for legs in range(2, LEGS + 1):
        tried = 0
        for one in range(first[source * ends], first[(source + 1) * ends]):
            turn = data.route[one].target
            if not data.place[turn >> 1].reversing:
                continue
            if legs == 2:
                for last in range(first[turn * ends + target], first[turn * ends + target + 1]):
                    _offer(data, scratch, span, one, last, NONE)
                continue
            for two in range(first[turn * ends], first[(turn + 1) * ends]):
                pair = data.route[two].target * ends + target
                if data.place[data.route[two].target >> 1].reversing and tried < _MOST_TRIED:
                    for last in range(first[pair], first[pair + 1]):
                        tried += 1
                        _offer(data, scratch, span, one, two, last)


@inner
def _offer(data: Record, scratch: Record, span: Record, one: int, two: int, three: int) -> None:
    """Files a way in order, unless an earlier one serves wherever it does."""
    pool = scratch.way_pool
    way = pool[0]
    way.route[0], way.route[1], way.route[2] = one, two, three
    way.legs = 1 + (two != NONE) + (three != NONE)
    way.mask, way.seconds, way.signature = 0, 0, data.route[one].source & 1
    for leg in range(way.legs):
        route = data.route[way.route[leg]]
        way.mask |= route.mask
        way.seconds += route.seconds
        if leg + 1 < way.legs:
            way.turn[leg] = route.target >> 1
            way.signature += 2 * (1 + way.turn[leg]) * (1 + leg * PLACES)
    at, alike = span.stop, 0
    for number in range(span.stop - 1, span.first - 1, -1):
        other = pool[number]
        alike += other.legs == way.legs
        if other.legs == way.legs and _rank(data, other) > _rank(data, way):
            at = number
        elif not data.any_closure and other.mask & ~way.mask == 0 and _turns_as(other, way):
            return
    if alike < _MOST_WAYS[way.legs]:
        span.stop += 1
    elif at == span.stop:
        return
    for number in range(span.stop - 1, at, -1):
        pool[number] = pool[number - 1]
    pool[at] = way


@inner
def _turns_as(other: Record, way: Record) -> bool:
    """Whether `other` delivers the blocks in the same order, and needs no more room for it."""
    return other.mask >= 0 and (other.signature == way.signature or other.legs + 2 == way.legs)


@inner
def _rank(data: Record, way: Record) -> int:
    rank = int(way.seconds)
    for leg in range(way.legs - 1):
        rank += _PLATFORM_SECONDS * data.place[way.turn[leg]].platform
    return rank

"""Who does what. Splits, couplings and reversals go into a driver's earlier pauses if they fit."""

from shuntplan._shunting.search.kernel.compiling import inner
from shuntplan._shunting.search.kernel.hours import closing, open_from
from shuntplan._shunting.search.kernel.records import GAPS, NEVER, NONE, Record

_LONG_GAP = 3600  # any longer is worth no more
_AGEING = 16  # seconds after which a gap is worth one less


@inner
def first_free(
    data: Record, state: Record, scratch: Record, time: int, seconds: int, first: int, stop: int
) -> int:
    """When a driver can start on row[first:stop], from `time` on. Sets `scratch.driver`."""
    best, busiest = 2 * NEVER, 0
    for driver in range(data.drivers):
        free = free_for(data, state, scratch, driver, first, stop)
        start = open_from(data.shift[driver], max(time, free), seconds)
        if start < best or (start == best and free > busiest):
            best, busiest, scratch.driver = start, free, driver
    return best


@inner
def free_for(
    data: Record, state: Record, scratch: Record, driver: int, first: int, stop: int
) -> int:
    resource = state.resource[data.first_driver + driver]
    return resource.free + _walk(data, state, scratch, resource.deed, first, stop)


@inner
def engage(
    data: Record, state: Record, scratch: Record, start: int, end: int, first: int, stop: int
) -> None:
    """Gives `scratch.driver` work after all that they have so far."""
    driver = scratch.driver
    resource, shift = state.resource[data.first_driver + driver], data.shift[driver]
    since, deed = resource.free, resource.deed
    if shift.seconds:
        begins = closing(shift, start) - shift.seconds
        if begins >= since + data.walk:
            since, deed = begins, NONE
        elif begins > since:
            since, deed = begins, 0  # no block's deed, so the walk counts
    _remember(data, state.score, since, start - data.walk, driver, deed)
    resource.free, resource.deed = end, _new_deed(state, scratch, first, stop)


@inner
def book(
    data: Record, state: Record, scratch: Record, time: int, seconds: int, first: int, stop: int
) -> int:
    """Books the earliest driver for work that needs no route, and returns its start."""
    score, best, chosen = state.score, NEVER, NONE
    for number in range(score.gaps):
        gap = score.gap[number]
        if gap.end >= time + seconds:
            start = max(time, gap.start + _walk(data, state, scratch, gap.deed, first, stop))
            if start + seconds <= gap.end and start < best:
                best, chosen = start, number
    if chosen == NONE or data.drivers > 1:
        start = first_free(data, state, scratch, time, seconds, first, stop)
        if chosen == NONE or start < best:
            engage(data, state, scratch, start, start + seconds, first, stop)
            return start
    gap = score.gap[chosen]
    since, deed, scratch.driver = gap.start, gap.deed, gap.driver
    gap.start, gap.deed = best + seconds, _new_deed(state, scratch, first, stop)
    _remember(data, score, since, best - data.walk, scratch.driver, deed)
    return best


@inner
def _walk(data: Record, state: Record, scratch: Record, deed: int, first: int, stop: int) -> int:
    if data.walk == 0 or deed == NONE:
        return 0
    for at in range(first, stop):
        if state.block[scratch.row[at]].deed == deed:
            return 0
    return int(data.walk)


@inner
def _new_deed(state: Record, scratch: Record, first: int, stop: int) -> int:
    state.score.deeds += 1
    for at in range(first, stop):
        state.block[scratch.row[at]].deed = state.score.deeds
    return int(state.score.deeds)


@inner
def _remember(data: Record, score: Record, start: int, end: int, driver: int, deed: int) -> None:
    if end - start < data.least_gap:
        return
    at = int(score.gaps)
    if at < GAPS:
        score.gaps += 1
    else:
        least = NEVER
        for number in range(GAPS):
            gap = score.gap[number]
            worth = min(gap.end - gap.start, _LONG_GAP) + gap.end // _AGEING
            if worth < least:
                least, at = worth, number
    gap = score.gap[at]
    gap.start, gap.end, gap.driver, gap.deed = start, end, driver, deed

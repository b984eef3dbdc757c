"""Each place's stays, sorted by start, so that those near a time are found quickly."""

from shuntplan._engine.jit import inner
from shuntplan._engine.parking.search.kernel.state import ALWAYS, State


@inner
def last_by(s: State, place: int, time: int) -> int:
    """The position of the last stay that starts at or before `time`, or -1."""
    low, high = 0, s.place[place].length
    while low < high:
        middle = (low + high) >> 1
        if s.stay[s.lane[place, middle]].start <= time:
            low = middle + 1
        else:
            high = middle
    return low - 1


@inner
def overlapping(s: State, place: int, start: int, end: int) -> int:
    """Fills State.near with the stays that share a minute with the span, latest first."""
    count, first = 0, last_by(s, place, end)
    at = first
    while at >= 0 and s.reach[place, at] >= start:
        if s.stay[s.lane[place, at]].end >= start:
            s.near[count] = s.lane[place, at]
            count += 1
        at -= 1
    s.control[0].work += 6 + first - at
    return count


@inner
def insert(s: State, row: int) -> None:
    place = s.stay[row].place
    at = last_by(s, place, s.stay[row].start) + 1
    for later in range(s.place[place].length, at, -1):
        s.lane[place, later] = s.lane[place, later - 1]
        s.reach[place, later] = s.reach[place, later - 1]
    s.lane[place, at] = row
    s.place[place].length += 1
    _mend_reach(s, place, at)


@inner
def remove(s: State, row: int) -> None:
    place = s.stay[row].place
    at = last_by(s, place, s.stay[row].start)
    while s.lane[place, at] != row:
        at -= 1
    s.place[place].length -= 1
    for later in range(at, s.place[place].length):
        s.lane[place, later] = s.lane[place, later + 1]
        s.reach[place, later] = s.reach[place, later + 1]
    _mend_reach(s, place, at)


@inner
def _mend_reach(s: State, place: int, changed: int) -> None:
    reach = s.reach[place, changed - 1] if changed else ALWAYS
    s.control[0].work += 8 + (s.place[place].length - changed) // 8
    for at in range(changed, s.place[place].length):
        reach = max(reach, s.stay[s.lane[place, at]].end)
        if at > changed and s.reach[place, at] == reach:
            return
        s.reach[place, at] = reach

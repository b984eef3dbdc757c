"""Each place's stays, sorted by start: those near a time, and those that obstruct each other."""

from shuntplan._parking.rules import order
from shuntplan._parking.search.kernel import state
from shuntplan._parking.search.kernel.state import Parked, Record, Scratch
from shuntplan._parking.search.kernel.tuning import LOOKUP_WORK, SHIFT_WORK
from shuntplan._solving.jit import inlined, inner
from shuntplan.model.clock import ALWAYS

obstructs, entry_rank = inlined(order.obstructs), inlined(state.entry_rank)
enter_end, leave_end = inlined(order.enter_end), inlined(order.leave_end)


@inlined
def overlapping(sol: Parked, tmp: Scratch, lane: int, start: int, end: int) -> int:
    """Fills Scratch.near with the stays that share a minute with the span, latest first."""
    count, first = 0, _last_by(sol, lane, end)
    at = first
    while at >= 0 and sol.reach[lane, at] >= start:
        if sol.stay[sol.by_start[lane, at]].end >= start:
            tmp.near[count] = sol.by_start[lane, at]
            count += 1
        at -= 1
    tmp.run.work += LOOKUP_WORK + first - at
    return count


@inner
def insert(sol: Parked, run: Record, row: int) -> None:
    lane = sol.stay[row].place
    at = _last_by(sol, lane, sol.stay[row].start) + 1
    for later in range(sol.lane[lane].length, at, -1):
        sol.by_start[lane, later] = sol.by_start[lane, later - 1]
        sol.reach[lane, later] = sol.reach[lane, later - 1]
    sol.by_start[lane, at] = row
    sol.lane[lane].length += 1
    _mend_reach(sol, run, lane, at)


@inner
def remove(sol: Parked, run: Record, row: int) -> None:
    lane = sol.stay[row].place
    at = _last_by(sol, lane, sol.stay[row].start)
    while sol.by_start[lane, at] != row:
        at -= 1
    sol.lane[lane].length -= 1
    for later in range(at, sol.lane[lane].length):
        sol.by_start[lane, later] = sol.by_start[lane, later + 1]
        sol.reach[lane, later] = sol.reach[lane, later + 1]
    _mend_reach(sol, run, lane, at)


@inlined
def _last_by(sol: Parked, lane: int, time: int) -> int:
    """The position of the last stay that starts at or before `time`, or -1."""
    low, high = 0, sol.lane[lane].length
    while low < high:
        middle = (low + high) >> 1
        if sol.stay[sol.by_start[lane, middle]].start <= time:
            low = middle + 1
        else:
            high = middle
    return low - 1


@inlined
def _mend_reach(sol: Parked, run: Record, lane: int, changed: int) -> None:
    reach = sol.reach[lane, changed - 1] if changed else ALWAYS
    run.work += SHIFT_WORK + (sol.lane[lane].length - changed) // SHIFT_WORK
    for at in range(changed, sol.lane[lane].length):
        reach = max(reach, sol.stay[sol.by_start[lane, at]].end)
        if at > changed and sol.reach[lane, at] == reach:
            return
        sol.reach[lane, at] = reach


@inlined
def enters_before(one: Record, other: Record) -> bool:
    return one.start < other.start or (one.start == other.start and one.rank < other.rank)


@inlined
def clash(one: Record, one_end: int, other: Record, other_end: int) -> bool:
    """For stays that share a minute, if they ended at these times."""
    if enters_before(one, other):
        return obstructs(one_end, one.mode, other_end, other.mode)
    return obstructs(other_end, other.mode, one_end, one.mode)

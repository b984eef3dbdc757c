"""Each place's stays, sorted by start: those near a time, and those that obstruct each other."""

from shuntplan._parking.rules import order
from shuntplan._parking.search.kernel.run import ChainRun
from shuntplan._parking.search.kernel.solution import Parked, StayRow, Timeline
from shuntplan._parking.search.kernel.tuning import LOOKUP_WORK, SHIFT_WORK
from shuntplan._solving.jit import inner
from shuntplan.model.clock import ALWAYS, FOREVER

obstructs = inner(order.obstructs)
enter_end, leave_end = inner(order.enter_end), inner(order.leave_end)


@inner
def overlapping(plan: Parked, run: ChainRun, place: int, start: int, end: int) -> int:
    """Fills `run.near` with the stays that share a minute with the span, latest first."""
    line = plan.timeline[place]
    count, first = 0, _last_by(plan, line, end)
    at = first
    while at >= 0 and line.latest_end[at] >= start:
        if plan.stay[line.by_start[at]].end >= start:
            run.near[count] = line.by_start[at]
            count += 1
        at -= 1
    run.work += LOOKUP_WORK + first - at
    return count


@inner
def insert(plan: Parked, run: ChainRun, row: int) -> None:
    line = plan.timeline[plan.stay[row].place]
    at = _last_by(plan, line, plan.stay[row].start) + 1
    by_start, latest_end = line.by_start, line.latest_end
    for later in range(line.length, at, -1):
        by_start[later], latest_end[later] = by_start[later - 1], latest_end[later - 1]
    by_start[at] = row
    line.length += 1
    _mend_ends(plan, run, line, at)


@inner
def remove(plan: Parked, run: ChainRun, row: int) -> None:
    line = plan.timeline[plan.stay[row].place]
    at = _last_by(plan, line, plan.stay[row].start)
    by_start, latest_end = line.by_start, line.latest_end
    while by_start[at] != row:
        at -= 1
    line.length -= 1
    for later in range(at, line.length):
        by_start[later], latest_end[later] = by_start[later + 1], latest_end[later + 1]
    _mend_ends(plan, run, line, at)


@inner
def _last_by(plan: Parked, line: Timeline, time: int) -> int:
    """The position of the last stay that starts at or before `time`, or -1."""
    low, high = 0, line.length
    while low < high:
        middle = (low + high) >> 1
        if plan.stay[line.by_start[middle]].start <= time:
            low = middle + 1
        else:
            high = middle
    return low - 1


@inner
def _mend_ends(plan: Parked, run: ChainRun, line: Timeline, changed: int) -> None:
    latest = line.latest_end[changed - 1] if changed else ALWAYS
    run.work += SHIFT_WORK + (line.length - changed) // SHIFT_WORK
    for at in range(changed, line.length):
        latest = max(latest, plan.stay[line.by_start[at]].end)
        if at > changed and line.latest_end[at] == latest:
            return
        line.latest_end[at] = latest


@inner
def entry_rank(row: int, rows: int, moved: bool, end: int) -> int:
    """Rule 5 as one number: arrivals in row order, then moved blocks, the last to leave first."""
    return row + (1 + FOREVER - end) * rows if moved else row


@inner
def enters_before(one: StayRow, other: StayRow) -> bool:
    return one.start < other.start or (one.start == other.start and one.rank < other.rank)


@inner
def clash(one: StayRow, one_end: int, other: StayRow, other_end: int) -> bool:
    """For stays that share a minute, if they ended at these times."""
    if enters_before(one, other):
        return obstructs(one_end, one.mode, other_end, other.mode)
    return obstructs(other_end, other.mode, one_end, one.mode)

"""The buffer's cost, by the slack of `_rules.delays.slack`, looking no further than the buffer."""

from shuntplan._parking.search.kernel import lanes
from shuntplan._parking.search.kernel.chance import set_member
from shuntplan._parking.search.kernel.lanes import overlapping
from shuntplan._parking.search.kernel.state import NONE, TIGHT, Data, Parked, Record, Scratch
from shuntplan._solving.jit import inlined, inner


@inner
def refresh(data: Data, sol: Parked, tmp: Scratch, stay: Record, entered: bool) -> None:
    """Brings the cost up to date after a stay has entered its lane, or left it."""
    first, last, count = stay.start - data.rules.buffer, stay.end + data.rules.buffer, 0
    if not entered:
        _note(data, sol, stay, 0, 0)
    for at in range(overlapping(sol, tmp, stay.place, first, last)):
        other = sol.stay[tmp.near[at]]
        if other.block != NONE and (other.end <= last or first <= other.start <= stay.start):
            tmp.affected[count] = tmp.near[at]
            count += 1
    for at in range(count):
        other = sol.stay[tmp.affected[at]]
        near = _gather(data, sol, tmp, other, False)
        lacks = (
            _arrival_lack(data, sol, tmp, other, near),
            _departure_lack(data, sol, tmp, other, near),
        )
        _note(data, sol, other, *lacks)


@inner
def price(data: Data, sol: Parked, tmp: Scratch, new: Record) -> int:
    """About what a stay adds once its victims are gone: its own lack, and that of the others."""
    count, buffer = _gather(data, sol, tmp, new, True), data.rules.buffer
    minutes = _arrival_lack(data, sol, tmp, new, count) + _departure_lack(
        data, sol, tmp, new, count
    )
    for at in range(count):
        other = sol.stay[tmp.near[at]]
        if other.arrival != NONE:
            lack = buffer - _until_overtaken(data, other, new)
            minutes += max(0, lack - sol.lack[other.arrival].minutes)
        if other.departure != NONE:
            slack = _until_outstayed(data, other, new)
            if other.end < new.start:
                load = new.length + _load(data, sol, tmp, other, new.start, count)
                slack = (
                    new.start - other.end - 1 if load > data.place[new.place].capacity else slack
                )
            minutes += max(0, buffer - slack - sol.lack[other.departure].minutes)
    return data.weights.buffer * minutes


@inner
def _gather(data: Data, sol: Parked, tmp: Scratch, stay: Record, skip_victims: bool) -> int:
    """Leaves the stays and closures within the buffer of a stay in Scratch.near, without itself."""
    count, buffer = 0, data.rules.buffer
    for at in range(overlapping(sol, tmp, stay.place, stay.start - buffer, stay.end + buffer)):
        other = sol.stay[tmp.near[at]]
        evicted = (
            skip_victims and other.block != NONE and tmp.mark[other.block].victim == tmp.run.stamp
        )
        if not evicted and (other.block != stay.block or other.start != stay.start):
            tmp.near[count] = tmp.near[at]
            count += 1
    return count


@inner
def _arrival_lack(data: Data, sol: Parked, tmp: Scratch, late: Record, count: int) -> int:
    if late.arrival == NONE:
        return 0
    slack = min(data.rules.buffer, late.end - late.start)
    for at in range(count):
        if sol.stay[tmp.near[at]].block != NONE:
            slack = min(slack, _until_overtaken(data, late, sol.stay[tmp.near[at]]))
    return data.rules.buffer - slack


@inner
def _departure_lack(data: Data, sol: Parked, tmp: Scratch, late: Record, count: int) -> int:
    if late.departure == NONE:
        return 0
    slack, capacity = data.rules.buffer, data.place[late.place].capacity
    for at in range(count):
        other = sol.stay[tmp.near[at]]
        if other.block != NONE:
            slack = min(slack, _until_outstayed(data, late, other))
        if late.end < other.start <= late.end + slack and (
            other.block == NONE
            or late.length + _load(data, sol, tmp, late, other.start, count) > capacity
        ):
            slack = other.start - late.end - 1
    return data.rules.buffer - slack


@inner
def _load(data: Data, sol: Parked, tmp: Scratch, late: Record, time: int, count: int) -> int:
    """Of the gathered stays, at a time until which the train of `late` has stayed."""
    load = 0
    for at in range(count):
        other = sol.stay[tmp.near[at]]
        delay = time - late.end if _same_train(data, late.departure, other.departure) else 0
        if other.start <= time <= other.end + delay:
            load += other.length
    return load


@inlined
def _until_overtaken(data: Data, late: Record, other: Record) -> int:
    """The slack of an arrival against one other stay, which it would come to enter behind."""
    behind = other.start + (late.rank < other.rank)
    if (
        lanes.enters_before(late, other)
        and behind <= min(late.end, other.end)
        and lanes.obstructs(other.end, other.mode, late.end, late.mode)
        and not _same_train(data, late.arrival, other.arrival)
    ):
        return behind - late.start - 1
    return data.rules.buffer


@inner
def _until_outstayed(data: Data, late: Record, other: Record) -> int:
    """The order can only go wrong when the two first meet, leave together, or change turns."""
    together = _same_train(data, late.departure, other.departure)
    for delay in (other.start - late.end, other.end - late.end, other.end - late.end + 1):
        if 0 < delay <= data.rules.buffer and lanes.clash(
            late, late.end + delay, other, other.end + delay * together
        ):
            return delay - 1
    return data.rules.buffer


@inlined
def _same_train(data: Data, event: int, other: int) -> bool:
    return other != NONE and data.event[event].train == data.event[other].train


@inner
def _note(data: Data, sol: Parked, stay: Record, arrival_lack: int, departure_lack: int) -> None:
    """A train pays on each place for its block that lacks most there."""
    for event, minutes in ((stay.arrival, arrival_lack), (stay.departure, departure_lack)):
        if event == NONE or sol.lack[event].minutes == minutes:
            continue
        lack, paid = sol.lack[event], 0
        for at in range(data.event[event].train, data.event[event].train_end):
            if data.by_train[at] != event and sol.lack[data.by_train[at]].place == stay.place:
                paid = max(paid, sol.lack[data.by_train[at]].minutes)
        sol.now.cost += data.weights.buffer * (max(paid, minutes) - max(paid, lack.minutes))
        lack.minutes, lack.place = minutes, stay.place
        events = data.block[stay.block].arrival, sol.route[stay.block].departure
        set_member(
            sol, TIGHT, stay.block, sol.lack[events[0]].minutes + sol.lack[events[1]].minutes > 0
        )

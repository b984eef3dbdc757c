"""The buffer's cost, by the slack of `rules.slack`, looking no further than the buffer."""

from shuntplan._parking.search.kernel import timelines
from shuntplan._parking.search.kernel.conflicts import is_evicted
from shuntplan._parking.search.kernel.data import NONE, ParkingData
from shuntplan._parking.search.kernel.run import ChainRun
from shuntplan._parking.search.kernel.solution import Parked, StayRow, set_member
from shuntplan._parking.search.kernel.timelines import overlapping
from shuntplan._solving.jit import inner


@inner
def refresh(data: ParkingData, plan: Parked, run: ChainRun, stay: StayRow, entered: bool) -> None:
    """Brings the cost up to date after a stay has entered its timeline, or left it."""
    first, last, count = stay.start - data.buffer, stay.end + data.buffer, 0
    if not entered:
        _note(data, plan, stay, 0, 0)
    for at in range(overlapping(plan, run, stay.place, first, last)):
        other = plan.stay[run.near[at]]
        if other.block != NONE and (other.end <= last or first <= other.start <= stay.start):
            run.affected[count] = run.near[at]
            count += 1
    for at in range(count):
        other = plan.stay[run.affected[at]]
        near = _gather(data, plan, run, other, False)
        arriving = _arrival_lack(data, plan, run, other, near)
        _note(data, plan, other, arriving, _departure_lack(data, plan, run, other, near))


@inner
def price(data: ParkingData, plan: Parked, run: ChainRun, new: StayRow) -> int:
    """About what a stay adds once its victims are gone: its own lack, and that of the others."""
    count, buffer = _gather(data, plan, run, new, True), data.buffer
    minutes = _arrival_lack(data, plan, run, new, count)
    minutes += _departure_lack(data, plan, run, new, count)
    for at in range(count):
        other = plan.stay[run.near[at]]
        if other.arrival != NONE:
            lack = buffer - _until_overtaken(data, other, new)
            minutes += max(0, lack - plan.shortfall[other.arrival].minutes)
        if other.departure != NONE:
            slack = _until_outstayed(data, other, new)
            if other.end < new.start:
                load = new.size + _load(data, plan, run, other, new.start, count)
                if load > data.place[new.place].capacity:
                    slack = new.start - other.end - 1
            minutes += max(0, buffer - slack - plan.shortfall[other.departure].minutes)
    return data.weights.buffer * minutes


@inner
def _gather(
    data: ParkingData, plan: Parked, run: ChainRun, stay: StayRow, skip_victims: bool
) -> int:
    """Leaves the stays and closures within the buffer of a stay in `run.near`, without itself."""
    count, buffer = 0, data.buffer
    for at in range(overlapping(plan, run, stay.place, stay.start - buffer, stay.end + buffer)):
        other = plan.stay[run.near[at]]
        evicted = skip_victims and other.block != NONE and is_evicted(run, other.block)
        if not evicted and (other.block != stay.block or other.start != stay.start):
            run.near[count] = run.near[at]
            count += 1
    return count


@inner
def _arrival_lack(data: ParkingData, plan: Parked, run: ChainRun, late: StayRow, count: int) -> int:
    if late.arrival == NONE:
        return 0
    slack = min(data.buffer, late.end - late.start)
    for at in range(count):
        if plan.stay[run.near[at]].block != NONE:
            slack = min(slack, _until_overtaken(data, late, plan.stay[run.near[at]]))
    return data.buffer - slack


@inner
def _departure_lack(
    data: ParkingData, plan: Parked, run: ChainRun, late: StayRow, count: int
) -> int:
    if late.departure == NONE:
        return 0
    slack, capacity = data.buffer, data.place[late.place].capacity
    for at in range(count):
        other = plan.stay[run.near[at]]
        if other.block != NONE:
            slack = min(slack, _until_outstayed(data, late, other))
        if late.end < other.start <= late.end + slack and (
            other.block == NONE
            or late.size + _load(data, plan, run, late, other.start, count) > capacity
        ):
            slack = other.start - late.end - 1
    return data.buffer - slack


@inner
def _load(
    data: ParkingData, plan: Parked, run: ChainRun, late: StayRow, time: int, count: int
) -> int:
    """Of the gathered stays, at a time until which the train of `late` has stayed."""
    load = 0
    for at in range(count):
        other = plan.stay[run.near[at]]
        delay = time - late.end if _same_train(data, late.departure, other.departure) else 0
        if other.start <= time <= other.end + delay:
            load += other.size
    return load


@inner
def _until_overtaken(data: ParkingData, late: StayRow, other: StayRow) -> int:
    """The slack of an arrival against one other stay, which it would come to enter behind."""
    behind = other.start + (late.rank < other.rank)
    if (
        timelines.enters_before(late, other)
        and behind <= min(late.end, other.end)
        and timelines.obstructs(other.end, other.mode, late.end, late.mode)
        and not _same_train(data, late.arrival, other.arrival)
    ):
        return behind - late.start - 1
    return data.buffer


@inner
def _until_outstayed(data: ParkingData, late: StayRow, other: StayRow) -> int:
    """The order can only go wrong when the two first meet, leave together, or change turns."""
    together = _same_train(data, late.departure, other.departure)
    for delay in (other.start - late.end, other.end - late.end, other.end - late.end + 1):
        if 0 < delay <= data.buffer and timelines.clash(
            late, late.end + delay, other, other.end + delay * together
        ):
            return delay - 1
    return data.buffer


@inner
def _same_train(data: ParkingData, event: int, other: int) -> bool:
    return other != NONE and data.event[event].train == data.event[other].train


@inner
def _note(
    data: ParkingData, plan: Parked, stay: StayRow, arrival_lack: int, departure_lack: int
) -> None:
    """A train pays on each place for its block that lacks most there."""
    for event, minutes in ((stay.arrival, arrival_lack), (stay.departure, departure_lack)):
        if event == NONE or plan.shortfall[event].minutes == minutes:
            continue
        lack, paid = plan.shortfall[event], 0
        for at in range(data.event[event].train, data.event[event].train_end):
            if data.by_train[at] != event and plan.shortfall[data.by_train[at]].place == stay.place:
                paid = max(paid, plan.shortfall[data.by_train[at]].minutes)
        plan.totals.cost += data.weights.buffer * (max(paid, minutes) - max(paid, lack.minutes))
        lack.minutes, lack.place = minutes, stay.place
        arriving = plan.shortfall[data.block[stay.block].arrival]
        departing = plan.shortfall[plan.route[stay.block].departure]
        set_member(plan.tight, stay.block, arriving.minutes + departing.minutes > 0)

"""Rule 7: no pause where parking is forbidden, but in a window, a night or a `max_stay`."""

from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal

from shuntplan.check._shunting.record import NEVER, Pause, ReplayRecord, Visit
from shuntplan.model.clock import Second
from shuntplan.model.depot import amount


@dataclass(frozen=True)
class _Night:
    visit: Visit
    start: Second
    end: Second
    excused: bool  # the freeze finds it there


def check_idling(record: ReplayRecord) -> None:
    nights = [night for pause in record.pauses for night in _nights(record, pause)]
    _check_room(record, nights)
    _check_undisturbed(record, nights)
    for visits in record.visits.values():
        for visit in visits:
            _check_stay(record, visit)


def _check_stay(record: ReplayRecord, visit: Visit) -> None:
    most = record.layout.sections[visit.place].max_stay
    if most is None or visit.since is None or record.has_failed(visit.block, visit.since + most):
        return
    left = NEVER if visit.left is None else visit.left
    if left > visit.since + most:
        message = (
            f"Block {visit.block} is on {visit.place} from {record.when(visit.since)} to "
            f"{record.when(left)}, but may stay for only {most / 60:g} minutes."
        )
        record.report("max-stay", visit.since, message, visit.block)


def _nights(record: ReplayRecord, pause: Pause) -> Iterator[_Night]:
    """The part of a pause that no window covers, for each block, if it is a night."""
    names = "+".join(visit.block for visit in pause.visits)
    platform = record.case.depot.platforms.get(pause.place)
    for visit in pause.visits:
        start, end = _beyond_windows(record, visit, pause)
        if start >= end or any(record.has_failed(other.block, start) for other in pause.visits):
            continue
        night = record.case.night_around(start // 60)
        if platform and platform.capacity and night and end <= 60 * night[1]:
            yield _Night(visit, start, end, ("idling", pause.start, pause.place) in record.excused)
            continue
        why = "parking is forbidden"
        if platform and platform.capacity:
            why = "it may stand only within its windows or one night"
        span = f"from {record.when(start)} to {record.when(end)}"
        message = f"{names} stands idle on {pause.place} {span}, where {why}."
        record.report("idling", pause.start, message, pause.place)
        return


def _beyond_windows(record: ReplayRecord, visit: Visit, pause: Pause) -> tuple[Second, Second]:
    start, end = pause.start, NEVER if pause.end is None else pause.end
    arrival, departure = record.case.by_name[visit.block].arrival, record.departed.get(visit.block)
    if arrival and arrival.platform == visit.place:
        start = max(start, arrival.at + 60 * arrival.window)
    if departure and departure.platform == visit.place:
        end = min(end, departure.at - 60 * departure.window)
    return start, end


def _check_room(record: ReplayRecord, nights: list[_Night]) -> None:
    depot = record.case.depot
    changes = [(night.start, 1, night) for night in nights]
    changes += [(night.end, -1, night) for night in nights]
    parked: defaultdict[str, Decimal] = defaultdict(Decimal)
    count: Counter[str] = Counter()
    for time, sign, night in sorted(changes, key=lambda change: change[:2]):
        visit = night.visit
        parked[visit.place] += sign * record.case.by_name[visit.block].size
        count[visit.place] += sign
        if sign < 0 or night.excused:
            continue
        if parked[visit.place] > (room := depot.capacity(visit.place)):
            message = (
                f"At {record.when(time)} block {visit.block} brings what is parked on "
                f"{visit.place} to {amount(parked[visit.place])} {depot.unit}, of {amount(room)}."
            )
            record.report("night-over-capacity", time, message)
        if count[visit.place] == 1 and len(+count) == len(depot.platforms):
            message = f"At {record.when(time)} block {visit.block} parks on {visit.place}"
            record.report("no-free-platform", time, f"{message}, so that no platform is free.")


def _check_undisturbed(record: ReplayRecord, nights: list[_Night]) -> None:
    """Only a block that is parked on the platform itself may arrive there or depart meanwhile."""
    staying = {night.visit for night in nights}
    calls: defaultdict[str, list[tuple[Second, str]]] = defaultdict(list)
    for action in (job.action for job in record.jobs if not job.carried):
        if action.kind in ("arrive", "depart") and not record.is_frozen(action):
            for name in action.blocks:
                if record.visits[name][0 if action.kind == "arrive" else -1] not in staying:
                    calls[action.place].append((action.start, name))
    for night in nights:
        passing = calls[night.visit.place]
        first = bisect_right(passing, night.start, key=lambda call: call[0])
        if first < bisect_left(passing, night.end, key=lambda call: call[0]):
            time, name = passing[first]
            message = (
                f"Block {night.visit.block} is parked on {night.visit.place} when the train of "
                f"block {name} needs that platform, at {record.when(time)}."
            )
            record.report("platform-in-use", time, message)

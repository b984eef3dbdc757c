"""Rule 4: nothing uses what is closed."""

from bisect import bisect_right
from collections import defaultdict
from itertools import accumulate

from shuntplan.check._shunting.record import ReplayRecord
from shuntplan.model.case import Closure
from shuntplan.model.clock import Second


def check_closures(record: ReplayRecord) -> None:
    if not record.case.pins.closed:
        return
    closed = _Closed(record)
    for visits in record.visits.values():
        for visit in visits:
            if when := closed.during(visit.place, visit.start, visit.end):
                message = (
                    f"Block {visit.block} is on {visit.place} from {record.when(visit.start)} "
                    f"to {record.when(visit.end)}, but that is closed {when}."
                )
                record.report("place-closed", visit.start, message)
    for deed in record.deeds:
        action = deed.action
        passed = [(name, False) for name in deed.uses if name not in (action.place, action.target)]
        for name, facility in [(action.facility, True)] if action.kind == "task" else passed:
            if when := closed.during(name, action.start, action.end, facility):
                record.refuse("place-closed", action, f"uses {name}, which is closed {when}")


def _later(one: Closure, other: Closure) -> Closure:
    return one if one.end >= other.end else other


class _Closed:
    def __init__(self, record: ReplayRecord) -> None:
        self._clock = record.case.clock
        groups: defaultdict[tuple[str, bool], list[Closure]] = defaultdict(list)
        for closure in sorted(record.case.pins.closed, key=lambda closure: closure.start):
            if closure.start < closure.end:
                groups[closure.place, closure.facility].append(closure)
        self._starts = {key: [60 * c.start for c in group] for key, group in groups.items()}
        self._longest = {key: list(accumulate(group, _later)) for key, group in groups.items()}

    def during(self, name: str, start: Second, end: Second, facility: bool = False) -> str | None:
        """The times of a closure that shares a moment with the span, which may be an instant."""
        begun = bisect_right(self._starts.get((name, facility), ()), max(start, end - 1))
        closure = self._longest[name, facility][begun - 1] if begun else None
        if closure is None or 60 * closure.end <= start:
            return None
        return f"from {self._clock.short(closure.start)} to {self._clock.short(closure.end)}"

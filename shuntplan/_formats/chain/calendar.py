"""Closures and passing trains near a seam, which hold for the periods on both sides of it."""

from dataclasses import dataclass, replace

from shuntplan._formats.accepted.retiming import Retiming
from shuntplan.model.case import Case, Closure
from shuntplan.model.clock import ALWAYS, FOREVER, Second
from shuntplan.model.timetable import PassingTrain


@dataclass(frozen=True)
class Calendar:
    closed: tuple[Closure, ...] = ()
    passing: tuple[PassingTrain, ...] = ()

    def retimed(self, retiming: Retiming) -> "Calendar":
        minute, second = retiming.minute, retiming.second
        return Calendar(
            tuple(replace(c, start=minute(c.start), end=minute(c.end)) for c in self.closed),
            tuple(replace(t, start=second(t.start), end=second(t.end)) for t in self.passing),
        )

    def until(self, end: Second) -> "Calendar":
        """That of a period which ends then. Only a closure with a `to` lasts longer."""
        minute, second = divmod(end, 60)
        closed = (
            replace(c, end=minute, end_second=second) if c.end == FOREVER else c
            for c in self.closed
        )
        return Calendar(tuple(closed), tuple(t for t in self.passing if t.start < end))

    def since(self, start: Second) -> "Calendar":
        """Its closures with no `from` start then."""
        minute, second = divmod(start, 60)
        closed = (
            replace(c, start=minute, start_second=second) if c.start == ALWAYS else c
            for c in self.closed
        )
        return replace(self, closed=tuple(closed))

    def added_to(self, case: Case, first: Second, last: Second) -> Case:
        """As far as it touches the time between these moments."""
        closed = (c for c in self.closed if max(first, c.span[0]) < min(last, c.span[1]))
        passing = {*case.passing, *(t for t in self.passing if t.start < last and t.end > first)}
        return replace(
            case,
            pins=replace(case.pins, closed=tuple(dict.fromkeys((*case.pins.closed, *closed)))),
            passing=tuple(sorted(passing, key=lambda t: (t.start, t.end, t.train, t.uses))),
        )

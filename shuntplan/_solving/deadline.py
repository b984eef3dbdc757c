"""The clock, which only caps searches: their length is set in work done."""

import logging
import os
from time import monotonic

progress = logging.getLogger("shuntplan.progress")

# Where this variable is set, the clock ends no search, so a slow machine gives the same plan.
WORK_ONLY = "SHUNTPLAN_WORK_ONLY"
_NO_LIMIT = 1e7


class Deadline:
    def __init__(self, seconds: float, parent: "Deadline | None" = None) -> None:
        self.seconds = seconds
        self._start = monotonic()
        self._end = self._start + seconds
        self._parent, self._work_only = parent, bool(os.environ.get(WORK_ONLY))
        self.hit = False  # it has cut a search short

    def part(self, seconds: float) -> "Deadline":
        """A shorter deadline, which reports to this one when it is hit."""
        return Deadline(min(seconds, self.left), self)

    @property
    def left(self) -> float:
        if self._work_only:
            return _NO_LIMIT
        return max(0.0, self._end - monotonic())

    @property
    def spent(self) -> float:
        return monotonic() - self._start

    def passed(self) -> bool:
        """Ask only when there is work left to do, since a yes counts as a hit."""
        if passed := not self.left:
            self.note_hit()
        return passed

    def note_hit(self) -> None:
        self.hit = True
        if self._parent:
            self._parent.note_hit()


class OutOfWork(Exception):
    pass


class Allowance:
    """Work that a step may still do."""

    def __init__(self, work: float, deadline: Deadline) -> None:
        self.left, self.deadline = int(work), deadline

    def spend(self, work: int) -> None:
        """Call it before the work. Raises OutOfWork if that or the time has run out."""
        self.left -= work
        if self.left < 0 or self.deadline.passed():
            raise OutOfWork

"""What a replay saw, for the rules that need more than one moment to judge."""

from collections.abc import Sequence
from dataclasses import dataclass

from shuntplan.check._shunting.codes import RULE_OF
from shuntplan.check._shunting.ways import Occupation
from shuntplan.model.case import Case
from shuntplan.model.clock import ALWAYS, FOREVER, Second
from shuntplan.model.plan import Action
from shuntplan.model.problems import Problem
from shuntplan.model.timetable import Event

NEVER: Second = 60 * FOREVER
_NOUNS = {"arrive": "arrival", "depart": "departure", "reverse": "reversal", "couple": "coupling"}


@dataclass(frozen=True)
class DoneJob:
    """An action that could be carried out."""

    action: Action
    consist: tuple[str, ...]  # a split or a task concerns more blocks than it names
    holds: tuple[Occupation, ...] = ()  # of a move: its route. Of a train: its platform and switch
    start_up: int = 0  # seconds that its driver needs first
    carried: bool = False  # it belongs to the period before, and is not judged here

    def is_apart_from(self, other: "DoneJob") -> bool:
        return set(self.consist).isdisjoint(other.consist)


@dataclass(eq=False)
class Visit:
    """A block on one place."""

    block: str
    place: str
    start: Second  # of the move that brings it
    entered: Second
    since: Second | None  # the end of that move; None if it stands there at the start
    left: Second | None = None  # the start of the move that takes it, or its departure
    driven_in: bool = False
    found: bool = False  # where the plan did not have it
    settled: bool = False  # it stood idle here, had a task, or was split or coupled


@dataclass(frozen=True)
class Pause:
    """A consist with nothing to do, where parking is forbidden."""

    visits: tuple[Visit, ...]
    place: str
    start: Second
    end: Second | None  # None if it is left there


@dataclass(frozen=True)
class Fault:
    problem: Problem
    time: Second
    subject: str  # a block, a place or a driver
    action: Action | None = None

    @property
    def key(self) -> tuple[str, Second, str]:
        """Equal for one fault in two replays, however it ends."""
        return self.problem.code, self.time, self.subject


class ReplayRecord:
    def __init__(self, case: Case, rows: Sequence[Action], only_past: bool = False) -> None:
        """With `only_past`, the rows are the frozen start of a plan, without thawed blocks."""
        assert case.depot.layout
        self.case, self.layout, self.rows, self.only_past = case, case.depot.layout, rows, only_past
        self.actions = sorted(rows, key=lambda action: action.start)
        until = case.pins.freeze_until
        self.frozen_until: Second = 60 * (ALWAYS if until is None else until)
        self.left_out = case.pins.thawed if only_past else ()
        self.jobs: list[DoneJob] = []
        self.visits: dict[str, list[Visit]] = {}  # of each block that is there
        self.pauses: list[Pause] = []
        self.departed: dict[str, Event] = {}  # the departure that a block took
        self.excused: set[tuple[str, Second, str]] = set()  # keys of faults
        self.faults: list[Fault] = []

    def is_frozen(self, action: Action) -> bool:
        thawed = self.case.pins.thawed
        return action.start < self.frozen_until and not any(n in thawed for n in action.blocks)

    def is_past(self, visit: Visit) -> bool:
        """Whether the frozen past put the block there."""
        return visit.start < self.frozen_until and visit.block not in self.case.pins.thawed

    def has_failed(self, name: str, time: Second) -> bool:
        return self.case.pins.failed.get(name, NEVER) <= time

    def is_siding(self, place: str) -> bool:
        section = self.layout.sections[place]
        return section.parking and section.max_stay is None

    def has_driver(self, action: Action) -> bool:
        if action.kind != "task":
            return action.kind not in ("arrive", "depart")
        facility = self.layout.facilities.get(action.facility)
        return bool(facility and facility.driver)

    def report(
        self, code: str, time: Second, message: str, subject: str = "", action: Action | None = None
    ) -> None:
        if (code, time, subject) not in self.excused:
            problem = Problem(code, message, where=RULE_OF[code])
            self.faults.append(Fault(problem, time, subject, action))

    def refuse(self, code: str, action: Action, reason: str) -> None:
        message = f"The {self.told(action)} {reason}."
        self.report(code, action.start, message, min(action.blocks, default=""), action)

    def lasts(self, action: Action, least: int) -> None:
        seconds, most = action.end - action.start, self.case.settings.max_overstay
        if 0 <= seconds < least:
            self.refuse("too-short", action, f"lasts {seconds} seconds, but takes {least}")
        places = (p for p in (action.place, action.target) if p in self.layout.sections)
        kept = next((place for place in places if not self.is_siding(place)), None)
        if kept and seconds - least > 60 * most:
            reason = f"lasts {seconds} seconds where {least} would do, and so keeps {kept}"
            self.refuse("drawn-out", action, f"{reason} for over {most} minutes (max_overstay)")

    def when(self, time: Second) -> str:
        if abs(time) >= NEVER:
            return "the start" if time < 0 else "the end"
        return self.case.clock.exact(time)

    def told(self, action: Action) -> str:
        noun = _NOUNS.get(action.kind, action.kind) + (f" {action.task}" if action.task else "")
        return f"{noun} of {'+'.join(action.blocks)} at {self.when(action.start)}"

"""What a replay saw, for the rules that need more than one moment to judge."""

from dataclasses import dataclass, field

from shuntplan.check._shunting.codes import RULE_OF
from shuntplan.model.case import Case
from shuntplan.model.clock import Second
from shuntplan.model.layout import Layout
from shuntplan.model.plan import Action
from shuntplan.model.problems import Problem
from shuntplan.model.timetable import Event


@dataclass(frozen=True)
class Deed:
    """An action that could be carried out."""

    action: Action
    held: tuple[str, ...]  # a split holds more blocks than it names
    uses: tuple[str, ...]  # its place, or every place and junction of its route


@dataclass(eq=False)
class Visit:
    """A block on one place, from the start of the move in to the end of the move out."""

    block: str
    place: str
    start: Second
    end: Second
    settled: bool = False  # it stood idle here, had a task, or was split or coupled


@dataclass(frozen=True)
class Pause:
    """A consist with nothing to do, where parking is forbidden."""

    visits: tuple[Visit, ...]
    place: str
    start: Second
    end: Second | None  # None if it is left there


@dataclass
class ReplayRecord:
    case: Case
    layout: Layout
    actions: list[Action]  # all the rows, in order of their start
    until: Second | None = None  # if only the frozen past is replayed: its end
    deeds: list[Deed] = field(default_factory=list)
    visits: dict[str, list[Visit]] = field(default_factory=dict)  # of each block that is there
    pauses: list[Pause] = field(default_factory=list)
    departed: dict[str, Event] = field(default_factory=dict)  # the departure that a block took
    _found: list[tuple[Second, Problem]] = field(default_factory=list)

    @property
    def end(self) -> Second:
        return self.case.horizon[1] if self.until is None else self.until

    @property
    def left_out(self) -> tuple[str, ...]:
        return () if self.until is None else self.case.pins.thawed

    def report(self, code: str, time: Second, message: str) -> None:
        if self.until is None or time < self.until:
            self._found.append((time, Problem(code, message, where=RULE_OF[code])))

    def refuse(self, code: str, action: Action, reason: str) -> None:
        self.report(code, action.start, f"The {self.told(action)} {reason}.")

    def problems(self) -> list[Problem]:
        return list(dict.fromkeys(found for _, found in sorted(self._found, key=lambda x: x[0])))

    def when(self, time: Second) -> str:
        return self.case.clock.exact(time)

    def told(self, action: Action) -> str:
        noun = _NOUNS.get(action.kind, action.kind) + (f" {action.task}" if action.task else "")
        return f"{noun} of {'+'.join(action.blocks)} at {self.when(action.start)}"


_NOUNS = {"arrive": "arrival", "depart": "departure", "reverse": "reversal", "couple": "coupling"}

"""What each person is handed: a sheet for each shift or night, and a slip of what has changed."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from math import ceil

from shuntplan._reports.shunting.duties import Duty
from shuntplan._reports.shunting.instructions import Instruction, Words, plain, walk_seconds
from shuntplan._reports.shunting.issued import Issued
from shuntplan._reports.views.nights import Day, beside, clock_changes, dated_time, sheet_time
from shuntplan._reports.views.report import PlanReport
from shuntplan._reports.views.words import listing
from shuntplan._shunting.rules.amendments import MOVED_SECONDS
from shuntplan._shunting.rules.calendar import Spell
from shuntplan._shunting.rules.states import route_ends
from shuntplan.model.case import Case
from shuntplan.model.clock import ALWAYS, Second
from shuntplan.model.plan import Action
from shuntplan.model.results import Amendment

_CHANGES = {
    **{change: change for change in ("cancelled", "added", "moved")},
    "other unit": "with another unit",
    "new stop": "with a new stopping point",
    "set off sooner": "for which to set off sooner",
    "new break": "break at a new time",
}
_SAME_SHIFT = 10 * 3600  # seconds between two times for one break, at most
_PRINTED_LINE = 80  # characters


@dataclass(frozen=True)
class Line:
    """Its times are the minutes in which it starts and ends, so that nobody is late by them."""

    case: Case
    kind: str  # an action's, or walk, start-up or break
    start: Second
    end: Second
    words: Words
    note: str = ""
    diagram: str = ""
    change: str = ""  # one of `_CHANGES`
    is_on_slip: bool = False  # which may span weeks, with no date in its heading

    @classmethod
    def of(cls, case: Case, job: Instruction) -> "Line":
        action, words = job.action, (*job.words, job.stop)
        return cls(case, action.kind, action.start, action.end, words, job.note, job.diagram)

    @property
    def time(self) -> str:
        return (dated_time if self.is_on_slip else sheet_time)(self.case.clock, self.start // 60)

    @property
    def until(self) -> str:
        return _beside(self.case, self.end, self.start) if self.end // 60 > self.start // 60 else ""

    def noting(self, note: str) -> "Line":
        return replace(self, note="; ".join(filter(None, (note, self.note))))


@dataclass(frozen=True)
class Sheet:
    duty: Duty  # only this sheet's part of it
    title: str
    day: Day  # on which it starts
    night: Day
    lines: Sequence[Line]
    notice: str  # of a change of the clocks

    @property
    def summary(self) -> str:
        return f"{self.duty.summary} {self.notice}".strip()


@dataclass(frozen=True)
class Slip:
    title: str
    summary: str
    lines: Sequence[Line]
    printed_rows: int  # about how many lines of type it takes


class Briefing:
    """Makes sheets and slips.

    `pauses` has each driver's breaks. `issued` is None unless this plan amends one in force.
    """

    def __init__(
        self,
        report: PlanReport,
        amendments: Sequence[Amendment],
        pauses: Mapping[str, Sequence[Line]],
        issued: Issued | None,
    ) -> None:
        self._report, self._case = report, report.case
        self._amendments, self._pauses, self._issued = amendments, pauses, issued
        self._now = 60 * (self._case.pins.freeze_until or ALWAYS)
        self._taken_over = {a.was: a.job for a in amendments if a.change == "added" and a.was}

    def sheets(self, duty: Duty) -> list[Sheet]:
        """A shift that falls within the plan has its sheet even if there is nothing on it."""
        case, lines = self._case, self._lines(duty)
        shift = case.roster.get(duty.name) if duty.kind == "driver" else None
        stretches = list(shift.spans(*case.horizon, case.clock)) if shift else []

        def spell_of(second: Second) -> Spell:
            """The nearest stretch, since a cancelled job may lie in none."""
            night = Day.of_night(case.clock, second // 60)
            spells = stretches or [(60 * night.at(12), 60 * night.at(36))]
            return min(spells, key=lambda spell: max(spell[0] - second, second + 1 - spell[1]))

        first, last = duty.period
        parts: dict[Spell, list[Line]] = defaultdict(list)
        parts |= {(start, end): [] for start, end in stretches if start < last and first < end}
        for at, line in lines:
            parts[spell_of(at)].append(line)
        sheets = []
        for (start, end), own in sorted((parts or {spell_of(first): []}).items()):
            jobs = [job for job in duty.jobs if spell_of(job.action.start) == (start, end)]
            part = replace(duty, jobs=jobs, period=(max(start, first), min(end, last)))
            day = Day.of(case.clock, start // 60)
            night = Day.of_night(case.clock, (start + end) // 2 // 60)
            when = "shift" if stretches else "night"
            notice = clock_changes(case.clock, start // 60, end // 60)
            sheets.append(Sheet(part, f"{duty.title}, {when} of {day}", day, night, own, notice))
        return sheets

    def slip(self, duty: Duty) -> Slip:
        report, changed = self._report, self._changed_lines(duty)
        assert report.in_force
        walks = duty.kind == "driver"
        lines = [
            self._with_way(line, job if walks else None) for line, job in changed if line.change
        ]
        lines += (pause for pause in self._own_pauses(duty) if pause.change)
        lines = sorted((replace(line, is_on_slip=True) for line in lines), key=_in_order)
        since = f"Since issue {report.in_force.issue}"
        if not lines:
            return Slip(duty.title, f"{since}: no change.", [], 1)
        counts = Counter(line.change for line in lines)
        what = listing(f"{counts[key]} {words}" for key, words in _CHANGES.items() if counts[key])
        notice = clock_changes(
            self._case.clock, lines[0].start // 60 - 60, lines[-1].end // 60 + 60
        )
        summary = " ".join(filter(None, (f"{since}: {what}.", duty.off_duty, notice)))
        length = (len(plain(line.words, report.units) + line.note) + 12 for line in lines)
        rows = sum(ceil(characters / _PRINTED_LINE) + 0.4 for characters in length)
        return Slip(duty.title, summary, lines, round(rows))

    def _lines(self, duty: Duty) -> list[tuple[Second, Line]]:
        """Each with a time that tells its sheet: a walk may begin before the shift does."""
        lines = [(pause.start, pause) for pause in self._own_pauses(duty)]
        for line, job in self._changed_lines(duty):
            before = way_there(self._case, job) if job and duty.kind == "driver" else ()
            lines += [(line.start, each) for each in (*before, line)]
        return sorted(lines, key=lambda pair: _in_order(pair[1]))

    def _own_pauses(self, duty: Duty) -> Sequence[Line]:
        own = self._pauses.get(duty.name, ()) if duty.kind == "driver" else ()
        return [self._marked_pause(duty, pause) for pause in own]

    def _marked_pause(self, duty: Duty, pause: Line) -> Line:
        if self._issued is None:
            return pause
        issued = (old.start for old in self._issued.breaks if old.driver == duty.name)
        was = next((start for start in issued if abs(start - pause.start) < _SAME_SHIFT), None)
        if was is None:
            is_new = pause.end > self._now and any(a.who == duty.name for a in self._amendments)
            return replace(pause, change="new break" * is_new)
        if abs(was - pause.start) <= MOVED_SECONDS or max(was, pause.start) < self._now:
            return pause
        note = f"was {_beside(self._case, was, pause.start)}"
        return replace(pause, change="new break", note=note)

    def _changed_lines(self, duty: Duty) -> list[tuple[Line, Instruction | None]]:
        """Every job, marked if it has changed, and those that are cancelled. In order of time."""
        own = [a for a in self._amendments if a.who == duty.name == _doer(duty, a.job)]
        now = {a.job: a for a in own if a.change != "cancelled"}
        lines: list[tuple[Line, Instruction | None]] = [
            (self._cancelled(duty, a.job), None) for a in own if a.change == "cancelled"
        ]
        lines += [(self._marked(duty, job, now.get(job.action)), job) for job in duty.jobs]
        return sorted(lines, key=lambda pair: pair[0].start)

    def _marked(self, duty: Duty, job: Instruction, amendment: Amendment | None) -> Line:
        issued = self._issued and self._issued.job(job.action)
        if issued and job.action.start < self._now:  # it has stopped where it was told to
            job = replace(job, stop=issued.stop)
        line, units = Line.of(self._case, job), self._report.units
        if duty.kind == "facility" and job.action.driver:
            line = line.noting(f"with driver {job.action.driver}")
        renumbered = self._issued.renumbered if self._issued else {}
        others = [name for name in job.action.blocks if name in renumbered]
        if others and not (amendment and amendment.change == "added"):
            swaps = (f"{units[name]} in place of {renumbered[name]}" for name in others)
            line = replace(line, change="other unit").noting(", ".join(swaps))
        if amendment is None:
            is_ahead = job.action.start >= self._now and duty.kind == "driver"
            effect = _side_effect(job, issued) if issued and is_ahead else ""
            return replace(line, change=line.change or effect)
        line, was = replace(line, change=amendment.change), amendment.was
        if was is None:
            return line
        if amendment.change == "added":
            return line.noting(f"was for {_title(duty, was)}")
        return line.noting(f"was {_beside(self._case, was.start, line.start)}")

    def _cancelled(self, duty: Duty, action: Action) -> Line:
        assert self._issued
        taken, words = self._taken_over.get(action), self._issued.words(action)
        note = f"goes to {_title(duty, taken)}" if taken else ""
        return Line(self._case, action.kind, action.start, action.end, words, note, "", "cancelled")

    def _with_way(self, line: Line, job: Instruction | None) -> Line:
        """A slip has one row for a job."""
        steps = (
            f"{'set off' if step.kind == 'walk' else 'start up'} at "
            f"{_beside(self._case, step.start, line.start)}"
            for step in (way_there(self._case, job) if job else ())
        )
        return line.noting("; ".join(steps))


def way_there(case: Case, job: Instruction) -> Iterator[Line]:
    """What a driver does before a job, as late as will do."""
    action, way = job.action, job.way
    if way is None:
        return
    if way.before and walk_seconds(way):
        source = way.before.target
        words: Words = (f"walk from {source} to {action.place}",)
        if source == action.place:
            words = "walk to ", job.consist, f" on {source}"
        yield Line(case, "walk", way.set_off, way.set_off + way.walk, words)
    if way.start_up:
        words = "start up ", job.consist, f" on {action.place}"
        cab = f"take the cab at end {route_ends(action)[0]}" if action.route else ""
        yield Line(case, "start-up", action.start - way.start_up, action.start, words, cab)


def _in_order(line: Line) -> tuple[Second, bool]:
    return line.start, line.change != "cancelled"


def _side_effect(job: Instruction, issued: Instruction) -> str:
    """Other changes may alter where an unchanged job stops, or from where its driver comes."""
    if job.stop != issued.stop:
        return "new stop"
    return "set off sooner" if _time_before(job) >= _time_before(issued) + 60 else ""


def _time_before(job: Instruction) -> int:
    way = job.way
    if way is None:
        return 0
    return job.action.start - way.set_off if walk_seconds(way) else way.start_up


def _doer(duty: Duty, action: Action) -> str:
    return action.driver if duty.kind == "driver" else action.facility


def _title(duty: Duty, action: Action) -> str:
    return f"driver {action.driver}" if duty.kind == "driver" else action.facility


def _beside(case: Case, second: Second, other: Second) -> str:
    return beside(case.clock, second // 60, other // 60)

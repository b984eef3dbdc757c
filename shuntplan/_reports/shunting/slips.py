"""What has changed for each person since the plan in force: marks on the sheets, and a slip."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from math import ceil

from shuntplan._reports.shunting.instructions import Instruction, doer, plain, walk_seconds
from shuntplan._reports.shunting.issued import Issued
from shuntplan._reports.shunting.sheets import Duty, Line, in_order, way_there
from shuntplan._reports.views.nights import clock_changes
from shuntplan._reports.views.report import PlanReport
from shuntplan._reports.views.words import listing
from shuntplan._shunting.rules.amendments import MOVED_SECONDS
from shuntplan.model.clock import ALWAYS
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
class Slip:
    title: str
    summary: str
    lines: Sequence[Line]
    printed_rows: int  # about how many lines of type it takes


def slip_of(report: PlanReport, duty: Duty, marked: Iterable[Line]) -> Slip:
    assert report.in_force
    since = f"Since issue {report.in_force.issue}"
    lines = in_order([_on_slip(duty, line) for line in marked if line.change])
    if not lines:
        return Slip(duty.title, f"{since}: no change.", [], 1)
    counts = Counter(line.change for line in lines)
    what = listing(f"{counts[key]} {words}" for key, words in _CHANGES.items() if counts[key])
    notice = clock_changes(report.case.clock, lines[0].start // 60 - 60, lines[-1].end // 60 + 60)
    summary = " ".join(filter(None, (f"{since}: {what}.", duty.off_duty, notice)))
    length = (len(plain(line.words, report.units) + line.note) + 12 for line in lines)
    rows = sum(ceil(characters / _PRINTED_LINE) + 0.4 for characters in length)
    return Slip(duty.title, summary, lines, round(rows))


def _on_slip(duty: Duty, line: Line) -> Line:
    """A slip has one row for a job, and the way to it."""
    steps = (
        f"{'set off' if step.kind == 'walk' else 'start up'} at {line.beside(step.start)}"
        for step in way_there(duty, line)
    )
    return replace(line, is_on_slip=True).noting("; ".join(steps))


class Marker:
    """Marks the lines of a plan that amends the one in force."""

    def __init__(self, report: PlanReport, issued: Issued, amendments: Sequence[Amendment]) -> None:
        self._report, self._issued, self._amendments = report, issued, amendments
        frozen = report.case.pins.freeze_until
        self._now = 60 * (ALWAYS if frozen is None else frozen)
        self._taken_over = {a.was: a.job for a in amendments if a.change == "added" and a.was}

    def marked(self, duty: Duty, lines: Iterable[Line]) -> Iterator[Line]:
        """The duty's lines, and one for each of its jobs that is cancelled."""
        is_driver = duty.kind == "driver"  # who may share a name with a facility
        own = [a for a in self._amendments if (a.who, bool(a.job.driver)) == (duty.name, is_driver)]
        yield from (self._cancelled(a.job) for a in own if a.change == "cancelled")
        changed = {a.job: a for a in own if a.change != "cancelled"}
        for line in lines:
            if line.job:
                yield self._job(line, line.job, changed.get(line.job.action), is_driver)
            else:
                yield self._break(line, duty.name, has_other_jobs=bool(own))

    def _cancelled(self, job: Action) -> Line:
        taken, clock = self._taken_over.get(job), self._report.case.clock
        line = Line(clock, job.kind, job.start, job.end, self._issued.words(job))
        return replace(line, change="cancelled", note=f"goes to {doer(taken)}" if taken else "")

    def _job(
        self, line: Line, job: Instruction, amendment: Amendment | None, is_driver: bool
    ) -> Line:
        issued, is_past = self._issued.job(job.action), line.start < self._now
        if issued and is_past:  # it has stopped where it was told to
            line = replace(line, words=(*job.words, issued.stop))
        units, numbers = self._report.units, self._issued.renumbered
        swaps = [f"{units[n]} in place of {numbers[n]}" for n in job.action.blocks if n in numbers]
        if swaps and not (amendment and amendment.change == "added"):
            line = replace(line, change="other unit").noting(", ".join(swaps))
        if amendment is None:
            effect = _side_effect(job, issued) if issued and is_driver and not is_past else ""
            return replace(line, change=line.change or effect)
        line, was = replace(line, change=amendment.change), amendment.was
        if was is None:
            return line
        if amendment.change == "added":
            return line.noting(f"was for {doer(was)}")
        return line.noting(f"was {line.beside(was.start)}")

    def _break(self, line: Line, driver: str, has_other_jobs: bool) -> Line:
        issued = (old.start for old in self._issued.breaks if old.driver == driver)
        was = next((start for start in issued if abs(start - line.start) < _SAME_SHIFT), None)
        if was is None:
            is_new = line.end > self._now and has_other_jobs
            return replace(line, change="new break") if is_new else line
        if abs(was - line.start) <= MOVED_SECONDS or max(was, line.start) < self._now:
            return line
        return replace(line, change="new break", note=f"was {line.beside(was)}")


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

"""Rule 4: who holds each place and junction when, against moves, trains, closures and tasks."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import accumulate
from typing import Generic, TypeVar

from shuntplan.check._shunting.record import NEVER, DoneJob, ReplayRecord, Visit
from shuntplan.check._shunting.ways import Occupation
from shuntplan.model.clock import Second

_Holder = TypeVar("_Holder")


class _Spans(Generic[_Holder]):
    """Who holds what when, for looking up by part and time."""

    def __init__(self, held: Iterable[tuple[Occupation, _Holder]]) -> None:
        self._of: defaultdict[str, list[tuple[Occupation, _Holder]]] = defaultdict(list)
        for pair in sorted(held, key=lambda pair: pair[0].start):
            self._of[pair[0].part].append(pair)
        self._reach = {
            part: list(accumulate((hold.end for hold, _ in pairs), max))
            for part, pairs in self._of.items()
        }

    def meeting(self, span: Occupation) -> Iterator[tuple[Occupation, _Holder]]:
        """Those that share a second with the span. One of no length counts as its second."""
        pairs, end = self._of[span.part], max(span.end, span.start + 1)
        index = bisect_left(pairs, end, key=lambda pair: pair[0].start) - 1
        while index >= 0 and self._reach[span.part][index] > span.start:
            if pairs[index][0].end > span.start:
                yield pairs[index]
            index -= 1


@dataclass(frozen=True)
class _Outage:
    code: str
    reason: str  # follows the name of the part
    link: str = ""


def check_holds(record: ReplayRecord) -> None:
    rows = [(n, job) for n, job in enumerate(record.jobs) if job.action.kind == "move"]
    moves = _Spans((hold, row) for row, job in rows for hold in job.holds)
    outages, tasks = _Spans(_outages(record)), _Spans(_protected(record))
    for row, job in enumerate(record.jobs):
        _check_protection(record, tasks, job)
        if not job.carried:
            _check_moves(record, moves, row)
            _check_outages(record, outages, job)
    for visits in record.visits.values():
        for visit in visits:
            _check_presence(record, outages, visit)


def _check_moves(record: ReplayRecord, moves: _Spans[int], row: int) -> None:
    """Of two moves the later row is at fault. A train is clear of a platform within its row."""
    job = record.jobs[row]
    for hold in job.holds:
        code = "routes-cross"
        if job.action.kind != "move":
            code = "platform-in-move" if hold.part == job.action.place else "switch-in-move"
        for theirs, other_row in moves.meeting(hold):
            other = record.jobs[other_row]
            if (other_row < row or code == "switch-in-move") and job.is_apart_from(other):
                holder = f"the {record.told(other.action)} holds it, to {record.when(theirs.end)}"
                record.refuse(code, job.action, f"needs {hold.part} while {holder}")
                return


def _protected(record: ReplayRecord) -> Iterator[tuple[Occupation, DoneJob]]:
    for job, action in ((job, job.action) for job in record.jobs):
        facility = record.layout.facilities.get(action.facility)
        if action.kind == "task" and facility and facility.protected:
            yield Occupation(action.place, action.start, action.end), job


def _check_protection(record: ReplayRecord, tasks: _Spans[DoneJob], job: DoneJob) -> None:
    """Whatever is shunted is at fault, unless it belongs to the period before."""
    if job.action.kind in ("arrive", "depart", "task"):
        return
    for hold in job.holds or (Occupation(job.action.place, job.action.start, job.action.end),):
        for span, task in tasks.meeting(hold):
            first, second = (job, task) if job.carried else (task, job)
            if span.start < hold.end and not second.carried:
                reason = f"meets the {record.told(first.action)} on {hold.part}"
                record.refuse("track-protected", second.action, f"{reason}, which is protected")
                return


def _outages(record: ReplayRecord) -> Iterator[tuple[Occupation, _Outage]]:
    for closure in record.case.pins.closed:
        start, end = closure.span
        span = f"from {record.when(start)} to {record.when(end)}"
        outage = _Outage("place-closed", f"is closed {span}")
        if closure.link:
            outage = _Outage("switch-stuck", f"is closed to {closure.link} {span}", closure.link)
        if start < end:
            part = _facility(closure.place) if closure.facility else closure.place
            yield Occupation(part, start, end), outage
    for train in record.case.passing:
        span = f"from {record.when(train.start)} to {record.when(train.end)}"
        outage = _Outage("passing-train", f"is used by the passing train {train.train} {span}")
        for part in train.uses if train.start < train.end else ():
            yield Occupation(part, train.start, train.end), outage


def _facility(name: str) -> str:
    """A facility may have the name of a track."""
    return f"the facility {name}"


def _check_outages(record: ReplayRecord, outages: _Spans[_Outage], job: DoneJob) -> None:
    action = job.action
    holds = job.holds if action.kind == "move" else ()
    if action.kind == "task":
        holds = (Occupation(_facility(action.facility), action.start, action.end),)
    for hold in holds:
        for span, outage in outages.meeting(hold):
            if outage.link and outage.link not in hold.links:
                continue
            # A job under way is finished, and a switch with no time has stuck at the freeze.
            later = action.start < span.start or (outage.link and span.start <= -NEVER)
            if not (record.is_frozen(action) and (later or outage.code == "passing-train")):
                record.refuse(outage.code, action, f"uses {hold.part}, which {outage.reason}")
                return


def _check_presence(record: ReplayRecord, outages: _Spans[_Outage], visit: Visit) -> None:
    left = record.case.horizon[1] if visit.left is None else visit.left
    for span, outage in outages.meeting(Occupation(visit.place, visit.entered, left)):
        passed = outage.code == "passing-train" and span.start < record.frozen_until
        if not (_is_stranded(record, visit, span.start) or (passed and record.is_past(visit))):
            message = (
                f"Block {visit.block} is on {visit.place} from {record.when(visit.entered)} "
                f"to {record.when(left)}, but that {outage.reason}."
            )
            record.report(outage.code, max(visit.entered, span.start), message, visit.block)
            return


def _is_stranded(record: ReplayRecord, visit: Visit, time: Second) -> bool:
    """Whether it may have been impossible to clear the place by then."""
    pins = record.case.pins
    if record.has_failed(visit.block, time) and visit.start <= time:
        return True
    if visit.found and time <= visit.entered:
        return True
    if not record.is_past(visit) or visit.start > time:
        return False
    upset = any([pins.late, pins.failed, pins.off_duty, pins.found, *(c.link for c in pins.closed)])
    return not record.is_siding(visit.place) or bool(upset and visit.left is None)

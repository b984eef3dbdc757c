"""Planning cases again whenever their files are saved, in this process, for `watch` and `serve`.

The files are polled. That also works on network drives, and for editors that save by renaming.
"""

import time
from collections.abc import Callable, Collection, Iterator
from concurrent.futures import Future
from contextlib import suppress
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any

from shuntplan._formats import handoff
from shuntplan._workflow import events, failures, locks, provenance, settle
from shuntplan._workflow.cases import CaseFiles, find_cases, has_layout, matching
from shuntplan._workflow.compiling import compile_searches
from shuntplan._workflow.paths import CONFIG, EXPECTED, INPUTS, RESULTS, visible
from shuntplan._workflow.request import RunRequest
from shuntplan._workflow.scratch import ScratchRun
from shuntplan.model.problems import InputError, Problem
from shuntplan.model.results import Analysis, Outcome, Solution

_POLL_SECONDS = 0.05
_QUIET_SECONDS = 0.03  # an editor may save in several writes
_REHEARSAL_LIMIT, _DRAFT_LIMIT = 0.05, 0.5  # time limits
_NO_CASE = "/"  # names none, where naming nothing means all
_DOING = {"parse": "Reading the files", "render": "Drawing the plan"}


class Superseded(BaseException):
    """Other work has become more urgent than the search in hand. It is no failure of the case."""


class Replanner:
    """It listens to the searches' progress, and stops one that has been superseded.

    Other threads may read its public attributes, set `focus`, and `submit` work.
    """

    def __init__(self, wanted: Collection[str], tell: Callable[[str], None]) -> None:
        self.cases = find_cases()
        self.outcomes: dict[str, Outcome] = {}
        self.unused: list[Problem] = []
        self.due: list[str] = []  # the cases that wait for a plan, the one in hand first
        self.focus = ""  # a case that somebody looks at: it goes first, and gets a draft
        self.drafts: dict[str, ScratchRun] = {}  # quick plans, until the full searches end
        self.progress = "Starting"
        self._wanted, self._tell = wanted, tell
        self._errands: SimpleQueue[Callable[[], None]] = SimpleQueue()
        self._seen: object = None
        self._in_hand: ScratchRun | None = None  # what may be superseded
        self._tried: set[str] = set()

    def rounds(self) -> Iterator[list[str]]:
        """Never ends. Yields the cases that it has planned, whenever none is left to plan."""
        self._warm_up()
        events.listen(self._hear)
        while True:
            with suppress(Empty):
                self._errands.get(timeout=_POLL_SECONDS if self._seen else 0)()
            if not self._errands.empty() or _marks() == self._seen:
                continue
            while (marks := _marks()) != self._seen:
                self._seen = marks
                time.sleep(_QUIET_SECONDS)
            planned: list[str] = []
            try:
                while due := [name for name in self._look() if name not in planned]:
                    self._plan(self.cases[due[0]])
                    planned.append(due[0])
                self._conclude()
                self.progress = ""
            except Superseded:
                self._seen = None
                continue
            except InputError as error:  # of the folder, not of a case
                self._say(str(error))
            except OSError as error:
                self._say(str(failures.disk_problem(error)))
            yield planned

    def submit(self, errand: Callable[[], Any]) -> "Future[Any]":
        """Has the planning thread do it next."""
        future: Future[Any] = Future()

        def work() -> None:
            try:
                self._look()
                result = errand()
                self._look()
                future.set_result(result)
            except Exception as error:
                future.set_exception(error)
            self._seen = None

        self._errands.put(work)
        return future

    def try_overrides(self, case: CaseFiles, text: bytes, write: Callable[[], None]) -> None:
        """Calls `write` once a plan has kept an override file with that text.

        Raises InputError if none does.
        """
        if not _was_quick(case):
            draft = ScratchRun(case, text).plan(self._begin, _DRAFT_LIMIT)
            if not draft.error:
                write()
                self.drafts[case.name] = draft
                return
        scratch = ScratchRun(case, text).plan(self._begin)
        if scratch.error:
            raise scratch.error
        write()
        with suppress(Superseded):
            self._conclude(scratch)

    def _warm_up(self) -> None:
        """Loads all that planning needs, so that the first save is as quick as the others."""
        with suppress(Exception):  # planning meets the same fault, and reports it
            wanted = (self.cases[name] for name in matching(self.cases, self._wanted))
            by_size = sorted(filter(settle.needs_jobs, wanted), key=_table_size, reverse=True)
            smallest = {has_layout(case.depot): case for case in by_size}
            compile_searches(set(smallest), self._say)
            for case in filter(provenance.is_current, smallest.values()):
                ScratchRun(case).plan(lambda _: None, _REHEARSAL_LIMIT)

    def _look(self) -> list[str]:
        """Brings `cases`, `due` and `drafts` up to date."""
        self.cases = cases = find_cases()
        due = [name for name in matching(cases, self._wanted) if self._is_due(cases[name])]
        in_hand = self._in_hand and self._in_hand.case.name
        self.due = sorted(due, key=lambda name: (name != self.focus, name != in_hand))
        self.drafts = {name: draft for name, draft in self.drafts.items() if name in due}
        return self.due

    def _is_due(self, case: CaseFiles) -> bool:
        """A case that has failed here waits for a change."""
        if not settle.needs_jobs(case) or provenance.is_current(case):
            return False
        return not (case.name in self._tried and failures.recorded(case))

    def _plan(self, case: CaseFiles) -> None:
        self._in_hand = scratch = ScratchRun(case)
        try:
            drafted = case.name in self.drafts and self.drafts[case.name].sources == scratch.sources
            if case.name == self.focus and not drafted and not _was_quick(case):
                draft = ScratchRun(case).plan(self._begin, _DRAFT_LIMIT)
                self.drafts |= {} if draft.error else {case.name: draft}
            self._conclude(scratch.plan(self._begin))
            self._tried.add(case.name)
        finally:
            self._in_hand = None

    def _begin(self, stage: str) -> None:
        self._hear(_DOING.get(stage, "Searching"))

    def _hear(self, progress: str) -> None:
        """Each word of progress is a chance to give way."""
        self.progress = progress
        if not (scratch := self._in_hand):
            return
        if not self._errands.empty():
            raise Superseded
        if (marks := _marks()) != self._seen:
            self._seen = marks
            if self._look()[:1] != [scratch.case.name] or self._is_outdated(scratch):
                raise Superseded

    def _is_outdated(self, scratch: ScratchRun) -> bool:
        case = self.cases.get(scratch.case.name)
        return not case or provenance.sources(case) != scratch.sources

    def _conclude(self, scratch: ScratchRun | None = None) -> None:
        """Leaves results/ as `shuntplan run` would, with the plan or the failure of `scratch`."""
        request = RunRequest((scratch.case.name if scratch else _NO_CASE,), live=True)
        with locks.folder_lock(self._say):
            self.cases = find_cases()
            if scratch and self._is_outdated(scratch):
                raise Superseded
            if settle.before_jobs(request) and scratch:
                scratch.publish()
                self.drafts.pop(scratch.case.name, None)
            outcomes, self.unused = settle.conclude(request)
        self.outcomes = {outcome.case: outcome for outcome in outcomes}

    def _say(self, text: str) -> None:
        self.progress = text
        self._tell(text)


def _was_quick(case: CaseFiles) -> bool:
    """Whether its last search ended so soon that a draft would only be in the way."""
    try:
        analysis = handoff.load(case.folder, Analysis)
        solution = handoff.load(case.folder, Solution)
    except (OSError, ValueError):
        return False
    record = provenance.read(case.folder)
    if not record or record.get("settings", {}).get("time_limit", 0) <= 2 * _DRAFT_LIMIT:
        return True
    return solution.status == "optimal" and analysis.seconds < _DRAFT_LIMIT


def _table_size(case: CaseFiles) -> int:
    return case.blocks.stat().st_size


def _marks() -> list[object]:
    """Differs as soon as an input is saved, made or removed, or results/ is."""
    return [RESULTS.exists(), *(mark for top in (INPUTS, CONFIG.parent) for mark in _under(top))]


def _under(folder: Path, depth: int = 4) -> Iterator[object]:
    for path in visible(folder):
        with suppress(OSError):
            if not path.is_dir():
                found = path.stat()
                yield path, found.st_ino, found.st_size, found.st_mtime_ns, found.st_ctime_ns
            elif depth > 1 and path != EXPECTED:
                yield from _under(path, depth - 1)

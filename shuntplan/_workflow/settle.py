"""Bringing results/ into line with the inputs, before the jobs and after them.

Snakemake then sees only the outputs that are current, and makes those that are missing.
"""

from base64 import urlsafe_b64encode
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path

from shuntplan._workflow import (
    events,
    failures,
    finished,
    last_good,
    ownership,
    provenance,
    strays,
    summary,
)
from shuntplan._workflow.cases import CaseFiles, find_cases, matching
from shuntplan._workflow.paths import (
    ERROR,
    INPUTS,
    LAST_GOOD,
    LOGS,
    PROVENANCE,
    RESULTS,
    RUN_STATE,
    STAGES,
    WORK,
    printable,
    stages_from,
)
from shuntplan._workflow.request import RunRequest
from shuntplan.model.problems import InputError, Problem
from shuntplan.model.results import Outcome

_INPUTS_CHANGED = Problem(
    "inputs-changed", "Its files changed during the run.", hint="Run it again."
)
_NOT_PLANNED = Problem(
    "not-planned",
    "No run has planned this case from its present inputs.",
    "warning",
    hint="Run it, or run all cases.",
)


def needs_jobs(case: CaseFiles) -> bool:
    """Whether it is a case for the stages, should its plan not be current."""
    return not (case.finished or case.problems or ownership.unwritable(case.folder))


def before_jobs(request: RunRequest) -> dict[str, str]:
    """Sets aside the results that the run must replace.

    Returns the cases to plan, each with its first stale stage.
    """
    ownership.claim_results()
    _clear_snakemakes_marks()
    events.reset()
    cases, stale = find_cases(request.use_overrides), {}
    for case in (cases[name] for name in matching(cases, request.cases)):
        if case.finished or ownership.unwritable(case.folder):
            continue
        now = provenance.sources(case)
        first = STAGES[0] if case.problems else provenance.first_stale_stage(case, now)
        if not first:
            continue
        if not request.live:
            summary.withdraw()
        with suppress(OSError):  # `after_jobs` meets it again, and fails this case alone
            _clear(case.folder, first, request.live)
            if not case.problems:
                provenance.note_sources(case, now)
        if not case.problems:
            stale[case.name] = first
    for folder in ownership.removed_cases(cases):
        has_page = (folder / "plan.html").exists()
        if (_has_state(folder) or has_page) and not ownership.unwritable(folder):
            _clear(folder)
            with suppress(OSError):  # they hold an old plan, or other cases
                folder.rmdir()
                folder.parent.rmdir()
    return stale


def conclude(request: RunRequest, cause: str = "") -> tuple[list[Outcome], list[Problem]]:
    """As `after_jobs`, and writes the summary."""
    outcomes, unused = after_jobs(request, cause)
    summary.refresh(outcomes, unused)
    return outcomes, unused


def unused_files(request: RunRequest, names: Collection[str]) -> list[Problem]:
    found = [stray.problem for stray in strays.stray_files(names, request.use_overrides)]
    message = f"This case is no longer in {INPUTS}/. Its last plan is in {LAST_GOOD}/."
    hint = "Delete the folder if the case is gone for good."
    old = (folder for folder in ownership.removed_cases(names) if last_good.made(folder))
    return found + [
        Problem("unused-file", message, "warning", printable(f), hint=hint) for f in old
    ]


def after_jobs(request: RunRequest, cause: str = "") -> tuple[list[Outcome], list[Problem]]:
    """The outcome of every case, in the run or not, and the files that no case uses.

    Failed cases lose their partial results. `cause` says why the jobs did not all succeed, for
    those that know no reason of their own.
    """
    cases, outcomes = find_cases(request.use_overrides), []
    wanted = set(matching(cases, request.cases))
    for case in cases.values():
        try:
            if case.finished and not case.problems:
                outcome = _finished_outcome(case, request)
            else:
                outcome = _outcome(case, request, case.name in wanted, cause)
        except OSError as error:
            outcome = Outcome(case.name, failed=True, problems=(failures.disk_problem(error),))
        outcomes.append(outcome)
    return outcomes, unused_files(request, cases)


def _finished_outcome(case: CaseFiles, request: RunRequest) -> Outcome:
    record = finished.kept(case)
    if not record and (locked := ownership.unwritable(case.folder)):
        return Outcome(case.name, failed=True, problems=(locked,))
    try:
        made = provenance.made(record or finished.keep(case))
    except InputError as error:
        _fail(case, error.problems, remember=False, live=request.live)
        old = last_good.made(case.folder)
        return Outcome(case.name, failed=True, problems=error.problems, last_good=old)
    return Outcome(case.name, made=made, finished=True)


def _outcome(case: CaseFiles, request: RunRequest, in_run: bool, cause: str) -> Outcome:
    folder, refusals = case.folder, case.problems
    record, locked = provenance.read_intact(folder), ownership.unwritable(folder)
    fits = record and not refusals and provenance.fits_inputs(case, record)
    if locked and (not fits or (in_run and not provenance.is_current(case))):
        return Outcome(case.name, failed=True, problems=(*refusals, locked))
    if record and fits:
        if not locked:
            last_good.discard(folder)
        return Outcome(case.name, made=provenance.made(record))

    problems = refusals or failures.recorded(case)
    if not problems and in_run and provenance.read(folder):
        problems = (_INPUTS_CHANGED,)
    elif not problems and in_run and cause:
        problems = (failures.stopped(case, cause),)
    if problems:
        _fail(case, problems, remember=not refusals, live=request.live)
    elif not in_run and _has_state(folder):  # in the run, the user asked for some stages only
        _clear(folder, live=request.live)
    return Outcome(
        case.name,
        failed=True,
        problems=problems or (_NOT_PLANNED,),
        last_good=last_good.made(folder),
        pending=not problems,
        made=failures.reported_at(folder),
    )


def _fail(case: CaseFiles, problems: tuple[Problem, ...], remember: bool, live: bool) -> None:
    if not failures.is_reported(case.folder, problems):
        last_good.retire(case.folder, keep_page=live)
        with suppress(OSError):  # with a full disk, the terminal still tells
            failures.record(case, problems if remember else ())
            failures.write_error_file(case.folder, problems)


def _has_state(folder: Path) -> bool:
    return any((folder / name).exists() for name in (PROVENANCE, ERROR, WORK))


def _clear(folder: Path, first: str = STAGES[0], live: bool = False) -> None:
    last_good.retire(folder, first, keep_page=live)
    for stage in stages_from(first):
        (folder / LOGS / f"{stage}.log").unlink(missing_ok=True)
    with suppress(OSError):
        (folder / LOGS).rmdir()


def _clear_snakemakes_marks() -> None:
    """We hold the folder's lock, so those for our results were left by a run that was killed."""
    ours = f"{RESULTS}/".encode()
    for lock in RUN_STATE.parent.glob("locks/*.lock"):
        if all(line.startswith(ours) for line in lock.read_bytes().splitlines()):
            lock.unlink()
    start = urlsafe_b64encode(ours[: len(ours) // 3 * 3]).decode()  # a mark is named by its path
    for mark in RUN_STATE.parent.glob("incomplete/**/*"):
        if mark.is_file() and f"/incomplete/{start}" in mark.as_posix().replace("@", ""):
            mark.unlink()

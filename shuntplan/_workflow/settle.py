"""Bringing results/ into line with the inputs, before the jobs and after them.

Snakemake then sees only two kinds of case: those with every output, and those with none.
"""

import shutil
from contextlib import suppress
from pathlib import Path

from shuntplan._workflow import events, failures, last_good, provenance, summary
from shuntplan._workflow.cases import CaseFiles, find_cases, matching
from shuntplan._workflow.layout import ERROR, LAST_GOOD, PROVENANCE, RUN_STATE
from shuntplan._workflow.request import Request
from shuntplan._workflow.strays import removed_cases
from shuntplan.model.outcome import Outcome
from shuntplan.model.problems import Problem

_INPUTS_CHANGED = Problem(
    "inputs-changed", "Its files changed during the run.", hint="Run it again."
)
_NOT_PLANNED = Problem(
    "not-planned",
    "No run has planned this case from its present inputs.",
    "warning",
    hint="Run it, or run all cases.",
)


def before_jobs(request: Request) -> list[str]:
    """Sets aside the results that the run must replace. Returns the cases to plan."""
    # We hold the folder's lock, so Snakemake's own marks were left by a run that was killed.
    for marks in ("locks", "incomplete"):
        shutil.rmtree(RUN_STATE.parent / marks, ignore_errors=True)
    events.reset()
    cases = find_cases(request.use_overrides)
    wanted = [cases[name] for name in matching(cases, request.cases)]
    stale = [case for case in wanted if case.problems or not provenance.is_current(case)]
    if stale:
        summary.withdraw()
    for case in stale:
        _clear(case.folder)
    for folder in removed_cases(cases):
        has_page = (folder / LAST_GOOD).exists() and (folder / "plan.html").exists()
        if _has_state(folder) or has_page:
            summary.withdraw()
            _clear(folder)
            _remove_if_empty(folder)
    return [case.name for case in stale if not case.problems]


def after_jobs(request: Request, jobs_succeeded: bool) -> list[Outcome]:
    """The outcome of every case, in the run or not. Failed ones lose their partial results."""
    asked = find_cases(request.use_overrides)
    wanted = set(matching(asked, request.cases))
    cases = asked if request.use_overrides else find_cases()
    return [
        _outcome(case, asked[name].problems, in_run=name in wanted, cut_short=not jobs_succeeded)
        for name, case in cases.items()
        if name in asked
    ]


def _outcome(
    case: CaseFiles, refusals: tuple[Problem, ...], in_run: bool, cut_short: bool
) -> Outcome:
    folder = case.folder
    record = provenance.read(folder)
    fits = record and provenance.fits_inputs(case, record) and provenance.is_intact(folder, record)
    if fits and not refusals:
        last_good.discard(folder)
        return Outcome(case.name)

    problems = refusals or failures.recorded(case)
    if not problems and in_run and (record or cut_short):
        problems = (_INPUTS_CHANGED if record else failures.stopped(case),)
    if problems:
        _fail(case, problems, remember=not refusals)
    elif not in_run and _has_state(folder):  # in the run, the user asked for some stages only
        _clear(folder)
    return Outcome(
        case.name, True, problems or (_NOT_PLANNED,), last_good.made(folder), pending=not problems
    )


def _fail(case: CaseFiles, problems: tuple[Problem, ...], remember: bool) -> None:
    if not failures.is_reported(case.folder, problems):
        last_good.retire(case.folder)
        with suppress(OSError):  # with a full disk, the terminal still tells
            if remember:
                failures.record(case, problems)
            failures.write_error_file(case.folder, problems)


def _has_state(folder: Path) -> bool:
    return any((folder / name).exists() for name in (PROVENANCE, ERROR, ".work"))


def _clear(folder: Path) -> None:
    last_good.retire(folder)
    shutil.rmtree(folder / "logs", ignore_errors=True)


def _remove_if_empty(folder: Path) -> None:
    with suppress(OSError):
        folder.rmdir()
        folder.parent.rmdir()

"""Bringing results/ into line with the inputs, before the jobs and after them.

Snakemake then sees only the outputs that are current, and makes those that are missing.
"""

import shutil
from contextlib import suppress
from pathlib import Path

from shuntplan._workflow import events, failures, last_good, provenance, summary
from shuntplan._workflow.cases import CaseFiles, find_cases, matching
from shuntplan._workflow.layout import (
    ERROR,
    LAST_GOOD,
    LOGS,
    PROVENANCE,
    RUN_STATE,
    STAGES,
    stages_from,
)
from shuntplan._workflow.request import RunRequest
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


def before_jobs(request: RunRequest) -> dict[str, str]:
    """Sets aside the results that the run must replace.

    Returns the cases to plan, each with its first stale stage.
    """
    # We hold the folder's lock, so Snakemake's own marks were left by a run that was killed.
    for marks in ("locks", "incomplete"):
        shutil.rmtree(RUN_STATE.parent / marks, ignore_errors=True)
    events.reset()
    cases, stale = find_cases(request.use_overrides), {}
    for case in map(cases.__getitem__, matching(cases, request.cases)):
        now = provenance.sources(case)
        first = STAGES[0] if case.problems else provenance.first_stale_stage(case, now)
        if first and not failures.unwritable(case.folder):
            summary.withdraw()
            with suppress(OSError):  # `after_jobs` meets it again, and fails this case alone
                _clear(case.folder, first)
                if first != STAGES[0]:  # parse will not note them
                    provenance.note_sources(case, now)
            if not case.problems:
                stale[case.name] = first
    for folder in removed_cases(cases):
        if failures.unwritable(folder):
            continue
        has_page = (folder / LAST_GOOD).exists() and (folder / "plan.html").exists()
        if _has_state(folder) or has_page:
            summary.withdraw()
            _clear(folder)
            _remove_if_empty(folder)
    return stale


def after_jobs(request: RunRequest, cause: str = "") -> list[Outcome]:
    """The outcome of every case, in the run or not. Failed ones lose their partial results.

    `cause` says why the jobs did not all succeed, for the cases that know no reason of their own.
    """
    asked = find_cases(request.use_overrides)
    wanted = set(matching(asked, request.cases))
    cases = asked if request.use_overrides else find_cases()
    outcomes = []
    for name in filter(asked.__contains__, cases):
        try:
            outcomes.append(_outcome(cases[name], asked[name], name in wanted, cause))
        except OSError as error:
            outcomes.append(Outcome(name, True, (failures.disk_problem(error),)))
    return outcomes


def _outcome(case: CaseFiles, asked: CaseFiles, in_run: bool, cause: str) -> Outcome:
    """`case` lists its override file, even if the run was `asked` to ignore it."""
    folder, refusals = case.folder, asked.problems
    record, locked = provenance.read(folder), failures.unwritable(folder)
    fits = record and provenance.fits_inputs(case, record) and provenance.is_intact(folder, record)
    if locked and (not fits or refusals or (in_run and not provenance.is_current(asked))):
        return Outcome(case.name, True, (*refusals, locked))
    if record and fits and not refusals:
        if not locked:
            last_good.discard(folder)
        return Outcome(case.name, made=provenance.made(record))

    problems = refusals or failures.recorded(case)
    if not problems and in_run and (record or cause):
        problems = (_INPUTS_CHANGED if record else failures.stopped(case, cause),)
    if problems:
        _fail(case, problems, remember=not refusals)
    elif not in_run and _has_state(folder):  # in the run, the user asked for some stages only
        _clear(folder)
    old, made = last_good.made(folder), failures.reported_at(folder)
    return Outcome(case.name, True, problems or (_NOT_PLANNED,), old, not problems, made)


def _fail(case: CaseFiles, problems: tuple[Problem, ...], remember: bool) -> None:
    if not failures.is_reported(case.folder, problems):
        last_good.retire(case.folder)
        with suppress(OSError):  # with a full disk, the terminal still tells
            if remember:
                failures.record(case, problems)
            failures.write_error_file(case.folder, problems)


def _has_state(folder: Path) -> bool:
    return any((folder / name).exists() for name in (PROVENANCE, ERROR, ".work"))


def _clear(folder: Path, first: str = STAGES[0]) -> None:
    last_good.retire(folder, first)
    for stage in stages_from(first):
        (folder / LOGS / f"{stage}.log").unlink(missing_ok=True)
    with suppress(OSError):
        (folder / LOGS).rmdir()


def _remove_if_empty(folder: Path) -> None:
    with suppress(OSError):
        folder.rmdir()
        folder.parent.rmdir()

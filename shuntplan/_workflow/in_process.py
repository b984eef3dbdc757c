"""Planning a folder's cases in this process, for commands that cannot wait for Snakemake."""

import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from shuntplan._formats.case import read_case
from shuntplan._formats.files import write_text
from shuntplan._formats.what_if import read_what_if
from shuntplan._workflow import locks, settle, stages, summary
from shuntplan._workflow.cases import CaseFiles, find_cases
from shuntplan._workflow.layout import ACCEPTED, stage_log, stages_from
from shuntplan._workflow.request import RunRequest
from shuntplan.model.case import Case
from shuntplan.model.outcome import Outcome
from shuntplan.model.problems import InputError


def read(case: CaseFiles, what_if: Path | None = None) -> Case:
    """As the parse stage reads it, or as it would be under a what-if file. Raises InputError."""
    if case.problems:
        raise InputError(case.problems)
    others = (case.blocks, case.config, case.overrides, case.accepted)
    if what_if is None:
        return read_case(case.name, case.depot, *others)
    asked = read_what_if(what_if, case.depot)
    return read_case(
        case.name,
        asked.depot,
        *others,
        what_if=asked.overrides,
        retime=asked.shifted,
        accepted_folder=ACCEPTED / case.depot.parent.name,
    )


def run_here(
    request: RunRequest, on_wait: Callable[[str], None], before_stage: Callable[[], None]
) -> list[Outcome]:
    """Leaves results/ as `shuntplan run` would. `before_stage` may raise to give up."""
    lock = locks.lock_folder(on_wait)
    try:
        stale = settle.before_jobs(request)
        for name, case in find_cases(request.use_overrides).items():
            if name in stale:
                _run_stages(case, stale[name], before_stage)
    except KeyboardInterrupt:
        _conclude(request, "It was interrupted. Run it again.")
        raise
    else:
        return _conclude(request)
    finally:
        os.close(lock)


def _run_stages(case: CaseFiles, first: str, before_stage: Callable[[], None]) -> None:
    for stage in stages_from(first):
        before_stage()
        if error := stages.attempt(stages.BY_NAME[stage], case):
            with suppress(OSError):
                write_text(Path(stage_log(stage, case.name)), stages.log_text(error))
            return


def _conclude(request: RunRequest, cause: str = "") -> list[Outcome]:
    outcomes = settle.after_jobs(request, cause)
    summary.refresh(outcomes)
    return outcomes

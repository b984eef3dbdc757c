"""Each stage's work on a case of the planning folder. Each imports only what it needs."""

import traceback
from collections.abc import Callable
from contextlib import suppress

from shuntplan._workflow import failures, provenance
from shuntplan._workflow.cases import CaseFiles
from shuntplan.model.problems import InputError

Stage = Callable[[CaseFiles], None]


def parse(case: CaseFiles) -> None:
    from shuntplan.parse import run

    provenance.note_sources(case, provenance.sources(case))
    run(case.name, case.depot, case.blocks, case.config, case.overrides, case.accepted, case.folder)


def analyse(case: CaseFiles) -> None:
    from shuntplan.analyse import run

    run(case.folder)


def enumerate(case: CaseFiles) -> None:
    from shuntplan.enumerate import run

    run(case.folder)


def solve(case: CaseFiles) -> None:
    from shuntplan.solve import run

    run(case.folder)


def render(case: CaseFiles) -> None:
    from shuntplan.render import run

    run(case.folder, no_overrides=not case.use_overrides)
    provenance.seal(case)


BY_NAME = {stage.__name__: stage for stage in (parse, analyse, enumerate, solve, render)}


def attempt(stage: Stage, case: CaseFiles) -> Exception | None:
    """An error is recorded as the case's failure, and returned."""
    try:
        stage(case)
    except Exception as error:
        with suppress(OSError):
            for table in case.folder.glob("*.parquet"):  # on a full disk, room to say so
                table.unlink()
            failures.record(case, failures.problems_of(error, stage.__name__, case.name))
        return error
    return None


def log_text(error: Exception) -> str:
    mendable = isinstance(error, InputError)
    return str(error) if mendable else "".join(traceback.format_exception(error))

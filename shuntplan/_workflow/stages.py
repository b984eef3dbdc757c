"""Each stage's work on a case of the planning folder. Each imports only what it needs."""

import traceback
from collections.abc import Callable
from contextlib import suppress

from shuntplan._workflow import failures, provenance
from shuntplan._workflow.cases import CaseFiles
from shuntplan._workflow.layout import FILES
from shuntplan.model.problems import InputError

Stage = Callable[[CaseFiles], None]


def parse(case: CaseFiles, overrides: object = None) -> None:
    """`overrides` stands in for the override file."""
    from shuntplan.parse import run

    provenance.note_sources(case, provenance.sources(case))
    files = (case.depot, case.blocks, case.config, overrides or case.overrides, case.accepted)
    run(case.name, *files, case.folder, case.use_overrides)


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


BY_NAME: dict[str, Stage] = {
    stage.__name__: stage for stage in (parse, analyse, enumerate, solve, render)
}


def attempt(stage: Stage, case: CaseFiles) -> Exception | None:
    """An error is recorded as the case's failure, and returned."""
    try:
        stage(case)
    except Exception as error:
        with suppress(OSError):
            for name in ("blocks.parquet", *FILES["enumerate"]):  # on a full disk, room to say so
                (case.folder / name).unlink(missing_ok=True)
            failures.record(case, failures.problems_of(error, stage.__name__, case.name))
        return error
    return None


def log_text(error: Exception) -> str:
    mendable = isinstance(error, InputError)
    return str(error) if mendable else "".join(traceback.format_exception(error))

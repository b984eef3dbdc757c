"""Each stage's work on a case of the planning folder. A stage imports its libraries as it runs."""

import traceback
from collections.abc import Callable
from contextlib import suppress

import shuntplan.analyse
import shuntplan.enumerate
import shuntplan.parse
import shuntplan.render
import shuntplan.solve
from shuntplan._workflow import failures, provenance
from shuntplan._workflow.cases import CaseFiles
from shuntplan._workflow.paths import FILES
from shuntplan.model.problems import InputError

Stage = Callable[[CaseFiles], None]


def parse(case: CaseFiles, overrides: object = None) -> None:
    """`overrides` stands in for the override file."""
    provenance.note_sources(case, provenance.sources(case))
    files = (case.depot, case.blocks, case.config, overrides or case.overrides, case.accepted)
    shuntplan.parse.run(case.name, *files, case.folder, case.use_overrides)


def analyse(case: CaseFiles) -> None:
    shuntplan.analyse.run(case.folder)


def enumerate(case: CaseFiles) -> None:
    shuntplan.enumerate.run(case.folder)


def solve(case: CaseFiles) -> None:
    shuntplan.solve.run(case.folder)


def render(case: CaseFiles) -> None:
    shuntplan.render.run(case.folder, no_overrides=not case.use_overrides)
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

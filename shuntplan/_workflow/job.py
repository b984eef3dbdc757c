"""One stage's work on a case of the planning folder, and the frame around its script."""

import sys
import traceback
from contextlib import suppress

import shuntplan.analyse
import shuntplan.enumerate
import shuntplan.parse
import shuntplan.render
import shuntplan.solve
from shuntplan._workflow import events, failures, locks, provenance
from shuntplan._workflow.cases import CaseFiles, find_case
from shuntplan._workflow.overhead import trim_overhead
from shuntplan._workflow.paths import FILES, STAGES
from shuntplan._workflow.request import RunRequest
from shuntplan.model.problems import InputError


def join_run() -> RunRequest:
    request = RunRequest.inherited()
    if request is None:
        raise SystemExit("This script is a job of the workflow. Use `shuntplan run`.")
    trim_overhead()
    locks.join(request.run_id)
    return request


def run_job(stage: str) -> None:
    """Runs a stage for the case named on the command line."""
    case = find_case(sys.argv[1], join_run().use_overrides)

    def tell(text: str) -> None:
        events.send("message", case.name, text)
        with suppress(OSError):  # the stage's log may be on a full disk
            print(text, file=sys.stderr)

    events.listen(tell)
    events.send("stage", case.name, stage)
    if error := attempt(stage, case):
        events.send("failed", case.name, stage)
        raise SystemExit(log_text(error))
    if stage == STAGES[-1]:
        events.send("planned", case.name)


def attempt(stage: str, case: CaseFiles) -> Exception | None:
    """An error is recorded as the case's failure, and returned."""
    try:
        run_stage(stage, case)
    except Exception as error:
        with suppress(OSError):
            for name in ("blocks.parquet", *FILES["enumerate"]):  # on a full disk, room to say so
                (case.folder / name).unlink(missing_ok=True)
            failures.record(case, failures.problems_of(error, stage, case.name))
        return error
    return None


def run_stage(stage: str, case: CaseFiles, overrides: object = None) -> None:
    """A stage imports its libraries as it runs. `overrides` stands in for the override file."""
    match stage:
        case "parse":
            provenance.note_sources(case, provenance.sources(case))
            files = case.depot, case.blocks, case.config, overrides or case.overrides, case.accepted
            shuntplan.parse.run(case.name, *files, case.folder, case.use_overrides)
        case "analyse":
            shuntplan.analyse.run(case.folder)
        case "enumerate":
            shuntplan.enumerate.run(case.folder)
        case "solve":
            shuntplan.solve.run(case.folder)
        case "render":
            shuntplan.render.run(case.folder, no_overrides=not case.use_overrides)
            provenance.seal(case)


def log_text(error: Exception) -> str:
    mendable = isinstance(error, InputError)
    return str(error) if mendable else "".join(traceback.format_exception(error))

"""Why a case failed: as data for the summary, and as error.txt for people."""

import errno
import json
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path

from shuntplan._formats.files import write_json, write_text
from shuntplan._workflow import provenance
from shuntplan._workflow.cases import CaseFiles, printable
from shuntplan._workflow.layout import ERROR, OUTPUTS, RUN_LOG, stage_log
from shuntplan.model.problems import InputError, Problem

_RECORD = ".work/failure.json"
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


def record(case: CaseFiles, problems: Sequence[Problem]) -> None:
    data = provenance.sources(case) | {"problems": [asdict(problem) for problem in problems]}
    write_json(case.folder / _RECORD, data)


def recorded(case: CaseFiles) -> tuple[Problem, ...]:
    """The problems of the last attempt, unless the inputs have changed since."""
    try:
        data = json.loads((case.folder / _RECORD).read_bytes())
    except (OSError, ValueError):
        return ()
    same_inputs = provenance.fits_inputs(case, data)
    return tuple(Problem(**problem) for problem in data["problems"]) if same_inputs else ()


def write_error_file(folder: Path, problems: Sequence[Problem]) -> None:
    write_text(folder / ERROR, _text(problems))


def is_reported(folder: Path, problems: Sequence[Problem]) -> bool:
    path = folder / ERROR
    return path.exists() and path.read_bytes() == _text(problems).encode()


def problems_of(error: Exception, stage: str, case: str) -> tuple[Problem, ...]:
    if isinstance(error, InputError):
        return error.problems
    if isinstance(error, OSError) and error.errno in _NO_ROOM:
        return (disk_problem(error),)
    if isinstance(error, MemoryError):
        message = f"The {stage} stage ran out of memory."
        return (Problem("out-of-memory", message, hint="Give it more, or split the period."),)
    first_line = printable(str(error).partition("\n")[0][:200])
    message = f"The {stage} stage failed unexpectedly ({type(error).__name__}: {first_line})."
    hint = f"This is a fault in shuntplan; the traceback is in {stage_log(stage, case)}."
    return (Problem("internal-error", message, hint=hint),)


def disk_problem(error: OSError) -> Problem:
    file = printable(error.filename or "")
    if error.errno in _NO_ROOM:
        hint = "Free some space and run the same command again."
        return Problem("disk-full", f"The disk is full ({error.strerror}).", file=file, hint=hint)
    return Problem("file-error", f"{error.strerror or error}.", file=file)


def stopped(case: CaseFiles) -> Problem:
    """For a case that ended with neither a plan nor a word."""
    unfinished = (
        stage
        for stage, names in OUTPUTS.items()
        if not all((case.folder / name).exists() for name in names)
    )
    stage = next(unfinished, "render")
    logs = [Path(stage_log(stage, case.name)), RUN_LOG]
    logs = [log for log in logs if log.exists() and log.stat().st_size]
    hint = "It may have been interrupted, or have run out of memory or disk space. Run it again"
    hint += f", or see {' and '.join(map(str, logs))}." if logs else "."
    return Problem("stopped", f"The run stopped before the {stage} stage finished.", hint=hint)


def _text(problems: Sequence[Problem]) -> str:
    return "".join(f"{problem}\n" for problem in problems)

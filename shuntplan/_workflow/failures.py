"""Why a case failed: as data for the summary, and as error.txt for people."""

import errno
import json
import os
import re
import signal
from collections.abc import Sequence
from dataclasses import asdict
from datetime import datetime
from pathlib import Path

from shuntplan._formats.files import write_json, write_text
from shuntplan._workflow import provenance
from shuntplan._workflow.cases import CaseFiles
from shuntplan._workflow.paths import ERROR, FAILURE, STAGES, outputs, printable, stage_log
from shuntplan.model.problems import InputError, Problem

EXIT_STATUS = "Exit status"  # with its number, the last line in the log of a job that failed
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


def record(case: CaseFiles, problems: Sequence[Problem]) -> None:
    data = {**provenance.sources(case), "problems": [asdict(problem) for problem in problems]}
    write_json(case.folder / FAILURE, data)


def recorded(case: CaseFiles) -> tuple[Problem, ...]:
    """The problems of the last attempt, unless the inputs have changed since."""
    try:
        data = json.loads((case.folder / FAILURE).read_bytes())
    except (OSError, ValueError):
        return ()
    changed = provenance.changed_inputs(case, data)
    return () if changed else tuple(Problem(**problem) for problem in data["problems"])


def write_error_file(folder: Path, problems: Sequence[Problem]) -> None:
    write_text(folder / ERROR, _text(problems))


def is_reported(folder: Path, problems: Sequence[Problem]) -> bool:
    path = folder / ERROR
    return path.exists() and path.read_bytes() == _text(problems).encode()


def reported_at(folder: Path) -> str | None:
    try:
        return f"{datetime.fromtimestamp((folder / ERROR).stat().st_mtime):%Y-%m-%d %H:%M}"
    except OSError:
        return None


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


def stopped(case: CaseFiles, cause: str) -> Problem:
    """For a case that ended with neither a plan nor a word. `cause` is what stopped the run."""
    stage = next((stage for stage in STAGES if not _is_written(case, stage)), STAGES[-1])
    message = f"The run stopped before the {stage} stage finished."
    return Problem("stopped", message, hint=_own_end(Path(stage_log(stage, case.name))) or cause)


def signal_name(number: int) -> str:
    return f"signal {number} ({signal.strsignal(number)})"


def _is_written(case: CaseFiles, stage: str) -> bool:
    listings = ("assignments", "routes")
    return any(all(map(os.path.exists, outputs(stage, case.name, x))) for x in listings)


def _own_end(log: Path) -> str:
    """How the job ended, if its log tells."""
    try:
        text = log.read_text(encoding="utf-8", errors="replace")
    except OSError:
        return ""
    ending = re.search(rf"(?m)^(?:(.*)\n)?{EXIT_STATUS} (\d+)\n\Z", text)
    if not ending:
        return ""
    last_words, status = printable(ending[1] or "")[:200], int(ending[2])
    if status - 128 == signal.SIGKILL:
        how = "which a system sends when memory runs out, and which a person can send too"
        return f"Its job was killed by {signal_name(signal.SIGKILL)}, {how}."
    if status - 128 in signal.valid_signals():
        return f"Its job was ended by {signal_name(status - 128)}. See {log}."
    return f"Its job exited with {status}{last_words and f': {last_words}'}. See {log}."


def _text(problems: Sequence[Problem]) -> str:
    return "".join(f"{problem}\n" for problem in problems)

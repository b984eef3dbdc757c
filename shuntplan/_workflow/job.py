"""The frame around each stage's script."""

import logging
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from shuntplan._workflow import events, failures, locks
from shuntplan._workflow.cases import CaseFiles, find_case
from shuntplan._workflow.request import Request
from shuntplan.model.problems import InputError


def join_run() -> Request:
    request = Request.inherited()
    if request is None:
        raise SystemExit("This script is a job of the workflow. Use `shuntplan run`.")
    locks.join(request.run_id)
    return request


@contextmanager
def job(stage: str) -> Iterator[CaseFiles]:
    """Yields the case named on the command line. An error becomes that case's failure."""
    case = find_case(sys.argv[1], join_run().use_overrides)
    events.listen(_ProgressHandler(case.name))
    events.send("stage", case.name, stage)
    try:
        yield case
    except Exception as error:
        with suppress(OSError):
            for table in case.folder.glob("*.parquet"):  # on a full disk, room to say so
                table.unlink()
            failures.record(case, failures.problems_of(error, stage, case.name))
        events.send("failed", case.name, stage)
        raise SystemExit(
            str(error) if isinstance(error, InputError) else traceback.format_exc()
        ) from None
    if stage == "render":
        events.send("planned", case.name)


class _ProgressHandler(logging.StreamHandler):
    """Writes to the stage's log, and tells the terminal."""

    def __init__(self, case: str) -> None:
        super().__init__()
        self._case = case

    def emit(self, record: logging.LogRecord) -> None:
        super().emit(record)
        events.send("message", self._case, record.getMessage())

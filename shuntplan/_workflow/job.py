"""The frame around each stage's script."""

import logging
import sys

from shuntplan._workflow import events, locks, stages
from shuntplan._workflow.cases import find_case
from shuntplan._workflow.overhead import trim_overhead
from shuntplan._workflow.request import RunRequest


def join_run() -> RunRequest:
    request = RunRequest.inherited()
    if request is None:
        raise SystemExit("This script is a job of the workflow. Use `shuntplan run`.")
    trim_overhead()
    locks.join(request.run_id)
    return request


def run_job(stage: stages.Stage) -> None:
    """Runs a stage for the case named on the command line."""
    case, name = find_case(sys.argv[1], join_run().use_overrides), stage.__name__
    events.listen(_ProgressHandler(case.name))
    events.send("stage", case.name, name)
    if error := stages.attempt(stage, case):
        events.send("failed", case.name, name)
        raise SystemExit(stages.log_text(error))
    if stage is stages.render:
        events.send("planned", case.name)


class _ProgressHandler(logging.StreamHandler):
    """Writes to the stage's log, and tells the terminal."""

    def __init__(self, case: str) -> None:
        super().__init__()
        self._case = case

    def emit(self, record: logging.LogRecord) -> None:
        super().emit(record)
        events.send("message", self._case, record.getMessage())

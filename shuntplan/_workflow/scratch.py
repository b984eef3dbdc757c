"""Planning a case in a scratch folder, so that its results stay whole until the new are ready."""

import shutil
import weakref
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from tempfile import mkdtemp

from shuntplan._formats import handoff
from shuntplan._formats.files import sha256, write_text
from shuntplan._formats.text.node import Located, Node
from shuntplan._formats.text.yaml_file import load_yaml
from shuntplan._workflow import failures, job, last_good, provenance
from shuntplan._workflow.cases import CaseFiles
from shuntplan._workflow.paths import RUN_STATE, STAGES, stage_log
from shuntplan.model.case import Case
from shuntplan.model.spots import Report

_HASTY_REPLAYS = 50  # under delays


class ScratchRun:
    """`overrides` is a text to try in place of the override file. The folder lasts as this does."""

    def __init__(self, case: CaseFiles, overrides: bytes | None = None) -> None:
        RUN_STATE.mkdir(parents=True, exist_ok=True)
        self.folder = Path(mkdtemp(prefix="scratch-", dir=RUN_STATE))
        weakref.finalize(self, shutil.rmtree, self.folder, ignore_errors=True)
        self.case, self.sources = case, provenance.sources(case)
        self.stage = STAGES[0]
        self.error: Exception | None = None
        self._overrides = overrides

    def plan(self, before: Callable[[str], None], seconds: float | None = None) -> "ScratchRun":
        """Keeps an error for later. With `seconds` for a time limit, it is only a draft."""
        here = replace(self.case, folder=self.folder)
        try:
            before(self.stage)
            tried = None if self._overrides is None else self._tried(self._overrides)
            job.run_stage(self.stage, here, tried)
            provenance.note_sources(here, self.sources)
            if seconds:
                handoff.save(self.folder, _hasty(handoff.load(self.folder, Case), seconds))
            for self.stage in STAGES[1:]:
                before(self.stage)
                job.run_stage(self.stage, here)
        except Exception as error:
            self.error = error
        return self

    def publish(self) -> None:
        """Into the case's retired folder, under the planning folder's lock."""
        case, error = self.case, self.error
        if error is None:
            last_good.move_results(self.folder, case.folder)
            return
        failures.record(case, failures.problems_of(error, self.stage, case.name))
        with suppress(OSError):
            write_text(Path(stage_log(self.stage, case.name)), job.log_text(error))

    def _tried(self, text: bytes) -> Node:
        """Read under the file's own name, as messages and results will show it."""
        copy, file, report = self.folder / "overrides.yaml", self.case.override_file, Report()
        copy.write_bytes(text)
        self.sources["inputs"]["overrides"] = {"file": file.as_posix(), "sha256": sha256(copy)}
        top = load_yaml(copy, report)
        report.finish()
        assert top
        return Node(Located(top.value, 0), report.file(file), text=top.text)


def _hasty(case: Case, seconds: float) -> Case:
    delays = case.settings.delays.model_copy(update={"runs": _HASTY_REPLAYS})
    return case.with_settings(time_limit=seconds, delays=delays)

"""What a run on a cluster needs beyond its profile."""

import re
import sys
import unicodedata
from collections.abc import Callable
from typing import Any

from shuntplan._workflow import failures
from shuntplan._workflow.cases import CaseFiles
from shuntplan._workflow.paths import PROVENANCE, printable
from shuntplan.model.problems import Problem

_BOILERPLATE = re.compile(r"\s*sbatch call:|For further error details")


def unfit_name(case: CaseFiles) -> Problem | None:
    """Snakemake's executors put the name in a shell command without quoting it safely."""
    if re.fullmatch(r"[\w .+/-]+", unicodedata.normalize("NFC", case.name)):
        return None
    message = "On a cluster, a case's name can hold only letters, digits, spaces and `.+-_`."
    return Problem("case-name", message, file=str(case.blocks), hint="Rename it.")


def keep_reasons(find: Callable[[str], CaseFiles]) -> None:
    """Has a job that the cluster refuses or ends fail its case with the cluster's own words.

    A case's stages are a group of jobs, and for a group Snakemake drops the executor's message.
    """
    from snakemake.jobs import GroupJob

    log_error = GroupJob.log_error

    def log_with_reason(group: Any, msg: str | None = None, *more: Any, **named: Any) -> None:
        if reason := " ".join(_BOILERPLATE.split(msg or "")[0].split()):
            print(msg, file=sys.stderr, flush=True)
            problem = Problem("cluster", f"The cluster's job failed: {printable(reason)[:500]}")
            for case in map(find, {job.wildcards.case for job in group.jobs}):
                if not failures.recorded(case) and not (case.folder / PROVENANCE).exists():
                    failures.record(case, [problem])
        log_error(group, msg, *more, **named)

    GroupJob.log_error = log_with_reason  # type: ignore[method-assign, assignment]

"""The Snakefile's view of a run, whether `shuntplan run` or plain `snakemake` started it."""

import os
import shlex
import sys
import traceback
from collections.abc import Callable
from functools import cache, cached_property
from pathlib import Path
from typing import Any

from shuntplan._workflow import (
    cluster,
    events,
    failures,
    last_good,
    locks,
    provenance,
    settle,
    summary,
)
from shuntplan._workflow.cases import CaseFiles, find_case, find_cases, has_layout
from shuntplan._workflow.compiling import compile_searches
from shuntplan._workflow.overhead import trim_overhead
from shuntplan._workflow.paths import LOGS, RESULTS, SCRIPTS, STAGES, outputs, stage_log
from shuntplan._workflow.request import RunRequest, only_looks
from shuntplan.model.problems import Problem

_SEE_SNAKEMAKE = "Snakemake's output says why. It is kept in .snakemake/log/."
_SEARCHING = ("analyse", "enumerate", "solve")
# Snakemake asks again whenever it picks a job.
_has_layout, _sources = cache(has_layout), cache(provenance.sources)


class WorkflowRun:
    """`workflow` is Snakemake's object of that name."""

    def __init__(self, workflow: Any) -> None:
        self._workflow = workflow
        self._files: dict[str, CaseFiles] = {}
        inherited = RunRequest.inherited()
        if inherited:
            trim_overhead()
        self._request = inherited or RunRequest()
        self._in_charge = not inherited and not self._looking
        if not workflow.is_main_process:
            locks.join(self._request.run_id)  # on a cluster, before Snakemake deletes outputs
        elif self._in_charge:
            self._take_charge()

    def every_output(self, _wildcards: object) -> list[str]:
        """Of every stage, as Snakemake takes a final file for proof of those before it."""
        return [path for case in self._cases for path in self._outputs(case, STAGES)]

    def outputs_of(self, *stages: str) -> Callable[[Any], list[Any]]:
        """A rule's input. Its age counts only if the user steers Snakemake."""
        from snakemake.io import ancient

        mark = ancient if self._request.skip_current else str
        return lambda wildcards: [*map(mark, self._outputs(wildcards.case, stages))]

    def fingerprint(self, stage: str) -> Callable[[Any], str]:
        return lambda job: provenance.stage_fingerprint(stage, _sources(self._case(job.case)))

    def threads(self, _wildcards: object) -> int:
        """Of a search: the cores, shared among the cases that are to be planned."""
        return 1 if self._workflow.non_local_exec else max(1, self._workflow.cores // self._due)

    def start(self) -> None:
        self._workflow.scheduler.keepgoing = True  # one bad case never stops the others
        cluster.keep_reasons(self._case)
        jobs = [job for job in self._workflow.dag.needrun_jobs() if job.rule.name in STAGES]
        summary.withdraw()
        # Snakemake may be forced to redo a current case, and then deletes its plan.
        for folder in {RESULTS / job.wildcards.case for job in jobs}:
            last_good.unseal(folder)
            last_good.mark_as_old(folder)
            (folder / LOGS).mkdir(parents=True, exist_ok=True)
        searched = (self._case(job.wildcards.case) for job in jobs if job.rule.name in _SEARCHING)
        _prepare_searches({_has_layout(case.depot) for case in searched})

    def finish(self, jobs_succeeded: bool) -> None:
        if not self._in_charge:
            return
        locks.end_jobs(_tell)
        outcomes, unused = settle.conclude(self._request, "" if jobs_succeeded else _SEE_SNAKEMAKE)
        failed = [outcome for outcome in outcomes if outcome.failed and not outcome.pending]
        for outcome in failed:
            _tell("\n  ".join([f"{outcome.case} failed:", *map(str, outcome.problems)]))
        if jobs_succeeded and (failed or _has_error(unused)):  # these have no job that could fail
            raise SystemExit(1)

    def _take_charge(self) -> None:
        """Does for plain `snakemake` what `shuntplan run` does before it launches."""
        self._lock = locks.folder_lock(_tell)  # held until this process ends
        if settle.before_jobs(self._request):
            unused = settle.unused_files(self._request, find_cases())
        else:
            # With nothing to do Snakemake calls no hook, so give it the summary to do.
            outcomes, unused = settle.after_jobs(self._request)
            failed = any(outcome.failed for outcome in outcomes) or _has_error(unused)
            if failed or not summary.is_current(outcomes, unused):
                summary.withdraw()
        for problem in unused:
            _tell(f"{problem.severity.capitalize()}: {problem}")
        locks.permit_jobs(self._request.run_id)
        os.environ.update(self._request.environment())

    @cached_property
    def _looking(self) -> bool:
        # Snakemake may also have been started from Python, by a program with other arguments.
        from_shell = "snakemake" in Path(sys.argv[0]).parts[-2:]
        return self._workflow.output_settings.dryrun or (from_shell and only_looks(sys.argv[1:]))

    @cached_property
    def _cases(self) -> list[str]:
        """Those that get jobs. The others have failed already, or need none."""
        self._files = find_cases(self._request.use_overrides, self._request.cases)
        cases = []
        for name, case in self._files.items():
            if not settle.needs_jobs(case):
                continue
            if self._request.skip_current and provenance.read(case.folder):
                continue
            if self._workflow.non_local_exec and (problem := cluster.unfit_name(case)):
                if not self._looking and not provenance.read(case.folder):
                    failures.record(case, [problem])
            else:
                cases.append(name)
        return cases

    @cached_property
    def _due(self) -> int:
        """If none lacks a plan, Snakemake is forced to redo them, or was given a file to make."""
        unplanned = sum(not provenance.read(RESULTS / case) for case in self._cases)
        return unplanned or len(self._cases) or 1

    def _case(self, name: str) -> CaseFiles:
        return self._files.get(name) or find_case(name, self._request.use_overrides)

    def _outputs(self, case: str, stages: tuple[str, ...]) -> list[str]:
        listing = "routes" if _has_layout(self._case(case).depot) else "assignments"
        return [path for stage in stages for path in outputs(stage, case, listing)]


def script(name: str) -> str:
    """The shell command of a rule. A stage's output and a bad exit status go to its log.

    Snakemake's `script:` breaks where Python's path has a space, and makes every job
    import Snakemake.
    """
    command = shlex.join([sys.executable, "-P", str(SCRIPTS / f"{name}.py")])
    command = command.replace("{", "{{").replace("}", "}}")
    if name not in STAGES:
        return command
    case = "{wildcards.case:q}"
    note = f'(status=$?; echo "{failures.EXIT_STATUS} $status"; exit $status)'
    return (
        f"(SHUNTPLAN_THREADS={{threads}} {command} {case} || {note}) > {stage_log(name, case)} 2>&1"
    )


def _prepare_searches(has_layouts: set[bool]) -> None:
    """Here, so that each is compiled once for all jobs, and in no case's time limit."""

    def announce(note: str) -> None:
        events.send("message", text=note)
        _tell(note)

    try:
        compile_searches(has_layouts, announce)
    except Exception:  # each job meets the same fault, and reports it for its case
        traceback.print_exc()


def _has_error(problems: list[Problem]) -> bool:
    return any(problem.severity == "error" for problem in problems)


def _tell(message: str) -> None:
    print(message, file=sys.stderr, flush=True)

"""The Snakefile's view of a run, whether `shuntplan run` or plain `snakemake` started it."""

import os
import shlex
import sys
import traceback
from functools import cached_property
from typing import Any

from shuntplan._workflow import events, failures, last_good, locks, provenance, settle, summary
from shuntplan._workflow.cases import CaseFiles, find_case, find_cases, matching, unfit_for_cluster
from shuntplan._workflow.launch import job_environment
from shuntplan._workflow.layout import OUTPUTS, RESULTS, SCRIPTS, outputs
from shuntplan._workflow.request import Request, only_looks
from shuntplan._workflow.strays import stray_files


class Run:
    """`workflow` is Snakemake's object of that name."""

    def __init__(self, workflow: Any) -> None:
        self._workflow = workflow
        self._files: dict[str, CaseFiles] = {}
        self._fingerprints: dict[str, str] = {}
        inherited = Request.inherited()
        self._request = inherited or Request()
        self._looking = workflow.output_settings.dryrun or only_looks(sys.argv[1:])
        self._in_charge = not inherited and not self._looking
        if not workflow.is_main_process:
            locks.join(self._request.run_id)  # on a cluster, before Snakemake deletes outputs
        elif self._in_charge:
            self._take_charge()

    def every_output(self, _wildcards: object) -> list[str]:
        """Of every stage, as Snakemake takes a final file for proof of those before it."""
        return [path for case in self._cases for stage in OUTPUTS for path in outputs(stage, case)]

    def sources(self, case: str) -> list[str]:
        return [str(path) for path in self._case(case).sources.values()]

    def fingerprint(self, case: str) -> str:
        if case not in self._fingerprints:  # Snakemake asks again whenever it picks a job
            self._fingerprints[case] = provenance.fingerprint(self._case(case))
        return self._fingerprints[case]

    def start(self) -> None:
        self._workflow.scheduler.keepgoing = True  # one bad case never stops the others
        jobs = list(self._workflow.dag.needrun_jobs())
        summary.withdraw()
        # Snakemake may be forced to redo a current case, and then deletes its plan.
        for case in {job.wildcards_dict.get("case") for job in jobs} - {None}:
            last_good.unseal(RESULTS / case)
            last_good.mark_as_old(RESULTS / case)
        if any(job.rule.name == "analyse" for job in jobs):
            _compile_search()

    def finish(self, jobs_succeeded: bool) -> None:
        if not self._in_charge:
            return
        locks.end_jobs(_tell)
        outcomes = settle.after_jobs(self._request, jobs_succeeded)
        summary.refresh(outcomes)
        failed = [outcome for outcome in outcomes if outcome.failed and not outcome.pending]
        for outcome in failed:
            _tell("\n  ".join([f"{outcome.case} failed:", *map(str, outcome.problems)]))
        if failed and jobs_succeeded:  # a case that cannot be read has no job that could fail
            raise SystemExit(1)

    def _take_charge(self) -> None:
        """Does for plain `snakemake` what `shuntplan run` does before it launches."""
        locks.lock_folder(_tell)  # held until this process ends
        if not settle.before_jobs(self._request):
            # With nothing to do Snakemake calls no hook, so give it the summary to do.
            outcomes = settle.after_jobs(self._request, jobs_succeeded=True)
            if any(outcome.failed for outcome in outcomes) or not summary.is_current(outcomes):
                summary.withdraw()
        for stray in stray_files(find_cases(), use_overrides=True):
            _tell(f"Warning: {stray}")
        locks.permit_jobs(self._request.run_id)
        os.environ.update(job_environment(self._request))

    @cached_property
    def _cases(self) -> list[str]:
        """Those that get jobs. The others have failed already, or need none."""
        self._files = find_cases(self._request.use_overrides)
        cases = []
        for name in matching(self._files, self._request.cases):
            case = self._files[name]
            if case.problems or (self._request.skip_current and provenance.read(case.folder)):
                continue
            if self._workflow.non_local_exec and (problem := unfit_for_cluster(case)):
                if not self._looking and not provenance.read(case.folder):
                    failures.record(case, [problem])
            else:
                cases.append(name)
        return cases

    def _case(self, name: str) -> CaseFiles:
        return self._files.get(name) or find_case(name, self._request.use_overrides)


def script(name: str, per_case: bool = True) -> str:
    """The shell command of a rule.

    Snakemake's `script:` breaks where Python's path has a space, and makes every job
    import Snakemake.
    """
    command = shlex.join([sys.executable, "-P", str(SCRIPTS / f"{name}.py")])
    command = command.replace("{", "{{").replace("}", "}}")
    return command + " {wildcards.case:q} > {log:q} 2>&1" if per_case else command


def _compile_search() -> None:
    """Here, so that no case spends its time limit on it."""
    note = "Preparing the search (about a minute the first time on a machine)"
    events.send("message", text=note)
    _tell(note)
    try:
        from shuntplan.analyse import compile_search

        compile_search()
    except Exception:  # each analyse job meets the same fault, and reports it for its case
        traceback.print_exc()


def _tell(message: str) -> None:
    print(message, file=sys.stderr, flush=True)

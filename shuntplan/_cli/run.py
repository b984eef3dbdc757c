"""`shuntplan run`."""

import shutil
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

import typer

from shuntplan._cli.folder import enter, stop_for_no_case
from shuntplan._cli.options import Cases, Cores, Directory, flag
from shuntplan._cli.progress import progress_display
from shuntplan._cli.report import report_cases, report_unused
from shuntplan._cli.terminal import Exit, complain, say, stop
from shuntplan._solving.wording import counted
from shuntplan._workflow import launch, locks, provenance, settle, summary
from shuntplan._workflow.cases import find_cases, matching
from shuntplan._workflow.paths import RESULTS, SUMMARY
from shuntplan._workflow.request import RunRequest, only_looks

_STRICT = "Exit with 3 for an unparked block or undone task."


def run(
    context: typer.Context,
    cases: Cases = None,
    directory: Directory = Path(),
    cores: Cores = None,
    no_overrides: Annotated[bool, flag("--no-overrides", "Ignore config/overrides/.")] = False,
    strict: Annotated[bool, flag("--strict", _STRICT)] = False,
    slurm: Annotated[bool, flag("--slurm", "Submit one Slurm job per case.")] = False,
) -> None:
    """Plan the cases that are new, changed or failed."""
    wanted, for_snakemake = cases or [], context.obj or []
    enter(directory, wanted, to_plan=True)
    if slurm:
        _require_slurm()
    request = RunRequest(tuple(wanted), not no_overrides, skip_current=not for_snakemake)
    arguments = launch.snakemake_arguments(cores, slurm, for_snakemake)
    if for_snakemake and only_looks(arguments):
        raise typer.Exit(_look(arguments, request))

    with locks.folder_lock(complain) as lock:
        stale, ending = settle.before_jobs(request), None
        if stale or for_snakemake:
            with progress_display(len(stale)) as show:
                ending = launch.launch(arguments, request, lock, show)
            locks.end_jobs(complain)
        code = _conclude(request, ending, strict)
    say(f"Results are in {directory / RESULTS}; open {SUMMARY[1].name} there.")
    raise typer.Exit(code)


def _require_slurm() -> None:
    if not find_spec("snakemake_executor_plugin_slurm"):
        message = "--slurm needs the package snakemake-executor-plugin-slurm (the extra `slurm`)."
        stop(Exit.USAGE, message)
    if not shutil.which("sbatch"):
        stop(Exit.USAGE, "--slurm needs Slurm's `sbatch` on the PATH.")


def _look(arguments: list[str], request: RunRequest) -> int:
    """Snakemake cannot judge results that it did not make itself, or that were edited."""
    status = launch.look(arguments, request)
    cases = find_cases(request.use_overrides, request.cases).values()
    if stale := [case.name for case in cases if not (case.finished or provenance.is_current(case))]:
        complain(f"Without a current plan, and so due in a real run: {', '.join(stale)}.")
    return status


def _conclude(request: RunRequest, ending: launch.Ending | None, strict: bool) -> Exit:
    """The terminal is told before the summary is written, which a full disk may prevent."""
    status, cause = ending or (0, "")
    outcomes, unused = settle.after_jobs(request, cause)
    in_run = set(matching([outcome.case for outcome in outcomes], request.cases))
    ours = [outcome for outcome in outcomes if outcome.case in in_run]
    incomplete = report_cases(ours)
    misplaced = report_unused(unused, outcomes)
    failed = [outcome for outcome in ours if outcome.failed]
    if status and all(outcome.pending for outcome in failed):  # no case has told of it
        complain(cause)
    summary.refresh(outcomes, unused)
    if not outcomes:
        stop_for_no_case()
    if not request.use_overrides:
        say("Override files were ignored, as --no-overrides asks.")
    if not ending and not failed:
        say("Nothing has changed, so nothing was planned again.")
    if others := sum(outcome.failed for outcome in outcomes) - len(failed):
        say(f"Left out of this run, and without a current plan: {counted(others, 'case')}.")
    if failed or status or misplaced:
        return Exit.FAILED
    return Exit.INCOMPLETE if strict and incomplete else Exit.OK

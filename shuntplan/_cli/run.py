"""`shuntplan run`."""

import shutil
from importlib.util import find_spec
from pathlib import Path

from shuntplan._cli.folder import enter, no_cases
from shuntplan._cli.progress import progress_display
from shuntplan._cli.report import report_cases, report_unused
from shuntplan._cli.terminal import Exit, complain, say
from shuntplan._solving.wording import counted
from shuntplan._workflow import launch, locks, settle, summary
from shuntplan._workflow.cases import find_cases, matching
from shuntplan._workflow.paths import RESULTS, SUMMARY
from shuntplan._workflow.provenance import is_current
from shuntplan._workflow.request import RunRequest, only_looks
from shuntplan.model.outcome import Outcome


def run_cases(
    directory: Path,
    wanted: list[str],
    use_overrides: bool,
    strict: bool,
    cores: int | None,
    slurm: bool,
    for_snakemake: list[str],
) -> int:
    enter(directory, wanted)
    if slurm and (missing := _missing_for_slurm()):
        complain(missing)
        return Exit.USAGE
    request = RunRequest(tuple(wanted), use_overrides, skip_current=not for_snakemake)
    arguments = launch.snakemake_arguments(cores, slurm, for_snakemake)
    if for_snakemake and only_looks(arguments):
        code = launch.look(arguments, request)
        _name_stale(wanted, use_overrides)
        return code

    lock = locks.lock_folder(complain)
    stale = settle.before_jobs(request)
    status, cause = 0, ""
    if stale or for_snakemake:
        with progress_display(len(stale)) as show:
            status, cause = launch.launch(arguments, request, lock, show)
        locks.end_jobs(complain)
    outcomes = settle.after_jobs(request, cause)
    names = [outcome.case for outcome in outcomes]
    unused = settle.unused_files(request, names)
    in_run = set(matching(names, wanted))
    ours = [outcome for outcome in outcomes if outcome.case in in_run]
    incomplete = report_cases(ours)
    misplaced = report_unused(unused, outcomes)
    failed = [outcome for outcome in ours if outcome.failed]
    if status and all(outcome.pending for outcome in failed):  # no case has told of it
        complain(cause)
    summary.refresh(outcomes, unused)
    if not outcomes:
        raise no_cases()
    if not use_overrides:
        say("Override files were ignored, as --no-overrides asks.")
    _sum_up(outcomes, in_run, idle=not (stale or for_snakemake or failed), directory=directory)
    if failed or status or misplaced:
        return Exit.FAILED
    return Exit.INCOMPLETE if strict and incomplete else Exit.OK


def _missing_for_slurm() -> str:
    if not find_spec("snakemake_executor_plugin_slurm"):
        return "--slurm needs the package snakemake-executor-plugin-slurm (the extra `slurm`)."
    return "" if shutil.which("sbatch") else "--slurm needs Slurm's `sbatch` on the PATH."


def _name_stale(wanted: list[str], use_overrides: bool) -> None:
    """Snakemake cannot tell for results that it did not make itself, or that were edited."""
    cases = find_cases(use_overrides)
    open_cases = (cases[name] for name in matching(cases, wanted) if not cases[name].finished)
    if stale := [case.name for case in open_cases if not is_current(case)]:
        complain(f"Without a current plan, and so due in a real run: {', '.join(stale)}.")


def _sum_up(outcomes: list[Outcome], in_run: set[str], idle: bool, directory: Path) -> None:
    if idle:
        say("Nothing has changed, so nothing was planned again.")
    if others := sum(o.failed for o in outcomes if o.case not in in_run):
        say(f"Left out of this run, and without a current plan: {counted(others, 'case')}.")
    say(f"Results are in {directory / RESULTS}; open {SUMMARY[1].name} there.")

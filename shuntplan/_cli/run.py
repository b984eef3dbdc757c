"""`shuntplan run`."""

import shutil
from importlib.util import find_spec
from pathlib import Path

from shuntplan._cli.folder import enter, no_cases
from shuntplan._cli.progress import progress_display
from shuntplan._cli.report import report_failures, report_table
from shuntplan._cli.terminal import Exit, complain, count, say
from shuntplan._workflow import events, launch, locks, settle, summary
from shuntplan._workflow.cases import matching
from shuntplan._workflow.layout import RESULTS, RUN_LOG, SUMMARY
from shuntplan._workflow.request import Request, only_looks
from shuntplan._workflow.strays import stray_files
from shuntplan.model.outcome import Outcome

_LOG_LINES = 6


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
    request = Request(tuple(wanted), use_overrides, skip_current=not for_snakemake)
    command = launch.snakemake_command(cores, slurm, for_snakemake)
    if only_looks(for_snakemake):
        return launch.look(command, request)

    lock = locks.lock_folder(complain)
    stale = settle.before_jobs(request)
    status = 0
    if stale or for_snakemake:
        with progress_display(len(stale)) as show:
            status = launch.launch(command, request, lock, show)
        locks.end_jobs(complain)
    outcomes = settle.after_jobs(request, jobs_succeeded=status == 0)
    names = [outcome.case for outcome in outcomes]
    for stray in stray_files(names, use_overrides):
        complain(f"Warning: {stray}")
    if not outcomes:
        raise no_cases()

    in_run = set(matching(names, wanted))
    ours = [outcome for outcome in outcomes if outcome.case in in_run]
    unparked = report_table(ours)
    failed = [outcome for outcome in ours if outcome.failed and not outcome.pending]
    report_failures(failed)
    jobs_ran = any(event.case for event in events.Reader().new_events())
    if status < 0 or (status and not (jobs_ran and failed)):  # the fault is no case's own
        _show_end_of_log(status)
    summary.refresh(outcomes)
    _sum_up(outcomes, in_run, idle=not (stale or for_snakemake or failed), directory=directory)
    if status == Exit.USAGE and for_snakemake:
        return Exit.USAGE
    if failed or status:
        return Exit.FAILED
    return Exit.UNPARKED if strict and unparked else Exit.OK


def _missing_for_slurm() -> str:
    if not find_spec("snakemake_executor_plugin_slurm"):
        return "--slurm needs the package snakemake-executor-plugin-slurm (the extra `slurm`)."
    return "" if shutil.which("sbatch") else "--slurm needs Slurm's `sbatch` on the PATH."


def _show_end_of_log(status: int) -> None:
    ending = f"was killed by signal {-status}" if status < 0 else f"exited with {status}"
    complain(f"Snakemake {ending}. The end of {RUN_LOG}:")
    lines = RUN_LOG.read_text(encoding="utf-8", errors="replace").splitlines()
    for line in [line for line in lines if line[:1].strip()][-_LOG_LINES:]:
        if not line.startswith("Traceback"):
            complain(f"  {line}")


def _sum_up(outcomes: list[Outcome], in_run: set[str], idle: bool, directory: Path) -> None:
    if idle:
        say("Nothing has changed, so nothing was planned again.")
    if others := sum(o.failed for o in outcomes if o.case not in in_run):
        say(f"Left out of this run, and without a current plan: {count(others, 'case')}.")
    say(f"Results are in {directory / RESULTS}; open {SUMMARY[1].name} there.")

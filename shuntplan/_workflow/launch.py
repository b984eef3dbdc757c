"""Starting Snakemake on the workflow that ships with this package."""

import os
import signal
import subprocess
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress

from shuntplan._workflow import events, locks
from shuntplan._workflow.layout import IN_CHECKOUT, PACKAGE, RUN_LOG, SLURM_PROFILE, SNAKEFILE
from shuntplan._workflow.request import Request

_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM)


def snakemake_command(cores: int | None, slurm: bool, extra: Sequence[str]) -> list[str]:
    command = [sys.executable, "-P", "-m", "snakemake", "--snakefile", str(SNAKEFILE)]
    command += ["--scheduler", "greedy", "--keep-going"]
    if slurm:
        command += ["--profile", str(SLURM_PROFILE), *(["--jobs", str(cores)] if cores else [])]
    else:
        cores = cores or _available_cores()
        # Each pick would otherwise look at every waiting job's files, which is quadratic in cases.
        command += ["--cores", str(cores), "--scheduler-subsample", str(max(16, 2 * cores))]
    # The last flag takes no value, so that it cannot swallow a target in `extra`.
    return [*command, "--nocolor", *extra]


def job_environment(request: Request) -> dict[str, str]:
    environment = request.environment()
    if IN_CHECKOUT:  # the jobs must import this very code, installed or not
        paths = (str(PACKAGE.parent), os.environ.get("PYTHONPATH"))
        environment["PYTHONPATH"] = os.pathsep.join(filter(None, paths))
    return environment


def look(command: list[str], request: Request) -> int:
    """Runs a command that only describes the workflow, with its output on the terminal."""
    return subprocess.call(command, env=os.environ | job_environment(request))


def launch(
    command: list[str], request: Request, lock: int, on_event: Callable[[events.Event], None]
) -> int:
    """Returns Snakemake's exit code. It shares `lock`, and so may safely outlive this process."""
    locks.permit_jobs(request.run_id)
    RUN_LOG.parent.mkdir(exist_ok=True)
    with RUN_LOG.open("wb") as log:
        process = subprocess.Popen(
            command,
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
            env=os.environ | job_environment(request),
            pass_fds=[lock],
        )

    def pass_on(number: int, _frame: object) -> None:
        if number == signal.SIGTERM:  # the terminal gives Ctrl-C to Snakemake itself
            process.terminate()

    handlers = {number: signal.signal(number, pass_on) for number in _STOP_SIGNALS}
    try:
        reader = events.Reader()
        while process.returncode is None:
            with suppress(subprocess.TimeoutExpired):
                process.wait(0.2)
            for event in reader.new_events():
                on_event(event)
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
    return process.returncode


def _available_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1

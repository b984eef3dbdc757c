"""Starting Snakemake on the workflow that ships with this package."""

import os
import re
import signal
import subprocess
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import BinaryIO, NamedTuple

from shuntplan._workflow import events, locks
from shuntplan._workflow.failures import signal_name
from shuntplan._workflow.paths import RUN_LOG, RUN_STATE, SLURM_PROFILE, SNAKEFILE, printable
from shuntplan._workflow.request import RunRequest

_SNAKEMAKE = (sys.executable, "-P", "-m", "snakemake")
_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM)
_FIRST_ERROR = re.compile(r"(?m)^[\w.]*(?:Error|Exception)(?::| in (?!rule|group)).*(?:\n.+){0,2}")


class Ending(NamedTuple):
    status: int  # Snakemake's exit code, or minus the signal that killed it
    cause: str  # why it is not 0


def snakemake_arguments(cores: int | None, slurm: bool, extra: Sequence[str]) -> list[str]:
    # Profiles that Snakemake finds by itself are for other workflows. Ours is named after `--`.
    os.environ.pop("SNAKEMAKE_PROFILE", None)
    command = ["--snakefile", str(SNAKEFILE), "--scheduler", "greedy", "--keep-going"]
    command += ["--workflow-profile", "none"]
    if slurm:
        command += ["--profile", str(SLURM_PROFILE), *(["--jobs", str(cores)] if cores else [])]
    else:
        cores = cores or available_cores()
        # Each pick would otherwise look at every waiting job's files, which is quadratic in cases.
        command += ["--cores", str(cores), "--scheduler-subsample", str(max(16, 2 * cores))]
    # The last flag takes no value, so that it cannot swallow a target in `extra`.
    return [*command, "--nocolor", *extra]


def look(arguments: list[str], request: RunRequest) -> int:
    """Has Snakemake only describe the workflow, with its output on the terminal."""
    return subprocess.call([*_SNAKEMAKE, *arguments], env=_environment(request))


def launch(
    arguments: list[str], request: RunRequest, lock: BinaryIO, show: Callable[[events.Notice], None]
) -> Ending:
    """Snakemake shares `lock`, and so may safely outlive this process."""
    locks.permit_jobs(request.run_id)
    RUN_LOG.parent.mkdir(exist_ok=True)
    with RUN_LOG.open("wb") as log:
        process = subprocess.Popen(
            [*_SNAKEMAKE, *arguments],
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
            env=_environment(request),
            pass_fds=[lock.fileno()],
        )
    received = _follow(process, show)
    return Ending(process.returncode, _cause(process.returncode, received))


def _follow(process: "subprocess.Popen[bytes]", show: Callable[[events.Notice], None]) -> int:
    """Passes on events until the process ends. Returns the signal that came meanwhile, or 0."""
    received = 0

    def pass_on(number: int, _frame: object) -> None:
        nonlocal received
        received = number
        if number == signal.SIGTERM:  # the terminal gives Ctrl-C to Snakemake itself
            process.terminate()

    handlers = {number: signal.signal(number, pass_on) for number in _STOP_SIGNALS}
    try:
        reader = events.NoticeReader()
        while process.returncode is None:
            with suppress(subprocess.TimeoutExpired):
                process.wait(0.2)
            for event in reader.new_events():
                show(event)
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
    return received


def _cause(status: int, received: int) -> str:
    if received:
        return f"It was interrupted by {signal_name(received)}. Run it again."
    if status < 0:
        return f"Snakemake was killed by {signal_name(-status)}. Run it again."
    if status == 0:
        return ""
    error = _FIRST_ERROR.search(RUN_LOG.read_text(encoding="utf-8", errors="replace"))
    said = f": {printable(' '.join(error[0].split()))[:400].rstrip('.')}" if error else ""
    return f"Snakemake exited with {status}{said}. See {RUN_LOG}."


def _environment(request: RunRequest) -> dict[str, str]:
    """Snakemake's cache goes into the planning folder, as it cannot start without one."""
    users_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    searches = os.environ.get("NUMBA_CACHE_DIR") or users_cache  # which stay where they are
    caches = {"XDG_CACHE_HOME": str(RUN_STATE.absolute() / "cache"), "NUMBA_CACHE_DIR": searches}
    return os.environ | caches | request.environment()


def available_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1

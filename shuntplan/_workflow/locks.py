"""One run at a time in a planning folder, whatever is killed.

The locks are the kernel's, so they end with their process and none is ever left to remove.
A run holds `run.lock`. Its jobs can outlive it, so each also holds a share of `jobs.lock`,
and works only while its run's permit exists.
"""

import fcntl
import os
from collections.abc import Callable
from contextlib import suppress
from typing import BinaryIO

from shuntplan._formats.files import clear_scraps
from shuntplan._workflow.paths import ACCEPTED, EXPECTED, RESULTS, RUN_STATE


def folder_lock(on_wait: Callable[[str], None]) -> BinaryIO:
    """Waits for other runs and their jobs. The folder is ours until the file is closed."""
    lock = _lock("run.lock", on_wait, "Waiting for another run in this folder to finish")
    end_jobs(on_wait)
    for folder in (RESULTS, *ACCEPTED.glob("*/"), *EXPECTED.glob("*/*/")):
        clear_scraps(folder)  # nobody else is writing now
    return lock


def end_jobs(on_wait: Callable[[str], None]) -> None:
    """Stops jobs from starting, and waits for those that are writing."""
    for permit in RUN_STATE.glob("permit-*"):
        permit.unlink(missing_ok=True)
    _lock("jobs.lock", on_wait, "Waiting for the jobs of a stopped run to end").close()


def permit_jobs(run_id: str) -> None:
    (RUN_STATE / f"permit-{run_id}").touch()


def join(run_id: str) -> None:
    """Counts this process as a job of the run until it exits. Exits now if the run is over."""
    descriptor = _open("jobs.lock")
    with suppress(OSError):  # compute nodes may mount the folder without locks
        fcntl.flock(descriptor, fcntl.LOCK_SH)
    if not (RUN_STATE / f"permit-{run_id}").exists():
        raise SystemExit("The run that started this job is over.")


def _lock(name: str, on_wait: Callable[[str], None], message: str) -> BinaryIO:
    descriptor = _open(name)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        on_wait(message)
        fcntl.flock(descriptor, fcntl.LOCK_EX)
    return os.fdopen(descriptor, "rb")


def _open(name: str) -> int:
    RUN_STATE.mkdir(parents=True, exist_ok=True)
    return os.open(RUN_STATE / name, os.O_RDWR | os.O_CREAT, 0o666)

"""One run at a time in a planning folder, whatever is killed.

The locks are the kernel's, so they end with their process and none is ever left to remove.
A run holds `run.lock`. Its jobs can outlive it, so each also holds a share of `jobs.lock`,
and works only while its run's permit exists.
"""

import fcntl
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from shuntplan._formats.files import clear_scraps
from shuntplan._workflow.paths import ACCEPTED, EXPECTED, RESULTS, RUN_STATE


def lock_folder(on_wait: Callable[[str], None]) -> int:
    """Waits for other runs and their jobs. Returns the descriptor that holds the lock."""
    descriptor = _lock("run.lock", on_wait, "Waiting for another run in this folder to finish")
    end_jobs(on_wait)
    for folder in (RESULTS, *ACCEPTED.glob("*/"), *EXPECTED.glob("*/*/")):
        clear_scraps(folder)  # nobody else is writing now
    return descriptor


@contextmanager
def folder_lock(on_wait: Callable[[str], None]) -> Iterator[None]:
    """For a process that goes on afterwards."""
    descriptor = lock_folder(on_wait)
    try:
        yield
    finally:
        os.close(descriptor)


def end_jobs(on_wait: Callable[[str], None]) -> None:
    """Stops jobs from starting, and waits for those that are writing."""
    for permit in RUN_STATE.glob("permit-*"):
        permit.unlink(missing_ok=True)
    os.close(_lock("jobs.lock", on_wait, "Waiting for the jobs of a stopped run to end"))


def permit_jobs(run_id: str) -> None:
    (RUN_STATE / f"permit-{run_id}").touch()


def join(run_id: str) -> None:
    """Counts this process as a job of the run until it exits. Exits now if the run is over."""
    descriptor = _open("jobs.lock")
    with suppress(OSError):  # compute nodes may mount the folder without locks
        fcntl.flock(descriptor, fcntl.LOCK_SH)
    if not (RUN_STATE / f"permit-{run_id}").exists():
        raise SystemExit("The run that started this job is over.")


def _lock(name: str, on_wait: Callable[[str], None], message: str) -> int:
    descriptor = _open(name)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        on_wait(message)
        fcntl.flock(descriptor, fcntl.LOCK_EX)
    return descriptor


def _open(name: str) -> int:
    RUN_STATE.mkdir(parents=True, exist_ok=True)
    return os.open(RUN_STATE / name, os.O_RDWR | os.O_CREAT, 0o666)

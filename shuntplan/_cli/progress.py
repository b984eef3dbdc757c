"""Progress of a run: live on a terminal, and as plain lines in a log or a mail from cron."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from shuntplan._cli.terminal import harmless, say
from shuntplan._solving.wording import counted
from shuntplan._workflow.events import Notice, listen

if TYPE_CHECKING:
    from rich.progress import Progress, TaskID

_SECONDS_BETWEEN_LINES = 5


@contextmanager
def progress_display(cases: int) -> Iterator[Callable[[Notice], None]]:
    """Yields the function that shows an event."""
    say(f"Planning {counted(cases, 'case')}" if cases else "Starting Snakemake")
    if not sys.stdout.isatty():
        yield _Lines(cases).show
        return
    from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

    text = TextColumn("{task.description}", markup=False)
    with Progress(SpinnerColumn(), TimeElapsedColumn(), text, transient=True) as progress:
        yield _Live(cases, progress).show


@contextmanager
def status_line() -> Iterator[None]:
    """Shows this process's own progress, on a terminal only."""
    from rich.console import Console
    from rich.text import Text

    with Console(stderr=True).status("Starting") as status:
        listen(lambda text: status.update(Text(text)))
        yield


class _Lines:
    """A line for each case that ends, and now and then one for a case that takes long."""

    def __init__(self, cases: int) -> None:
        self._cases, self._ended = cases, 0
        self._last_heard: dict[str, float] = {}

    def show(self, event: Notice) -> None:
        now = time.monotonic()
        since = now - self._last_heard.setdefault(event.case, now)
        if event.kind in ("planned", "failed"):
            self._ended += 1
            ending = "planned" if event.kind == "planned" else f"failed in {event.text}"
            say(f"[{self._ended}/{max(self._ended, self._cases)}] {event.case} {ending}")
        elif not event.case:
            say(event.text)
        elif event.kind == "message" and since >= _SECONDS_BETWEEN_LINES:
            self._last_heard[event.case] = now
            say(f"  {event.case}: {event.text}")


class _Live:
    """A row for the run, and one for each case in progress."""

    def __init__(self, cases: int, progress: "Progress") -> None:
        self._cases, self._ended = cases, 0
        self._progress = progress
        self._run = progress.add_task("Starting")
        self._rows: dict[str, TaskID] = {}

    def show(self, event: Notice) -> None:
        progress = self._progress
        if not event.case:
            progress.update(self._run, description=event.text)
            return
        if event.case not in self._rows:
            self._rows[event.case] = progress.add_task("")
        if event.kind in ("planned", "failed"):
            self._ended += 1
            progress.remove_task(self._rows.pop(event.case))
        else:
            text = harmless(f"  {event.case}: {event.text}")
            progress.update(self._rows[event.case], description=text)
        total = counted(max(self._ended, self._cases), "case")
        progress.update(self._run, description=f"{self._ended} of {total} done")

"""Noticing that a case's files have been saved.

A case has a handful of files, so they are polled. That also works on network drives, for editors
that save by renaming, and for an override file whose folder is yet to be made.
"""

import logging
import time
from pathlib import Path

from shuntplan._workflow.cases import UnknownCase, find_case

_POLL_SECONDS = 0.05
_QUIET_SECONDS = 0.03  # an editor may save in several writes


class Superseded(BaseException):
    """A file was saved while its case was being planned. It is no failure of the case."""


class Saves(logging.Handler):
    """As a handler of the searches' progress, it stops one that has been superseded."""

    def __init__(self, name: str) -> None:
        super().__init__()
        self._name = name
        self._seen = self._look()

    def wait(self) -> None:
        """Returns once the files have changed since the last return, and are left alone."""
        while (now := self._look()) == self._seen:
            time.sleep(_POLL_SECONDS)
        while now != self._seen:
            time.sleep(_QUIET_SECONDS)
            self._seen, now = now, self._look()

    def give_up_if_saved(self) -> None:
        if self._look() != self._seen:
            self._seen = None  # even if the change is undone, there is work left
            raise Superseded

    def emit(self, record: logging.LogRecord) -> None:
        self.give_up_if_saved()

    def _look(self) -> object:
        try:
            case = find_case(self._name, use_overrides=True)
        except UnknownCase:
            return ()
        return case, [*map(_mark, case.sources.values())]


def _mark(path: Path) -> tuple[int, ...] | None:
    try:
        found = path.stat()
    except OSError:
        return None
    return found.st_ino, found.st_size, found.st_mtime_ns, found.st_ctime_ns

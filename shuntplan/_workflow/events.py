"""Progress, passed from the jobs to the terminal through a file that a cluster shares too."""

import json
import logging
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Literal, NamedTuple

from shuntplan._solving.deadline import progress
from shuntplan._workflow.paths import RUN_STATE

_FILE = RUN_STATE / "events.jsonl"

Kind = Literal["stage", "message", "planned", "failed"]


class Notice(NamedTuple):
    kind: Kind
    case: str  # empty for the run as a whole
    text: str


def send(kind: Kind, case: str = "", text: str = "") -> None:
    # Progress is not worth failing for.
    with suppress(OSError), _FILE.open("a", encoding="ascii") as file:
        file.write(json.dumps([kind, case, text]) + "\n")


def listen(tell: Callable[[str], None]) -> None:
    """Tells what this process's long searches say of their progress."""

    class Handler(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            tell(record.getMessage())

    progress.setLevel(logging.INFO)
    progress.addHandler(Handler())


def reset() -> None:
    _FILE.unlink(missing_ok=True)


class NoticeReader:
    def __init__(self) -> None:
        self._position = 0

    def new_events(self) -> Iterator[Notice]:
        with suppress(FileNotFoundError), _FILE.open("rb") as file:
            file.seek(self._position)
            for line in file:
                if line.endswith(b"\n"):
                    self._position += len(line)
                    with suppress(ValueError, TypeError):  # two nodes wrote at once
                        yield Notice(*json.loads(line))

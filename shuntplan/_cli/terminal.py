"""Plain output, and exit codes."""

import re
import sys
from enum import IntEnum
from typing import NoReturn, TextIO

import typer

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


class Exit(IntEnum):
    OK = 0
    FAILED = 1
    USAGE = 2
    INCOMPLETE = 3


def say(text: str = "", stream: TextIO | None = None) -> None:
    print(harmless(text), file=stream or sys.stdout, flush=True)


def complain(text: str) -> None:
    say(text, sys.stderr)


def stop(code: Exit, complaint: str) -> NoReturn:
    complain(complaint)
    raise typer.Exit(code)


def harmless(text: str) -> str:
    """Text from users' files must not steer the terminal."""
    return _CONTROL.sub("?", text)

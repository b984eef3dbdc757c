"""What all importers share: they verify first, and replace no file of the user's."""

import shlex
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from textwrap import fill
from typing import TypeVar

from shuntplan.model.problems import InputError, Problem

_T = TypeVar("_T")


def comment(remarks: Iterable[str]) -> str:
    """The remarks stay with the file, for whoever did not see the import."""
    lines = (fill(line, 100, initial_indent="# ", subsequent_indent="#   ") for line in remarks)
    return "".join(f"{line}\n" for line in lines)


def verify(texts: Sequence[str], read: Callable[..., _T], source: Path, hint: str = "") -> _T:
    """What the nightly run would refuse is refused now, as a fault of the source."""
    with TemporaryDirectory() as scratch:
        paths = [Path(scratch, str(n)) for n in range(len(texts))]
        for path, text in zip(paths, texts, strict=True):
            path.write_text(text, encoding="utf-8")
        try:
            return read(*paths)
        except InputError as error:
            problems = (replace(p, file=str(source), where="", hint=hint) for p in error.problems)
            raise InputError(problems) from None


def refuse_existing(paths: Iterable[Path], hint: str) -> None:
    """A link to nowhere exists too."""
    message = "The file exists, so nothing was written."
    if there := [path for path in paths if path.exists() or path.is_symlink()]:
        raise InputError(Problem("file-exists", message, file=str(p), hint=hint) for p in there)


def holds(path: Path, text: str) -> bool:
    return path.is_file() and path.read_text(encoding="utf-8", errors="replace") == text


def how_to_plan(case: str, directory: Path) -> str:
    return f"Plan it with: {shlex.join(['shuntplan', 'run', case, '--directory', str(directory)])}"

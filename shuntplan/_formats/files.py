"""Writes that leave a whole file or none, and spare the files of others."""

import json
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from shuntplan.model.problems import InputError, Problem

PAGE_MARK = "<footer>Made by shuntplan "


def refuse_foreign(path: Path, *marks: str) -> None:
    """Raises InputError if something is at `path` that lacks one of the `marks`.

    They are texts that the asking command has always put into this kind of file.
    """
    if os.path.lexists(path):
        found = path.read_bytes() if path.is_file() else b""
        if not all(mark.encode() in found for mark in marks):
            message = "This command did not write this file, and will not replace it."
            hint = "Choose another --out, or move the file away."
            raise InputError([Problem("foreign-file", message, file=str(path), hint=hint)])


@contextmanager
def replacing(path: Path, last_check: Callable[[], None] = lambda: None) -> Iterator[Path]:
    """Yields a scratch path, which becomes `path` only if the block and the check succeed."""
    path.parent.mkdir(parents=True, exist_ok=True)
    scratch = path.with_name(f".{path.name}.{os.getpid()}.part")
    try:
        yield scratch
        with scratch.open("rb+") as file:
            os.fsync(file.fileno())
        last_check()
        scratch.replace(path)
    finally:
        scratch.unlink(missing_ok=True)


def clear_scraps(folder: Path) -> None:
    """Removes what killed writes have left. Nobody may be writing in the folder."""
    for scratch in folder.glob(".*.*.*.part"):
        if scratch.suffixes[-2][1:].isdecimal():
            with suppress(OSError):
                scratch.unlink()


def write_text(path: Path, text: str) -> None:
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="\n")


def write_json(path: Path, data: Any) -> None:
    write_text(path, json.dumps(data, indent=2, ensure_ascii=False) + "\n")

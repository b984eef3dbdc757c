"""Writes that leave a whole file or none, and spare the files of others."""

import hashlib
import json
import os
import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from shuntplan.model.problems import InputError, Problem

PAGE_MARK = "<footer>Made by shuntplan "
_WRITTEN = ".work/written.json"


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


@contextmanager
def refilling(folder: Path) -> Iterator[Path]:
    """Yields a scratch folder for a plan's files, which then take the place of the last plan's.

    Raises InputError, and changes nothing, if one would replace a file that is not as we wrote it.
    """
    with TemporaryDirectory(prefix="shuntplan-") as scratch:
        yield Path(scratch)
        paths = (path for path in sorted(Path(scratch).rglob("*")) if path.is_file())
        new = {path.relative_to(scratch).as_posix(): sha256(path) for path in paths}
        try:
            known = json.loads((folder / _WRITTEN).read_bytes())
            ours = {name for name, shas in known.items() if sha256(folder / name) in shas}
        except FileNotFoundError:  # the workflow and release 0.1.0 leave only their page's mark
            ours = set(new) if is_our_page(folder / "plan.html") else set()
        if others := [n for n in new if n not in ours and os.path.lexists(folder / n)]:
            message = "This file is not as shuntplan wrote it, and will not be replaced."
            hint = "Write to another folder, or move the file away."
            files = (str(folder / name) for name in others)
            raise InputError(Problem("foreign-file", message, file=x, hint=hint) for x in files)
        for name in ours.difference(new):
            (folder / name).unlink(missing_ok=True)
        # With the old hashes too, so that a write which is cut short can be repeated.
        write_json(
            folder / _WRITTEN, {n: [sha, sha256(folder / n) or sha] for n, sha in new.items()}
        )
        for name in new:
            with replacing(folder / name) as part:
                shutil.move(Path(scratch, name), part)


def is_our_page(page: Path) -> bool:
    return page.is_file() and PAGE_MARK.encode() in page.read_bytes()


def sha256(path: Path) -> str | None:
    try:
        if not path.is_file():
            return None
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return None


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

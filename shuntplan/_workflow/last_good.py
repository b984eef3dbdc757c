"""Setting a case's results aside, so that an old plan survives and never passes as current."""

import hashlib
import os
import shutil
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path

from shuntplan._formats.files import clear_scraps, replacing, sha256, write_text
from shuntplan._reports.html.old_plan import marked_page
from shuntplan._workflow import provenance
from shuntplan._workflow.paths import (
    ERROR,
    FILES,
    LAST_GOOD,
    PROVENANCE,
    RESULT_FILES,
    SOURCES,
    STAGES,
    WORK,
    stages_from,
)

_MARK = "OLD PLAN, NOT CURRENT"
_FOR_PEOPLE = [n for n in RESULT_FILES if "/" not in n and not n.endswith((".parquet", PROVENANCE))]


def retire(folder: Path, first: str = STAGES[0], keep_page: bool = False) -> None:
    """Removes what the stages from `first` on wrote, but for last-good/ and the logs.

    Safe to kill and repeat.
    """
    unseal(folder)
    for name in (ERROR, *(name for stage in stages_from(first) for name in FILES[stage])):
        if not (keep_page and name == "plan.html"):
            (folder / name).unlink(missing_ok=True)
    clear_scraps(folder)
    if first == STAGES[0]:
        shutil.rmtree(folder / WORK, ignore_errors=True)
    mark_as_old(folder)


def unseal(folder: Path) -> None:
    """Keeps a finished plan in last-good/, and declares the results in `folder` unfinished.

    A file that somebody has edited or put there is kept too, under another name.
    """
    if record := provenance.read(folder):
        intact = provenance.intact_outputs(folder, record)
        _spare_others(folder, intact)
        whole = intact == set(record["outputs"])
        if whole or ("stays.csv" in intact and not made(folder)):
            _keep(folder, [*filter(intact.__contains__, _FOR_PEOPLE), PROVENANCE])
    elif not (folder / SOURCES).exists():  # no run has begun since it was cleared
        _spare_others(folder, {"plan.html"})
    (folder / PROVENANCE).unlink(missing_ok=True)


def move_results(source: Path, folder: Path) -> None:
    """Into a retired folder. The record of what made them comes last."""
    (folder / WORK).mkdir(parents=True, exist_ok=True)
    for name in RESULT_FILES:
        if (source / name).exists():
            with replacing(folder / name) as scratch:
                shutil.move(source / name, scratch)


def made(folder: Path) -> str | None:
    """When the plan in last-good/ was made, if there is one."""
    record = provenance.read(folder / LAST_GOOD)
    return provenance.made(record) if record else None


def discard(folder: Path) -> None:
    old = folder / LAST_GOOD
    if old.exists():
        if record := provenance.read(old):
            _spare_others(old, {"plan.html", *_unedited(old, record)})
        for name in (PROVENANCE, *_FOR_PEOPLE):
            (old / name).unlink(missing_ok=True)
        clear_scraps(old)
        with suppress(OSError):  # it holds a file of the user's
            old.rmdir()


def mark_as_old(folder: Path) -> None:
    if not (when := made(folder)):
        return
    warning = f"{_MARK}. It was made on {when}, and no later run has given this case a plan."
    for name, marked in (("plan.txt", _marked_text), ("plan.html", marked_page)):
        path = folder / LAST_GOOD / name
        with suppress(OSError):  # with a full disk, the next run does it
            text = path.read_text(encoding="utf-8")
            if warning not in text:
                write_text(path, marked(text, warning))


def _spare_others(folder: Path, ours: Collection[str]) -> None:
    for path in (folder / name for name in _FOR_PEOPLE if name not in ours):
        if content := sha256(path):
            path.rename(path.with_stem(f"{path.stem}.edited-{content[:8]}"))


def _unedited(old: Path, record: provenance.Provenance) -> set[str]:
    """Of the files in last-good/, where plan.txt may have been marked."""
    names = provenance.intact_outputs(old, record)
    with suppress(OSError):
        text = (old / "plan.txt").read_bytes().split(b" ***\n\n", 1)[-1]
        if hashlib.sha256(text).hexdigest() == record["outputs"].get("plan.txt"):
            names.add("plan.txt")
    return names


def _keep(folder: Path, names: list[str]) -> None:
    discard(folder)
    (folder / LAST_GOOD).mkdir(exist_ok=True)
    for name in names:
        try:
            os.link(folder / name, folder / LAST_GOOD / name)  # needs no room on a full disk
        except OSError:
            shutil.copy2(folder / name, folder / LAST_GOOD / name)


def _marked_text(text: str, warning: str) -> str:
    return f"*** {warning} ***\n\n{text}"

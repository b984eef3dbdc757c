"""Setting a case's results aside, so that an old plan survives and never passes as current."""

import os
import shutil
from contextlib import suppress
from pathlib import Path

from shuntplan._formats.files import clear_scraps, write_text
from shuntplan._reports.html.old_plan import marked_page
from shuntplan._workflow import provenance
from shuntplan._workflow.layout import ERROR, FILES, LAST_GOOD, PROVENANCE, STAGES, stages_from

_MARK = "OLD PLAN, NOT CURRENT"


def retire(folder: Path, first: str = STAGES[0]) -> None:
    """Removes what the stages from `first` on wrote, but for last-good/ and the logs.

    Safe to kill and repeat.
    """
    unseal(folder)
    for name in (ERROR, *(name for stage in stages_from(first) for name in FILES[stage])):
        (folder / name).unlink(missing_ok=True)
    clear_scraps(folder)
    if first == STAGES[0]:
        shutil.rmtree(folder / ".work", ignore_errors=True)
    mark_as_old(folder)


def unseal(folder: Path) -> None:
    """Keeps a finished plan in last-good/, and declares the results in `folder` unfinished."""
    if record := provenance.read(folder):
        intact = provenance.intact_outputs(folder, record)
        whole = intact == set(record["outputs"])
        if whole or ("stays.csv" in intact and not (folder / LAST_GOOD).exists()):
            for_people = (n for n in intact if "/" not in n and not n.endswith(".parquet"))
            _keep(folder, [*for_people, PROVENANCE])
    (folder / PROVENANCE).unlink(missing_ok=True)


def made(folder: Path) -> str | None:
    """When the plan in last-good/ was made, if there is one."""
    record = provenance.read(folder / LAST_GOOD)
    return provenance.made(record) if record else None


def discard(folder: Path) -> None:
    if (folder / LAST_GOOD).exists():
        shutil.rmtree(folder / LAST_GOOD)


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


def _keep(folder: Path, names: list[str]) -> None:
    staging = folder / ".work" / LAST_GOOD
    shutil.rmtree(staging, ignore_errors=True)
    staging.mkdir(parents=True)
    for name in names:
        try:
            os.link(folder / name, staging / name)  # needs no room on a full disk
        except OSError:
            shutil.copy2(folder / name, staging / name)
    discard(folder)
    staging.rename(folder / LAST_GOOD)


def _marked_text(text: str, warning: str) -> str:
    return f"*** {warning} ***\n\n{text}"

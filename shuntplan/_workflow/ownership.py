"""Which files in results/ are ours to replace and to remove."""

import os
from collections.abc import Collection, Iterable
from pathlib import Path

from shuntplan._formats.files import is_our_page
from shuntplan._workflow.cases import is_written_for
from shuntplan._workflow.paths import (
    ERROR,
    LAST_GOOD,
    LOGS,
    RESULT_FILES,
    RESULTS,
    RUN_LOG,
    SUMMARY,
    WORK,
    printable,
    visible,
)
from shuntplan.model.problems import InputError, Problem


def claim_results() -> None:
    """Raises InputError if results/ has another program's files under the summary's names."""
    if problem := _in_the_way(SUMMARY[1], (*SUMMARY, RUN_LOG)):
        raise InputError([problem])
    (RESULTS / WORK).mkdir(parents=True, exist_ok=True)


def unwritable(folder: Path) -> Problem | None:
    """Why a case's results cannot be written, if they cannot."""
    nearest = next(path for path in (folder, *folder.parents) if os.path.lexists(path))
    inside = (folder / name for name in (WORK, LOGS, LAST_GOOD))
    for path in (nearest, *filter(os.path.lexists, inside)):
        if not (os.path.isdir(path) and os.access(path, os.R_OK | os.W_OK | os.X_OK)):
            message = "This is not a folder that can be written to."
            if os.path.exists(folder / "stays.csv"):
                message += f" The plan in {printable(folder)} could not be set aside, and is old."
            hint = "Mend its permissions, or remove it."
            return Problem("unwritable-results", message, file=printable(path), hint=hint)
    return _in_the_way(folder / "plan.html", (folder / name for name in (ERROR, *RESULT_FILES)))


def removed_cases(cases: Collection[str]) -> list[Path]:
    """The folders in results/ that were written for a case that is gone. A user's copy is not."""
    folders = (folder for depot in visible(RESULTS) for folder in visible(depot))
    named = ((folder, folder.relative_to(RESULTS).as_posix()) for folder in folders)
    return [folder for folder, name in named if name not in cases and is_written_for(folder, name)]


def _in_the_way(page: Path, paths: Iterable[Path]) -> Problem | None:
    """A folder is ours if it has our working files, or our page."""
    if (page.parent / WORK).is_dir():
        return None
    found = next(filter(os.path.lexists, paths), None)
    if not found or is_our_page(page):
        return None
    message = "shuntplan did not write this file, and needs its name for a result."
    return Problem("foreign-file", message, file=printable(found), hint="Move it away.")

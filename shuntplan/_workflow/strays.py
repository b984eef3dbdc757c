"""Files that look as if they were meant for a run, and that no case reads."""

from collections.abc import Collection, Iterator
from pathlib import Path

from shuntplan._workflow import provenance
from shuntplan._workflow.cases import TABLES, depot_folders, printable, suggestion, visible
from shuntplan._workflow.layout import INPUTS, LAST_GOOD, OVERRIDES, RESULTS
from shuntplan.model.problems import Problem

_OTHER_TABLES = (".xls", ".xlsm", ".xlsb", ".ods", ".tsv", ".numbers")


def stray_files(cases: Collection[str], use_overrides: bool) -> list[Problem]:
    overrides = _overrides(cases) if use_overrides else ()
    return [*_inputs(cases), *overrides, *_old_plans(cases)]


def _inputs(cases: Collection[str]) -> Iterator[Problem]:
    depots = depot_folders()
    with_cases = {case.partition("/")[0] for case in cases}
    for path in visible(INPUTS):
        if path in depots:
            if printable(path.name) not in with_cases:
                yield _warning(path, "This depot has no blocks table.", "Add a .csv or .xlsx file.")
            for table in visible(path):
                if table.suffix.lower() in _OTHER_TABLES:
                    yield _warning(table, "This file is not read.", "Save it as .csv or .xlsx.")
        elif path.is_dir():
            yield _warning(path, "This folder is not read: the summary has its name.", "Rename it.")
        elif path.suffix.lower() in TABLES:
            yield _warning(path, "This file is not read.", "Move it into its depot's folder.")


def _overrides(cases: Collection[str]) -> Iterator[Problem]:
    expected = [f"{case}.yaml" for case in cases]
    known = {*expected, *(f"{case}.yml" for case in cases)}  # the latter fail their case
    for path in _files_under(OVERRIDES):
        name = printable(path.relative_to(OVERRIDES))
        if name not in known and {".yaml", ".yml"} & {s.lower() for s in path.suffixes}:
            hint = suggestion(name, expected) or f"Name it {OVERRIDES}/<depot>/<period>.yaml."
            yield _warning(path, "This override file matches no case, and is not used.", hint)


def _old_plans(cases: Collection[str]) -> Iterator[Problem]:
    for folder in removed_cases(cases):
        if (folder / LAST_GOOD).is_dir():
            message = f"This case is no longer in {INPUTS}/. Its last plan is in {LAST_GOOD}/."
            yield _warning(folder, message, "Delete the folder if the case is gone for good.")


def removed_cases(cases: Collection[str]) -> list[Path]:
    """The folders in results/ that belong to no case, less copies that a user has made."""
    removed = []
    for folder in (folder for depot in visible(RESULTS) for folder in visible(depot)):
        name = str(folder.relative_to(RESULTS))
        if folder.is_dir() and name not in cases:
            record = provenance.read(folder)
            if not record or record.get("case") == name:
                removed.append(folder)
    return removed


def _files_under(folder: Path, depth: int = 3) -> Iterator[Path]:
    for path in visible(folder):
        if not path.is_dir():
            yield path
        elif depth > 1:
            yield from _files_under(path, depth - 1)


def _warning(path: Path, message: str, hint: str) -> Problem:
    return Problem("unused-file", message, "warning", printable(path), hint=hint)

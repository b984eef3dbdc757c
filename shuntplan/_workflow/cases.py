"""Finding the cases of a planning folder from its files."""

import os
import unicodedata
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path

from shuntplan._formats.tables.periods import files_of, period_files
from shuntplan._workflow.layout import ACCEPTED, CONFIG, INPUTS, OVERRIDES, RESULTS, SUMMARY
from shuntplan._workflow.peek import carried_period
from shuntplan.model.problems import Problem

TABLES = (".csv", ".xlsx")
# Snakemake reads braces as wildcards, and hands names to a cluster's shell in double quotes.
_FORBIDDEN = '{}$`"\\'


@dataclass(frozen=True)
class CaseFiles:
    name: str  # depot/period
    depot: Path
    blocks: Path  # of two lists, the arrivals
    config: Path | None
    overrides: Path | None
    accepted: Path | None
    use_overrides: bool
    problems: tuple[Problem, ...]  # why it cannot even be read

    @property
    def folder(self) -> Path:
        return RESULTS / self.name

    @property
    def sources(self) -> dict[str, Path]:
        """The files that the plan is made from, by their role."""
        roles = ("depot", "config", "overrides", "accepted")
        sources = {role: path for role in roles if (path := getattr(self, role))}
        sources |= zip(("blocks", "departures"), files_of(self.blocks), strict=False)
        if period := carried_period(self.config, self.overrides):
            sources["carried"] = ACCEPTED / self.depot.parent.name / f"{period}.yaml"
        return sources


class UnknownCase(Exception):
    """A name on the command line that matches no case."""


def find_cases(use_overrides: bool = True) -> dict[str, CaseFiles]:
    cases = (case for depot in depot_folders() for case in _cases_of(depot, use_overrides))
    return {case.name: case for case in cases}


def find_case(name: str, use_overrides: bool) -> CaseFiles:
    depot = INPUTS / name.partition("/")[0]
    for case in _cases_of(depot, use_overrides, only=name):
        return case
    raise UnknownCase(f"The blocks table of {name} is gone.")


def matching(cases: Collection[str], wanted: Collection[str]) -> list[str]:
    """The cases that `wanted` names, as `depot/period` or by their depot. All, if it is empty."""
    keys = {_composed(name).rstrip("/") for name in wanted}
    return [
        case
        for case in cases
        if not keys or not keys.isdisjoint((_composed(case), _composed(case).partition("/")[0]))
    ]


def require_known(cases: Collection[str], wanted: Collection[str]) -> None:
    for name in wanted:
        if not matching(cases, [name]):
            depots = {case.partition("/")[0] for case in cases}
            hint = suggestion(name, [*cases, *depots]) or "Give depot/period, or a depot."
            raise UnknownCase(f"There is no case or depot {name!r}. {hint}")


def suggestion(name: str, known: Collection[str]) -> str:
    folded = {option.casefold(): option for option in known}
    near = get_close_matches(name.casefold(), folded, n=1, cutoff=0.5)
    return f"Did you mean {folded[near[0]]}?" if near else ""


def depot_folders() -> list[Path]:
    taken = {path.name for path in SUMMARY}
    return [path for path in visible(INPUTS) if path.is_dir() and path.name not in taken]


def visible(folder: Path) -> list[Path]:
    """A folder's entries, less hidden files, spreadsheets' lock files and editors' backups."""
    try:
        names = sorted(os.listdir(folder))
    except (FileNotFoundError, NotADirectoryError):
        return []
    return [folder / n for n in names if not n.startswith((".", "~$")) and not n.endswith("~")]


def printable(name: object) -> str:
    """A file name can hold control characters and bytes that are no text."""
    return "".join("?" if unicodedata.category(c) in ("Cc", "Cs") else c for c in str(name))


def _composed(name: str) -> str:
    return unicodedata.normalize("NFC", name)


def _cases_of(depot: Path, use_overrides: bool, only: str | None = None) -> Iterator[CaseFiles]:
    periods = period_files(depot) if depot.is_dir() else {}
    for period, tables in sorted(periods.items()):
        if only in (None, name := f"{depot.name}/{period}"):
            yield _case(name, tables, use_overrides)


def _case(name: str, tables: list[Path], use_overrides: bool) -> CaseFiles:
    depot = tables[0].with_name("depot.yaml")
    override_file = OVERRIDES / f"{name}.yaml" if use_overrides else None
    config, overrides, accepted = (
        path if path and os.path.lexists(path) else None
        for path in (CONFIG, override_file, ACCEPTED / f"{name}.yaml")
    )
    problems = [*_bad_name(name, tables[0]), *_several_tables(tables)]
    for path in filter(None, (depot, CONFIG, override_file)):
        problems += _named_yml(path)
    for path in filter(None, (depot, *files_of(tables[0]), config, overrides, accepted)):
        problems += _unreadable(path)
    return CaseFiles(
        printable(name),
        depot,
        tables[0],
        config,
        overrides,
        accepted,
        use_overrides,
        tuple(problems),
    )


def _bad_name(name: str, table: Path) -> Iterator[Problem]:
    if found := sorted(set(name) & set(_FORBIDDEN)):
        message = f"A case's name cannot hold {' or '.join(found)}."
    elif printable(name) != name:
        message = "A case's name cannot hold control characters or bytes that are not UTF-8."
    else:
        return
    yield Problem("case-name", message, file=printable(table), hint="Rename the file or folder.")


def _several_tables(tables: list[Path]) -> Iterator[Problem]:
    if len(tables) > 1:
        names = printable(" and ".join(table.name for table in tables))
        message = f"This period has more than one blocks table: {names}."
        hint = "Remove one, or rename it to make it a case of its own."
        yield Problem("several-tables", message, file=printable(tables[0].parent), hint=hint)


def _named_yml(path: Path) -> Iterator[Problem]:
    """A plan that ignored such a file might use a closed track, so the case fails."""
    misnamed = path.with_suffix(".yml")
    if os.path.lexists(misnamed):
        message, hint = "Files named .yml are not read.", f"Name it {printable(path.name)}."
        yield Problem("misnamed-file", message, file=printable(misnamed), hint=hint)


def _unreadable(path: Path) -> Iterator[Problem]:
    file = printable(path)
    if not os.path.lexists(path):
        if not os.path.lexists(path.with_suffix(".yml")):
            hint = "Every depot needs one, with its tracks and platforms."
            yield Problem("missing-file", "This file is missing.", file=file, hint=hint)
    elif not (os.path.isfile(path) and os.access(path, os.R_OK)):
        hint = "It may be a folder or a broken link, or you may lack permission."
        yield Problem("unreadable-file", "This file cannot be read.", file=file, hint=hint)

"""Finding the cases of a planning folder from its files."""

import os
import re
import unicodedata
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from difflib import get_close_matches
from pathlib import Path

from shuntplan._formats.chain.neighbours import Periods, neighbour_files, peek_value
from shuntplan._formats.tables.periods import files_of, passing_files, period_files
from shuntplan._workflow import strays
from shuntplan._workflow.paths import (
    ACCEPTED,
    CONFIG,
    INPUTS,
    OVERRIDES,
    RESULTS,
    depot_folders,
    printable,
    visible,
)
from shuntplan.model.problems import Problem

# Snakemake reads braces as wildcards, and hands names to a cluster's shell in double quotes.
_FORBIDDEN = '{}$`"\\'
_PART = re.compile(r"(?i)\.(arrivals|departures|passing|csv|xlsx)$")


@dataclass(frozen=True)
class CaseFiles:
    name: str  # depot/period
    depot: Path
    blocks: Path  # of two lists, the arrivals
    config: Path | None
    overrides: Path | None
    accepted: Path | None
    use_overrides: bool
    finished: bool
    problems: tuple[Problem, ...]  # why it cannot even be read
    folder: Path  # for its results

    @property
    def override_file(self) -> Path:
        """Which need not exist."""
        return OVERRIDES / f"{self.name}.yaml"

    @property
    def sources(self) -> dict[str, Path]:
        """The files that the plan is made from, by their role."""
        roles = ("depot", "config", "overrides", "accepted")
        sources = {role: path for role in roles if (path := getattr(self, role))}
        sources |= zip(("blocks", "departures"), files_of(self.blocks), strict=False)
        sources |= zip(("passing",), passing_files(self.blocks), strict=False)
        period, read = self.name.partition("/")[2], (self.config, self.overrides)
        return sources | neighbour_files(self.depot, period, *read, self.use_overrides)


class UnknownCase(Exception):
    """A name on the command line that matches no case."""


def find_cases(use_overrides: bool = True) -> dict[str, CaseFiles]:
    found = (case for depot in depot_folders() for case in _cases_of(depot, use_overrides))
    cases = {case.name: case for case in found}
    for problem, meant_for in strays.stray_files(cases, use_overrides):
        for case in (cases[name] for name in meant_for if not cases[name].finished):
            cases[case.name] = replace(case, problems=(*case.problems, problem))
    return cases


def find_case(name: str, use_overrides: bool) -> CaseFiles:
    """For a job, whose run has looked for stray files already."""
    depot = INPUTS / name.partition("/")[0]
    for case in _cases_of(depot, use_overrides, only=name):
        return case
    raise UnknownCase(f"The blocks table of {name} is gone.")


def has_layout(depot: Path) -> bool:
    """Before parse has read the file, and reported any mistake."""
    return peek_value(depot, "layout") is not None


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
            hint = _suggestion(name, [*cases, *depots]) or "Give depot/period, or a depot."
            raise UnknownCase(f"There is no case or depot {name!r}. {hint}")


def _suggestion(name: str, known: Collection[str]) -> str:
    folded = {option.casefold(): option for option in known}
    near = get_close_matches(name.casefold(), folded, n=1, cutoff=0.5)
    return f"Did you mean {folded[near[0]]}?" if near else ""


def _composed(name: str) -> str:
    return unicodedata.normalize("NFC", name)


def _cases_of(depot: Path, use_overrides: bool, only: str | None = None) -> Iterator[CaseFiles]:
    periods = period_files(depot, (only or "").partition("/")[2]) if depot.is_dir() else {}
    unread: dict[str, list[Path]] = {}
    for path in visible(depot):
        if strays.is_unread_table(path) and not strays.export_of(path):
            unread.setdefault(_PART.sub("", path.stem), []).append(path)
    for period, tables in sorted((unread | periods).items()):
        if only in (None, name := f"{depot.name}/{period}"):
            yield _case(name, tables, unread.get(period, []), use_overrides)


def _case(name: str, tables: list[Path], unread: list[Path], use_overrides: bool) -> CaseFiles:
    depot, accepted_file = tables[0].with_name("depot.yaml"), ACCEPTED / f"{name}.yaml"
    override_file = OVERRIDES / f"{name}.yaml"
    config, overrides, accepted = (
        path if path and os.path.lexists(path) else None
        for path in (CONFIG, override_file if use_overrides else None, accepted_file)
    )
    problems = [*_bad_name(name, tables[0])]
    if finished := Periods.beside(depot).is_finished(name.partition("/")[2]):
        problems += _unreadable(accepted) if accepted else [_nothing_accepted(override_file)]
    else:
        problems += _not_read(unread) or _several_tables(tables)
        timetable = (*files_of(tables[0]), *passing_files(tables[0]))
        for path in filter(None, (depot, *timetable, config, overrides, accepted)):
            problems += _unreadable(path)
    files = (depot, tables[0], config, overrides, accepted)
    name = printable(name)
    return CaseFiles(name, *files, use_overrides, finished, tuple(problems), RESULTS / name)


def _nothing_accepted(overrides: Path) -> Problem:
    message = "The period is marked as finished, but has no accepted plan to be its record."
    hint = "Remove `finished`, run and accept the case, and then mark it again."
    return Problem("no-accepted-plan", message, file=printable(overrides), hint=hint)


def _not_read(tables: list[Path]) -> list[Problem]:
    message = "A table in this format cannot be read."
    hint = "Save it under the same name as .csv or .xlsx, or move it out of the depot's folder."
    return [Problem("table-format", message, file=printable(path), hint=hint) for path in tables]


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


def _unreadable(path: Path) -> Iterator[Problem]:
    file = printable(path)
    if not os.path.lexists(path):
        hint = "Every depot needs one, with its tracks and platforms."
        if os.path.lexists(path.with_suffix(".yml")):
            hint = f"Files named .yml are not read. Name it {printable(path.name)}."
        yield Problem("missing-file", "This file is missing.", file=file, hint=hint)
    elif not (os.path.isfile(path) and os.access(path, os.R_OK)):
        hint = "It may be a folder or a broken link, or you may lack permission."
        yield Problem("unreadable-file", "This file cannot be read.", file=file, hint=hint)

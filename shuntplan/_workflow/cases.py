"""Finding the cases of a planning folder from its files."""

import json
import os
import re
import unicodedata
from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from shuntplan._formats.chain.neighbours import Periods, neighbour_files, peek_value
from shuntplan._formats.tables.periods import files_of, passing_files, period_files
from shuntplan._workflow import strays
from shuntplan._workflow.paths import (
    ACCEPTED,
    CONFIG,
    FAILURE,
    INPUTS,
    LAST_GOOD,
    OVERRIDES,
    PROVENANCE,
    RESULTS,
    SOURCES,
    depot_folders,
    is_unreadable_folder,
    printable,
    visible,
)
from shuntplan.model.problems import InputError, Problem

if TYPE_CHECKING:
    from shuntplan.model.case import Case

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

    def under(self, use_overrides: bool) -> "CaseFiles":
        """As a run with or without the override files finds it."""
        overrides = _if_there(self.override_file) if use_overrides else None
        return replace(self, overrides=overrides, use_overrides=use_overrides)

    def read(self, what_if: Path | None = None) -> "Case":
        """As parse reads it, or as it would be under a what-if file. Raises InputError."""
        from shuntplan._formats.case import read_case
        from shuntplan._formats.what_if import read_what_if

        if self.problems:
            raise InputError(self.problems)
        others = (self.blocks, self.config, self.overrides, self.accepted)
        if what_if is None:
            return read_case(self.name, self.depot, *others)
        asked = read_what_if(what_if, self.depot)
        return read_case(
            self.name,
            asked.depot,
            *others,
            what_if=asked.overrides,
            retime=asked.shifted,
            accepted_folder=ACCEPTED / self.depot.parent.name,
        )


def find_cases(use_overrides: bool = True, wanted: Collection[str] = ()) -> dict[str, CaseFiles]:
    found = (case for depot in depot_folders() for case in _cases_of(depot, use_overrides))
    cases = {case.name: case for case in found}
    for problem, meant_for in strays.stray_files(cases, use_overrides):
        for case in (cases[name] for name in meant_for if not cases[name].finished):
            cases[case.name] = replace(case, problems=(*case.problems, problem))
    return {name: cases[name] for name in matching(cases, wanted)}


def find_case(name: str, use_overrides: bool) -> CaseFiles:
    """For a job, whose run has looked for stray files already."""
    depot = INPUTS / name.partition("/")[0]
    for case in _cases_of(depot, use_overrides, only=name):
        return case
    raise LookupError(f"The blocks table of {name} is gone.")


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


def is_written_for(folder: Path, name: str) -> bool:
    """Whether a run wrote this folder of results for the case. A user's copy has another name."""
    for record in (folder / PROVENANCE, folder / LAST_GOOD / PROVENANCE):
        with suppress(OSError, ValueError, LookupError, TypeError):
            if "outputs" in (made := json.loads(record.read_bytes())):
                return bool(made["case"] == name)
    for note in (SOURCES, FAILURE):
        with suppress(OSError, ValueError, LookupError, TypeError):
            table = json.loads((folder / note).read_bytes())["inputs"]["blocks"]["file"]
            return printable(table).startswith(f"{INPUTS}/{name}.")
    return False


def _composed(name: str) -> str:
    return unicodedata.normalize("NFC", name)


def _cases_of(depot: Path, use_overrides: bool, only: str | None = None) -> Iterator[CaseFiles]:
    is_finished = cache(Periods.beside(depot / "depot.yaml").is_finished)
    if is_unreadable_folder(depot):
        cases = _remembered(depot, use_overrides, is_finished)
        yield from (case for case in cases if only in (None, case.name))
        return
    like = (only or "").partition("/")[2]
    periods = period_files(depot, like, is_finished) if depot.is_dir() else {}
    unread: dict[str, list[Path]] = {}
    for path in visible(depot):
        if strays.is_unread_table(path) and not strays.export_of(path):
            unread.setdefault(_PART.sub("", path.stem), []).append(path)
    for period, tables in sorted((unread | periods).items()):
        if only in (None, name := f"{depot.name}/{period}"):
            yield _case(name, tables, unread.get(period, []), use_overrides, is_finished(period))


def _remembered(
    depot: Path, use_overrides: bool, is_finished: Callable[[str], bool]
) -> Iterator[CaseFiles]:
    """Of a folder that cannot be read: the cases that have results. They fail, and are not gone."""
    for folder in visible(RESULTS / depot.name):
        if is_written_for(folder, name := f"{depot.name}/{folder.name}"):
            table = depot / f"{folder.name}.csv"
            case = _case(name, [table], [], use_overrides, is_finished(folder.name))
            problems = case.problems if case.finished else (strays.unreadable_folder(depot),)
            yield replace(case, problems=problems)


def _case(
    name: str, tables: list[Path], unread: list[Path], use_overrides: bool, finished: bool
) -> CaseFiles:
    depot, override_file = tables[0].with_name("depot.yaml"), OVERRIDES / f"{name}.yaml"
    config, accepted = _if_there(CONFIG), _if_there(ACCEPTED / f"{name}.yaml")
    overrides = _if_there(override_file) if use_overrides else None
    problems = [*_bad_name(name, tables[0])]
    if finished:
        problems += _unreadable(accepted) if accepted else [_nothing_accepted(override_file)]
    else:
        problems += _not_read(unread) or _several_tables(tables)
        timetable = (*files_of(tables[0]), *passing_files(tables[0]))
        for path in filter(None, (depot, *timetable, config, overrides, accepted)):
            problems += _unreadable(path)
    files = (depot, tables[0], config, overrides, accepted)
    name = printable(name)
    return CaseFiles(name, *files, use_overrides, finished, tuple(problems), RESULTS / name)


def _if_there(path: Path) -> Path | None:
    """A broken link is there too, so that it is reported."""
    return path if os.path.lexists(path) else None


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

"""Files that look as if they were meant for a run, and that no case reads.

A plan that ignored one might use a closed track, so the cases that it may be meant for fail.
"""

import os
import re
from collections.abc import Collection, Iterator
from dataclasses import replace
from difflib import SequenceMatcher
from pathlib import Path
from typing import NamedTuple

from shuntplan._formats.tables.periods import OTHER_SPREADSHEETS, TABLE_SUFFIXES
from shuntplan._workflow.paths import (
    ACCEPTED,
    CONFIG,
    EXPECTED,
    INPUTS,
    OVERRIDES,
    depot_folders,
    is_unreadable_folder,
    printable,
    visible,
)
from shuntplan.model.problems import Problem

_TABLES = set(TABLE_SUFFIXES)
_OTHER_TABLES = {".tab", ".xltx", ".parquet", *OTHER_SPREADSHEETS}
_YAML = {".yaml", ".yml"}
_PUT_AWAY = {".bak", ".orig", ".old", ".off", ".disabled", ".tmp", ".swp"}
_HEADER = re.compile(rb"(?im)^(?=(?:.*?[,;\t]){3})(?=.*\btype\b).*(?:time|arr|dep)")
_SIDE = re.compile(r"(?i)\.(arrivals|departures)$")
_OURS = (CONFIG, ACCEPTED, EXPECTED)  # whatever the cases are called
_ALIKE, _VERY_ALIKE = 0.65, 0.75


class Stray(NamedTuple):
    problem: Problem
    meant_for: tuple[str, ...] = ()  # cases


def stray_files(cases: Collection[str], use_overrides: bool) -> list[Stray]:
    overrides = _overrides(cases) if use_overrides else ()
    return [*_tables(cases), *_settings(cases), *overrides]


def unreadable_folder(path: Path) -> Problem:
    hint = f"Mend its permissions, or move it out of {INPUTS}/."
    return Problem(
        "unreadable-file", "This folder cannot be read.", file=printable(path), hint=hint
    )


def is_unread_table(path: Path) -> bool:
    """Whether it is a table in a format that cannot be read."""
    suffix = path.suffix.lower()
    if suffix in _TABLES | _YAML | _PUT_AWAY:
        return False
    if _is_named(path, _TABLES | _OTHER_TABLES):
        return True
    if suffix not in ("", ".txt", ".dat") or not (
        os.path.isfile(path) and os.access(path, os.R_OK)
    ):
        return False
    with path.open("rb") as file:  # Excel's "Unicode Text" is UTF-16
        return bool(_HEADER.search(file.read(1000).replace(b"\0", b"")))


def _tables(cases: Collection[str]) -> Iterator[Stray]:
    depots = depot_folders()
    for path in visible(INPUTS):
        if is_unreadable_folder(path):
            yield Stray(unreadable_folder(path))
        elif path in depots:
            own = (case for case in cases if case.startswith(f"{printable(path.name)}/"))
            yield from _in_depot(path, tuple(own))
        elif path.is_dir():
            yield _error(path, "This folder is not read: the summary has its name.", "Rename it.")
        elif _is_table(path):
            yield _error(path, "This table is not read.", "Move it into its depot's folder.")


def _in_depot(depot: Path, own: tuple[str, ...]) -> Iterator[Stray]:
    if not own:
        yield _warning(depot, "This depot has no blocks table.", "Add a .csv or .xlsx file.")
    for path in visible(depot):
        if is_unreadable_folder(path):
            yield Stray(replace(unreadable_folder(path), severity="warning"))
        elif path.is_dir() and any(_is_named(file, _TABLES) for file in _files_under(path)):
            # Beside a depot's own periods, it is a place for old ones.
            archive = own and not (path / "depot.yaml").exists()
            hint = f"A case is {INPUTS}/<depot>/<period>.csv."
            yield (_warning if archive else _error)(path, "The tables here are not read.", hint)
        elif path.name == "depot.yml" and path.with_suffix(".yaml").exists():
            yield _error(path, "This file is not read; depot.yaml is.", "Keep one.", own)
        elif is_unread_table(path) and (export := export_of(path)):
            yield _warning(path, f"This file is not read; {printable(export.name)} is.", "")


def export_of(table: Path) -> Path | None:
    """The file of the same name that can be read."""
    readable = (path for path in visible(table.parent) if path.suffix.lower() in _TABLES)
    twins = (path for path in readable if table.stem in (path.stem, _SIDE.sub("", path.stem)))
    return next(twins, None)


def _settings(cases: Collection[str]) -> Iterator[Stray]:
    elsewhere = () if os.path.lexists(CONFIG) else (Path(), INPUTS, *_config_folders())
    paths = (path for folder in sorted({CONFIG.parent, *elsewhere}) for path in visible(folder))
    for path in (path for path in paths if path != CONFIG and _is_named(path, _YAML)):
        if _alike(_stem(path), [CONFIG.stem], _VERY_ALIKE):
            hint = f"Settings belong in {CONFIG}."
            yield _error(path, "This file is not read.", hint, tuple(cases))


def _overrides(cases: Collection[str]) -> Iterator[Stray]:
    read = {(OVERRIDES / f"{case}.yaml").as_posix() for case in cases}
    for path in _like_overrides(cases):
        if printable(path.as_posix()) not in read:
            meant = tuple(case for case in _meant_for(path, cases) if _may_lack(case, path))
            name = meant[0] if len(meant) == 1 else "<depot>/<period>"
            message = "No case reads an override file of this name and folder."
            hint = f"Name it {OVERRIDES}/{name}.yaml. If it is not meant to apply, end it in .off."
            yield _error(path, message, hint, meant)


def _like_overrides(cases: Collection[str]) -> Iterator[Path]:
    """What-if files may lie anywhere else, under any other name."""
    names = {part.casefold() for case in cases for part in case.split("/")}
    names |= {"override", "overrides"}
    names |= {case.replace("/", joint).casefold() for case in cases for joint in "-_. "}
    for path in (entry for folder in (*_config_folders(), Path()) for entry in visible(folder)):
        named, in_config = _alike(_stem(path), [OVERRIDES.name], _VERY_ALIKE), path.parent != Path()
        if path not in _OURS and (named or (in_config and _stem(path) in names)):
            if path.is_dir():
                yield from (file for file in _files_under(path) if not _is_note(file, names))
            elif _is_named(path, _YAML) or path == OVERRIDES:
                yield path
    for path in _files_under(INPUTS):
        if _is_named(path, _YAML) and not _stem(path).startswith("depot"):
            yield path


def _config_folders() -> list[Path]:
    """With any whose name is a slip of the pen."""
    folders = (path for path in visible(Path()) if path.is_dir())
    return [path for path in folders if _alike(path.name, [CONFIG.parent.name], _VERY_ALIKE)]


def _is_note(path: Path, names: Collection[str]) -> bool:
    suffix = path.suffix.lower()
    if suffix in _PUT_AWAY or suffix == ".md":
        return True
    misspelt = _alike(suffix, _YAML) or _alike(_stem(path), names, _VERY_ALIKE)
    return not (_is_named(path, _YAML) or misspelt)


def _meant_for(path: Path, cases: Collection[str]) -> tuple[str, ...]:
    periods: dict[str, list[str]] = {}
    for depot, _, period in (case.partition("/") for case in cases):
        periods.setdefault(depot, []).append(period)
    stem = _stem(path)
    words = [*reversed(path.parent.parts), stem, *re.split(r"[-_. ]", stem)]
    depots = next(filter(None, (_alike(word, periods) for word in words)), [])
    near = {f"{d}/{p}": p for d in depots or periods for p in periods[d]}
    joined = tuple(case for case in near if _bare(case.casefold()) == _bare(stem))
    alike = _alike(stem, near.values())
    if found := joined or tuple(case for case, period in near.items() if period in alike):
        return found
    # A number of its own names a period that is still to come, or is gone.
    if re.search(r"\d", stem) and any(re.search(r"\d", period) for period in near.values()):
        return ()
    general = _alike(stem, [*depots, OVERRIDES.name, CONFIG.stem])
    return tuple(near) if general or (depots and len(near) == 1) else ()


def _may_lack(case: str, path: Path) -> bool:
    """`weekend.yaml` beside `weekday.yaml` is no slip, but is left from a table that is gone."""
    own = OVERRIDES / f"{case}.yaml"
    if path.parent != own.parent or not own.exists():
        return True
    numbered = re.search(r"\d", _stem(path)) and not re.search(r"\d", own.stem)
    return not numbered and bool(_alike(_stem(path), [own.stem], _VERY_ALIKE))


def _alike(name: str, known: Collection[str], least: float = _ALIKE) -> list[str]:
    """Those of the `known` names that `name` is most like. Other numbers are no slip of the pen."""

    def likeness(other: str) -> float:
        ours, theirs = ([*map(int, re.findall(r"\d+", text))] for text in (name, other))
        if theirs and ours and ours[: len(theirs)] != theirs:
            return 0
        a, b = name.casefold(), other.casefold()
        copied = re.search(rf"(?<!\w){re.escape(b)}(?![^\W_])", a)  # as in "night - Copy"
        return max(SequenceMatcher(None, _bare(a), _bare(b)).ratio(), 0.7 if copied else 0)

    scores = {other: likeness(other) for other in known}
    best = max([least, *scores.values()])
    return [other for other, score in scores.items() if score == best]


def _bare(name: str) -> str:
    return re.sub(r"[-_. /]", "", name)


def _stem(path: Path) -> str:
    return re.sub(r"([.,](y[a-z]{1,4}|txt|json|toml))+$", "", path.name.casefold())


def _is_table(path: Path) -> bool:
    return path.suffix.lower() in _TABLES or is_unread_table(path)


def _is_named(path: Path, suffixes: set[str]) -> bool:
    found = [suffix.lower() for suffix in path.suffixes]
    return not suffixes.isdisjoint(found) and path.suffix.lower() not in _PUT_AWAY


def _files_under(folder: Path, depth: int = 4) -> Iterator[Path]:
    for path in visible(folder):
        if INPUTS in path.parents and is_unreadable_folder(path):
            continue  # no case is planned from it
        if not path.is_dir():
            yield path
        elif depth > 1:
            yield from _files_under(path, depth - 1)


def _error(path: Path, message: str, hint: str, meant_for: tuple[str, ...] = ()) -> Stray:
    return Stray(Problem("unused-file", message, file=printable(path), hint=hint), meant_for)


def _warning(path: Path, message: str, hint: str) -> Stray:
    return Stray(Problem("unused-file", message, "warning", printable(path), hint=hint))

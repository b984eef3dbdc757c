"""Which files of a depot's folder hold which period. Quick to import, for the Snakefile."""

import os
import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

from shuntplan._formats.text.source import OTHER_SPREADSHEETS

SIDES = ("arrivals", "departures")
TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx", ".xlsm")
_LIST = re.compile(rf"(?i)(.+)\.({'|'.join(SIDES)})")


def is_list(path: Path) -> bool:
    return bool(_LIST.fullmatch(path.stem))


def twin_of(path: Path) -> Path:
    """The other list of the pair, which may not exist."""
    period, side = path.stem.rsplit(".", 1)
    other = SIDES[side.lower() == SIDES[0]]
    spellings = (other, other.title(), other.upper())
    twins = [path.with_name(f"{period}.{word}{path.suffix}") for word in spellings]
    return next((twin for twin in twins if twin.exists()), twins[0])


def files_of(path: Path) -> list[Path]:
    """The files of a timetable: itself, or the arrivals and the departures."""
    if not is_list(path) or not (twin := twin_of(path)).exists():
        return [path]
    pair = sorted((path, twin), key=lambda file: file.name.lower())
    return [path] if any(map(_is_blocks_table, pair)) else pair


def _is_blocks_table(path: Path) -> bool:
    """Such a file is a period of its own, whatever it is called."""
    with suppress(OSError):
        stat = path.stat()
        return _has_all_columns(path.absolute(), (stat.st_size, stat.st_ctime_ns))
    return False


@lru_cache(maxsize=1024)
def _has_all_columns(path: Path, _version: tuple[int, int]) -> bool:
    from shuntplan._formats.tables.columns import blocks_schema
    from shuntplan._formats.tables.table import holds, open_grids
    from shuntplan.model.spots import Unreadable

    schema = blocks_schema()
    with suppress(Unreadable):  # which the parse stage reports
        return holds(open_grids(path, schema), schema)
    return False


def period_of(path: Path) -> str:
    """A file that is not one of a pair keeps its whole name."""
    return path.stem.rsplit(".", 1)[0] if len(files_of(path)) == 2 else path.stem


def passing_files(path: Path) -> list[Path]:
    """The tables of passing trains beside a timetable, of which there should be at most one."""
    stem = f"{period_of(path)}.passing".casefold()
    with suppress(OSError):
        names = (name for name in os.listdir(path.parent) if name.casefold().startswith(stem))
        tables = (file for file in _tables(path.parent, names) if file.stem.casefold() == stem)
        return [file for file in tables if not _is_blocks_table(file)]
    return []


def period_files(
    folder: Path, like: str = "", is_finished: Callable[[str], bool] = lambda period: False
) -> dict[str, list[Path]]:
    """The timetables of each period, of which there should be one. A pair counts by its first.

    Passing trains with no timetable are a period, so that a slip in their name is reported.
    Only files whose names start `like` a given period's are opened, and no finished one's lists.
    """
    start = like.partition(".")[0].casefold()
    names = (name for name in os.listdir(folder) if name.casefold().startswith(start))
    periods: dict[str, list[Path]] = {}
    for path in _tables(folder, names):
        period = path.stem.rpartition(".")[0]
        if is_list(path) and twin_of(path).exists() and is_finished(period):
            periods.setdefault(period, [path])
        elif path == files_of(path)[0]:
            periods.setdefault(period_of(path), []).append(path)
    known = {f"{period}.passing".casefold() for period in periods}
    return {
        period: paths
        for period, paths in periods.items()
        if period.casefold() not in known or _is_blocks_table(paths[0])
    }


def _tables(folder: Path, names: Iterable[str]) -> list[Path]:
    """One that cannot be read counts too, so that its case fails, unless it is also exported."""
    paths = [folder / name for name in sorted(names) if not name.startswith((".", "~$"))]
    readable = {
        name
        for path in paths
        if path.suffix.lower() in TABLE_SUFFIXES
        for name in (path.stem, _LIST.sub(r"\1", path.stem))
    }
    return [
        path
        for path in paths
        if path.suffix.lower() in TABLE_SUFFIXES
        or (path.suffix.lower() in OTHER_SPREADSHEETS and path.stem not in readable)
    ]

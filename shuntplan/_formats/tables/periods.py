"""Which files of a depot's folder hold which period. Quick to import, for the Snakefile."""

import re
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

SIDES = ("arrivals", "departures")
_SUFFIXES = (".csv", ".xlsx")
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

    schema = blocks_schema(has_layout=False, has_dates=False)
    with suppress(Unreadable):  # which the parse stage reports
        return holds(open_grids(path, schema), schema)
    return False


def period_of(path: Path) -> str:
    """A file that is not one of a pair keeps its whole name."""
    return path.stem.rsplit(".", 1)[0] if len(files_of(path)) == 2 else path.stem


def period_files(folder: Path) -> dict[str, list[Path]]:
    """The timetables of each period, of which there should be one. A pair counts by its first."""
    periods: dict[str, list[Path]] = {}
    for path in sorted(folder.iterdir()):
        is_table = path.suffix.lower() in _SUFFIXES and not path.name.startswith((".", "~$"))
        if is_table and path == files_of(path)[0]:
            periods.setdefault(period_of(path), []).append(path)
    return periods

"""Which files of a depot's folder hold which period. Quick to import, for the Snakefile."""

import re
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
    if is_list(path) and (twin := twin_of(path)).exists():
        return sorted((path, twin), key=lambda file: file.name.lower())
    return [path]


def period_of(path: Path) -> str:
    """A list without its twin keeps its whole name, as it may be a blocks table."""
    return path.stem.rsplit(".", 1)[0] if len(files_of(path)) == 2 else path.stem


def period_files(folder: Path) -> dict[str, list[Path]]:
    """The timetables of each period, of which there should be one. A pair counts by its first."""
    periods: dict[str, list[Path]] = {}
    for path in sorted(folder.iterdir()):
        is_table = path.suffix.lower() in _SUFFIXES and not path.name.startswith((".", "~$"))
        if is_table and path == files_of(path)[0]:
            periods.setdefault(period_of(path), []).append(path)
    return periods

"""Where an input comes from: a file, or a caller's own dict or DataFrame."""

from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from numbers import Integral, Real
from os import PathLike
from pathlib import Path
from typing import Any

OTHER_SPREADSHEETS = (".ods", ".fods", ".xls", ".xlsb", ".numbers")  # which are not read
_HALF_SECOND = timedelta(milliseconds=500)


@dataclass(frozen=True, eq=False)
class InMemory:
    name: str  # stands for the file's name in messages
    data: Any

    def __str__(self) -> str:
        return self.name


Source = Path | InMemory


def as_source(given: Any, role: str) -> Source:
    if isinstance(given, str | PathLike):
        return Path(given)
    return given if isinstance(given, InMemory) else InMemory(role, given)


def folder_name(source: Source) -> str:
    return source.absolute().parent.name if isinstance(source, Path) else source.name


def as_text(value: Any) -> str:
    """A typed value as a planner would write it, so that one reader serves every source."""
    if value is None or isinstance(value, str | bool | Integral):
        return "" if value is None else str(value)
    if isinstance(value, Real | Decimal):
        return f"{float(value):.15g}"
    if isinstance(value, time):
        value = datetime.combine(date.min, value.replace(tzinfo=None)) - datetime.min
    if isinstance(value, timedelta):
        minutes, seconds = divmod((value + _HALF_SECOND) // timedelta(seconds=1), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}" + (f":{seconds:02}" if seconds else "")
    if isinstance(value, datetime):
        return f"{value + _HALF_SECOND:%Y-%m-%d %H:%M:%S}".removesuffix(":00") + f"{value:%z}"
    return str(value)

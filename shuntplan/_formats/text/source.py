"""Where an input comes from, a file or a caller's own dict or DataFrame, and its text."""

import re
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from math import inf
from numbers import Integral, Real
from os import PathLike
from pathlib import Path
from typing import Any

from shuntplan.model import limits
from shuntplan.model.spots import Unreadable

OTHER_SPREADSHEETS = (".ods", ".fods", ".xls", ".xlsb", ".numbers")  # which are not read
_HALF_SECOND = timedelta(milliseconds=500)
_ENCODINGS = ["utf_8", "utf_16", "cp1252"]  # as spreadsheets and editors save text
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f]")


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


def read_bytes(path: Path, limit: int = limits.FILE_BYTES) -> bytes:
    try:
        if path.exists() and not path.is_file():
            raise Unreadable("unreadable-file", "This is not a file.")
        with path.open("rb") as file:
            data = file.read(limit + 1)
    except OSError as error:
        raise Unreadable("unreadable-file", f"Cannot read it: {error.strerror}.") from None
    if len(data) > limit:
        raise Unreadable("too-large", f"The file is larger than the limit of {limit >> 20} MB.")
    return data


def decode(data: bytes) -> str:
    """The text, with every kind of line end as a newline."""
    from charset_normalizer import from_bytes

    # Its scores misjudge short tables, so it gets one character to score: what decodes, counts.
    found = from_bytes(
        data,
        steps=1,
        chunk_size=1,
        threshold=inf,
        cp_isolation=_ENCODINGS,
        preemptive_behaviour=False,
    ).best()
    if found is None:
        message = "The file is damaged, or is not text in UTF-8, UTF-16 or Windows-1252."
        raise Unreadable("not-text", message, "Save it again as UTF-8.")
    text = str(found).lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")
    if control := _CONTROL.search(text):
        line = text.count("\n", 0, control.start()) + 1
        message = f"Line {line} holds the control character {control[0]!r}."
        raise Unreadable("not-text", message, "If the file is not damaged, save it again as UTF-8.")
    return text

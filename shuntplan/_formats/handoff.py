"""The private files in a case's folder that carry typed data from stage to stage."""

from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

from pydantic import TypeAdapter

from shuntplan._formats.files import write_text
from shuntplan.model.case import Case
from shuntplan.model.results import Analysis, Solution

_Record = TypeVar("_Record", Case, Analysis, Solution)

_adapter: Callable[[type], TypeAdapter[Any]] = cache(TypeAdapter)


def save(folder: Path, record: _Record) -> None:
    kind = type(record)
    write_text(_path(folder, kind), _adapter(kind).dump_json(record).decode())


def load(folder: Path, kind: type[_Record]) -> _Record:
    return _adapter(kind).validate_json(_path(folder, kind).read_bytes())


def _path(folder: Path, kind: type) -> Path:
    return folder / ".work" / f"{kind.__name__.lower()}.json"

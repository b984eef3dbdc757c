"""`shuntplan.load`."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from shuntplan._formats.case import read_case
from shuntplan._formats.tables.periods import period_of
from shuntplan.model.case import Case

if TYPE_CHECKING:
    from pandas import DataFrame

File: TypeAlias = str | PathLike[str]
Keys: TypeAlias = File | Mapping[str, Any]
Rows: TypeAlias = "File | DataFrame"


def load(
    depot: Keys,
    blocks: "Rows | tuple[Rows, Rows]",
    settings: Keys | None = None,
    *,
    config: Keys | None = None,
    accepted: File | None = None,
    name: str | None = None,
) -> Case:
    """Reads a case from files, or from dicts and DataFrames that hold the same.

    `blocks` is a blocks table, or a pair of arrivals and departures. `settings` holds what an
    override file does, and wins over `config`. `accepted` is the file of the plan in force.

    Raises InputError, with all the problems that `shuntplan run` would list.
    """
    name = name or f"{_depot_name(depot)}/{_period_name(blocks)}"
    stored = None if accepted is None else Path(accepted)
    return read_case(name, depot, blocks, config, settings, stored)


def require_case(case: object) -> None:
    if not isinstance(case, Case):
        raise TypeError(f"Expected a Case from shuntplan.load, not a {type(case).__name__}.")


def _depot_name(depot: object) -> str:
    return Path(depot).absolute().parent.name if isinstance(depot, str | PathLike) else "depot"


def _period_name(blocks: object) -> str:
    return period_of(Path(blocks)) if isinstance(blocks, str | PathLike) else "period"

"""Arguments and options that several commands share."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, TypeVar

import typer

from shuntplan.model.spots import Unreadable

_T = TypeVar("_T")


def option(flags: str, metavar: str, meaning: str, **limits: Any) -> Any:
    return typer.Option(*flags.split(), metavar=metavar, help=meaning, **limits)


def flag(name: str, meaning: str) -> Any:
    return typer.Option(name, help=meaning)


def file_argument(metavar: str, meaning: str) -> Any:
    return typer.Argument(metavar=metavar, help=meaning, exists=True, dir_okay=False)


def file_option(meaning: str) -> Any:
    return typer.Option(metavar="FILE", help=meaning, exists=True, dir_okay=False)


def bad_option(name: str, message: str) -> typer.BadParameter:
    return typer.BadParameter(message, param_hint=f"'{name}'")


def read_option(name: str, read: Callable[[str], _T], text: str) -> _T:
    """With a reader of the input files, so that a value is written alike in both."""
    try:
        return read(text)
    except Unreadable as reason:
        raise bad_option(name, f"{reason.message} {reason.hint}".strip()) from None


Cases = Annotated[
    list[str] | None,
    typer.Argument(metavar="CASE", help="depot/period, or a depot. Default: all cases."),
]
OneCase = Annotated[str, typer.Argument(metavar="CASE", help="depot/period.")]
DepotFile = Annotated[Path, file_argument("DEPOT_YAML", "The depot's tracks and platforms.")]
Directory = Annotated[
    Path, option("--directory -d", "DIR", "The planning folder.", exists=True, file_okay=False)
]
Cores = Annotated[int | None, option("--cores -c", "N", "Jobs at once. Default: all cores.", min=1)]

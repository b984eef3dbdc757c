"""Arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated, Any

import typer


def file_argument(metavar: str, meaning: str) -> Any:
    return typer.Argument(metavar=metavar, help=meaning, exists=True, dir_okay=False)


def file_option(meaning: str) -> Any:
    return typer.Option(metavar="FILE", help=meaning, exists=True, dir_okay=False)


Cases = Annotated[
    list[str] | None,
    typer.Argument(metavar="[CASE]...", help="depot/period, or a depot. Default: all cases."),
]
Directory = Annotated[
    Path,
    typer.Option(
        "--directory",
        "-d",
        metavar="DIR",
        help="The planning folder.",
        exists=True,
        file_okay=False,
    ),
]
DepotFile = Annotated[Path, file_argument("DEPOT_YAML", "The depot's tracks and platforms.")]
OneCase = Annotated[str, typer.Argument(metavar="CASE", help="depot/period.")]
Cores = Annotated[
    int | None,
    typer.Option("--cores", "-c", min=1, metavar="N", help="Jobs at once. Default: all cores."),
]

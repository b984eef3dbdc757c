"""The commands of `shuntplan import`."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated

import typer

from shuntplan._cli.import_gtfs import gtfs
from shuntplan._cli.options import file_argument
from shuntplan._cli.terminal import say

_NewDirectory = Annotated[
    Path,
    typer.Option("--directory", "-d", metavar="DIR", help="The planning folder.", file_okay=False),
]


def robust_rail(
    location: Annotated[Path, file_argument("LOCATION", "The yard, as JSON.")],
    scenario: Annotated[Path, file_argument("SCENARIO", "The trains, as JSON.")],
    directory: _NewDirectory = Path(),
    layout: Annotated[
        bool, typer.Option("--layout", help="Keep the switches, seconds, tasks and train order.")
    ] = False,
) -> None:
    """Import a yard and a scenario of the Dutch shunting tools."""
    from shuntplan._importers.robust_rail import import_case

    for line in import_case(location, scenario, directory, layout):
        say(line)


IMPORTS: dict[str, Callable[..., None]] = {"gtfs": gtfs, "robust-rail": robust_rail}

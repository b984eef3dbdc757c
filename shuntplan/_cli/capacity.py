"""`shuntplan study capacity`."""

from pathlib import Path
from typing import Annotated

import typer

from shuntplan._cli.options import DepotFile, file_argument, file_option
from shuntplan._cli.terminal import say

_MOST_UNITS = 500


def capacity(
    depot: DepotFile,
    blocks: Annotated[Path, file_argument("BLOCKS", "The night that the drawn ones are like.")],
    units: Annotated[
        str | None,
        typer.Option(metavar="N,N...", help="Sizes of night. Default: the given one, and larger."),
    ] = None,
    nights: Annotated[
        int, typer.Option(min=1, max=1000, metavar="N", help="Nights to draw of each size.")
    ] = 10,
    time_limit: Annotated[
        float, typer.Option(min=0.1, max=3600, metavar="SECONDS", help="For each search.")
    ] = 5,
    config: Annotated[Path | None, file_option("Settings, such as the drivers.")] = None,
    out: Annotated[
        Path, typer.Option(metavar="DIR", help="Where the table and chart go.", file_okay=False)
    ] = Path("capacity"),
    seed: Annotated[int, typer.Option(min=0, metavar="N", help="Seeds the draw.")] = 0,
) -> None:
    """The share of nights that a yard can complete, by size, and what runs out first."""
    from shuntplan._cli.progress import status_line
    from shuntplan._study.capacity import study_capacity

    sizes = None if units is None else _sizes(units)
    with status_line():
        table = study_capacity(depot, blocks, out, sizes, nights, time_limit, config, seed)
    say(table)


def _sizes(text: str) -> list[int]:
    parts = text.replace(",", " ").split()
    if parts and all(p.isdecimal() and len(p) < 9 and 1 <= int(p) <= _MOST_UNITS for p in parts):
        return sorted(set(map(int, parts)))
    message = f"{text!r} is not a list of numbers from 1 to {_MOST_UNITS}, like 12,16,20."
    raise typer.BadParameter(message, param_hint="'--units'")

"""The commands of `shuntplan study`."""

from decimal import Decimal, InvalidOperation
from pathlib import Path
from typing import Annotated

import typer

from shuntplan._cli.options import DepotFile, Directory, OneCase, file_argument, file_option
from shuntplan._cli.progress import status_line
from shuntplan._cli.terminal import say
from shuntplan.model.clock import DAY

_MOST_UNITS = 500
_Out = Annotated[Path, typer.Option(metavar="DIR", help="Where its files go.", file_okay=False)]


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
    out: _Out = Path("capacity"),
    seed: Annotated[int, typer.Option(min=0, metavar="N", help="Seeds the draw.")] = 0,
) -> None:
    """The share of nights that a yard can complete, by size, and what runs out first."""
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


def buffers(
    case: OneCase,
    minutes: Annotated[
        str, typer.Option("--buffers", metavar="LIST", help="The buffers to try, in minutes.")
    ] = "0,5,10,20",
    directory: Directory = Path(),
    out: _Out = Path("buffers"),
) -> None:
    """What robustness costs: plan a case with a few buffers. Touches no result."""
    from shuntplan._cli.folder import enter_one
    from shuntplan._study.buffers import study_buffers
    from shuntplan._workflow.in_process import read

    words = minutes.replace(",", " ").split()
    if not words or not all(
        word.isdecimal() and len(word) < 9 and int(word) <= DAY for word in words
    ):
        message = f"{minutes!r} is not a list of whole minutes up to {DAY}, like 0,5,10."
        raise typer.BadParameter(message, param_hint="'--buffers'")
    out = out.resolve()  # before the planning folder is entered
    files = enter_one(directory, case)
    with status_line():
        findings = study_buffers(read(files), list(map(int, words)), out)
    say(findings)


def crew(
    case: OneCase,
    directory: Directory = Path(),
    out: _Out = Path("crew"),
) -> None:
    """The fewest shifts that complete a case, and which. Touches no result."""
    from shuntplan._cli.folder import enter_one
    from shuntplan._study.crew import study_crew
    from shuntplan._workflow.in_process import read

    out = out.resolve()  # before the planning folder is entered
    files = enter_one(directory, case)
    with status_line():
        findings = study_crew(read(files), out)
    say(findings)


def _size(text: str) -> Decimal:
    try:
        if (size := Decimal(text.replace(",", "."))).is_finite() and size > 0:
            return size
    except InvalidOperation:
        pass
    raise typer.BadParameter(f"{text!r} is not a number above 0.", param_hint="'--size'")


def crossings(
    depot: DepotFile,
    out: _Out = Path("crossings"),
    blocks: Annotated[int, typer.Option(min=1, metavar="N", help="Blocks per timetable.")] = 6,
    size: Annotated[str, typer.Option(metavar="NUMBER", help="The size of each block.")] = "4",
    pattern: Annotated[
        str | None, typer.Option(help="The order of arrivals and departures, like AADADD.")
    ] = None,
    samples: Annotated[
        int, typer.Option(min=1, metavar="N", help="Test all timetables, or about this many.")
    ] = 10_000,
    seed: Annotated[int, typer.Option(min=0, metavar="N", help="Seeds the draw.")] = 0,
) -> None:
    """The share of timetables that a depot can park, by number of crossings."""
    from shuntplan._study.crossings import study_crossings

    with status_line():
        table = study_crossings(depot, out, blocks, _size(size), pattern, samples, seed)
    say(table)

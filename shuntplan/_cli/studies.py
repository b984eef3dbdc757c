"""The experiments, which touch no result: `shuntplan compare`, and those of `shuntplan study`."""

import os
from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from shuntplan._cli.folder import enter_one
from shuntplan._cli.options import (
    DepotFile,
    Directory,
    OneCase,
    bad_option,
    file_argument,
    file_option,
    option,
    read_option,
)
from shuntplan._cli.progress import status_line
from shuntplan._cli.terminal import Exit, complain, say
from shuntplan._formats.files import PAGE_MARK, refuse_foreign, write_text
from shuntplan._formats.text import values
from shuntplan._workflow.compiling import on_compiling
from shuntplan._workflow.paths import COMPARISONS
from shuntplan.model.clock import DAY
from shuntplan.model.problems import InputError
from shuntplan.model.spots import Unreadable

_MOST_UNITS = 500
_Out = Annotated[Path, option("--out", "DIR", "Where its files go.", file_okay=False)]
_Seed = Annotated[int, option("--seed", "N", "Seeds the draw.", min=0)]


def compare(
    case: OneCase,
    what_ifs: Annotated[
        list[Path], file_argument("WHAT_IF.yaml", "Overrides, changed tracks, shifted trains.")
    ],
    directory: Directory = Path(),
    out: Annotated[
        Path | None,
        option("--out", "FILE", "The page. Default: comparisons/CASE.html.", dir_okay=False),
    ] = None,
) -> None:
    """Plan a case as it is and under each what-if file. Touches no result."""
    from shuntplan._reports.comparison import Comparison, comparison_page, comparison_text
    from shuntplan._study import what_if

    start = Path.cwd()
    files = enter_one(directory, case)
    page = start / out if out else COMPARISONS / f"{files.name}.html"
    refuse_foreign(page, PAGE_MARK, ": what if</title>")
    base, asked, cases = files.read(), what_if.named(what_ifs), {}
    for name, path in asked.items():
        try:
            cases[name] = files.read(what_if=Path(os.path.relpath(start / path)))
        except InputError as error:
            _leave_out(name, error)
    if not cases:
        raise typer.Exit(Exit.FAILED)

    with on_compiling(say):
        variants = what_if.variants(base, cases, say, _leave_out)
    comparison = Comparison(variants)
    say(f"\n{comparison_text(comparison)}")
    write_text(page, comparison_page(comparison))
    say(f"The page is {out or directory / page}.")
    raise typer.Exit(Exit.OK if len(variants) > len(asked) else Exit.FAILED)


def _leave_out(name: str, error: InputError) -> None:
    complain("\n  ".join([f"{name} is left out:", *map(str, error.problems)]))


def capacity(
    depot: DepotFile,
    blocks: Annotated[Path, file_argument("BLOCKS", "The night that the drawn ones are like.")],
    units: Annotated[
        str | None,
        option("--units", "N,N...", "Sizes of night. Default: the given one, and larger."),
    ] = None,
    nights: Annotated[
        int, option("--nights", "N", "Nights to draw of each size.", min=1, max=1000)
    ] = 10,
    time_limit: Annotated[
        float, option("--time-limit", "SECONDS", "For each search.", min=0.1, max=3600)
    ] = 5,
    config: Annotated[Path | None, file_option("Settings, such as the drivers.")] = None,
    out: _Out = Path("capacity"),
    seed: _Seed = 0,
) -> None:
    """The share of nights that a yard can complete, by size, and what runs out first."""
    from shuntplan._study.capacity.study import study_capacity

    sizes = None if units is None else _numbers("--units", units, "numbers", 1, _MOST_UNITS)
    with status_line():
        findings = study_capacity(depot, blocks, out, sizes, nights, time_limit, config, seed)
    say(findings)


def buffers(
    case: OneCase,
    minutes: Annotated[
        str, option("--buffers", "LIST", "The buffers to try, in minutes.")
    ] = "0,5,10,20",
    directory: Directory = Path(),
    out: _Out = Path("buffers"),
) -> None:
    """What robustness costs: plan a case with a few buffers. Touches no result."""
    from shuntplan._study.buffers import study_buffers

    to_try = _numbers("--buffers", minutes, "whole minutes", 0, DAY)
    out = out.resolve()  # before the planning folder is entered
    files = enter_one(directory, case)
    with status_line():
        findings = study_buffers(files.read(), to_try, out)
    say(findings)


def crew(case: OneCase, directory: Directory = Path(), out: _Out = Path("crew")) -> None:
    """The fewest shifts that complete a case, and which. Touches no result."""
    from shuntplan._study.crew import study_crew

    out = out.resolve()  # before the planning folder is entered
    files = enter_one(directory, case)
    with status_line():
        findings = study_crew(files.read(), out)
    say(findings)


def crossings(
    depot: DepotFile,
    out: _Out = Path("crossings"),
    blocks: Annotated[
        int | None, option("--blocks", "N", "Blocks per timetable. Default: 6.", min=1)
    ] = None,
    size: Annotated[str, option("--size", "NUMBER", "The size of each block.")] = "4",
    pattern: Annotated[
        str | None, option("--pattern", "TEXT", "The order of arrivals and departures, like AADD.")
    ] = None,
    samples: Annotated[
        int, option("--samples", "N", "Test all timetables, or about this many.", min=1)
    ] = 10_000,
    seed: _Seed = 0,
) -> None:
    """The share of timetables that a depot can park, by number of crossings."""
    from shuntplan._formats.tables.blocks import read_size
    from shuntplan._study.crossings.study import study_crossings

    block_size = read_option("--size", read_size, size)
    with status_line():
        findings = study_crossings(depot, out, blocks, block_size, pattern, samples, seed)
    say(findings)


def _numbers(name: str, text: str, what: str, least: int, most: int) -> list[int]:
    """Rising, and each once."""
    with suppress(Unreadable):
        if numbers := {values.whole(word, least, most) for word in text.replace(",", " ").split()}:
            return sorted(numbers)
    message = f"{text!r} is not a list of {what} from {least} to {most}, like 5,10,20."
    raise bad_option(name, message)

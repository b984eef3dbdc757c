"""`shuntplan study buffers`."""

from pathlib import Path
from typing import Annotated

import typer

from shuntplan._cli.options import Directory, OneCase
from shuntplan._cli.terminal import say
from shuntplan.model.clock import DAY


def buffers(
    case: OneCase,
    minutes: Annotated[
        str, typer.Option("--buffers", metavar="LIST", help="The buffers to try, in minutes.")
    ] = "0,5,10,20",
    directory: Directory = Path(),
    out: Annotated[
        Path, typer.Option(metavar="DIR", help="Where the table and chart go.", file_okay=False)
    ] = Path("buffers"),
) -> None:
    """What robustness costs: plan a case with a few buffers. Touches no result."""
    from shuntplan._cli.folder import enter_one
    from shuntplan._cli.progress import status_line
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

"""`shuntplan study crew`."""

from pathlib import Path
from typing import Annotated

import typer

from shuntplan._cli.options import Directory, OneCase
from shuntplan._cli.terminal import say


def crew(
    case: OneCase,
    directory: Directory = Path(),
    out: Annotated[
        Path, typer.Option(metavar="DIR", help="Where the table and the key go.", file_okay=False)
    ] = Path("crew"),
) -> None:
    """The fewest shifts that complete a case, and which. Touches no result."""
    from shuntplan._cli.folder import enter_one
    from shuntplan._cli.progress import status_line
    from shuntplan._study.crew import study_crew
    from shuntplan._workflow.in_process import read

    out = out.resolve()  # before the planning folder is entered
    files = enter_one(directory, case)
    with status_line():
        findings = study_crew(read(files), out)
    say(findings)

"""`shuntplan draw`."""

from pathlib import Path
from typing import Annotated

import typer

from shuntplan._cli.options import DepotFile
from shuntplan._cli.terminal import say


def draw(
    depot: DepotFile,
    out: Annotated[
        Path | None,
        typer.Option(
            "--out",
            "-o",
            metavar="FILE",
            help="The .svg file to write. Default: here, named after the depot's folder.",
            dir_okay=False,
        ),
    ] = None,
) -> None:
    """Draw a yard, to check its layout."""
    from shuntplan._formats.depot.places import read_depot
    from shuntplan._formats.files import refuse_foreign, write_text
    from shuntplan._reports.shunting.drawing import yard_svg
    from shuntplan.model.problems import InputError, Problem
    from shuntplan.model.spots import Report

    out = out or Path(f"{depot.resolve().parent.name or depot.stem}.svg")
    if out.suffix.lower() != ".svg":
        raise typer.BadParameter("The name must end in .svg.", param_hint="'--out'")
    refuse_foreign(out, 'class="yard-name"')
    report = Report()
    yard = read_depot(depot, report)
    report.finish()
    assert yard
    if not yard.layout:
        hint = "Add the key layout, with a line like W1: {A: [P1.B], B: [S1.A, S2.A]} per switch."
        message = "This depot has no layout, so there is nothing to draw."
        raise InputError([Problem("no-layout", message, hint=hint, file=str(depot))])
    write_text(out, yard_svg(yard))
    say(f"Wrote {out}")

"""`shuntplan check` for a plan and `shuntplan draw` for a layout. They need no planning folder."""

from dataclasses import asdict, replace
from decimal import Decimal
from pathlib import Path
from typing import Annotated

import typer

from shuntplan._cli.options import DepotFile, bad_option, file_argument, file_option, option
from shuntplan._cli.terminal import Exit, say
from shuntplan._formats.files import refuse_foreign, write_text
from shuntplan._solving.wording import counted
from shuntplan.model.problems import InputError, Problem

_SVG_FILE = "The .svg file to write. Default: here, named after the depot's folder."


def check(
    depot: DepotFile,
    blocks: Annotated[Path, file_argument("BLOCKS", "The blocks table, CSV or .xlsx.")],
    table: Annotated[Path, file_argument("PLAN_CSV", "stays.csv, or with a layout actions.csv.")],
    config: Annotated[Path | None, file_option("Settings, such as the night window.")] = None,
    overrides: Annotated[Path | None, file_option("An override file: settings and pins.")] = None,
    accepted: Annotated[Path | None, file_option("The accepted plan, for freeze_until.")] = None,
) -> None:
    """Replay a plan and list every broken rule. Its moves count as pinned."""
    from shuntplan._formats.replayed import replay_file
    from shuntplan._interface import load
    from shuntplan._planner import cost_of
    from shuntplan.model.depot import amount

    case = load(depot, blocks, overrides, config=config, accepted=accepted)
    plan, broken = replay_file(case, table)
    problems = [*case.warnings, *broken]
    for problem in sorted(problems, key=lambda problem: problem.severity):
        say(f"{problem.severity} [{problem.code}] {problem}")
    if plan is None:
        errors = sum(problem.severity == "error" for problem in problems)
        say(f"The plan is not valid: {counted(errors, 'error')}.")
        raise typer.Exit(Exit.FAILED)

    say(f"The plan is valid{', with ' + counted(len(problems), 'warning') if problems else ''}.")
    if plan.unparked:
        say(f"Unparked: {', '.join(plan.unparked)}")
    if plan.undone:
        say(f"Undone: {', '.join(f'{each.task} of {each.block}' for each in plan.undone)}")
    if plan.complete:
        say("It is complete.")
    cost = cost_of(case, plan)
    if not plan.actions:
        cost = replace(cost, moves=Decimal(0))  # those of a stays.csv count as pinned, and are free
    terms = [f"{term.replace('_', ' ')} {amount(x)}" for term, x in asdict(cost).items() if x]
    say(f"Cost: {amount(cost.total)}" + (f" ({', '.join(terms)})" if terms else ""))


def draw(
    depot: DepotFile,
    out: Annotated[Path | None, option("--out -o", "FILE", _SVG_FILE, dir_okay=False)] = None,
) -> None:
    """Draw a yard, to check its layout."""
    from shuntplan._formats.depot.places import load_depot
    from shuntplan._reports.shunting.schematic import yard_svg

    out = out or Path(f"{depot.resolve().parent.name or depot.stem}.svg")
    if out.suffix.lower() != ".svg":
        raise bad_option("--out", "The name must end in .svg.")
    refuse_foreign(out, 'class="yard-name"')
    yard = load_depot(depot)
    if not yard.layout:
        hint = "Add the key layout, with a line like W1: {A: [P1.B], B: [S1.A, S2.A]} per switch."
        message = "This depot has no layout, so there is nothing to draw."
        raise InputError([Problem("no-layout", message, hint=hint, file=str(depot))])
    write_text(out, yard_svg(yard))
    say(f"Wrote {out}")

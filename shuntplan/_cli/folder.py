"""The planning folder: `shuntplan init` makes one, and most other commands enter one."""

import os
import shlex
from pathlib import Path
from typing import Annotated, NoReturn

import typer

from shuntplan._cli.terminal import Exit, say, stop
from shuntplan._formats.files import write_text
from shuntplan._workflow.cases import CaseFiles, find_cases, matching
from shuntplan._workflow.paths import (
    INPUTS,
    RESULTS,
    RUN_STATE,
    depot_folders,
    is_unreadable_folder,
)
from shuntplan._workflow.strays import unreadable_folder
from shuntplan.model.problems import InputError
from shuntplan.model.spots import nearest

_EXAMPLE = Path(__file__).with_name("example_folder")
_IGNORED = "/results/\n/comparisons/\n/.snakemake/\n"


def init(
    directory: Annotated[Path, typer.Argument(metavar="DIR", file_okay=False)] = Path(),
) -> None:
    """Make a planning folder with a small example."""
    texts = {
        directory / source.relative_to(_EXAMPLE): source.read_text(encoding="utf-8")
        for source in sorted(_EXAMPLE.rglob("*"))
        if source.is_file()
    }
    for path in filter(os.path.lexists, texts):
        stop(Exit.USAGE, f"{path} exists, so nothing was written. Choose another folder.")
    if not os.path.lexists(directory / ".gitignore"):
        texts[directory / ".gitignore"] = _IGNORED
    for path, text in texts.items():
        write_text(path, text)
        say(f"Wrote {path}")
    say(f"Next: shuntplan run --directory {shlex.quote(str(directory))}")


def enter(directory: Path, wanted: list[str], to_plan: bool = False) -> list[CaseFiles]:
    """Returns the cases that `wanted` names. Exits on wrong usage, before anything is written."""
    os.chdir(directory)
    cases = find_cases()
    asked = [INPUTS / name.partition("/")[0] for name in wanted if not matching(cases, [name])]
    if closed := list(filter(is_unreadable_folder, asked if cases else depot_folders())):
        raise InputError(map(unreadable_folder, closed))
    # Where the last case was removed, planning still has its results to set aside.
    if not cases and not (to_plan and RUN_STATE.exists() and RESULTS.exists()):
        stop_for_no_case()
    for name in (name for name in wanted if not matching(cases, [name])):
        near = nearest(name, [*cases, *(case.partition("/")[0] for case in cases)], cutoff=0.5)
        hint = f"Did you mean {near}?" if near else "Give depot/period, or a depot."
        stop(Exit.USAGE, f"There is no case or depot {name!r}. {hint}")
    return [cases[name] for name in matching(cases, wanted)]


def enter_one(directory: Path, wanted: str) -> CaseFiles:
    """For a command that works on one case. A depot will do if it has one period."""
    cases = enter(directory, [wanted])
    if len(cases) > 1:
        names = ", ".join(case.name for case in cases)
        stop(Exit.USAGE, f"{wanted} has several cases. Name one of {names}.")
    return cases[0]


def stop_for_no_case() -> NoReturn:
    stop(
        Exit.USAGE,
        f"There is no case in {Path.cwd()}: no {INPUTS}/<depot>/<period>.csv or .xlsx.\n"
        "Name a planning folder with --directory, or make one with `shuntplan init DIR`.",
    )

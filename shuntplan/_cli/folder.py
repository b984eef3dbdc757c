"""Entering the planning folder, for the commands that work in one."""

import os
from pathlib import Path

import typer

from shuntplan._cli.terminal import Exit, complain
from shuntplan._workflow.cases import CaseFiles, UnknownCase, find_cases, matching, require_known
from shuntplan._workflow.paths import INPUTS, RESULTS, RUN_STATE


def enter(directory: Path, wanted: list[str]) -> list[str]:
    """Returns the cases that `wanted` names. Exits on wrong usage, before anything is written."""
    os.chdir(directory)
    cases = find_cases()
    # Where the last case was removed, a run still has its results to set aside.
    if not cases and not (RUN_STATE.exists() and RESULTS.exists()):
        raise no_cases()
    try:
        require_known(cases, wanted)
    except UnknownCase as error:
        complain(str(error))
        raise typer.Exit(Exit.USAGE) from None
    return matching(cases, wanted)


def enter_one(directory: Path, wanted: str) -> CaseFiles:
    """For a command that works on one case. A depot will do if it has one period."""
    names = enter(directory, [wanted])
    if len(names) != 1:
        complain(f"{wanted} has several cases. Name one of {', '.join(names)}.")
        raise typer.Exit(Exit.USAGE)
    return find_cases()[names[0]]


def no_cases() -> typer.Exit:
    complain(f"There is no case in {Path.cwd()}: no {INPUTS}/<depot>/<period>.csv or .xlsx.")
    complain("Name a planning folder with --directory, or make one with `shuntplan init DIR`.")
    return typer.Exit(Exit.USAGE)

"""`shuntplan verify`."""

import os
import traceback
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import nullcontext
from multiprocessing import get_context
from pathlib import Path
from typing import Annotated

import typer

from shuntplan._cli.folder import enter
from shuntplan._cli.options import Cases, Cores, Directory, flag
from shuntplan._cli.report import report_unused
from shuntplan._cli.terminal import Exit, complain, say
from shuntplan._solving.deadline import WORK_ONLY
from shuntplan._solving.wording import counted
from shuntplan._workflow import expected
from shuntplan._workflow.cases import CaseFiles, find_cases, has_layout, matching
from shuntplan._workflow.compiling import compile_searches
from shuntplan._workflow.launch import available_cores
from shuntplan._workflow.locks import folder_lock
from shuntplan._workflow.paths import EXPECTED
from shuntplan._workflow.strays import stray_files
from shuntplan.model.problems import InputError

_Fresh = expected.Texts | list[str]  # a plan's files, or why there is none


def verify(
    cases: Cases = None,
    directory: Directory = Path(),
    update: Annotated[bool, flag("--update", "Record today's plans as the expected ones.")] = False,
    cores: Cores = None,
) -> None:
    """Plan afresh, and compare with config/expected/. Touches no result."""
    enter(directory, cases or [])
    with folder_lock(complain) if update else nullcontext():
        good = _verify(directory, cases or [], update, cores or available_cores())
    raise typer.Exit(Exit.OK if good else Exit.FAILED)


def _verify(directory: Path, wanted: list[str], update: bool, cores: int) -> bool:
    known, cases = find_cases(), []
    for name in matching(known, wanted):
        if known[name].finished:
            say(f"{name} is finished, and is not planned again.")
        else:
            cases.append(known[name])
    # A table that is not read may be that of an expected result.
    strays = stray_files(known, use_overrides=True)
    misplaced = report_unused([stray.problem for stray in strays if not stray.meant_for], [])
    versions = sorted({line for case in cases for line in expected.other_versions(case)})
    if versions and not update:
        say(f"Versions differ from those recorded, which may change a plan: {'; '.join(versions)}.")
    plans = zip(cases, _plans(cases, cores), strict=True)
    good = [_judge(case, fresh, update) for case, fresh in plans]
    gone = [name for name in matching(expected.stored_cases(), wanted) if name not in known]
    for name in gone:
        if removed := update and not misplaced:
            expected.remove(name)
        ending = "so its expected result is removed" if removed else "but has an expected result"
        say(f"{name} is no longer a case, {ending}.")
    if update:
        say(f"Recorded {counted(sum(good), 'case')} in {directory / EXPECTED}.")
    else:
        say(f"As expected: {sum(good)} of {counted(len(good) + len(gone), 'case')}.")
        if gone or not all(good):
            say("If the differences are meant, record them with `shuntplan verify --update`.")
    return all(good) and not misplaced and (update or not gone)


def _judge(case: CaseFiles, fresh: _Fresh, update: bool) -> bool:
    if isinstance(fresh, list):
        say("\n  ".join([f"{case.name} failed:", *fresh]))
        return False
    differences = expected.differences(case, fresh)
    if update:
        expected.store(case, fresh)
        say(f"{case.name} {'recorded' if differences else 'unchanged'}")
        return True
    say("\n  ".join([f"{case.name} {'differs:' if differences else 'as expected'}", *differences]))
    return not differences


def _plans(cases: list[CaseFiles], cores: int) -> Iterator[_Fresh]:
    compile_searches({has_layout(case.depot) for case in cases}, say)
    os.environ[WORK_ONLY] = "1"
    os.environ["SHUNTPLAN_THREADS"] = str(max(1, cores // max(1, len(cases))))
    if min(cores, len(cases)) <= 1:
        yield from map(_plan, cases)
    else:
        with ProcessPoolExecutor(cores, get_context("spawn")) as pool:
            yield from pool.map(_plan, cases)


def _plan(case: CaseFiles) -> _Fresh:
    try:
        return expected.plan_afresh(case)
    except InputError as error:
        return [*map(str, error.problems)]
    except Exception:  # the other cases are still worth verifying
        return ["This is a fault in shuntplan:", *traceback.format_exc().splitlines()]

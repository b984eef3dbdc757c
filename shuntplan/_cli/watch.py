"""`shuntplan watch`."""

import signal
import time
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from shuntplan._cli.folder import enter_one
from shuntplan._cli.report import report_failures, report_table
from shuntplan._cli.terminal import Exit, complain, say
from shuntplan._interface import plan
from shuntplan._planner import prepare
from shuntplan._workflow import events, failures, provenance
from shuntplan._workflow.cases import CaseFiles
from shuntplan._workflow.compiling import on_compiling
from shuntplan._workflow.in_process import read, run_here
from shuntplan._workflow.peek import has_layout
from shuntplan._workflow.request import RunRequest
from shuntplan._workflow.saves import Saves, Superseded

_REHEARSAL_SECONDS = 0.05


def watch_case(directory: Path, wanted: str) -> Exit:
    case = enter_one(directory, wanted)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with suppress(KeyboardInterrupt), on_compiling(say):
        _warm_up(case)
        saves = Saves(case.name)
        events.listen(saves)
        say(f"Watching {case.name}. Its page is {directory / case.folder / 'plan.html'}.")
        while True:
            _plan_again(case, saves)
            saves.wait()
    return Exit.OK


def _warm_up(case: CaseFiles) -> None:
    """Loads all that planning needs, so that the first save is as quick as the others."""
    with suppress(Exception):  # planning meets the same fault, and reports it
        prepare(has_layout(case.depot))
        if provenance.is_current(case):  # or else it is about to be planned anyway
            loaded = read(case)
            hasty = loaded.settings.model_copy(update={"time_limit": _REHEARSAL_SECONDS})
            with TemporaryDirectory(prefix="shuntplan-") as scratch:
                plan(replace(loaded, settings=hasty)).write(scratch)


def _plan_again(case: CaseFiles, saves: Saves) -> None:
    started = time.monotonic()
    try:
        outcomes = run_here(RunRequest((case.name,)), complain, saves.give_up_if_saved)
    except Superseded:
        return
    except OSError as error:
        complain(str(failures.disk_problem(error)))
    else:
        ours = [outcome for outcome in outcomes if outcome.case == case.name]
        if not ours:
            complain(f"{case.blocks} is gone, so {case.name} has no current plan.")
        elif ours[0].failed:
            report_failures(ours)
        else:
            report_table(ours)
    took = time.monotonic() - started
    say(f"{time.strftime('%H:%M:%S')} Done in {took:.1f} s. Waiting for a save; Ctrl-C stops.")

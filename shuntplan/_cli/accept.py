"""`shuntplan accept`."""

from pathlib import Path

import typer

from shuntplan._cli.folder import enter
from shuntplan._cli.options import Cases, Directory
from shuntplan._cli.terminal import Exit, complain, say
from shuntplan._workflow.cases import find_cases
from shuntplan._workflow.locks import folder_lock
from shuntplan.model.problems import InputError


def accept(cases: Cases = None, directory: Directory = Path()) -> None:
    """Make the current plans the ones in force. Later runs stay close to them."""
    from shuntplan._workflow.accept import accept as accept_case

    enter(directory, cases or [])
    code = Exit.OK
    with folder_lock(complain):
        for case in find_cases(wanted=cases or []).values():
            if case.finished and case.accepted:
                say(f"{case.name} is finished, so its accepted plan stays as it is.")
                continue
            try:
                say(f"Accepted {case.name}: {accept_case(case)}")
            except InputError as error:
                complain(f"{case.name} is not accepted. {error}")
                code = Exit.FAILED
    raise typer.Exit(code)

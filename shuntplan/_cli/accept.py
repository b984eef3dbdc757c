"""`shuntplan accept`."""

from pathlib import Path

from shuntplan._cli.folder import enter, no_cases
from shuntplan._cli.terminal import Exit, complain, say
from shuntplan._workflow.accept import accept
from shuntplan._workflow.cases import find_cases, matching
from shuntplan._workflow.locks import lock_folder
from shuntplan.model.problems import InputError


def accept_cases(directory: Path, wanted: list[str]) -> Exit:
    if not enter(directory, wanted):
        raise no_cases()
    lock_folder(complain)
    cases = find_cases()
    code = Exit.OK
    for name in matching(cases, wanted):
        if cases[name].finished and cases[name].accepted:
            say(f"{name} is finished, so its accepted plan stays as it is.")
            continue
        try:
            say(f"Accepted {name}: {accept(cases[name])}")
        except InputError as error:
            complain(f"{name} is not accepted. {error}")
            code = Exit.FAILED
    return code

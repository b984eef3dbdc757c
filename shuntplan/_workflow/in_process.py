"""Reading a folder's case in this process, for the commands that touch no result."""

from pathlib import Path

from shuntplan._formats.case import read_case
from shuntplan._formats.what_if import read_what_if
from shuntplan._workflow.cases import CaseFiles
from shuntplan._workflow.paths import ACCEPTED
from shuntplan.model.case import Case
from shuntplan.model.problems import InputError


def read(case: CaseFiles, what_if: Path | None = None) -> Case:
    """As the parse stage reads it, or as it would be under a what-if file. Raises InputError."""
    if case.problems:
        raise InputError(case.problems)
    others = (case.blocks, case.config, case.overrides, case.accepted)
    if what_if is None:
        return read_case(case.name, case.depot, *others)
    asked = read_what_if(what_if, case.depot)
    return read_case(
        case.name,
        asked.depot,
        *others,
        what_if=asked.overrides,
        retime=asked.shifted,
        accepted_folder=ACCEPTED / case.depot.parent.name,
    )

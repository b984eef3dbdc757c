"""Making a case's current plan the one in force."""

from shuntplan._formats.accepted.stored import store_accepted
from shuntplan._formats.handoff import load
from shuntplan._workflow import failures, provenance
from shuntplan._workflow.cases import CaseFiles
from shuntplan._workflow.fingerprints import fingerprints
from shuntplan._workflow.paths import ACCEPTED, STAGES
from shuntplan.model.case import Case
from shuntplan.model.problems import InputError, Problem
from shuntplan.model.results import Solution

_PLANNING = STAGES[:-1]  # how a plan is shown has no bearing on it


def accept(case: CaseFiles) -> str:
    """Returns the file written. Raises InputError unless the plan is for today's inputs."""
    if case.finished and case.problems:
        raise InputError(case.problems)
    if case.finished:
        message = "It is finished, so its accepted plan stays as it is."
        raise InputError([Problem("finished", message, hint="Remove `finished` to plan it again.")])
    if reason := _objection(case):
        raise InputError([Problem("not-current", reason, hint="Run it, then accept it.")])
    path = ACCEPTED / f"{case.name}.yaml"
    store_accepted(load(case.folder, Case), load(case.folder, Solution).plan, path)
    return str(path)


def _objection(case: CaseFiles) -> str:
    record = provenance.read(case.folder)
    if record is None:
        failed = case.problems or failures.recorded(case)
        return "It failed, and has no current plan." if failed else "It has no current plan."
    if case.problems:
        return " ".join(map(str, case.problems))
    if case.overrides and not record["use_overrides"]:
        return f"It was planned with --no-overrides, and so may not keep to {case.overrides}."
    if not provenance.fits_inputs(case, record):
        return "Its inputs have changed since it was planned."
    if any(record.get("fingerprints", {}).get(s) != fingerprints()[s] for s in _PLANNING):
        return "It was planned with another version of shuntplan or its libraries."
    if not provenance.read_intact(case.folder):
        return "Its results have been edited or removed."
    return ""

"""A plan from a file of either kind, held against the rules."""

from typing import Any

from shuntplan._formats.actions import read_actions
from shuntplan._formats.tables.stays import read_plan
from shuntplan._shunting.rules.plans import plan_from_actions
from shuntplan.check import check_actions, check_plan
from shuntplan.model.case import Case
from shuntplan.model.plan import Plan
from shuntplan.model.problems import InputError, Problem


def replay_file(case: Case, source: Any) -> tuple[Plan | None, list[Problem]]:
    """The plan if it is valid, and its problems. A depot with a layout needs actions, not stays.

    Raises InputError for a file that cannot be read.
    """
    try:
        read = read_actions(case, source) if case.depot.layout else read_plan(case, source)
    except InputError as error:
        if _is_of_other_kind(case, source):
            raise InputError([_other_kind(case, error.problems[0].file)]) from None
        raise
    if not isinstance(read, Plan):
        problems = check_actions(case, read)
        return None if problems else plan_from_actions(case, read), problems
    problems = check_plan(case, read, moves_pinned=True)
    return None if any(problem.severity == "error" for problem in problems) else read, problems


def _is_of_other_kind(case: Case, source: Any) -> bool:
    try:
        (read_plan if case.depot.layout else read_actions)(case, source)
    except InputError:
        return False
    return True


def _other_kind(case: Case, file: str) -> Problem:
    if case.depot.layout:
        message, hint = "These are stays, but the depot has a layout.", "Give its actions.csv."
    else:
        message, hint = "These are actions, but the depot has no layout.", "Give its stays.csv."
    return Problem("wrong-kind-of-plan", message, file=file, hint=hint)

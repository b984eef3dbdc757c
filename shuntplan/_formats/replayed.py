"""A plan from a file of either kind, held against the rules."""

from collections.abc import Callable
from typing import Any, NamedTuple

from shuntplan._formats.actions import read_actions
from shuntplan._formats.tables.stays import read_plan
from shuntplan._shunting.rules.plans import plan_from_actions
from shuntplan.check import check_actions, check_plan
from shuntplan.model.case import Case
from shuntplan.model.plan import Action, Plan
from shuntplan.model.problems import InputError, Problem


class _PlanFile(NamedTuple):
    name: str
    depot: str  # what a depot has, whose plans take this form
    read: Callable[[Case, Any], Plan | tuple[Action, ...]]


_STAYS, _ACTIONS = (
    _PlanFile("stays", "no layout", read_plan),
    _PlanFile("actions", "a layout", read_actions),
)


def replay_file(case: Case, source: Any) -> tuple[Plan | None, list[Problem]]:
    """The plan if it is valid, and its problems. A depot with a layout needs actions, not stays.

    Raises InputError for a file that cannot be read.
    """
    own, other = (_ACTIONS, _STAYS) if case.depot.layout else (_STAYS, _ACTIONS)
    try:
        read = own.read(case, source)
    except InputError as error:
        try:
            other.read(case, source)
        except InputError:
            raise error from None
        message = f"These are {other.name}, but the depot has {own.depot}."
        file, hint = error.problems[0].file, f"Give its {own.name}.csv."
        raise InputError([Problem("wrong-kind-of-plan", message, file=file, hint=hint)]) from None
    if not isinstance(read, Plan):
        problems = check_actions(case, read)
        return None if problems else plan_from_actions(case, read), problems
    problems = check_plan(case, read, moves_pinned=True)
    return None if any(problem.severity == "error" for problem in problems) else read, problems

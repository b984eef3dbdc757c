"""A plan from a file of either kind, held against the rules."""

from typing import Any

from shuntplan._formats.actions import read_actions
from shuntplan._formats.tables.stays import read_plan
from shuntplan._rules.shunting.plans import plan_from_actions
from shuntplan.check import check_actions, check_plan
from shuntplan.model.case import Case
from shuntplan.model.plan import Plan
from shuntplan.model.problems import Problem


def replay_file(case: Case, source: Any) -> tuple[Plan | None, list[Problem]]:
    """The plan if it is valid, and its problems. A depot with a layout needs actions, not stays.

    Raises InputError for a file that cannot be read.
    """
    if case.depot.layout:
        actions = read_actions(case, source)
        problems = check_actions(case, actions)
        return None if problems else plan_from_actions(case, actions), problems
    plan = read_plan(case, source)
    problems = check_plan(case, plan, moves_pinned=True)
    return None if any(problem.severity == "error" for problem in problems) else plan, problems

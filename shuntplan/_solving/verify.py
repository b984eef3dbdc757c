"""No plan leaves a stage without passing the checker."""

from shuntplan.check import check_plan
from shuntplan.model.case import Case
from shuntplan.model.plan import Plan
from shuntplan.model.problems import Problem


def verified(case: Case, plan: Plan) -> list[Problem]:
    """The checker's warnings. An error is a fault in shuntplan, never in the user's files."""
    problems = check_plan(case, plan)
    if errors := [str(problem) for problem in problems if problem.severity == "error"]:
        raise RuntimeError(f"The checker refused a plan for {case.name}: {' '.join(errors[:5])}")
    return problems

"""One sentence, which a planner can verify, for each unparked block and automatic decision."""

from shuntplan._parking.explain.decisions import explain_decisions
from shuntplan._parking.explain.unparked import explain_unparked
from shuntplan._parking.explain.yard import PlannedYard
from shuntplan.model.case import Case
from shuntplan.model.plan import Plan
from shuntplan.model.results import Reason


def explain(case: Case, plan: Plan, proven: bool) -> tuple[Reason, ...]:
    """`proven` says that no plan leaves less unparked."""
    yard = PlannedYard(case, plan)
    return (*explain_unparked(yard, proven), *explain_decisions(yard))

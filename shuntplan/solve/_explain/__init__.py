"""One sentence, which a planner can verify, for each unparked block and automatic decision."""

from shuntplan._core.case import Case
from shuntplan._core.plan import Plan
from shuntplan._core.results import Reason
from shuntplan.solve._explain.decisions import explain_decisions
from shuntplan.solve._explain.unparked import explain_unparked
from shuntplan.solve._explain.yard import Yard


def explain(case: Case, plan: Plan, proven: bool) -> tuple[Reason, ...]:
    """`proven` says that no plan leaves less unparked."""
    yard = Yard(case, plan)
    return (*explain_unparked(yard, proven), *explain_decisions(yard))

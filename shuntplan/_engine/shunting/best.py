"""The best plan that a share of the budget finds."""

from collections.abc import Sequence

from shuntplan._engine.deadline import Deadline
from shuntplan._rules.cost import cost_of
from shuntplan._rules.shunting.plans import plan_from_actions
from shuntplan.check import check_actions
from shuntplan.model.case import Case
from shuntplan.model.plan import Plan
from shuntplan.model.results import Bound
from shuntplan.model.route import Route


def best_plan(
    case: Case,
    routes: Sequence[Route],
    deadline: Deadline,
    bound: Bound,
    share: float = 1.0,
    first_complete: bool = False,
) -> tuple[Plan, bool]:
    """Also says whether it is the accepted plan, which only one that loses less can replace."""
    from shuntplan._engine.shunting.search import search

    kept = _accepted_plan(case)
    losses = cost_of(case, kept).rank[:2] if kept else None
    if kept and losses == (bound.unparked, bound.undone):
        return kept, True
    searched = search(case, tuple(routes), deadline, bound, share, first_complete)
    found = plan_from_actions(case, searched.actions)
    if kept and losses and losses <= cost_of(case, found).rank[:2]:
        return kept, True
    return found, False


def _accepted_plan(case: Case) -> Plan | None:
    """If it is still valid, and changes have a price."""
    if case.accepted is None or not case.settings.weights.change:
        return None
    actions = case.accepted.actions()
    if not actions or any(p.severity == "error" for p in check_actions(case, actions)):
        return None
    return plan_from_actions(case, actions)

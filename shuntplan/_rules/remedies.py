"""Whether a remedy is worth a planner's attention."""

from shuntplan._rules.cost import automatic_moves, cost_of, loss_of
from shuntplan.model.case import Case
from shuntplan.model.plan import Plan
from shuntplan.model.results import Remedy


def helps(case: Case, remedy: Remedy, plan: Plan) -> bool:
    """It must park more blocks or save moves. Leaving a cheaper block unparked is not enough."""
    loss = sum(loss_of(case, case.by_name[name]) for name in remedy.unparked)
    now = len(plan.unparked), len(automatic_moves(case, plan))
    return loss <= cost_of(case, plan).unparked and (len(remedy.unparked), remedy.moves) < now

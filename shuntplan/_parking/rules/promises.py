"""Whether a remedy is worth a planner's attention, and what it may promise."""

from decimal import Decimal

from shuntplan._parking.rules.cost import automatic_moves, cost_of
from shuntplan._solving.costs import loss_of, most_unparked
from shuntplan._solving.wording import counted
from shuntplan.model.case import Case
from shuntplan.model.depot import amount
from shuntplan.model.plan import Plan
from shuntplan.model.results import Cost, Remedy


def helps(case: Case, remedy: Remedy, plan: Plan) -> bool:
    """It must park more blocks or save moves. Leaving a cheaper block unparked is not enough."""
    loss = sum((loss_of(case, case.by_name[name]) for name in remedy.unparked), Decimal(0))
    cost = cost_of(case, plan)
    now = len(plan.unparked), len(automatic_moves(case, plan))
    better = (loss, remedy.cost or 0) < (cost.unparked, cost.total)
    return better and (len(remedy.unparked), remedy.moves) < now


def promise(case: Case, tried: Cost) -> str:
    """What holds for every plan that ranks no worse than the one that was tried."""
    total = f"the cost is at most {amount(tried.total)}"
    if not tried.unparked:
        return f"every block is parked, and {total}"
    most = most_unparked(case, tried.unparked)
    left = f"at most {counted(most, 'block')} {'is' if most == 1 else 'are'} left unparked"
    return f"{left}; {total}, or else still less is unparked"

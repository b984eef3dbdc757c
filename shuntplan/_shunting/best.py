"""The best plan that a share of the budget finds."""

from collections.abc import Sequence
from dataclasses import replace

from shuntplan._shunting.bounds import find_limits
from shuntplan._shunting.rules.cost import cost_of
from shuntplan._shunting.rules.plans import plan_from_actions
from shuntplan._solving.deadline import Deadline
from shuntplan.check import check_actions
from shuntplan.model.case import Case
from shuntplan.model.plan import Action, Plan
from shuntplan.model.problems import InputError
from shuntplan.model.results import Bound
from shuntplan.model.route import Route


def best_plan(
    case: Case, routes: Sequence[Route], deadline: Deadline, bound: Bound
) -> tuple[Plan, bool]:
    """As `searched_plan`, with a second search where leaving tasks out has not been enough.

    Without those tasks the search takes another course, and may do worse than it did with them.
    """
    plan, as_accepted = searched_plan(case, routes, deadline, bound)
    losses = cost_of(case, plan).rank[:2]
    skipped = {(pin.block, pin.task) for pin in case.pins.tasks if pin.skip}
    if not skipped or losses <= (bound.unparked, bound.undone) or deadline.passed():
        return plan, as_accepted
    pins = replace(case.pins, tasks=tuple(pin for pin in case.pins.tasks if not pin.skip))
    whole = replace(case, pins=pins)
    try:
        other, _ = searched_plan(whole, routes, deadline, find_limits(whole, deadline).rank)
    except InputError:  # it found no plan that keeps the pins
        return plan, as_accepted
    actions = tuple(a for a in other.actions if (a.blocks[0], a.task) not in skipped)
    if is_valid(case, actions):
        other = plan_from_actions(case, actions)
        if cost_of(case, other).rank[:2] < losses:
            return other, False
    return plan, as_accepted


def searched_plan(
    case: Case,
    routes: Sequence[Route],
    deadline: Deadline,
    bound: Bound,
    share: float = 1.0,
    first_complete: bool = False,
) -> tuple[Plan, bool]:
    """Also says whether it is the accepted plan, which only one that loses less can replace."""
    from shuntplan._shunting.search import search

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
    return plan_from_actions(case, actions) if actions and is_valid(case, actions) else None


def is_valid(case: Case, actions: Sequence[Action]) -> bool:
    return all(problem.severity != "error" for problem in check_actions(case, actions))

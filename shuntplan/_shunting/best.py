"""The best plan that a share of the budget finds."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from itertools import islice
from typing import TypeVar

from shuntplan._shunting.bounds import find_limits
from shuntplan._shunting.rules.cost import cost_of
from shuntplan._shunting.rules.plans import plan_from_actions
from shuntplan._solving.deadline import Deadline
from shuntplan._solving.seam import until_seam
from shuntplan.check import check_actions
from shuntplan.model.case import Case
from shuntplan.model.layout import Route
from shuntplan.model.plan import Action, Plan
from shuntplan.model.problems import InputError, Problem
from shuntplan.model.results import Bound

_Some = TypeVar("_Some", Plan, Plan | None)

_NO_BOUND = Bound(Decimal(0), Decimal(0))
_AHEAD_SHARE = 0.6  # of the budget; the rest is for the period alone, should that lose less
_MOST_REFUSED = 20  # plans of one search
_COMPARED = 5  # of its best plans, where it could only estimate what the buffer costs


def best_plan(case: Case, routes: Sequence[Route], deadline: Deadline, bound: Bound) -> Plan:
    """As `searched_plan`, with slack in its times unless it keeps those of the accepted plan."""
    plan, is_steady = searched_plan(case, routes, deadline, bound)
    skipped = {(pin.block, pin.task) for pin in case.pins.tasks if pin.skip}
    if skipped and not _is_enough(case, plan, bound) and not deadline.passed():
        plan = _least_lost(case, plan, _less_skipped(case, routes, deadline, skipped))
    return plan if is_steady else _with_slack(case, plan, deadline)


def searched_plan(
    case: Case,
    routes: Sequence[Route],
    deadline: Deadline,
    bound: Bound,
    share: float = 1.0,
    first_complete: bool = False,
) -> tuple[Plan, bool]:
    """Also says whether it is the accepted plan, or mended from it.

    Raises InputError if no plan is found that keeps the pins.
    """
    is_steady = bool(case.accepted and case.settings.weights.per_changed_job)
    kept = _plan_of(case, until_seam(case, case.accepted.actions())) if case.accepted else None
    kept = kept if is_steady and kept and kept.actions else None
    if kept and _is_enough(case, kept, bound) and not cost_of(case, kept).buffer:
        return kept, True
    found = None
    if case.ahead and not kept:
        part = share * _AHEAD_SHARE
        found = _search(case, case.ahead, routes, deadline, _NO_BOUND, part, first_complete)
        share -= part
    if not (found and _is_enough(case, found, bound)):
        alone = _search(case, case, routes, deadline, bound, share, first_complete)
        found = _least_lost(case, found, alone)
    if not found and case.pins.freeze_until is not None:  # the past is a plan by itself
        found = _plan_of(case, case.frozen_actions + case.pins.clearing)
    if not (kept and found):
        if plan := kept or found:
            return plan, is_steady
        raise _no_plan(case)
    # A plan in force is not changed for the sake of a few moves.
    depth = 3 if case.settings.buffer else 2
    return min(kept, found, key=lambda plan: cost_of(case, plan).rank[:depth]), is_steady


def _search(
    case: Case,
    view: Case,
    routes: Sequence[Route],
    deadline: Deadline,
    bound: Bound,
    share: float,
    first_complete: bool,
) -> Plan | None:
    """The `view` is the case itself, or goes on past its seam."""
    from shuntplan._shunting.search import search

    seam = None if view is case else case.horizon[1]
    plans = search(view, routes, deadline, bound, share, first_complete, seam)
    valid = filter(None, (_plan_of(case, each) for each in islice(plans, _MOST_REFUSED)))
    compared = islice(valid, _COMPARED if case.settings.buffer else 1)
    return min(compared, key=lambda plan: cost_of(case, plan).rank, default=None)


def _less_skipped(
    case: Case, routes: Sequence[Route], deadline: Deadline, skipped: set[tuple[str, str]]
) -> Plan | None:
    """Without those tasks the search takes another course, and may do worse than with them."""
    pins = replace(case.pins, tasks=tuple(pin for pin in case.pins.tasks if not pin.skip))
    whole = replace(case, pins=pins)
    try:
        plan, _ = searched_plan(whole, routes, deadline, find_limits(whole, deadline).rank)
    except InputError:
        return None
    return _plan_of(case, [a for a in plan.actions if (a.blocks[0], a.task) not in skipped])


def _with_slack(case: Case, plan: Plan, deadline: Deadline) -> Plan:
    """New times can pair a facility's tasks anew, and so, rarely, cost some buffer."""
    from shuntplan._shunting.timing.spreading import spread

    actions = spread(case, plan.actions, deadline)
    retimed = None if actions == plan.actions else _plan_of(case, actions)
    return retimed if retimed and cost_of(case, retimed).rank <= cost_of(case, plan).rank else plan


def _least_lost(case: Case, first: _Some, second: Plan | None) -> _Some | Plan:
    if second and (not first or cost_of(case, second).rank[:2] < cost_of(case, first).rank[:2]):
        return second
    return first


def _is_enough(case: Case, plan: Plan, bound: Bound) -> bool:
    return cost_of(case, plan).rank[:2] <= (bound.unparked, bound.undone)


def _plan_of(case: Case, actions: Sequence[Action]) -> Plan | None:
    """None if the checker refuses them."""
    if any(problem.severity == "error" for problem in check_actions(case, actions)):
        return None
    return plan_from_actions(case, actions)


def _no_plan(case: Case) -> InputError:
    frozen = ", and all that is frozen" if case.pins.freeze_until is not None else ""
    message = f"No plan was found that keeps every pin and closure{frozen}."
    hint = "Remove or change a pin" + (", freeze less," if frozen else "") + " or raise time_limit."
    return InputError([Problem("pins-conflict", message, "error", case.pins.file, "", hint)])

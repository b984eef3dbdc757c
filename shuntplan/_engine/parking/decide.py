"""Search and bounds in turn, so that the search stops as soon as its plan is proven."""

from decimal import Decimal

from shuntplan._engine.deadline import Deadline
from shuntplan._engine.parking.bounds.arguments import Arguments
from shuntplan._engine.parking.search import Search
from shuntplan._rules.cost import cost_of
from shuntplan._rules.demands import demands, may_exchange, may_wait, stays_are_fixed
from shuntplan._rules.wording import listing
from shuntplan.model.case import Case
from shuntplan.model.plan import Plan
from shuntplan.model.problems import InputError, Problem
from shuntplan.model.results import Bound, Cost

_FIRST_LOOK = 100_000  # work per block before the costlier bounds are worth computing
_SMALL = 80  # blocks; above this the MIPs do not finish in time
_BOUND_SHARE = 0.25  # of the time limit


def decide(case: Case, deadline: Deadline) -> tuple[Plan, Bound]:
    """The best plan found, and a lower bound for the problem as posed."""
    if not case.blocks:
        return Plan(()), Bound(Decimal(0), Decimal(0))
    arguments, search = _opening(case, deadline)
    if len(case.blocks) > _SMALL or _lost_pins(case, search.plan()):
        search.improve(arguments.target)
    plan = _with_pins(case, search.plan())
    cost = cost_of(case, plan)
    # For fixed stays, the solve stage finds and proves the optimum.
    if len(case.blocks) > _SMALL or stays_are_fixed(case):
        return plan, arguments.bound(cost.unparked)
    while True:
        bound = _tighten(case, arguments, search, cost, deadline)
        search.improve(bound)
        before, cost = cost, cost_of(case, plan := search.plan())
        # A bound holds for any plan, but is sharper once less is unparked.
        if cost.unparked == before.unparked or bound.proves(cost):
            return plan, bound


def opening_plan(case: Case, deadline: Deadline) -> Plan:
    """The plan after the work with which `decide` always begins, so a full run does no worse.

    Raises InputError if it does not keep all pins.
    """
    return _with_pins(case, _opening(case, deadline)[1].plan()) if case.blocks else Plan(())


def _opening(case: Case, deadline: Deadline) -> tuple[Arguments, Search]:
    arguments, search = Arguments(case), Search(case, deadline)
    target, first_look = arguments.target, _FIRST_LOOK * min(len(case.blocks), _SMALL)
    search.park(target)
    search.improve(target, first_look)
    if cost_of(case, search.plan()).unparked > target.unparked:
        search.improve(target, 5 * first_look)
    return arguments, search


def _tighten(
    case: Case, arguments: Arguments, search: Search, cost: Cost, deadline: Deadline
) -> Bound:
    bound = arguments.bound(cost.unparked)
    if bound.proves(cost):
        return bound
    from shuntplan._engine.parking.bounds.packing import packing_bound
    from shuntplan._engine.parking.bounds.relaxation import relaxation_bound

    deadline = deadline.part(case.settings.time_limit * _BOUND_SHARE)
    bound, packing = packing_bound(case, arguments, cost, bound, deadline)
    if packing:
        search.follow(packing, bound)
    pinned_waits = any(demand.wait_in or demand.wait_out for demand in demands(case))
    if bound.proves(cost) or pinned_waits:
        return bound
    weights = case.settings.weights
    extras = [2 * weights.exchange] * may_exchange(case)
    extras += [weights.wait] * may_wait(case)
    if not extras:
        return relaxation_bound(case, cost, bound, deadline)
    # A plan either makes no exchange or wait, or pays for one on top of the packing. That adds
    # so little that it is only worth the time where it could complete a proof.
    with_extra = Bound(bound.unparked, bound.total + min(extras))
    if not with_extra.proves(cost):
        return bound
    without = relaxation_bound(case, cost, bound, deadline)
    return Bound(bound.unparked, min(without.total, with_extra.total))


def _lost_pins(case: Case, plan: Plan) -> list[str]:
    required = {b.name for b, d in zip(case.blocks, demands(case), strict=True) if d.required}
    return [name for name in plan.unparked if name in required]


def _with_pins(case: Case, plan: Plan) -> Plan:
    if lost := _lost_pins(case, plan):
        frozen = " or frozen" if case.pins.freeze_until is not None else ""
        message = (
            f"No plan was found that parks {listing(lost, 'block')} as pinned{frozen}, "
            "beside the other pins."
        )
        hint = "Remove or change one of those pins" + (", or freeze less." if frozen else ".")
        raise InputError([Problem("pins-conflict", message, "error", case.pins.file, "", hint)])
    return plan

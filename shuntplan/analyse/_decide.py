"""Search and bounds in turn, so that the search stops as soon as its plan is proven."""

from decimal import Decimal

from shuntplan._core.case import Case
from shuntplan._core.plan import Plan
from shuntplan._core.problems import InputError, Problem
from shuntplan._core.results import Bound, Cost
from shuntplan._rules.cost import cost_of
from shuntplan._rules.demands import demands, may_wait, stays_are_fixed
from shuntplan._rules.wording import listing
from shuntplan._solving.deadline import Deadline
from shuntplan.analyse._bounds.arguments import Arguments
from shuntplan.analyse._search import Search

_FIRST_LOOK = 100_000  # work per block before the costlier bounds are worth computing
_SMALL = 80  # blocks; above this the MIPs do not finish in time
_BOUND_SHARE = 0.25  # of the time limit


def decide(case: Case, deadline: Deadline) -> tuple[Plan, Bound]:
    """The best plan found, and a lower bound for the problem as posed."""
    if not case.blocks:
        return Plan(()), Bound(Decimal(0), Decimal(0))
    arguments, search = Arguments(case), Search(case, deadline)
    search.park(arguments.target)
    small = len(case.blocks) <= _SMALL
    search.improve(arguments.target, _FIRST_LOOK * len(case.blocks) if small else None)
    plan = search.plan()
    # For fixed stays the solve stage finds and proves the optimum.
    if small and (not stays_are_fixed(case) or _lost_pins(case, plan)):
        if cost_of(case, plan).unparked > arguments.target.unparked:
            search.improve(arguments.target, 5 * _FIRST_LOOK * len(case.blocks))
        if _lost_pins(case, search.plan()):
            search.improve(arguments.target)
        plan = _with_pins(case, search.plan())
        before = cost_of(case, plan)
        bound = _tighten(case, arguments, before, deadline)
        search.improve(bound)
        plan = search.plan()
        if (cost := cost_of(case, plan)).unparked < before.unparked:
            bound = _tighten(case, arguments, cost, deadline)
            search.improve(bound)
        return search.plan(), bound
    return _with_pins(case, plan), arguments.bound(cost_of(case, plan).unparked)


def _tighten(case: Case, arguments: Arguments, cost: Cost, deadline: Deadline) -> Bound:
    bound = arguments.bound(cost.unparked)
    if bound.proves(cost):
        return bound
    from shuntplan.analyse._bounds.packing import packing_bound
    from shuntplan.analyse._bounds.relaxation import relaxation_bound

    deadline = deadline.part(case.settings.time_limit * _BOUND_SHARE)
    bound = packing_bound(case, arguments, cost, bound, deadline)
    pinned_waits = any(demand.wait_in or demand.wait_out for demand in demands(case))
    if bound.proves(cost) or pinned_waits:
        return bound
    weights = case.settings.weights
    extras = [2 * weights.exchange] * (case.settings.matching == "free")
    extras += [weights.wait] * may_wait(case)
    if not extras:
        return relaxation_bound(case, cost, bound, deadline)
    # A plan either makes no exchange or wait, or pays for one on top of the packing.
    if cost.unparked > bound.unparked or not min(extras):
        return bound
    without = relaxation_bound(case, cost, bound, deadline)
    return Bound(bound.unparked, min(without.total, bound.total + min(extras)))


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

"""How few blocks a what-if has to change: its own plan may differ in more, by chance."""

from dataclasses import replace
from decimal import Decimal

from shuntplan import _planner as planner
from shuntplan._planner import cost_of
from shuntplan.check import check_plan
from shuntplan.model.case import Accepted, Case
from shuntplan.model.plan import Plan
from shuntplan.model.problems import InputError

_TIE_BREAK = Decimal("0.01")  # the least weight that a change can have
_SHARE = 0.25  # of the time limit


def closest_plan(case: Case, own: Plan, base: Accepted, most: Decimal) -> Plan:
    """A plan near `base` that costs at most `most` and leaves the same undone, or else `own`."""
    if case.accepted:  # which steers both plans already
        return own
    weights = case.settings.weights.model_copy(update={"change": _TIE_BREAK})
    settings = {"weights": weights, "time_limit": case.settings.time_limit * _SHARE}
    guided = replace(case, accepted=base, settings=case.settings.model_copy(update=settings))
    try:
        near = planner.plan(guided).solution.plan
    except InputError:  # no plan kept the pins in the shorter time
        return own
    as_good = (
        (near.unparked, near.undone) == (own.unparked, own.undone)
        and cost_of(case, near).total <= most
        and not any(problem.severity == "error" for problem in check_plan(case, near))
    )
    return near if as_good else own

"""Planning a what-if so that its effect can be told from the search's chance."""

from contextlib import suppress
from dataclasses import replace
from decimal import Decimal

from shuntplan import _planner as planner
from shuntplan._planner import cost_of
from shuntplan._reports.comparison import Variant
from shuntplan._reports.files import make_report
from shuntplan._reports.views.report import PlanReport
from shuntplan._reports.what_if import changes
from shuntplan.check import check_plan
from shuntplan.model.case import Accepted, Case
from shuntplan.model.plan import Plan
from shuntplan.model.problems import InputError

_TIE_BREAK = Decimal("0.01")  # the least weight that a change can have
_SHARE = 0.25  # of the time limit
_OTHER_SEEDS = 2
_NO_CHANGE = "The file changes nothing in this case."


def planned(name: str, case: Case) -> Variant:
    """Raises InputError if no plan keeps its pins."""
    return Variant(name, _report(case))


def beside(base: Variant, variant: Variant) -> Variant:
    """With what its file changes, and a plan that differs from `base` in as few blocks as found."""
    report = variant.report
    variant = replace(variant, changes=changes(base.report.case, report.case) or [_NO_CHANGE])
    if not (differences := variant.differences(base, report.plan)):
        return variant
    most = report.solution.cost.total
    if base.report.solution.status != "optimal":  # so a saving may be the search's luck
        most = max(most, base.report.solution.cost.total)
    closest = closest_plan(report.case, report.plan, base.in_force, most)
    nearer = len(variant.differences(base, closest)) < len(differences)
    return replace(variant, closest=closest) if nearer else variant


def may_be_noise(base: Variant, variant: Variant) -> bool:
    return not variant.is_proven_apart(base) and variant.report.plan != base.report.plan


def reseeded(variant: Variant) -> Variant:
    case, reports = variant.report.case, []
    for step in range(1, _OTHER_SEEDS + 1):
        settings = case.settings.model_copy(update={"seed": (case.settings.seed + step) % 2**31})
        with suppress(InputError):  # this seed found no plan that keeps the pins
            reports.append(_report(replace(case, settings=settings)))
    return replace(variant, reseeded=reports)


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


def _report(case: Case) -> PlanReport:
    found = planner.plan(case)
    return make_report(case, found.analysis, found.solution)

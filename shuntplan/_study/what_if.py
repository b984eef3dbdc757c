"""Planning a what-if so that its effect can be told from the search's chance."""

from contextlib import suppress
from dataclasses import replace
from decimal import Decimal

from shuntplan import _planner as planner
from shuntplan._planner import cost_of
from shuntplan._reports.comparison import Variant, total_cost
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
    """With what its file changes, and whether the search alone explains its cost."""
    cheaper, dearer = sorted((base.report, variant.report), key=total_cost)
    least = cheaper.solution.cost.total
    unproven = least < dearer.solution.cost.total and not variant.is_proven_apart(base)
    return replace(
        variant,
        changes=changes(base.report.case, variant.report.case) or [_NO_CHANGE],
        by_chance=unproven and _serves(dearer.case, cheaper.plan, least),
    )


def closest(base: Variant, variant: Variant) -> Variant:
    """With a plan that differs from `base` in as few blocks as found."""
    report = variant.report
    if not (differences := variant.differences(base, report.plan)):
        return variant
    most = report.solution.cost.total
    if not (variant.is_proven_apart(base) or variant.beyond_noise(base, total_cost)):
        most = max(most, base.report.solution.cost.total)  # a saving is the search's luck
    near = _closest_plan(report.case, report.plan, base.in_force, most)
    nearer = len(variant.differences(base, near)) < len(differences)
    return replace(variant, closest=near) if nearer else variant


def may_be_noise(base: Variant, variant: Variant) -> bool:
    settled = variant.by_chance or variant.is_proven_apart(base)
    return not settled and variant.report.plan != base.report.plan


def reseeded(variant: Variant) -> Variant:
    case, reports = variant.report.case, []
    for step in range(1, _OTHER_SEEDS + 1):
        settings = case.settings.model_copy(update={"seed": (case.settings.seed + step) % 2**31})
        with suppress(InputError):  # this seed found no plan that keeps the pins
            reports.append(_report(replace(case, settings=settings)))
    return replace(variant, reseeded=reports)


def _closest_plan(case: Case, own: Plan, base: Accepted, most: Decimal) -> Plan:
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
    as_complete = (near.unparked, near.undone) == (own.unparked, own.undone)
    return near if as_complete and _serves(case, near, most) else own


def _serves(case: Case, plan: Plan, most: Decimal) -> bool:
    valid = not any(problem.severity == "error" for problem in check_plan(case, plan))
    return valid and cost_of(case, plan).total <= most


def _report(case: Case) -> PlanReport:
    found = planner.plan(case)
    return make_report(case, found.analysis, found.solution)

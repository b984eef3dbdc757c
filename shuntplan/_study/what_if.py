"""Planning a what-if so that its effect can be told from the search's chance."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from pathlib import Path

from shuntplan import _planner as planner
from shuntplan._reports.comparison import Variant, total_cost
from shuntplan._reports.files import make_report
from shuntplan._reports.views.report import PlanReport
from shuntplan._reports.what_if import changes
from shuntplan._solving.engine import is_valid
from shuntplan.model.case import Accepted, Case
from shuntplan.model.plan import Plan
from shuntplan.model.problems import InputError

_AS_IT_IS = "as it is"
_TIE_BREAK = Decimal("0.01")  # the least weight that a change can have
_SHARE = 0.25  # of the time limit
_OTHER_SEEDS = 2
_NO_CHANGE = "The file changes nothing in this case."


def named(files: list[Path]) -> dict[str, Path]:
    """By their stems, unless those would not tell them apart."""
    stems = {path.stem: path for path in files}
    apart = len(stems) == len(set(files)) and _AS_IT_IS not in stems
    return stems if apart else {str(path): path for path in files}


def variants(
    case: Case,
    what_ifs: dict[str, Case],
    tell: Callable[[str], None],
    leave_out: Callable[[str, InputError], None],
) -> list[Variant]:
    """The case as it is, and then each what-if that can be planned."""
    tell(f"Planning: {_AS_IT_IS}")
    base, others = planned(_AS_IT_IS, case), []
    for name, what_if in what_ifs.items():
        tell(f"Planning: {name}")
        try:
            variant = beside(base, planned(name, what_if))
        except InputError as error:
            leave_out(name, error)
            continue
        if may_be_noise(base, variant):
            tell(f"Planning with other seeds, to measure the search's noise: {name}")
            base = base if base.reseeded else _reseeded(base)
            variant = _reseeded(variant)
        others.append(_closest(base, variant))
    return [base, *others]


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


def _closest(base: Variant, variant: Variant) -> Variant:
    """With a plan that differs from `base` in as few blocks as found."""
    report = variant.report
    if not (differences := variant.differences(base, report.plan)):
        return variant
    most = report.solution.cost.total
    if not (variant.is_proven_apart(base) or variant.beyond_noise(base, total_cost)):
        most = max(most, base.report.solution.cost.total)  # a saving is the search's luck
    near = _closest_plan(report.case, report.plan, base.report.as_accepted(report.case), most)
    nearer = len(variant.differences(base, near)) < len(differences)
    return replace(variant, closest=near) if nearer else variant


def may_be_noise(base: Variant, variant: Variant) -> bool:
    settled = variant.by_chance or variant.is_proven_apart(base)
    return not settled and variant.report.plan != base.report.plan


def _reseeded(variant: Variant) -> Variant:
    case, reports = variant.report.case, []
    for step in range(1, _OTHER_SEEDS + 1):
        with suppress(InputError):  # this seed found no plan that keeps the pins
            reports.append(_report(case.with_settings(seed=(case.settings.seed + step) % 2**31)))
    return replace(variant, reseeded=reports)


def _closest_plan(case: Case, own: Plan, base: Accepted, most: Decimal) -> Plan:
    """A plan near `base` that costs at most `most` and leaves the same undone, or else `own`."""
    if case.accepted:  # which steers both plans already
        return own
    weights = case.settings.weights.model_copy(update={"change": _TIE_BREAK})
    guided = case.with_settings(weights=weights, time_limit=case.settings.time_limit * _SHARE)
    try:
        near = planner.plan(replace(guided, accepted=base)).solution.plan
    except InputError:  # no plan kept the pins in the shorter time
        return own
    as_complete = (near.unparked, near.undone) == (own.unparked, own.undone)
    return near if as_complete and _serves(case, near, most) else own


def _serves(case: Case, plan: Plan, most: Decimal) -> bool:
    return is_valid(case, plan) and planner.cost_of(case, plan).total <= most


def _report(case: Case) -> PlanReport:
    found = planner.plan(case)
    return make_report(case, found.analysis, found.solution)

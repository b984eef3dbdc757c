"""The analyse and solve steps for a yard with a layout."""

from collections import Counter
from collections.abc import Iterator, Sequence

from shuntplan._shunting.bounds import find_limits
from shuntplan._shunting.rules.permits import siding_length
from shuntplan._solving.deadline import Deadline
from shuntplan._solving.stock import count_crossings, peak_stock
from shuntplan.check import CORRECTIONS, check_actions
from shuntplan.model.case import Case
from shuntplan.model.layout import Route
from shuntplan.model.plan import Plan
from shuntplan.model.problems import Problem
from shuntplan.model.results import Analysis, Finding, Solution

_MOST_FINDINGS = 100  # of one check


def analyse(case: Case, deadline: Deadline) -> Analysis:
    """What no search can mend, and a bound. It makes no plan."""
    limits = find_limits(case, deadline)
    findings: list[Finding] = []
    count: Counter[str] = Counter()
    for obstacle in limits.obstacles:
        count[obstacle.check] += 1
        findings += [obstacle.finding()] * (count[obstacle.check] <= _MOST_FINDINGS)
    crossings, overlaps = count_crossings(case.blocks)
    return Analysis(
        drivers=case.drivers,
        peak_stock=peak_stock(case.blocks),
        capacity=siding_length(case),
        crossings=crossings,
        max_crossings=overlaps,
        findings=tuple(findings),
        plan=Plan(()),
        bound=limits.bound(),
        remedies=(),
        seconds=min(deadline.spent, deadline.seconds),
        hit_time_limit=deadline.hit,
    )


def solve(case: Case, analysis: Analysis, routes: Sequence[Route], deadline: Deadline) -> Solution:
    """Raises InputError if no plan is found that keeps all pins."""
    from shuntplan._shunting.best import best_plan
    from shuntplan._shunting.explain.reasons import reasons_for
    from shuntplan._shunting.explain.remedies import remedies_for
    from shuntplan._shunting.rules.cost import cost_of
    from shuntplan._solving.engine import verified

    limits = find_limits(case, deadline)
    plan = best_plan(case, routes, deadline, limits.rank)
    warnings = verified(case, plan)
    cost = cost_of(case, plan)
    limits = limits.proving(cost, deadline)
    bound, remedies = limits.bound(cost), remedies_for(case, plan, routes, deadline)
    return Solution(
        plan=plan,
        status="optimal" if bound.proves(cost) else "feasible",
        cost=cost,
        bound=bound.total,
        assignments=None,
        equal_plans=None,
        other_plans=(),
        could_be_unparked=(),
        could_be_unparked_complete=False,
        reasons=reasons_for(case, plan, cost, limits),
        remedies=remedies,
        warnings=(*case.warnings, *warnings, *_corrected(case)),
        hit_time_limit=analysis.hit_time_limit or deadline.hit,
    )


def _corrected(case: Case) -> Iterator[Problem]:
    """Says why the accepted plan must change, if that is for a rule which it was made without."""
    accepted = None if case.pins.found else case.accepted
    for broken in check_actions(case, accepted.actions()) if accepted else ():
        if broken.code in CORRECTIONS:
            message = f"The accepted plan cannot be driven, and is mended. {broken.message}"
            hint = "See amendments.csv, and accept the new plan."
            yield Problem("accepted-breaks-rule", message, "warning", hint=hint)
            return

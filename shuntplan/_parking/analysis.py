"""The analyse step without a layout: the decisions, the remedies and the four checks."""

from shuntplan._parking.ahead import decide_ahead
from shuntplan._parking.decide import decide, opening_plan
from shuntplan._parking.explain.findings import run_checks
from shuntplan._parking.explain.remedies import try_remedies
from shuntplan._parking.explain.trials import Trials
from shuntplan._parking.rules.overloads import track_capacity
from shuntplan._solving.deadline import Deadline
from shuntplan._solving.engine import verified
from shuntplan._solving.stock import count_crossings, peak_stock
from shuntplan.model.case import Case
from shuntplan.model.results import Analysis


def analyse_parking(case: Case, deadline: Deadline) -> Analysis:
    decided = decide_ahead(case, case.ahead, deadline) if case.ahead else decide(case, deadline)
    plan = decided.plan
    verified(case, plan)
    trials = Trials(case, deadline, opening_plan)
    remedies = try_remedies(trials, plan)
    findings = run_checks(trials, plan)
    crossings, overlaps = count_crossings(case.blocks)
    return Analysis(
        drivers=case.drivers,
        peak_stock=peak_stock(case.blocks),
        capacity=track_capacity(case),
        crossings=crossings,
        max_crossings=overlaps,
        plan=plan,
        bound=decided.bound,
        stays_bound=decided.stays_bound,
        pool=decided.pool,
        remedies=remedies,
        seconds=min(deadline.spent, deadline.seconds),
        hit_time_limit=deadline.hit,
        findings=findings,
    )

"""The analyse step without a layout: the decisions, the remedies and the four checks."""

from shuntplan._engine.deadline import Deadline
from shuntplan._engine.parking.checks import run_checks
from shuntplan._engine.parking.crossings import count_crossings
from shuntplan._engine.parking.decide import decide
from shuntplan._engine.parking.remedies import try_remedies
from shuntplan._engine.verify import verified
from shuntplan._rules.overloads import track_capacity
from shuntplan._rules.stock import peak_stock
from shuntplan.model.case import Case
from shuntplan.model.results import Analysis


def analyse_parking(case: Case, deadline: Deadline) -> Analysis:
    plan, bound = decide(case, deadline)
    verified(case, plan)
    remedies, fuller = try_remedies(case, plan, deadline)
    crossings, overlaps = count_crossings(case.blocks)
    return Analysis(
        drivers=case.drivers,
        peak_stock=peak_stock(case.blocks),
        capacity=track_capacity(case),
        crossings=crossings,
        max_crossings=overlaps,
        plan=plan,
        bound=bound,
        remedies=tuple(remedies),
        seconds=min(deadline.spent, deadline.seconds),
        hit_time_limit=deadline.hit,
        findings=run_checks(case, plan, fuller),
    )

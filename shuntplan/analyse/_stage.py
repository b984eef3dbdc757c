"""Runs the checks and the search, and writes feasibility.json and decisions.yaml."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

from shuntplan._engine.deadline import ANALYSE_SHARE, Deadline
from shuntplan._engine.parking.checks import run_checks
from shuntplan._engine.parking.crossings import count_crossings
from shuntplan._engine.parking.decide import decide
from shuntplan._engine.parking.remedies import try_remedies
from shuntplan._engine.parking.search import compile_search
from shuntplan._engine.verify import verified
from shuntplan._formats import handoff
from shuntplan._formats.files import write_json, write_text
from shuntplan._rules.demands import may_wait
from shuntplan._rules.overloads import track_capacity
from shuntplan._rules.overrides import decision_keys, to_yaml
from shuntplan._rules.stock import peak_stock, stock_curve
from shuntplan.model.case import Case
from shuntplan.model.depot import number
from shuntplan.model.plan import Plan
from shuntplan.model.results import Analysis


def run(folder: Path) -> None:
    case = handoff.load(folder, Case)
    analysis = analyse(case)
    write_json(folder / "feasibility.json", _feasibility(case, analysis))
    write_text(folder / "decisions.yaml", _decisions(case, analysis.plan))
    handoff.save(folder, analysis)


def analyse(case: Case) -> Analysis:
    """Raises InputError if no plan is found that keeps all pins."""
    compile_search()
    deadline = Deadline(case.settings.time_limit * ANALYSE_SHARE)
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
        seconds=min(deadline.spent, case.settings.time_limit * ANALYSE_SHARE),
        hit_time_limit=deadline.hit,
        findings=run_checks(case, plan, fuller),
    )


def _feasibility(case: Case, analysis: Analysis) -> dict[str, Any]:
    text = case.clock.text
    calendar: dict[int, dict[str, Any]] = {
        time: {"time": text(time), "in": [], "out": [], "peak": number(peak), "stock": number(left)}
        for time, peak, left in stock_curve(case.blocks)
    }
    for block in case.blocks:
        calendar[block.start]["in"].append(block.name)
        if block.departure:
            calendar[block.end]["out"].append(block.name)
    return {
        "blocks": len(case.blocks),
        "drivers": analysis.drivers,
        "peak_stock": number(analysis.peak_stock),
        "capacity": number(analysis.capacity),
        "crossings": analysis.crossings,
        "max_crossings": analysis.max_crossings,
        "findings": [
            {**asdict(finding), "times": list(map(text, finding.times))}
            for finding in analysis.findings
        ],
        "calendar": list(calendar.values()),
    }


def _decisions(case: Case, plan: Plan) -> str:
    """An override file that leaves nothing to decide but the tracks."""
    keys = {"automatic": False, **case.pins.other_keys}
    if case.settings.matching == "free":
        keys["matching"] = "fixed"
    if may_wait(case):
        keys["waiting"] = "fixed"
    heading = (
        "# Every decision in the plan. As the case's override file, it gives the same stays.\n"
    )
    return heading + to_yaml(keys | decision_keys(case, plan))

"""feasibility.json and decisions.yaml."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

from shuntplan._formats.files import write_json, write_text
from shuntplan._parking.rules.demands import may_wait
from shuntplan._solving.overrides import decision_keys, to_yaml
from shuntplan._solving.stock import stock_curve
from shuntplan.model.case import Case
from shuntplan.model.depot import number
from shuntplan.model.plan import Plan
from shuntplan.model.results import Analysis


def write_analysis(folder: Path, case: Case, analysis: Analysis) -> None:
    write_json(folder / "feasibility.json", _feasibility(case, analysis))
    decisions = _pins(case) if case.depot.layout else _decisions(case, analysis.plan)
    write_text(folder / "decisions.yaml", decisions)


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


def _pins(case: Case) -> str:
    """With a layout nothing is searched for before solve, so the only decisions are the user's."""
    pins = case.pins
    moves = [
        {"block": move.block, "at": case.clock.text(move.time)}
        | ({"to": move.to} if move.to else {})
        for move in pins.moves
    ]
    keys = {
        "stay_on_platform": list(pins.stay_on_platform),
        "park": pins.park,
        "moves": moves,
        "departures": pins.departures,
    }
    heading = (
        "# The pinned decisions, as an override file. All others are in actions.csv;\n"
        "# `shuntplan accept` keeps those for later runs.\n"
    )
    return heading + to_yaml(pins.other_keys | {key: value for key, value in keys.items() if value})

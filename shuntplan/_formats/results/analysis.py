"""feasibility.json and decisions.yaml."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

from shuntplan._formats.files import write_json, write_text
from shuntplan._formats.results.kinds import files_of
from shuntplan._solving.stock import stock_curve
from shuntplan.model.case import Case
from shuntplan.model.depot import number
from shuntplan.model.results import Analysis


def write_analysis(folder: Path, case: Case, analysis: Analysis) -> None:
    write_json(folder / "feasibility.json", _feasibility(case, analysis))
    write_text(folder / "decisions.yaml", files_of(case).decisions(case, analysis.plan))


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

"""A case's line of the summary. It is a file of its own, so that summing up loads no plan."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Any

from shuntplan._formats.files import write_json
from shuntplan.model.depot import number

if TYPE_CHECKING:
    from shuntplan._reports.views.report import Report

_FILE = Path(".work", "digest.json")


def save_digest(folder: Path, report: "Report") -> None:
    write_json(folder / _FILE, _digest(report))


def _digest(report: "Report") -> dict[str, Any]:
    analysis, solution, changes = report.analysis, report.solution, report.changes
    return {
        "status": solution.status,
        "blocks": len(report.blocks),
        "drivers": analysis.drivers,
        "peak_stock": number(analysis.peak_stock),
        "crossings": analysis.crossings,
        "max_crossings": analysis.max_crossings,
        "assignments": solution.assignments,
        "objective": number(solution.cost.total),
        "unparked": len(report.plan.unparked),
        "equal_plans": solution.equal_plans,
        "bound": number(solution.bound),
        "moves": report.decided("move"),
        "platform_nights": report.decided("platform"),
        "exchanges": report.decided("exchange"),
        "changes": len(changes.plan) if changes else None,
        "timetable_changes": len(changes.timetable) if changes else None,
        "robustness": report.robustness.share,
        "capacity": number(analysis.capacity),
        "warnings": len(solution.warnings),
        "depot_name": report.case.depot.name,
    }


def load_digest(folder: Path) -> dict[str, Any]:
    try:
        return json.loads((folder / _FILE).read_bytes())
    except (FileNotFoundError, ValueError):  # it is only a shortcut, and can be made again
        from shuntplan._reports.views.report import Report

        return _digest(Report.load(folder))

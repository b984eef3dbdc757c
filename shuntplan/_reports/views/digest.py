"""A case's line of the summary. It is a file of its own, so that summing up loads no plan."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from shuntplan.model.depot import number

if TYPE_CHECKING:
    from shuntplan._reports.views.report import PlanReport

DIGEST = Path(".work", "digest.json")


def digest_of(report: "PlanReport") -> dict[str, Any]:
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
        "moves": report.work[0].number,
        "platform_nights": report.decided("platform"),
        "exchanges": len(report.plan.departures),
        "changes": changes.in_plan if changes else None,
        "timetable_changes": len(changes.timetable) if changes else None,
        "robustness": report.robustness.share,
        "capacity": number(analysis.capacity),
        "warnings": len(solution.warnings),
        "depot_name": report.case.depot.name,
        "undone": len(report.plan.undone),
        "complete": report.complete,
        "conflicts_per_run": report.robustness.conflicts_per_run,
        "no_overrides": report.no_overrides,
    }

"""stays.csv and summary.json, and the other files that hold a plan."""

import csv
import io
from collections.abc import Collection
from dataclasses import asdict
from pathlib import Path
from typing import Any

from shuntplan._formats.files import write_json, write_text
from shuntplan._formats.results.kinds import files_of
from shuntplan._formats.tables.grids.delimited import escape
from shuntplan.model.case import Case
from shuntplan.model.depot import number
from shuntplan.model.plan import Plan
from shuntplan.model.results import Remedy, Solution
from shuntplan.model.timetable import rematch


def write_solution(folder: Path, case: Case, solution: Solution) -> None:
    plan = solution.plan
    if case.settings.matching == "free" or plan.departures:
        from shuntplan._formats.tables.spelled import write_timetable

        write_timetable(folder, case, plan)
    else:
        (folder / "timetable.csv").unlink(missing_ok=True)
    files_of(case).write_work(folder, case, plan)
    write_stays(folder / "stays.csv", case, plan)
    write_json(folder / "summary.json", summary_of(case, solution))


def stay_rows(case: Case, plan: Plan) -> list[list[str]]:
    """The header first."""
    two_ends = any(track.ends == 2 for track in case.depot.tracks.values())
    width, text, routes = 6 if two_ends else 4, case.clock.text, plan.routes()
    rows = [["block", "place", "from", "to", "enter", "leave"]]
    for block in rematch(case.blocks, plan.departures):
        rows += [
            [s.block, s.place, text(s.start), text(s.end), s.enter or "", s.leave or ""]
            for s in routes.get(block.name, ())
        ] or [[block.name, "", text(block.start), text(block.end), "", ""]]
    return [row[:width] for row in rows]


def write_stays(path: Path, case: Case, plan: Plan) -> None:
    file = io.StringIO()
    rows = ([*map(escape, row[:2]), *row[2:]] for row in stay_rows(case, plan))
    csv.writer(file, lineterminator="\n").writerows(rows)
    write_text(path, file.getvalue())


def summary_of(case: Case, solution: Solution) -> dict[str, Any]:
    plan = solution.plan
    reasons = [
        {**asdict(reason), "time": case.clock.text(reason.time)} for reason in solution.reasons
    ]
    files = files_of(case)
    left_out = files.left_out | (set() if case.settings.buffer else {"buffer"})
    summary = {
        "case": case.name,
        "status": solution.status,
        "objective": number(solution.cost.total),
        "bound": number(solution.bound),
        "unparked": plan.unparked,
        **files.figures(case, plan),
        "assignments": solution.assignments,
        "assignments_complete": solution.assignments_complete,
        "equal_plans": solution.equal_plans,
        "cost": {
            term: number(value)
            for term, value in asdict(solution.cost).items()
            if term not in left_out
        },
        "could_be_unparked": solution.could_be_unparked,
        "could_be_unparked_complete": solution.could_be_unparked_complete,
        "exchanges": [{"block": a, "takes_departure_of": b} for a, b in plan.departures.items()],
        "reasons": reasons,
        "remedies": [_remedy(remedy, left_out) for remedy in solution.remedies],
        "warnings": [str(warning) for warning in solution.warnings],
        "hit_time_limit": solution.hit_time_limit,
    }
    if solution.stays_bound is not None:
        summary["stays_bound"] = number(solution.stays_bound)
    return summary


def _remedy(remedy: Remedy, left_out: Collection[str]) -> dict[str, Any]:
    keys = asdict(remedy) | {"cost": None if remedy.cost is None else number(remedy.cost)}
    return {key: value for key, value in keys.items() if key not in left_out}

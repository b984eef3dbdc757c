"""stays.csv and summary.json."""

import csv
import io
from dataclasses import asdict
from pathlib import Path

from shuntplan._formats.files import write_json, write_text
from shuntplan._rules.cost import automatic_moves
from shuntplan.model.case import Case
from shuntplan.model.depot import number
from shuntplan.model.plan import Plan
from shuntplan.model.results import Solution
from shuntplan.model.timetable import rematch

_TERMS = (
    "unparked",
    "platforms",
    "moves",
    "mixed_types",
    "broken_trains",
    "penalties",
    "tracks",
    "changes",
    "exchanges",
    "waits",
)


def write_stays(path: Path, case: Case, plan: Plan) -> None:
    two_ends = any(track.ends == 2 for track in case.depot.tracks.values())
    width, text, routes = 6 if two_ends else 4, case.clock.text, plan.routes()
    rows = [["block", "place", "from", "to", "enter", "leave"]]
    for block in rematch(case.blocks, plan.departures):
        rows += [
            [s.block, s.place, text(s.start), text(s.end), s.enter or "", s.leave or ""]
            for s in routes.get(block.name, ())
        ] or [[block.name, "", text(block.start), text(block.end), "", ""]]
    file = io.StringIO()
    csv.writer(file, lineterminator="\n").writerows(row[:width] for row in rows)
    write_text(path, file.getvalue())


def write_summary(path: Path, case: Case, solution: Solution, listed_all: bool) -> None:
    plan = solution.plan
    reasons = [
        {**asdict(reason), "time": case.clock.text(reason.time)} for reason in solution.reasons
    ]
    terms = {*_TERMS, *["buffer"] * bool(case.settings.buffer)}
    terms |= {"undone", "couplings", "overstays"} if case.depot.layout else set()
    summary = {
        "case": case.name,
        "status": solution.status,
        "objective": number(solution.cost.total),
        "bound": number(solution.bound),
        "unparked": plan.unparked,
        "moves": len(plan.moves()),
        "automatic_moves": len(automatic_moves(case, plan)),
        "platform_nights": sum(stay.place in case.depot.platforms for stay in plan.stays),
        "assignments": solution.assignments,
        "assignments_complete": listed_all,
        "equal_plans": solution.equal_plans,
        "cost": {
            term: number(value) for term, value in asdict(solution.cost).items() if term in terms
        },
        "could_be_unparked": solution.could_be_unparked,
        "could_be_unparked_complete": solution.could_be_unparked_complete,
        "exchanges": [{"block": a, "takes_departure_of": b} for a, b in plan.departures.items()],
        "reasons": reasons,
        "remedies": [asdict(remedy) for remedy in solution.remedies],
        "warnings": [str(warning) for warning in solution.warnings],
        "hit_time_limit": solution.hit_time_limit,
    }
    write_json(path, summary)

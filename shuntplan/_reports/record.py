"""The results of a finished period, as far as its accepted plan alone can tell them."""

from decimal import Decimal
from pathlib import Path

from shuntplan._formats.accepted.stored import load_accepted
from shuntplan._formats.actions import COLUMNS, action_row, write_actions
from shuntplan._formats.files import write_json, write_text
from shuntplan._formats.results.solution import stay_rows, write_stays
from shuntplan._reports.html.templating import page
from shuntplan._reports.paper import Paper
from shuntplan._reports.views.digest import DIGEST
from shuntplan._reports.views.units import Units
from shuntplan.model import validation
from shuntplan.model.case import Case
from shuntplan.model.depot import Depot, Track
from shuntplan.model.spots import Report

_NOTE = "This period is finished. This is its accepted plan, which is not planned again."


def write_record(folder: Path, name: str, accepted: Path) -> None:
    """Raises InputError if the accepted plan is damaged."""
    report = Report()
    stored = load_accepted(accepted, report)
    report.finish()
    assert stored
    plan = stored.plan
    # All that the tables show of the depot is whether a track has two ends.
    ends = 2 if any(stay.enter or stay.leave for stay in plan.stays) else 1
    depot = Depot(name, {}, {"": Track("", Decimal(0), (), ends=ends)})
    with validation.postponed():
        case = Case(name, depot, stored.blocks, stored.clock)
    write_stays(folder / "stays.csv", case, plan)
    tables = {"Stays": stay_rows(case, plan)}
    if plan.actions:
        tables["Actions"] = [list(COLUMNS), *(action_row(a, case.clock) for a in plan.actions)]
        write_actions(folder / "actions.csv", case, plan.actions)

    moves = sum(action.kind == "move" for action in plan.actions) or len(plan.moves())
    figures = {"status": "feasible", "moves": moves, "objective": None, "bound": None}
    figures["complete"] = plan.complete
    undone = [{"block": task.block, "task": task.task} for task in plan.undone]
    summary = {"case": name, **figures, "unparked": plan.unparked, "undone": undone}
    write_json(folder / "summary.json", summary | {"warnings": []})
    counts = {"blocks": len(stored.blocks), "unparked": len(plan.unparked), "undone": len(undone)}
    write_json(folder / DIGEST, figures | counts)
    said = Units(stored.blocks, stored.clock).said
    _write_pages(folder, name, {t: [[*map(said, row)] for row in tables[t]] for t in tables})


def _write_pages(folder: Path, name: str, tables: dict[str, list[list[str]]]) -> None:
    paper = Paper()
    paper.heading(name, "=")
    paper.paragraph(_NOTE)
    for title, (header, *rows) in tables.items():
        paper.heading(title)
        paper.table(header, rows)
    write_text(folder / "plan.txt", str(paper))
    write_text(folder / "plan.html", page("record.html", name=name, note=_NOTE, tables=tables))

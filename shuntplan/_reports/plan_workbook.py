"""plan.xlsx: the work, what is left undone, and a sheet for each track."""

import io

from xlsxwriter import Workbook

from shuntplan._parking.rules.order import entry_key
from shuntplan._reports.kind import Kind
from shuntplan._reports.sheet_writer import Cell, SheetWriter, time_cell
from shuntplan._reports.views.mornings import mornings
from shuntplan._reports.views.report import PlanReport
from shuntplan._reports.views.verdict import Verdict
from shuntplan.model.clock import EPOCH


def plan_workbook(report: PlanReport, kind: Kind) -> bytes:
    content, verdict = io.BytesIO(), Verdict(report)
    with Workbook(content, {"in_memory": True}) as workbook:
        # A fixed date keeps the file the same from run to run.
        workbook.set_properties({"title": report.case.name, "created": EPOCH})
        sheets = SheetWriter(workbook, verdict.sheet_title)
        kind.sheets(sheets, report)
        for each in mornings(report):
            sheets.add(f"Morning {each.day}", each.header, each.rows, [each.title, each.summary])
        _unparked(sheets, verdict)
        if undone := [(item.name, item.outline, item.why) for item in verdict.undone]:
            sheets.add("Not done", ("Block", "Task", "Reason"), undone)
        _places(sheets, report)
    return content.getvalue()


def _unparked(sheets: SheetWriter, verdict: Verdict) -> None:
    rows, clock = [], verdict.report.case.clock
    for item in verdict.unparked:
        block = verdict.report.blocks[item.block]
        times = time_cell(clock, block.start), time_cell(clock, block.end)
        rows.append((verdict.report.units[block.name], block.type, block.size, *times, item.why))
    if rows:
        sheets.add("Not parked", ("Block", "Type", "Size", "From", "To", "Reason"), rows)


def _places(sheets: SheetWriter, report: PlanReport) -> None:
    """Every track, and the platforms on which something stays."""
    case = report.case
    rows: dict[str, list[list[Cell]]] = {name: [] for name in case.depot.tracks}
    legs = sorted(
        (entry_key(stay.start, stay.end, leg > 0, row), leg, name)
        for row, name in enumerate(report.blocks)
        for leg, stay in enumerate(report.drawn.get(name, []))
    )
    for _, leg, name in legs:
        block, route = report.blocks[name], report.drawn[name]
        stay, departs = route[leg], name in report.routes and block.departure
        way = [
            block.arrival.platform if block.arrival else "stands at the start",
            *(other.place for other in route),
            departs.platform if departs else "remains",
        ]
        rows.setdefault(stay.place, []).append(
            [
                *(report.units[name], block.type, block.size),
                *(time_cell(case.clock, stay.start), time_cell(case.clock, stay.end)),
                *(way[leg], block.arrival.train if block.arrival and not leg else ""),
                *(way[leg + 2], departs.train if departs and stay is route[-1] else ""),
                *(stay.enter or "", stay.leave or ""),
            ]
        )
    header = ["Block", "Type", "Size", "From", "To", "Comes from", "Arrival train", "Goes to"]
    for place, stays in rows.items():
        track = case.depot.tracks.get(place)
        ends = ["Enters at", "Leaves at"] if track and track.ends == 2 else []
        sheets.add(place, [*header, "Departure train", *ends], stays)

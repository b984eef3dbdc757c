"""The work list of a parking plan, in the page, the text and the workbook."""

from collections.abc import Iterable
from typing import Any

from shuntplan._reports.kind import Kind
from shuntplan._reports.paper import Paper
from shuntplan._reports.parking.calendar import Step
from shuntplan._reports.parking.report import ParkingReport
from shuntplan._reports.sheet_writer import Cell, SheetWriter, time_cell
from shuntplan._reports.views.nights import Day, clock_changes, sheet_time
from shuntplan._reports.views.verdict import Verdict
from shuntplan.model.clock import ALWAYS
from shuntplan.model.depot import amount, number


def _page_data(report: ParkingReport) -> dict[str, Any]:
    row = {name: index for index, name in enumerate(report.blocks)}
    steps = [
        [
            *(s.time, night, row[s.block.name], s.action, s.train, report.diagram_of(s)),
            *(s.source, s.target, s.note, number(s.stock)),
        ]
        for night, steps in enumerate(report.nights.values())
        for s in steps
    ]
    return {"steps": steps, "nights": [f"the night of {night}" for night in report.nights]}


def _text(paper: Paper, report: ParkingReport) -> None:
    header = (
        *("Time", report.units.noun, "Type", "Size", "Event", "Train", "Diagram"),
        *("From", "To", "Stock", "Note"),
    )
    for night, steps in report.nights.items():
        paper.heading(f"Event calendar, night of {night} (noon to noon)")
        paper.paragraphs(f"{Verdict(report).sheet_title}.", _notice(night))
        rows = (
            (
                "At start" if s.time == ALWAYS else sheet_time(report.case.clock, s.time),
                *(report.units[s.block.name], s.block.type, amount(s.block.size), s.action),
                *(s.train, report.diagram_of(s), s.source, s.target, amount(s.stock), s.note),
            )
            for s in steps
        )
        paper.table(header, rows, right=("Size", "Stock"))


def _sheets(sheets: SheetWriter, report: ParkingReport) -> None:
    header = ("Time", "Block", "Train", "From", "To", "Event", "Type", "Size", "Note", "Diagram")
    sheets.add("Work list", header, _rows(report, report.steps))
    for night, steps in report.nights.items():
        if rows := _rows(report, steps):
            captions = f"Work list, night of {night} (noon to noon)", _notice(night)
            sheets.add(f"Night {night}", header, rows, list(filter(None, captions)))


def _notice(night: Day) -> str:
    return clock_changes(night.clock, night.at(12), night.at(36))


def _rows(report: ParkingReport, steps: Iterable[Step]) -> list[tuple[Cell, ...]]:
    return [
        (
            *(time_cell(report.case.clock, s.time), report.units[s.block.name], s.train),
            *(s.source, s.target, s.action, s.block.type, s.block.size, s.note),
            report.diagram_of(s),
        )
        for s in steps
        if s.time != ALWAYS
    ]


PARKING = Kind(ParkingReport, "parking/plan.html", _page_data, _text, _sheets)

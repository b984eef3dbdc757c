"""The work list of a parking plan, in the page, the text and the workbook."""

from collections.abc import Iterator
from typing import Any

from shuntplan._reports.kind import Kind
from shuntplan._reports.parking.report import ParkingReport
from shuntplan._reports.text.paper import Paper
from shuntplan._reports.workbook.sheets import SheetWriter, time_cell
from shuntplan.model.clock import ALWAYS, DAY
from shuntplan.model.depot import amount, number

_NOON = DAY // 2  # a list that is cut here keeps each night whole


def _page_data(report: ParkingReport) -> dict[str, Any]:
    row = {name: index for index, name in enumerate(report.blocks)}
    steps = [
        [s.time, row[s.block.name], s.action, s.train, s.source, s.target, s.note, number(s.stock)]
        for s in report.steps
    ]
    return {"steps": steps}


def _text(paper: Paper, report: ParkingReport) -> None:
    if report.steps:
        paper.heading("Event calendar")
        header = ("Time", "Block", "Type", "Size", "Event", "Train", "From", "To", "Stock", "Note")
        paper.table(header, _rows(report), right=("Size", "Stock"))


def _rows(report: ParkingReport) -> Iterator[tuple[str, ...]]:
    night = (report.steps[0].time - _NOON) // DAY
    for step in report.steps:
        if (step.time - _NOON) // DAY != night:
            night = (step.time - _NOON) // DAY
            yield ()
        block = step.block
        yield (
            "At start" if step.time == ALWAYS else report.case.clock.short(step.time),
            *(block.name, block.type, amount(block.size)),
            *(step.action, step.train, step.source, step.target, amount(step.stock), step.note),
        )


def _sheets(sheets: SheetWriter, report: ParkingReport) -> None:
    header = ("Time", "Block", "Train", "From", "To", "Event", "Type", "Size", "Note")
    rows = [
        (
            *(time_cell(report.case.clock, step.time), step.block.name, step.train),
            *(step.source, step.target, step.action, step.block.type, step.block.size, step.note),
        )
        for step in report.steps
        if step.time != ALWAYS
    ]
    sheets.add("Work list", header, rows)


PARKING = Kind(ParkingReport, "parking/plan.html", _page_data, _text, _sheets)

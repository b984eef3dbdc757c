"""The sheets of a shunting plan, in the page, the text and the workbook."""

from collections.abc import Iterable
from datetime import datetime

from shuntplan._reports.kind import Kind
from shuntplan._reports.shunting.jobs import Job, duration
from shuntplan._reports.shunting.page_data import page_data
from shuntplan._reports.shunting.report import ShuntingReport
from shuntplan._reports.text.paper import Paper
from shuntplan._reports.views.verdict import Verdict
from shuntplan._reports.workbook.sheets import Cell, SheetWriter, time_cell
from shuntplan.model.clock import Clock, Second

_HEADER = ("Start", "End", "Job", "Note", "Blocks", "From", "To", "Driver", "Facility")
_OF_A_DUTY = 4  # columns; the rest are there to filter the whole list by


def _text(paper: Paper, report: ShuntingReport) -> None:
    title = Verdict(report).sheet_title
    width = max((len(report.moment(job.action.start)) for job in report.jobs), default=0)
    for duty in report.duties:
        paper.heading(duty.title)
        paper.paragraph(f"{title}.")
        paper.paragraph(duty.summary)
        for _, jobs in duty.nights:
            paper.blank()
            for job in jobs:
                paper.paragraph(_line(job), f"{report.moment(job.action.start):{width}} ")


def _line(job: Job) -> str:
    seconds = job.action.end - job.action.start
    aside = "; ".join(filter(None, [duration(seconds) if seconds else "", job.note]))
    return f"{job.text} ({aside})" if aside else job.text


def _sheets(sheets: SheetWriter, report: ShuntingReport) -> None:
    clock = report.case.clock
    sheets.add("Work list", _HEADER, _rows(clock, report.jobs))
    for duty in report.duties:
        sheets.add(duty.title, _HEADER[:_OF_A_DUTY], _rows(clock, duty.jobs))


def _rows(clock: Clock, jobs: Iterable[Job]) -> list[tuple[Cell, ...]]:
    def row(job: Job) -> tuple[Cell, ...]:
        action = job.action
        times = _cell(clock, action.start), _cell(clock, action.end)
        where = "+".join(action.blocks), action.place, action.target
        return *times, job.text, job.note, *where, action.driver, action.facility

    return [row(job) for job in jobs]


def _cell(clock: Clock, second: Second) -> Cell:
    cell = time_cell(clock, second // 60)
    return cell.replace(second=second % 60) if isinstance(cell, datetime) else clock.exact(second)


SHUNTING = Kind(ShuntingReport, "shunting/plan.html", page_data, _text, _sheets)

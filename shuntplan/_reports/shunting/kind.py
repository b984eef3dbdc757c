"""The sheets and slips of a shunting plan, in the page, the text and the workbook."""

from collections.abc import Sequence

from shuntplan._reports.kind import Kind
from shuntplan._reports.paper import Paper
from shuntplan._reports.sheet_writer import Alarm, Cell, SheetWriter, time_cell
from shuntplan._reports.shunting.instructions import plain
from shuntplan._reports.shunting.page_data import page_data
from shuntplan._reports.shunting.report import ShuntingReport
from shuntplan._reports.shunting.sheets import Line
from shuntplan._reports.views.verdict import Verdict

_HEADER = ("Start", "End", "Job", "Note")
_TO_FILTER_BY = ("Blocks", "From", "To", "Driver", "Facility", "Diagram")


def _slips(paper: Paper, report: ShuntingReport) -> None:
    for slip in report.slips:
        _print(paper, report, f"Slip for {slip.title}", slip.summary, slip.lines)


def _text(paper: Paper, report: ShuntingReport) -> None:
    for sheets in report.sheets:
        for sheet in sheets:
            _print(paper, report, sheet.title, sheet.summary, sheet.lines)


def _print(
    paper: Paper, report: ShuntingReport, title: str, summary: str, lines: Sequence[Line]
) -> None:
    paper.heading(title)
    paper.paragraphs(f"{Verdict(report).sheet_title}.", summary)
    if lines:
        paper.blank()
    width = max((len(line.time) for line in lines), default=0)
    for line in lines:
        until, diagram = line.until and f"until {line.until}", line.diagram
        link = "off" if line.kind == "arrive" else "for"
        aside = "; ".join(filter(None, (until, line.note, diagram and f"{link} diagram {diagram}")))
        text = f"{line.change.upper()}: " * bool(line.change) + plain(line.words, report.units)
        paper.paragraph(f"{text} ({aside})" if aside else text, f"{line.time:{width}} ")


def _workbook(book: SheetWriter, report: ShuntingReport) -> None:
    whole = [
        (
            *_cells(report, Line.of(report.case.clock, job)),
            *(report.units.joined(job.action.blocks), job.action.place, job.action.target),
            *(job.action.driver, job.action.facility, job.diagram),
        )
        for job in report.jobs
    ]
    book.add("Work list", (*_HEADER, *_TO_FILTER_BY), whole)
    for slip in report.slips:
        captions = [f"Slip for {slip.title}", slip.summary]
        book.add(f"Slip {slip.title}", *_table(report, slip.lines), captions).fit_to_pages(1, 1)
    for sheets in report.sheets:
        for sheet in sheets:
            name = sheet.duty.title
            name = f"{name[:16]} {sheet.day}" if len(sheets) > 1 else name
            book.add(name, *_table(report, sheet.lines), [sheet.title, sheet.summary])


def _table(report: ShuntingReport, lines: Sequence[Line]) -> tuple[list[str], list[list[Cell]]]:
    extra: dict[str, list[Cell]] = {
        "Diagram": [line.diagram for line in lines],
        "Change": [Alarm(line.change.upper()) for line in lines],
    }
    used = {title: cells for title, cells in extra.items() if any(cells)}
    rows = zip(lines, *used.values(), strict=True)
    return [*_HEADER, *used], [[*_cells(report, line), *more] for line, *more in rows]


def _cells(report: ShuntingReport, line: Line) -> tuple[Cell, ...]:
    times = (time_cell(report.case.clock, second // 60) for second in (line.start, line.end))
    return *times, plain(line.words, report.units), line.note


SHUNTING = Kind(ShuntingReport, "shunting/plan.html", page_data, _text, _workbook, _slips)

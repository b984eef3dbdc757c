"""The sheets and slips of a shunting plan, in the page, the text and the workbook."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from shuntplan._reports.kind import Kind
from shuntplan._reports.paper import Paper
from shuntplan._reports.sheet_writer import Alarm, Cell, SheetWriter, time_cell
from shuntplan._reports.shunting.instructions import doer, plain
from shuntplan._reports.shunting.report import ShuntingReport
from shuntplan._reports.shunting.sheets import Duty, Line, lines_of, way_there
from shuntplan._reports.views.verdict import Verdict
from shuntplan._reports.views.words import percent
from shuntplan._shunting.rules.durations import layout_of
from shuntplan._shunting.rules.states import line_end, route_ends
from shuntplan.model.depot import number
from shuntplan.model.plan import Action

_HEADER = ("Start", "End", "Job", "Note")
_TO_FILTER_BY = ("Blocks", "From", "To", "Driver", "Facility", "Diagram")


def _page_data(report: ShuntingReport) -> dict[str, Any]:
    """Blocks and jobs go by index."""
    row = {name: index for index, name in enumerate(report.blocks)}
    routes = dict.fromkeys(action.route for action in report.plan.actions if action.route)
    ways = {route: index for index, route in enumerate(routes)}
    numbers = {id(job): index for index, job in enumerate(report.jobs)}
    closures = (closure for closure in report.case.pins.closed if not closure.facility)
    return {
        "yard": {
            **report.ink.schematic.data(ways),
            "closed": [[c.place, *c.span, c.link] for c in closures],
        },
        "passing": [asdict(train) for train in report.case.passing],
        "jobs": [
            {
                "kind": job.action.kind,
                "start": job.action.start,
                "end": job.action.end,
                "place": job.action.place,
                "ends": _ends(report, job.action),
                "task": job.action.task,
                "doer": doer(job.action),
                "least": job.least,
                "blocks": [row[name] for name in step.held],
                "words": [w if isinstance(w, str) else [row[n] for n in w] for w in job.words],
                "way": ways.get(job.action.route),
            }
            for job, step in zip(report.jobs, report.played, strict=True)
        ],
        "footprints": [
            {
                "place": footprint.place,
                "blocks": [row[name] for name in footprint.consist],
                "facing": footprint.facing,
                "offset": number(footprint.offset),
                "cameFrom": None if footprint.came_from is None else number(footprint.came_from),
                "since": footprint.since,
                "until": footprint.until,
            }
            for footprint in report.footprints
        ],
        "duties": [
            {
                "title": duty.title,
                "summary": duty.summary,
                "busy": percent(duty.share),
                "available": duty.available,
                "between": _between_jobs(report, duty),
                "jobs": [numbers[id(job)] for job in duty.jobs],
            }
            for duty in report.duties
            if duty.kind != "trains"
        ],
    }


def _between_jobs(report: ShuntingReport, duty: Duty) -> list[list[Any]]:
    """Walks, start-ups and breaks."""
    lines = lines_of(report.case.clock, duty)
    between = (each for line in lines for each in (*way_there(duty, line), line) if not each.job)
    return [[line.kind, line.start, line.end, plain(line.words, report.units)] for line in between]


def _ends(report: ShuntingReport, action: Action) -> list[str]:
    """By which it leaves and enters. For a train, the end towards the line."""
    if action.kind not in ("arrive", "depart"):
        return list(route_ends(action)) if action.route else []
    block = report.blocks[action.blocks[0]]
    event = block.arrival if action.kind == "arrive" else block.departure
    assert event
    return [line_end(layout_of(report.case), event)]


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


SHUNTING = Kind(ShuntingReport, "shunting/plan.html", _page_data, _text, _workbook, _slips)

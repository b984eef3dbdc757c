"""Everything that people read about one case, made from memory."""

from dataclasses import replace
from pathlib import Path
from typing import TypeVar

from markupsafe import escape

from shuntplan._formats.files import replacing, write_json, write_text
from shuntplan._reports.html.page import plan_page, timeline_page
from shuntplan._reports.kind import Kind
from shuntplan._reports.plan_text import changes_text, plan_text
from shuntplan._reports.plan_workbook import plan_workbook
from shuntplan._reports.views.digest import DIGEST, digest_of
from shuntplan._reports.views.report import PlanReport
from shuntplan._reports.views.units import Units
from shuntplan.model.case import Case
from shuntplan.model.results import Analysis, Finding, Reason, Remedy, Solution
from shuntplan.model.timetable import rematch

_Told = TypeVar("_Told", Finding, Reason, Remedy)


def kind_of(case: Case) -> Kind:
    if case.depot.layout:
        from shuntplan._reports.shunting.kind import SHUNTING

        return SHUNTING
    from shuntplan._reports.parking.kind import PARKING

    return PARKING


def make_report(
    case: Case, analysis: Analysis, solution: Solution, no_overrides: bool = False
) -> PlanReport:
    units = Units(rematch(case.blocks, solution.plan.departures), case.clock)

    def said(records: tuple[_Told, ...]) -> tuple[_Told, ...]:
        return tuple(replace(record, sentence=units.said(record.sentence)) for record in records)

    analysis = replace(analysis, findings=said(analysis.findings))
    solution = replace(solution, reasons=said(solution.reasons), remedies=said(solution.remedies))
    return kind_of(case).report(case, analysis, solution, units, no_overrides)


def write_reports(
    folder: Path, case: Case, analysis: Analysis, solution: Solution, no_overrides: bool = False
) -> None:
    """All are made before one is written, so that a fault leaves no mix of two plans."""
    kind, report = kind_of(case), make_report(case, analysis, solution, no_overrides)
    workbook = plan_workbook(report, kind)
    texts = {
        "changes.txt": changes_text(report, kind),
        "plan.txt": plan_text(report, kind),
        "plan.html": plan_page(report, kind),
    }
    with replacing(folder / "plan.xlsx") as scratch:  # first, as a spreadsheet may have locked it
        scratch.write_bytes(workbook)
    write_json(folder / DIGEST, digest_of(report))
    write_json(folder / "robustness.json", report.robustness.as_json())
    for name, text in texts.items():
        write_text(folder / name, text)


def timeline_html(case: Case, analysis: Analysis, solution: Solution) -> str:
    """A frame keeps the timeline's styles and scripts apart from a notebook's."""
    page = timeline_page(make_report(case, analysis, solution))
    return (
        f'<iframe title="Timeline of {escape(case.name)}" srcdoc="{escape(page)}" '
        'style="width:100%;height:40rem;border:0"></iframe>'
    )

"""Everything that people read about one case, made from memory."""

from pathlib import Path

from markupsafe import escape

from shuntplan._formats.files import replacing, write_json, write_text
from shuntplan._reports.html.page import plan_page, timeline_page
from shuntplan._reports.kind import Kind
from shuntplan._reports.text.plan import changes_text, plan_text
from shuntplan._reports.views.digest import save_digest
from shuntplan._reports.views.report import PlanReport
from shuntplan._reports.workbook.plan import plan_workbook
from shuntplan.model.case import Case
from shuntplan.model.results import Analysis, Solution


def kind_of(case: Case) -> Kind:
    if case.depot.layout:
        from shuntplan._reports.shunting.kind import SHUNTING

        return SHUNTING
    from shuntplan._reports.parking.kind import PARKING

    return PARKING


def make_report(
    case: Case, analysis: Analysis, solution: Solution, no_overrides: bool = False
) -> PlanReport:
    return kind_of(case).report(case, analysis, solution, no_overrides)


def write_reports(
    folder: Path, case: Case, analysis: Analysis, solution: Solution, no_overrides: bool = False
) -> None:
    kind, report = kind_of(case), make_report(case, analysis, solution, no_overrides)
    save_digest(folder, report)
    write_json(folder / "robustness.json", report.robustness.as_json())
    write_text(folder / "changes.txt", changes_text(report))
    write_text(folder / "plan.txt", plan_text(report, kind))
    with replacing(folder / "plan.xlsx") as scratch:
        scratch.write_bytes(plan_workbook(report, kind))
    write_text(folder / "plan.html", plan_page(report, kind))


def timeline_html(case: Case, analysis: Analysis, solution: Solution) -> str:
    """A frame keeps the timeline's styles and scripts apart from a notebook's."""
    page = timeline_page(make_report(case, analysis, solution))
    return (
        f'<iframe title="Timeline of {escape(case.name)}" srcdoc="{escape(page)}" '
        'style="width:100%;height:40rem;border:0"></iframe>'
    )

"""Writes everything that people read about one case."""

from pathlib import Path


def run(folder: Path) -> None:
    """Writes plan.txt, plan.html, plan.xlsx, changes.txt and robustness.json into `folder`."""
    # Late, as the summary shares this package and needs neither NumPy nor the workbook writer.
    from shuntplan._formats.files import write_json, write_text
    from shuntplan._reports.html.page import plan_page
    from shuntplan._reports.text.plan import changes_text, plan_text
    from shuntplan._reports.views.digest import save_digest
    from shuntplan._reports.views.report import Report
    from shuntplan._reports.workbook import write_workbook

    report = Report.load(folder)
    save_digest(folder, report)
    write_json(folder / "robustness.json", report.robustness.as_json())
    write_text(folder / "changes.txt", changes_text(report))
    write_text(folder / "plan.txt", plan_text(report))
    write_workbook(folder / "plan.xlsx", report)
    write_text(folder / "plan.html", plan_page(report))

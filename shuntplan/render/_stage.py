"""Writes everything that people read about one case."""

from pathlib import Path


def run(folder: Path) -> None:
    """Writes plan.txt, plan.html, plan.xlsx, changes.txt and robustness.json into `folder`."""
    # Late, as the summary shares this package and needs neither NumPy nor the workbook writer.
    from shuntplan._store.files import write_json, write_text
    from shuntplan.render._digest import save_digest
    from shuntplan.render._page import plan_page
    from shuntplan.render._report import Report
    from shuntplan.render._text import changes_text, plan_text
    from shuntplan.render._workbook import write_workbook

    report = Report.load(folder)
    save_digest(folder, report)
    write_json(folder / "robustness.json", report.robustness.as_json())
    write_text(folder / "changes.txt", changes_text(report))
    write_text(folder / "plan.txt", plan_text(report))
    write_workbook(folder / "plan.xlsx", report)
    write_text(folder / "plan.html", plan_page(report))

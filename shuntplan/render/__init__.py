"""The render stage: writes everything that people read about one case."""

from pathlib import Path

__all__ = ["run"]


def run(folder: Path, no_overrides: bool = False) -> None:
    """Writes plan.txt, plan.html, plan.xlsx, changes.txt and robustness.json into `folder`.

    With `no_overrides` they say that the plan was made without the case's override file.
    """
    from shuntplan._formats.handoff import load
    from shuntplan._reports.files import write_reports
    from shuntplan.model.case import Case
    from shuntplan.model.results import Analysis, Solution

    case, analysis, solution = load(folder, Case), load(folder, Analysis), load(folder, Solution)
    write_reports(folder, case, analysis, solution, no_overrides)

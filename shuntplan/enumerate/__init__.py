"""The enumerate stage: writes assignments.parquet, or with a layout routes.parquet."""

from pathlib import Path

__all__ = ["run"]


def run(folder: Path) -> None:
    from shuntplan._formats import handoff
    from shuntplan._formats.results.options import write_options
    from shuntplan._planner import list_options
    from shuntplan.model.case import Case
    from shuntplan.model.results import Analysis

    case, analysis = handoff.load(folder, Case), handoff.load(folder, Analysis)
    write_options(folder, list_options(case, analysis))

"""The analyse stage: writes feasibility.json and decisions.yaml."""

from pathlib import Path

__all__ = ["run"]


def run(folder: Path) -> None:
    from shuntplan._formats import handoff
    from shuntplan._formats.results.analysis import write_analysis
    from shuntplan._planner import analyse
    from shuntplan.model.case import Case

    case = handoff.load(folder, Case)
    analysis = analyse(case)
    write_analysis(folder, case, analysis)
    handoff.save(folder, analysis)

"""The solve stage: writes stays.csv, summary.json and the other tables of the plan."""

from pathlib import Path

__all__ = ["run"]


def run(folder: Path) -> None:
    from shuntplan._formats import handoff
    from shuntplan._formats.results.options import read_options
    from shuntplan._formats.results.solution import write_solution
    from shuntplan._planner import solve
    from shuntplan.model.case import Case
    from shuntplan.model.results import Analysis

    case, analysis = handoff.load(folder, Case), handoff.load(folder, Analysis)
    solution = solve(case, analysis, read_options(folder, case))
    write_solution(folder, case, solution)
    handoff.save(folder, solution)

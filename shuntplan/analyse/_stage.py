"""Writes feasibility.json and decisions.yaml."""

from pathlib import Path

from shuntplan._formats import handoff
from shuntplan._formats.results.analysis import write_analysis
from shuntplan._planner import analyse
from shuntplan.model.case import Case


def run(folder: Path) -> None:
    case = handoff.load(folder, Case)
    analysis = analyse(case)
    write_analysis(folder, case, analysis)
    handoff.save(folder, analysis)

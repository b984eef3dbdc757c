"""Writes assignments.parquet, or routes.parquet where the yard has a layout."""

from pathlib import Path

from shuntplan._formats import handoff
from shuntplan._formats.results.options import write_options
from shuntplan._planner import list_options
from shuntplan.model.case import Case
from shuntplan.model.results import Analysis


def run(folder: Path) -> None:
    case, analysis = handoff.load(folder, Case), handoff.load(folder, Analysis)
    write_options(folder, list_options(case, analysis))

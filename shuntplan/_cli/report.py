"""The table of cases, the warnings and the failures, at the end of a run."""

import json
from pathlib import Path
from typing import Any

from shuntplan._cli.terminal import complain, say
from shuntplan._workflow.paths import ERROR, LAST_GOOD, RESULTS
from shuntplan.model.problems import Problem
from shuntplan.model.results import Outcome

_NUMBERS = {
    "blocks": "blocks",
    "unparked": "unparked",
    "undone": "undone",
    "moves": "moves",
    "objective": "cost",
    "bound": "bound",
    "changes": "changes",
}
_ONLY_IF_ANY = ("undone", "changes")
_MOST_PROBLEMS = 20


def report_cases(outcomes: list[Outcome]) -> bool:
    """Returns whether a case that is not finished has a block unparked or a task undone."""
    incomplete = bool(outcomes) and _table(outcomes)
    for outcome in outcomes:
        if not outcome.failed and not outcome.finished:
            _warnings(outcome)
    for outcome in outcomes:
        if outcome.pending:
            complain(f"{outcome.case} has no plan: Snakemake was asked to leave out its jobs.")
        elif outcome.failed:
            _failure(outcome)
    return incomplete


def report_unused(files: list[Problem], outcomes: list[Outcome]) -> bool:
    """Prints those that no case has failed for. Returns whether one of them is an error."""
    known = {problem for outcome in outcomes for problem in outcome.problems}
    untold = [problem for problem in files if problem not in known]
    for problem in untold:
        complain(f"{problem.severity.capitalize()}: {problem}")
    return any(problem.severity == "error" for problem in untold)


def _table(outcomes: list[Outcome]) -> bool:
    from shuntplan._reports.summary import summary_rows

    rows = summary_rows(RESULTS, outcomes)
    keys = [key for key in _NUMBERS if key not in _ONLY_IF_ANY or any(row[key] for row in rows)]
    lines = [["case", "status", *(_NUMBERS[key] for key in keys)]] + [
        [outcome.case, "finished" if outcome.finished else row["status"]]
        + [_cell(row[key]) for key in keys]
        for outcome, row in zip(outcomes, rows, strict=True)
    ]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    aligns = "<<" + ">" * len(keys)
    say()
    for line in lines:
        cells = zip(line, aligns, widths, strict=True)
        say("  ".join(f"{cell:{align}{width}}" for cell, align, width in cells).rstrip())
    say()
    current = (row for outcome, row in zip(outcomes, rows, strict=True) if not outcome.finished)
    return any(row["unparked"] or row["undone"] for row in current)


def _warnings(outcome: Outcome) -> None:
    summary = RESULTS / outcome.case / "summary.json"
    if warnings := json.loads(summary.read_bytes())["warnings"]:
        _list(f"{outcome.case} has warnings:", warnings, summary)


def _failure(outcome: Outcome) -> None:
    folder = RESULTS / outcome.case
    _list(f"{outcome.case} failed:", [*map(str, outcome.problems)], folder / ERROR)
    if outcome.last_good:
        complain(f"  Its old plan of {outcome.last_good} is in {folder / LAST_GOOD}.")


def _list(heading: str, texts: list[str], file: Path) -> None:
    complain(heading)
    for text in texts[:_MOST_PROBLEMS]:
        complain("  " + text.replace("\n", "\n    "))
    if (more := len(texts) - _MOST_PROBLEMS) > 0:
        complain(f"  ... and {more} more in {file}")


def _cell(value: Any) -> str:
    return "" if value is None else str(value)

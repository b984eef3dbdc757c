"""The table of cases, and the failures, at the end of a run."""

from typing import Any

from shuntplan._cli.terminal import complain, say
from shuntplan._workflow.layout import ERROR, LAST_GOOD, RESULTS
from shuntplan.model.outcome import Outcome

_NUMBERS = {
    "blocks": "blocks",
    "unparked": "unparked",
    "undone": "undone",
    "moves": "moves",
    "objective": "cost",
    "bound": "bound",
    "changes": "changes",
    "warnings": "warnings",
}
_ONLY_IF_ANY = ("undone", "changes", "warnings")
_MOST_PROBLEMS = 10


def report_table(outcomes: list[Outcome]) -> bool:
    """Prints a row per case. Returns whether a block is unparked or a task undone."""
    from shuntplan.render import summary_rows

    rows = summary_rows(RESULTS, outcomes)
    keys = [key for key in _NUMBERS if key not in _ONLY_IF_ANY or any(row[key] for row in rows)]
    lines = [["case", "status", *(_NUMBERS[key] for key in keys)]] + [
        [outcome.case, "not planned" if outcome.pending else row["status"]]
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
    return any(row["unparked"] or row["undone"] for row in rows)


def report_failures(failed: list[Outcome]) -> None:
    for outcome in failed:
        folder = RESULTS / outcome.case
        complain(f"{outcome.case} failed:")
        for problem in outcome.problems[:_MOST_PROBLEMS]:
            complain("  " + str(problem).replace("\n", "\n    "))
        if (more := len(outcome.problems) - _MOST_PROBLEMS) > 0:
            complain(f"  ... and {more} more in {folder / ERROR}")
        if outcome.last_good:
            complain(f"  Its old plan of {outcome.last_good} is in {folder / LAST_GOOD}.")


def _cell(value: Any) -> str:
    return "" if value is None else str(value)

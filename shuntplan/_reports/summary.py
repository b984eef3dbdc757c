"""All cases together: summary.csv, index.html, and the page of each case that failed."""

import csv
import io
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from shuntplan._formats.files import write_text
from shuntplan._reports.views.digest import load_digest
from shuntplan._reports.views.words import count, listing
from shuntplan.model.outcome import Outcome

COLUMNS = (
    *("case", "status", "blocks", "drivers", "peak_stock", "crossings", "max_crossings"),
    *("assignments", "objective", "unparked", "equal_plans", "bound", "moves", "platform_nights"),
    *("exchanges", "changes", "timetable_changes", "robustness", "capacity", "warnings"),
    *("depot_name", "error"),
)

_STATES = {  # most urgent first
    "failed": "failed",
    "unparked": "with unparked blocks",
    "pending": "not planned",
    "changed": "parked with changes",
    "parked": "fully parked",
}
_NOT_PLANNED = "not planned"

Row = dict[str, Any]


def summary_rows(results: Path, outcomes: Sequence[Outcome]) -> list[Row]:
    """The rows of summary.csv, in the order of `outcomes`. An empty cell is None."""
    return [
        dict.fromkeys(COLUMNS)
        | {"case": outcome.case}
        | (_failure(outcome) if outcome.failed else load_digest(results / outcome.case))
        for outcome in outcomes
    ]


def write_summary(results: Path, outcomes: Sequence[Outcome]) -> None:
    """Writes summary.csv and index.html into `results`, and a plan.html for each failed case."""
    from shuntplan._reports.html.templating import page

    rows = summary_rows(results, outcomes)
    for outcome in outcomes:
        if outcome.failed:
            write_text(results / outcome.case / "plan.html", page("failed.html", outcome=outcome))
    write_text(results / "summary.csv", _csv(rows))
    cases = [(state, row) for state in _STATES for row in rows if _state(row) == state]
    old = {outcome.case: outcome.last_good for outcome in outcomes}
    headline = _headline([state for state, _ in cases])
    index = page("index.html", cases=cases, last_good=old, headline=headline)
    write_text(results / "index.html", index)


def _headline(states: list[str]) -> str:
    if not states:
        return "There are no cases"
    parts = (
        f"{states.count(state)} {words}" for state, words in _STATES.items() if state in states
    )
    return f"{count(len(states), 'case')}: {listing(parts)}"


def _state(row: Row) -> str:
    if row["status"] in ("failed", _NOT_PLANNED):
        return "failed" if row["status"] == "failed" else "pending"
    if row["unparked"]:
        return "unparked"
    return "changed" if row["changes"] or row["timetable_changes"] else "parked"


def _failure(outcome: Outcome) -> Row:
    if outcome.pending:
        return {"status": _NOT_PLANNED, "error": "New or changed, and left out of the last run."}
    errors = [p for p in outcome.problems if p.severity == "error"] or list(outcome.problems)
    first = " ".join(str(errors[0]).split()) if errors else "No plan was made."
    more = f" (and {len(errors) - 1} more)" if len(errors) > 1 else ""
    return {"status": "failed", "error": first + more}


def _csv(rows: list[Row]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(COLUMNS)
    writer.writerows([_inert(row[column]) for column in COLUMNS] for row in rows)
    return text.getvalue()


def _inert(cell: object) -> object:
    """A spreadsheet runs text that starts like a formula, unless an apostrophe comes first."""
    if isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@")):
        return f"'{cell}"
    return cell

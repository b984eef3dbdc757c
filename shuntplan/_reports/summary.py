"""All cases together: summary.csv, index.html, and the page of each case that failed."""

import json
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from shuntplan._formats.files import write_text
from shuntplan._formats.tables.grids.delimited import csv_text
from shuntplan._reports.views.digest import DIGEST, digest_of
from shuntplan._reports.views.words import count, listing
from shuntplan.model.problems import Problem
from shuntplan.model.results import Outcome

COLUMNS = (
    *("case", "status", "blocks", "drivers", "peak_stock", "crossings", "max_crossings"),
    *("assignments", "objective", "unparked", "equal_plans", "bound", "moves", "platform_nights"),
    *("exchanges", "changes", "timetable_changes", "robustness", "capacity", "warnings"),
    *("depot_name", "error", "undone", "complete", "conflicts_per_run", "no_overrides"),
    "finished",
)

_STATES = {  # most urgent first
    "failed": "failed",
    "unparked": "with unparked blocks",
    "undone": "with undone tasks",
    "pending": "not planned",
    "parked": "fully parked",
    "finished": "finished",
}
_NOT_PLANNED = "not planned"

Row = dict[str, Any]


def summary_rows(results: Path, outcomes: Sequence[Outcome]) -> list[Row]:
    """The rows of summary.csv, in the order of `outcomes`. An empty cell is None."""
    return [
        dict.fromkeys(COLUMNS)
        | {"case": outcome.case, "finished": None if outcome.failed else outcome.finished}
        | (_failure(outcome) if outcome.failed else _digest(results / outcome.case))
        for outcome in outcomes
    ]


def write_summary(
    results: Path, outcomes: Sequence[Outcome], strays: Sequence[Problem] = ()
) -> None:
    """Writes summary.csv and index.html into `results`, and a plan.html for each failed case.

    `strays` are the files that match no case.
    """
    from shuntplan._reports.html.templating import page

    rows = summary_rows(results, outcomes)
    # Such a folder holds the user's own files, and a plan.html in it may be theirs.
    foreign = {o.case for o in outcomes if any(p.code == "foreign-file" for p in o.problems)}
    for outcome in outcomes:
        if outcome.failed and outcome.case not in foreign:
            with suppress(OSError):  # a read-only folder is one reason to have failed
                failed = page("failed.html", outcome=outcome)
                write_text(results / outcome.case / "plan.html", failed)
    cells = ([_cell(row[column]) for column in COLUMNS] for row in rows)
    write_text(results / "summary.csv", csv_text([COLUMNS, *cells]))
    cases = sorted(
        ((_state(row), _changed(row), row, o) for row, o in zip(rows, outcomes, strict=True)),
        key=lambda case: (list(_STATES).index(case[0]), not case[1]),
    )
    made = sorted(outcome.made for outcome in outcomes if outcome.made)
    unused = sum(stray.severity == "error" for stray in strays)
    headline = _headline(rows) + f"; {count(unused, 'file')} not used" * bool(unused)
    tone = "bad" if unused else _tone(rows)
    index = page(
        "index.html",
        cases=cases,
        strays=strays,
        foreign=foreign,
        headline=headline,
        tone=tone,
        made=made,
    )
    write_text(results / "index.html", index)


def _digest(folder: Path) -> Row:
    with suppress(FileNotFoundError, ValueError):
        return json.loads((folder / DIGEST).read_bytes())
    # It is only a shortcut, and can be made again.
    from shuntplan._formats.handoff import load
    from shuntplan._reports.files import make_report
    from shuntplan.model.case import Case
    from shuntplan.model.results import Analysis, Solution

    case, analysis, solution = load(folder, Case), load(folder, Analysis), load(folder, Solution)
    return digest_of(make_report(case, analysis, solution))


def _headline(rows: list[Row]) -> str:
    if not rows:
        return "There are no cases"
    counts = Counter(map(_state, rows))
    # A case with unparked blocks may have undone tasks too.
    counts["undone"] = sum(bool(row["undone"]) and not row["finished"] for row in rows)
    parts = (f"{counts[state]} {words}" for state, words in _STATES.items() if counts[state])
    changed = sum(map(_changed, rows))
    since = f"; {changed} changed since accepted" if changed else ""
    return f"{count(len(rows), 'case')}: {listing(parts)}{since}"


def _tone(rows: list[Row]) -> str:
    states = set(map(_state, rows)) - {"finished"}
    if states - {"pending", "parked"}:
        return "bad"
    return "good" if rows and states <= {"parked"} and not any(map(_changed, rows)) else "warn"


def _state(row: Row) -> str:
    if row["status"] in ("failed", _NOT_PLANNED):
        return "failed" if row["status"] == "failed" else "pending"
    if row["finished"]:
        return "finished"
    return next((state for state in ("unparked", "undone") if row[state]), "parked")


def _changed(row: Row) -> bool:
    return bool(row["changes"] or row["timetable_changes"]) and not row["finished"]


def _failure(outcome: Outcome) -> Row:
    if outcome.pending:
        return {"status": _NOT_PLANNED, "error": "New or changed, and left out of the last run."}
    errors = [p for p in outcome.problems if p.severity == "error"] or list(outcome.problems)
    first = " ".join(str(errors[0]).split()) if errors else "No plan was made."
    more = f" (and {len(errors) - 1} more)" if len(errors) > 1 else ""
    return {"status": "failed", "error": first + more}


def _cell(value: object) -> str:
    if isinstance(value, bool):
        return str(value).lower()  # as in summary.json
    return "" if value is None else str(value)

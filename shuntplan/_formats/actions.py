"""actions.csv, as the search or a planner wrote it."""

from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import Any, get_args

from shuntplan._formats.files import write_text
from shuntplan._formats.tables.columns import Schema
from shuntplan._formats.tables.grids.delimited import csv_text
from shuntplan._formats.tables.record import TableRow, plan_rows
from shuntplan._formats.text.source import as_source
from shuntplan._formats.text.values import Names
from shuntplan._formats.times.moments import read_second
from shuntplan.model import limits
from shuntplan.model.case import Case
from shuntplan.model.clock import Clock, Second
from shuntplan.model.plan import Action, ActionKind
from shuntplan.model.spots import Report, Unreadable, quoted, suggestion

COLUMNS = (
    *("start", "end", "action", "blocks", "place"),
    *("route", "task", "facility", "driver", "train"),
)
_SCHEMA = Schema(COLUMNS[:5], COLUMNS[5:], 10 * limits.BLOCKS)


def action_row(action: Action, clock: Clock) -> list[str]:
    return [
        *(clock.exact(action.start), clock.exact(action.end), action.kind),
        *("+".join(action.blocks), action.place, ">".join(action.route)),
        *(action.task, action.facility, action.driver, action.train),
    ]


def write_actions(path: Path, case: Case, actions: Iterable[Action]) -> None:
    rows = (action_row(action, case.clock) for action in actions)
    write_text(path, csv_text([COLUMNS, *rows]))


def read_actions(case: Case, given: Any) -> tuple[Action, ...]:
    """Reads a plan, valid or not, in the order of its rows. Unknown names are left to the checker.

    Raises InputError for what cannot be read.
    """
    report, schema = Report(), _SCHEMA.with_aliases(case.settings.columns)
    layout = case.depot.layout_or_empty
    ends = [f"{place}.{end}" for place in layout.sections for end in "AB"]
    spelling = {
        "place": Names("place", layout.sections),
        "route": Names("link", [*layout.junctions, *ends]),
        "task": Names("task", {task.name for block in case.blocks for task in block.tasks}),
        "facility": Names("facility", layout.facilities),
        "driver": Names("driver", case.roster if layout.sections else ()),
    }
    rows = plan_rows(as_source(given, "actions"), schema, report)  # a path or a DataFrame
    actions = [read_action(row, partial(read_second, case), spelling) for row in rows]
    report.finish()
    return tuple(filter(None, actions))


def read_action(
    row: TableRow, second: Callable[[str], Second], spelling: dict[str, Names]
) -> Action | None:
    """`spelling` has, for some columns, the names that case and spaces should not hide."""

    def spelled(column: str, text: str) -> str:
        return (spelling[column].get(text) if column in spelling else None) or text

    start, end = (row.read(column, second, needed=True) for column in ("start", "end"))
    kind, place = row.read("action", _kind, needed=True), row.read("place", str, needed=True)
    blocks = row.read("blocks", partial(_parts, joiner="+"), needed=True)
    steps = row.read("route", partial(_parts, joiner=">")) or ()
    if start is None or end is None or not (kind and blocks and place):
        return None
    route = tuple(spelled("route", step) for step in steps)
    others = (spelled(column, row.text(column)) for column in COLUMNS[6:])
    return Action(start, end, kind, blocks, spelled("place", place), route, *others)


def _kind(text: str) -> ActionKind:
    kinds: dict[str, ActionKind] = {kind: kind for kind in get_args(ActionKind)}
    if text.casefold() not in kinds:
        message = f"{quoted(text)} is not an action."
        raise Unreadable("unknown-action", message, suggestion(text, kinds))
    return kinds[text.casefold()]


def _parts(text: str, joiner: str) -> tuple[str, ...]:
    parts = tuple(part.strip() for part in text.split(joiner))
    if not all(parts):
        message = f"{quoted(text)} has an empty name."
        raise Unreadable("missing-value", message, f"Join the names with one {joiner} each.")
    return parts

"""What a timetable says in columns that are not read, where the plan would be wrong without it."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from shuntplan._formats.tables.schema import Schema
from shuntplan._formats.tables.shunting import offered_tasks, starts_with_task
from shuntplan._formats.tables.table import Table
from shuntplan._formats.text.values import is_nothing, tidy
from shuntplan._formats.times.days import DaysColumn
from shuntplan.model.depot import Depot
from shuntplan.model.spots import Spot, Unreadable, quoted

_Cells = list[tuple[int, str]]  # those that hold something, with the numbers of their rows


def check_unread(table: Table, schema: Schema, spot: Spot, depot: Depot | None) -> None:
    unread = [n for n in range(len(table.header)) if n not in table.columns.values()]
    if "days" not in table.columns and schema.aliases.get("days") != ():
        for n in unread:
            _check_days(table, n, spot)
    if depot and not depot.layout:
        _check_without_layout(table, schema, spot)
    elif depot and depot.layout and schema.aliases.get("tasks") != ():
        after = [table.columns["tasks"] + 1] if "tasks" in table.columns else []
        for n in sorted({*unread, *after} - {len(table.header)}):
            _check_tasks(table, n, partial(starts_with_task, offered_tasks(depot.layout)), spot)


def _filled(table: Table, column: int) -> _Cells:
    cells = ((number, tidy(cells[column])) for number, cells in table.rows)
    return [(number, text) for number, text in cells if not is_nothing(text)]


def _reads(read: Callable[[str], object], text: str) -> bool:
    try:
        return bool(read(text))
    except Unreadable:
        return False


def _check_days(table: Table, column: int, spot: Spot) -> None:
    """Numbers and single days are too often something else, such as a weekday beside a date."""
    texts = {text for _, text in _filled(table, column)}
    read = DaysColumn(texts).read
    telling = (text for text in texts if re.fullmatch(r"[01]{7}|.*\D.*", text))
    if all(_reads(read, text) for text in texts) and any(len(read(t)) > 1 for t in telling):
        header = quoted(tidy(table.header[column]))
        hint = f"Set columns: {{days: {header}}}, or columns: {{days: []}} to ignore it."
        spot.error("ignored-column", f"The column {header} holds days, but is not read.", hint)


def _check_tasks(table: Table, column: int, is_task: Callable[[str], bool], spot: Spot) -> None:
    header = quoted(tidy(table.header[column]))
    hint = f"Set columns: {{tasks: {header}}}, or columns: {{tasks: []}} to plan no tasks."
    if "tasks" in table.columns:
        hint = "Put all of a row's tasks in one cell, with quotes around it in a CSV file."
    cells = _filled(table, column)
    strays = {text for text in {text for _, text in cells} if is_task(text)}
    for number, text in cells:
        if text in strays:
            message = f"{quoted(text)} is a task, but stands in the column {header}."
            spot.at(f"row {number}").error("stray-task", message, hint)
            if "tasks" not in table.columns:
                return


def _check_without_layout(table: Table, schema: Schema, spot: Spot) -> None:
    for name, n in replace(schema, required=(), optional=("tasks", "end_track")).columns(
        table.header
    ):
        if not (cells := _filled(table, n)):
            continue
        if name == "tasks":
            message = "The plan leaves the table's tasks out, since the depot has no layout."
            spot.warn("tasks-left-out", message, "To plan them, give it a layout and facilities.")
        else:
            message = f"The end_track {quoted(cells[0][1])} needs a depot with a layout."
            hint = "Pin the block with `park` instead, and set columns: {end_track: []}."
            spot.at(f"row {cells[0][0]}").error("needs-layout", message, hint)

"""What a timetable says in columns that are not read, where the plan would be wrong without it."""

import re
from dataclasses import replace

from shuntplan._formats.tables.columns import Schema
from shuntplan._formats.tables.shunting import starts_with_task
from shuntplan._formats.tables.table import Table
from shuntplan._formats.text.values import Names, is_nothing, tidy
from shuntplan._formats.times.days import DaysColumn
from shuntplan._formats.times.time_text import read_day
from shuntplan.model.spots import Spot, Unreadable, quoted

_OF_A_DAY = re.compile(r"(?i)(?<!up)dat[eou]|da[yg]|tag|night|run")  # in a header


def check_days(table: Table, schema: Schema, spot: Spot) -> None:
    """Numbers and single days are too often something else, such as a weekday beside a date."""
    if "days" in table.columns or schema.ignores("days"):
        return
    for column in _unread(table):
        texts = {text for _, text in _filled(table, column)}
        read = DaysColumn(texts).read
        try:
            days = {text: read(text) for text in texts}
        except Unreadable:
            continue
        if any(len(days[text]) > 1 for text in texts if re.fullmatch(r"[01]{7}|.*[^\d.,].*", text)):
            header = quoted(tidy(table.header[column]))
            hint = f"Set columns: {{days: {header}}}, or columns: {{days: []}} to ignore it."
            spot.error("ignored-column", f"The column {header} holds days, but is not read.", hint)


def check_calendar(table: Table, schema: Schema, spot: Spot) -> None:
    """For times that name no day: rows of several days must not become one night."""
    if any(name.endswith("date") or name == "days" for name in table.columns):
        return
    for column in _unread(table):
        header = quoted(tidy(table.header[column]))
        try:
            days = {read_day(text) for _, text in _filled(table, column)}
        except Unreadable:
            continue
        name = "date" if any(day.dates for day in days) else "days"
        if len(days) > 1 and _OF_A_DAY.search(header) and not schema.ignores(name):
            hint = f"Set columns: {{{name}: {header}}}, or columns: {{{name}: []}} to ignore it."
            message = f"The column {header} names several days, but is not read."
            spot.error("ignored-column", message, hint)


def check_tasks(table: Table, schema: Schema, spot: Spot, offered: Names) -> None:
    """A delimiter between two tasks moves the second into the next column, whichever that is."""
    if schema.ignores("tasks"):
        return
    own = table.columns.get("tasks")
    following = [] if own is None or own + 1 == len(table.header) else [own + 1]
    for column in sorted({*_unread(table), *following}):
        header = quoted(tidy(table.header[column]))
        strays = [cell for cell in _filled(table, column) if starts_with_task(offered, cell[1])]
        hint = "Put all of a row's tasks in one cell, with quotes around it in a CSV file."
        if own is None:
            hint = f"Set columns: {{tasks: {header}}}, or columns: {{tasks: []}} to plan no tasks."
        for number, text in strays[:1] if own is None else strays:
            message = f"{quoted(text)} is a task, but stands in the column {header}."
            spot.at(f"row {number}").error("stray-task", message, hint)


def check_shunting_columns(table: Table, schema: Schema, spot: Spot) -> None:
    """For a depot without a layout."""
    columns = replace(schema, required=(), optional=("tasks", "end_track")).columns(table.header)
    for name, column in columns:
        if not (cells := _filled(table, column)):
            continue
        if name == "tasks":
            message = "The plan leaves the table's tasks out, since the depot has no layout."
            spot.warn("tasks-left-out", message, "To plan them, give it a layout and facilities.")
        else:
            message = f"The end_track {quoted(cells[0][1])} needs a depot with a layout."
            hint = "Pin the block with `park` instead, and set columns: {end_track: []}."
            spot.at(f"row {cells[0][0]}").error("needs-layout", message, hint)


def _unread(table: Table) -> list[int]:
    return [n for n in range(len(table.header)) if n not in table.columns.values()]


def _filled(table: Table, column: int) -> list[tuple[int, str]]:
    """The cells that hold something, with the numbers of their rows."""
    cells = ((number, tidy(cells[column])) for number, cells in table.rows)
    return [(number, text) for number, text in cells if not is_nothing(text)]

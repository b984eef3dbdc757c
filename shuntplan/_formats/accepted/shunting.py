"""What format 2 adds: the columns of a layout's timetable, the actions, and how they end."""

from collections import deque
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from functools import partial

from shuntplan._formats.accepted import cells
from shuntplan._formats.actions import COLUMNS, action_row, read_action
from shuntplan._formats.tables.record import Record, read_end
from shuntplan._formats.tables.spelled import COLUMNS as BLOCK_COLUMNS
from shuntplan._formats.text import values
from shuntplan._shunting.rules.states import first_state, play
from shuntplan.model.case import Case
from shuntplan.model.clock import Clock
from shuntplan.model.plan import Plan, Undone
from shuntplan.model.spots import Report
from shuntplan.model.timetable import Block, Task

KEYS = ("actions", "undone", "at_end", "rows")
_UNDONE = ("block", "task")
_AT_END = ("track", "consist")

Remaining = tuple[tuple[str, tuple[str, ...]], ...]  # a track and a consist on it; from end A


def tables(case: Case, plan: Plan, clock: Clock) -> str:
    last = deque(play(case, plan.actions), maxlen=1)
    yard = last[0].after if last else first_state(case)
    at_end = [(track, "+".join(consist)) for track, row in yard.rows.items() for consist in row]
    return (
        cells.literal("actions", COLUMNS, (action_row(action, clock) for action in plan.actions))
        + cells.literal("undone", _UNDONE, ((each.block, each.task) for each in plan.undone))
        + cells.literal("at_end", _AT_END, at_end)
        + f"rows: {len(plan.actions) + len(plan.undone) + len(at_end)}\n"  # a lost line shows
    )


def read_tables(
    text: Callable[[str], str], plan: Plan, names: Collection[str], clock: Clock
) -> tuple[Plan, Remaining]:
    report, second = Report(), partial(cells.second, clock=clock)
    records = (dict(zip(COLUMNS, row, strict=True)) for row in cells.rows(text("actions"), COLUMNS))
    read = [read_action(Record(record, report.file("")), second, {}) for record in records]
    if report.errors:
        raise ValueError(report.first_error())
    actions = tuple(filter(None, read))
    undone = tuple(Undone(*row) for row in cells.rows(text("undone"), _UNDONE))
    at_end = tuple((t, tuple(c.split("+"))) for t, c in cells.rows(text("at_end"), _AT_END))
    if len(actions) + len(undone) + len(at_end) != values.number(text("rows")):
        raise ValueError("Its actions are not as many as it says.")
    named = [*(action.blocks for action in actions), *(consist for _, consist in at_end)]
    if not all(name in names for group in named for name in group):
        raise ValueError("Its actions name a block that its timetable lacks.")
    return replace(plan, actions=actions, undone=undone), at_end


def block(row: Sequence[str], clock: Clock) -> Block:
    *common, arrival_end, departure_end, tasks, end_track = row
    plain = cells.block(common, clock)
    needs = (task.rpartition(" ") for task in tasks.split("; ") if task)
    return replace(
        plain,
        arrival=plain.arrival and replace(plain.arrival, end=read_end(arrival_end)),
        departure=plain.departure and replace(plain.departure, end=read_end(departure_end)),
        tasks=tuple(Task(name, round(60 * values.number(minutes))) for name, _, minutes in needs),
        end_track=end_track or None,
        start_train="" if plain.arrival else common[BLOCK_COLUMNS.index("arrival_train")],
    )

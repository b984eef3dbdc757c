"""Blocks as rows of a blocks table, in the plainest spelling."""

from collections.abc import Sequence

from shuntplan._formats.tables.columns import ARRIVAL_COLUMNS, DEPARTURE_COLUMNS, SHUNTING_COLUMNS
from shuntplan._formats.tables.shunting import tasks_text
from shuntplan.model.clock import Clock
from shuntplan.model.depot import amount
from shuntplan.model.timetable import Block, Event

# Accepted plans are stored with these columns, so a change here needs a new format there.
COLUMNS = ("block", "type", "size", *ARRIVAL_COLUMNS, *DEPARTURE_COLUMNS, "start_track", "locked")


def plain_table(blocks: Sequence[Block], clock: Clock, has_layout: bool) -> list[list[str]]:
    """With its header. Across a change of the clocks, every time has its UTC offset."""
    header = [*COLUMNS, *(SHUNTING_COLUMNS if has_layout else ())]
    rows = [(shunting_row if has_layout else block_row)(block, clock) for block in blocks]
    if len({clock.shown(event.at) - event.at for b in blocks for event in b.events}) > 1:
        for row, block in zip(rows, blocks, strict=True):
            for side, event in (("arrival", block.arrival), ("departure", block.departure)):
                if event:
                    moment = clock.to_datetime(event.at, with_offset=True)
                    text = moment.isoformat(" ", "seconds" if event.second else "minutes")
                    row[header.index(f"{side}_time")] = text
    if any(block.unit for block in blocks):
        return [[*header, "unit"], *([*row, b.unit] for row, b in zip(rows, blocks, strict=True))]
    return [header, *rows]


def time_text(event: Event | None, clock: Clock) -> str:
    if event is None:
        return ""
    return clock.exact(event.at) if event.second else clock.text(event.time)


def shunting_row(block: Block, clock: Clock) -> list[str]:
    """With `SHUNTING_COLUMNS` after `COLUMNS`."""
    row = block_row(block, clock)
    if block.start_train:
        row[COLUMNS.index("arrival_train")] = block.start_train
    ends = [(event and event.end) or "" for event in (block.arrival, block.departure)]
    return [*row, *ends, tasks_text(block.tasks), block.end_track or ""]


def block_row(block: Block, clock: Clock) -> list[str]:
    row = [block.name, block.type, amount(block.size)]
    for event in (block.arrival, block.departure):
        if event is None:
            row += [""] * len(ARRIVAL_COLUMNS)
        else:
            row += [time_text(event, clock), event.platform, event.train, event.position]
            row += ["yes" if event.coupled else "", str(event.window or "")]
    return [*row, block.start_track or "", "yes" if block.locked else ""]

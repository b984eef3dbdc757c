"""Blocks as rows of a blocks table, in the plainest spelling."""

from collections.abc import Sequence

from shuntplan._formats.tables.columns import ARRIVAL_COLUMNS, DEPARTURE_COLUMNS
from shuntplan._formats.tables.shunting import tasks_text
from shuntplan.model.clock import Clock
from shuntplan.model.depot import amount
from shuntplan.model.timetable import Block, Event

_COLUMNS = ("block", "type", "size", *ARRIVAL_COLUMNS, *DEPARTURE_COLUMNS, "start_track", "locked")


def plain_table(blocks: Sequence[Block], clock: Clock, more: Sequence[str] = ()) -> list[list[str]]:
    """With its header and `more` columns. Across a change of the clocks, times have offsets."""
    header = [*_COLUMNS, *more]
    header += ["unit"] if any(block.unit for block in blocks) else []
    with_offsets = len({clock.shown(e.at) - e.at for block in blocks for e in block.events}) > 1
    rows = (_cells(block, clock, with_offsets) for block in blocks)
    return [header, *([row.get(column, "") for column in header] for row in rows)]


def time_text(event: Event | None, clock: Clock, with_offset: bool = False) -> str:
    if event is None:
        return ""
    if with_offset:
        moment = clock.to_datetime(event.at, with_offset)
        return moment.isoformat(" ", "seconds" if event.second else "minutes")
    return clock.exact(event.at) if event.second else clock.text(event.time)


def _cells(block: Block, clock: Clock, with_offsets: bool) -> dict[str, str]:
    cells = {
        "block": block.name,
        "type": block.type,
        "size": amount(block.size),
        "arrival_train": block.start_train,
        "start_track": block.start_track or "",
        "locked": "yes" if block.locked else "",
        "tasks": tasks_text(block.tasks),
        "end_track": block.end_track or "",
        "unit": block.unit,
    }
    for columns, end, event in (
        (ARRIVAL_COLUMNS, "arrival_end", block.arrival),
        (DEPARTURE_COLUMNS, "departure_end", block.departure),
    ):
        if event:
            texts = (
                *(time_text(event, clock, with_offsets), event.platform, event.train),
                *(event.position, "yes" if event.coupled else "", str(event.window or "")),
            )
            cells |= {**dict(zip(columns, texts, strict=True)), end: event.end or ""}
    return cells

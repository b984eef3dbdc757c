"""Blocks as rows of a blocks table, in the plainest spelling."""

from shuntplan._formats.tables.blocks import ARRIVAL_COLUMNS, DEPARTURE_COLUMNS
from shuntplan.model.clock import Clock
from shuntplan.model.depot import amount
from shuntplan.model.timetable import Block

# Accepted plans are stored with these columns, so a change here needs a new format there.
COLUMNS = ("block", "type", "size", *ARRIVAL_COLUMNS, *DEPARTURE_COLUMNS, "start_track", "locked")


def block_row(block: Block, clock: Clock) -> list[str]:
    row = [block.name, block.type, amount(block.size)]
    for event in (block.arrival, block.departure):
        if event is None:
            row += [""] * len(ARRIVAL_COLUMNS)
        else:
            row += [clock.text(event.time), event.platform, event.train, event.position]
            row += ["yes" if event.coupled else "", str(event.window or "")]
    return [*row, block.start_track or "", "yes" if block.locked else ""]

"""The blocks table."""

from dataclasses import dataclass, replace
from decimal import Decimal
from functools import partial

from shuntplan._formats.tables import shunting
from shuntplan._formats.tables.record import Record, read_end
from shuntplan._formats.tables.table import Schema, Table
from shuntplan._formats.text import limits, values
from shuntplan._formats.text.report import Spot, Unreadable, quoted
from shuntplan._formats.text.values import Names
from shuntplan._formats.times.timeline import Cell, Times, read_timeline
from shuntplan.model.clock import DAY, Clock, Second
from shuntplan.model.depot import Depot
from shuntplan.model.settings import Settings
from shuntplan.model.timetable import Block, Event

ARRIVAL_COLUMNS = (
    *("arrival_time", "arrival_platform", "arrival_train", "arrival_position"),
    *("detached", "arrival_window"),
)
DEPARTURE_COLUMNS = (
    *("departure_time", "departure_platform", "departure_train", "departure_position"),
    *("attached", "departure_window"),
)
SCHEMA = Schema(
    required=("block", "type", "size", *ARRIVAL_COLUMNS[:2], *DEPARTURE_COLUMNS[:2]),
    optional=(*ARRIVAL_COLUMNS[2:], *DEPARTURE_COLUMNS[2:], "start_track", "locked"),
    most_rows=limits.BLOCKS,
)
SHUNTING_COLUMNS = ("arrival_end", "departure_end", "tasks", "end_track")
SHUNTING_SCHEMA = replace(SCHEMA, optional=SCHEMA.optional + SHUNTING_COLUMNS)


@dataclass(frozen=True)
class Timetable:
    blocks: tuple[Block, ...]  # those whose rows are sound
    clock: Clock
    spots: dict[str, Spot]  # the row of every block, sound or not


def read_blocks(table: Table, depot: Depot | None, settings: Settings, spot: Spot) -> Timetable:
    rows = [Record(cells, spot.at(f"row {number}")) for number, cells in table.records()]
    cells = [(_time(row, "arrival_time"), _time(row, "departure_time")) for row in rows]
    if not rows and spot.report.errors == 0:
        spot.warn("no-blocks", "The table has a header but no blocks.", "Did its export fail?")
    clock, times = read_timeline(cells, settings, spot, exact=bool(depot and depot.layout))
    reader = _BlockReader(depot, settings, clock)
    blocks = [reader.block(row, pair) for row, pair in zip(rows, times, strict=True)]
    return Timetable(tuple(block for block in blocks if block), clock, reader.spots)


class _BlockReader:
    def __init__(self, depot: Depot | None, settings: Settings, clock: Clock) -> None:
        self.spots: dict[str, Spot] = {}
        self._settings, self._clock = settings, clock
        self._platform = Names("platform", depot.platforms).find if depot else values.name
        self._track = Names("track", depot.tracks).find if depot else values.name
        self._layout = depot.layout if depot else None
        if self._layout:
            self._tasks = partial(shunting.read_tasks, shunting.offered_tasks(self._layout))

    def block(self, row: Record, times: Times) -> Block | None:
        errors = row.spot.report.errors
        if not any(map(row.text, ("start_track", *ARRIVAL_COLUMNS[:2], *DEPARTURE_COLUMNS[:2]))):
            self.spots.setdefault(row.text("block"), row.spot)
            typed = quoted(" ".join(filter(None, row.cells.values())))
            message = f"The row {typed} has no time, platform or start_track."
            row.spot.error("not-a-block", message, "Complete it, or remove it if it is a note.")
            return None
        name = row.read("block", shunting.block_name if self._layout else values.name, needed=True)
        if name and self.spots.setdefault(name, row.spot) is not row.spot:
            message = f"Block {quoted(name)} is also in {self.spots[name].where}."
            row.spot.at("block").error("duplicate-block", message, "Give each block its own name.")
        kind = row.read("type", values.name, needed=True)
        size = row.read("size", _size, needed=True)
        arrival = self._event(row, ARRIVAL_COLUMNS, times[0], self._settings.arrival_window)
        departure = self._event(row, DEPARTURE_COLUMNS, times[1], self._settings.departure_window)
        start_track = self._start_track(row)
        locked = bool(row.read("locked", values.flag))
        if times[0] is not None and times[1] is not None and times[1] < times[0]:
            self._report_order(row)
        timed = bool(arrival or start_track) and bool(departure or not row.text("departure_time"))
        block = Block(
            name or "", kind or "", size or Decimal(0), arrival, departure, start_track, locked
        )
        if self._layout:
            block = self._with_shunting(block, row)
        return block if row.spot.report.errors == errors and timed else None

    def _with_shunting(self, block: Block, row: Record) -> Block:
        if row.text("end_track") and row.text("departure_time"):
            message = f"The block both departs and ends on {quoted(row.text('end_track'))}."
            row.spot.at("end_track").error("departs-and-remains", message, "Empty one of the two.")
        return replace(
            block,
            arrival=self._with_end(block.arrival, row, "arrival_end"),
            departure=self._with_end(block.departure, row, "departure_end"),
            tasks=row.read("tasks", self._tasks) or (),
            end_track=row.read("end_track", self._track),
            start_train=(block.start_track and row.read("arrival_train", values.name)) or "",
        )

    def _with_end(self, event: Event | None, row: Record, column: str) -> Event | None:
        if not (event and event.platform and self._layout):
            return event
        end = row.read(column, read_end)
        usual = end == self._layout.sections[event.platform].line
        return event if usual else replace(event, end=end)

    def _event(
        self, row: Record, columns: tuple[str, ...], at: Second | None, default_window: int
    ) -> Event | None:
        time, platform, train, position, coupled, window = columns
        if not row.text(time):
            if row.text(platform):
                message = f"The time is empty, but {platform} is {quoted(row.text(platform))}."
                hint = "Fill in the time, or empty both if there is no such event."
                row.spot.at(time).error("missing-value", message, hint)
            return None
        minutes = row.read(window, lambda text: values.whole(text, 0, DAY))
        event = Event(
            (at or 0) // 60,
            row.read(platform, self._platform, needed=True) or "",
            row.read(train, values.name) or "",
            row.read(position, shunting.position if self._layout else values.name) or "",
            bool(row.read(coupled, values.flag)),
            default_window if minutes is None else minutes,
            (at or 0) % 60,
        )
        return None if at is None else event

    def _start_track(self, row: Record) -> str | None:
        spot, track = row.spot.at("start_track"), row.text("start_track")
        if track and row.text("arrival_time"):
            message = f"The block both arrives and starts on {quoted(track)}."
            spot.error("arrives-and-stands", message, "Empty one of the two.")
        elif not (track or row.text("arrival_time") or row.text("arrival_platform")):
            message = "The block has neither an arrival nor a start_track."
            spot.error("missing-value", message, "Give it one of them.")
        return row.read("start_track", self._track)

    def _report_order(self, row: Record) -> None:
        arrival, departure = quoted(row.text("arrival_time")), quoted(row.text("departure_time"))
        hints = {
            "dates": "Check both dates and times.",
            "weekly": "If it is a week later, write it like Mo+1 07:45, or set week_starts.",
            "hours": "The times have no day, so it may be past midnight. If so, write it like "
            '24:05, or set day_starts, such as day_starts: "04:00".',
        }
        message = f"The departure {departure} is before the arrival {arrival}."
        spot = row.spot.at("departure_time")
        spot.error("departure-before-arrival", message, hints[self._clock.kind])


def _time(row: Record, column: str) -> Cell:
    return Cell(row.read(column, str) or "", row.spot.at(column))


def _size(text: str) -> Decimal:
    if size := values.amount(text):
        return size
    raise Unreadable("bad-number", f"The size {quoted(text)} is not above 0.")

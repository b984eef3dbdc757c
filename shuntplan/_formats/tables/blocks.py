"""The blocks table."""

from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from typing import TypeVar

from shuntplan._formats.tables.table import Layout, Table
from shuntplan._formats.tables.workbook import UNCALCULATED
from shuntplan._formats.text import limits, values
from shuntplan._formats.text.report import Spot, Unreadable, quoted
from shuntplan._formats.text.values import Names
from shuntplan._formats.times.timeline import Cell, Times, read_timeline
from shuntplan.model.clock import DAY, Clock, Minute
from shuntplan.model.depot import Depot
from shuntplan.model.settings import Settings
from shuntplan.model.timetable import Block, Event

_T = TypeVar("_T")

ARRIVAL_COLUMNS = (
    *("arrival_time", "arrival_platform", "arrival_train", "arrival_position"),
    *("detached", "arrival_window"),
)
DEPARTURE_COLUMNS = (
    *("departure_time", "departure_platform", "departure_train", "departure_position"),
    *("attached", "departure_window"),
)
LAYOUT = Layout(
    required=("block", "type", "size", *ARRIVAL_COLUMNS[:2], *DEPARTURE_COLUMNS[:2]),
    optional=(*ARRIVAL_COLUMNS[2:], *DEPARTURE_COLUMNS[2:], "start_track", "locked"),
    most_rows=limits.BLOCKS,
)
_DASHES = {"-", "\u2013", "\u2014"}  # in a cell that has nothing to say


@dataclass(frozen=True)
class Timetable:
    blocks: tuple[Block, ...]  # those whose rows are sound
    clock: Clock
    spots: dict[str, Spot]  # the row of every block, sound or not


@dataclass(frozen=True)
class _Row:
    cells: dict[str, str]
    spot: Spot

    def text(self, column: str) -> str:
        text = self.cells.get(column, "")
        return "" if text in _DASHES else text

    def read(self, column: str, convert: Callable[[str], _T], needed: bool = False) -> _T | None:
        text = self.text(column)
        try:
            if text.startswith(UNCALCULATED):
                message = "The cell has a formula but no value."
                raise Unreadable("no-value", message, "Open the workbook and save it again.")
            if needed and not text:
                raise Unreadable("missing-value", "The cell is empty.", "Fill it in.")
            return convert(text) if text else None
        except Unreadable as reason:
            self.spot.at(column).refuse(reason)
            return None

    def time(self, column: str) -> Cell:
        return Cell(self.read(column, str) or "", self.spot.at(column))


def read_blocks(table: Table, depot: Depot | None, settings: Settings, spot: Spot) -> Timetable:
    rows = [_Row(cells, spot.at(f"row {number}")) for number, cells in table.records()]
    cells = [(row.time("arrival_time"), row.time("departure_time")) for row in rows]
    if not rows and spot.report.errors == 0:
        spot.warn("no-blocks", "The table has a header but no blocks.", "Did its export fail?")
    clock, times = read_timeline(cells, settings, spot)
    reader = _BlockReader(depot, settings, clock)
    blocks = [reader.block(row, pair) for row, pair in zip(rows, times, strict=True)]
    return Timetable(tuple(block for block in blocks if block), clock, reader.spots)


class _BlockReader:
    def __init__(self, depot: Depot | None, settings: Settings, clock: Clock) -> None:
        self.spots: dict[str, Spot] = {}
        self._settings, self._clock = settings, clock
        self._platform = Names("platform", depot.platforms).find if depot else values.name
        self._track = Names("track", depot.tracks).find if depot else values.name

    def block(self, row: _Row, times: Times) -> Block | None:
        errors = row.spot.report.errors
        if not any(map(row.text, ("start_track", *ARRIVAL_COLUMNS[:2], *DEPARTURE_COLUMNS[:2]))):
            self.spots.setdefault(row.text("block"), row.spot)
            typed = quoted(" ".join(filter(None, row.cells.values())))
            message = f"The row {typed} has no time, platform or start_track."
            row.spot.error("not-a-block", message, "Complete it, or remove it if it is a note.")
            return None
        name = row.read("block", values.name, needed=True)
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
        if row.spot.report.errors > errors or not (name and kind and size and timed):
            return None
        return Block(name, kind, size, arrival, departure, start_track, locked)

    def _event(
        self, row: _Row, columns: tuple[str, ...], minute: Minute | None, default_window: int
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
            minute or 0,
            row.read(platform, self._platform, needed=True) or "",
            row.read(train, values.name) or "",
            row.read(position, values.name) or "",
            bool(row.read(coupled, values.flag)),
            default_window if minutes is None else minutes,
        )
        return None if minute is None else event

    def _start_track(self, row: _Row) -> str | None:
        spot, track = row.spot.at("start_track"), row.text("start_track")
        if track and row.text("arrival_time"):
            message = f"The block both arrives and starts on {quoted(track)}."
            spot.error("arrives-and-stands", message, "Empty one of the two.")
        elif not (track or row.text("arrival_time") or row.text("arrival_platform")):
            message = "The block has neither an arrival nor a start_track."
            spot.error("missing-value", message, "Give it one of them.")
        return row.read("start_track", self._track)

    def _report_order(self, row: _Row) -> None:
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


def _size(text: str) -> Decimal:
    if size := values.amount(text):
        return size
    raise Unreadable("bad-number", f"The size {quoted(text)} is not above 0.")

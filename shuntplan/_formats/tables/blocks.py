"""Reads the rows of a blocks table, or of two lists, each as a block."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from functools import partial

from shuntplan._formats.tables import shunting
from shuntplan._formats.tables.columns import ARRIVAL_COLUMNS, DEPARTURE_COLUMNS, SPELL_TIMES
from shuntplan._formats.tables.record import Record, read_end
from shuntplan._formats.text import values
from shuntplan._formats.text.values import Names
from shuntplan._formats.times.span import DateSpan
from shuntplan._formats.times.timeline import Cell, Scope, Times, read_timeline
from shuntplan.model.clock import DAY, Clock, Second
from shuntplan.model.depot import Depot
from shuntplan.model.settings import Settings
from shuntplan.model.spots import Spot, Unreadable, quoted
from shuntplan.model.timetable import Block, Event

_TIMES = (ARRIVAL_COLUMNS[0], DEPARTURE_COLUMNS[0])
_PLACING = ("start_track", "unit", *ARRIVAL_COLUMNS[:2], *DEPARTURE_COLUMNS[:2])


class BlockReader:
    """Where rows are halves, names are optional and may recur. So they may beside a `unit`.

    There, and with `carry_from` or `standing`, a row may lack both an arrival and a start_track.
    """

    def __init__(
        self,
        depot: Depot | None,
        settings: Settings,
        are_halves: bool = False,
        span: DateSpan | None = None,
    ) -> None:
        self.spots: dict[str, Spot] = {}  # the row of every name, sound or not
        self._settings, self._names_recur, self._span = settings, are_halves, span
        self._clock = Clock()
        self._only_platform = (
            next(iter(depot.platforms)) if depot and has_one_platform(depot) else ""
        )
        self._platform = Names("platform", depot.platforms).find if depot else values.name
        self._track = Names("track", depot.tracks).find if depot else values.name
        self._layout = depot.layout if depot else None
        if self._layout:
            self._tasks = partial(shunting.read_tasks, shunting.offered_tasks(self._layout))

    def read(self, rows: Sequence[Record], file: Spot) -> tuple[Clock, list[Block | None]]:
        """None for each row that was reported. The blocks keep their seconds."""
        are_spells = any(SPELL_TIMES[0] in row.cells for row in rows)
        columns = SPELL_TIMES if are_spells else _TIMES
        self._names_recur |= any(row.text("unit") for row in rows)
        self._clock, times = read_timeline(
            [(time_cell(row, columns[0]), time_cell(row, columns[1])) for row in rows],
            self._settings,
            file,
            Scope(bool(self._layout), self._span, are_spells, self._standing(rows)),
        )
        if are_spells:
            times = list(map(self._of_a_half, rows, times))
        return self._clock, list(map(self._block, rows, times))

    def _standing(self, rows: Sequence[Record]) -> int:
        if self._settings.carry_from:
            return len(rows)
        return len(self._settings.standing or ()) + sum(bool(r.text("start_track")) for r in rows)

    def _of_a_half(self, row: Record, spell: Times) -> Times:
        off, on = spell
        if "arrival_time" not in row.cells:
            return None, off
        if off is not None and on is not None and on <= off:
            on_time, off_time = quoted(row.text("on_time")), quoted(row.text("off_time"))
            message = f"The unit is back at {on_time}, which is not after it leaves at {off_time}."
            row.at("on_time").error("departure-before-arrival", message, "Check both times.")
        return on, None

    def _block(self, row: Record, times: Times) -> Block | None:
        errors = row.spot.report.errors
        if not any(map(row.text, _PLACING)):
            self.spots.setdefault(row.text("block"), row.spot)
            typed = quoted(" ".join(filter(None, row.cells.values())))
            message = f"The row {typed} has no time, platform or start_track."
            row.spot.error("not-a-block", message, "Complete it, or remove it if it is a note.")
            return None
        read_name = shunting.block_name if self._layout else values.name
        name = row.read("block", read_name, needed=not self._names_recur)
        unit = row.read("unit", read_name) or ""
        if name and self.spots.setdefault(name, row.spot) is not row.spot and not self._names_recur:
            message = f"Block {quoted(name)} is also in {self.spots[name].where}."
            row.at("block").error("duplicate-block", message, "Give each block its own name.")
        kind = row.read("type", values.name, needed=True)
        size = row.read("size", read_size, needed=True)
        arrival = self._event(row, ARRIVAL_COLUMNS, times[0], self._settings.arrival_window)
        departure = self._event(row, DEPARTURE_COLUMNS, times[1], self._settings.departure_window)
        start_track = self._start_track(row)
        locked = bool(row.read("locked", values.flag))
        if times[0] is not None and times[1] is not None and times[1] < times[0]:
            self._report_order(row)
        timed = all(
            bool(e) == bool(row.text(c))
            for e, c in ((arrival, "arrival_time"), (departure, "departure_time"))
        )
        block = Block(
            name or "",
            kind or "",
            size or Decimal(0),
            arrival,
            departure,
            start_track,
            locked,
            unit,
        )
        if self._layout:
            block = self._with_shunting(block, row)
        return block if row.spot.report.errors == errors and timed else None

    def _with_shunting(self, block: Block, row: Record) -> Block:
        if row.text("end_track") and row.text("departure_time"):
            message = f"The block both departs and ends on {quoted(row.text('end_track'))}."
            row.at("end_track").error("departs-and-remains", message, "Empty one of the two.")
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
                message = (
                    f"The time is empty, but {row.label(platform)} is {quoted(row.text(platform))}."
                )
                hint = "Fill in the time, or empty both if there is no such event."
                row.at(time).error("missing-value", message, hint)
            return None
        minutes = row.read(window, lambda text: values.whole(text, 0, DAY))
        event = Event(
            (at or 0) // 60,
            row.read(platform, self._platform, needed=not self._only_platform)
            or self._only_platform,
            row.read(train, values.name) or "",
            row.read(position, shunting.position if self._layout else values.name) or "",
            bool(row.read(coupled, values.flag)),
            default_window if minutes is None else minutes,
            (at or 0) % 60,
        )
        return None if at is None else event

    def _start_track(self, row: Record) -> str | None:
        spot, track = row.at("start_track"), row.text("start_track")
        may_lack = self._names_recur or self._settings.carry_from or self._settings.standing
        if track and row.text("arrival_time"):
            message = f"The block both arrives and starts on {quoted(track)}."
            spot.error("arrives-and-stands", message, "Empty one of the two.")
        elif not (track or row.text("arrival_time") or row.text("arrival_platform") or may_lack):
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
        spot = row.at("departure_time")
        spot.error("departure-before-arrival", message, hints[self._clock.kind])


def has_one_platform(depot: Depot) -> bool:
    return len(depot.platforms) == 1


def time_cell(row: Record, column: str) -> Cell:
    day = Cell(row.read("date", str) or "", row.at("date")) if "date" in row.cells else None
    return Cell(row.read(column, str) or "", row.at(column), day)


def without_seconds(block: Block) -> Block:
    if not any(event.second for event in block.events):
        return block
    arrival, departure = (e and replace(e, second=0) for e in (block.arrival, block.departure))
    return replace(block, arrival=arrival, departure=departure)


def read_size(text: str) -> Decimal:
    if size := values.amount(text):
        return size
    raise Unreadable("bad-number", f"The size {quoted(text)} is not above 0.")

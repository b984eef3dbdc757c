"""Reads each row of a timetable as a block, or as half of one."""

from collections.abc import Sequence
from decimal import Decimal

from shuntplan._formats.tables.columns import ARRIVAL_COLUMNS, DEPARTURE_COLUMNS, SPELL_TIMES
from shuntplan._formats.tables.kind import TableKind
from shuntplan._formats.tables.record import TableRow
from shuntplan._formats.text import values
from shuntplan._formats.times.span import DateSpan
from shuntplan._formats.times.timeline import Cell, Scope, Times, read_timeline
from shuntplan.model.clock import DAY, Clock, Second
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
        kind: TableKind,
        settings: Settings,
        are_halves: bool = False,
        span: DateSpan | None = None,
    ) -> None:
        self.spots: dict[str, Spot] = {}  # the row of every name, sound or not
        self._settings, self._names_recur, self._span = settings, are_halves, span
        self._kind, self._clock = kind, Clock()

    def read(self, rows: Sequence[TableRow], file: Spot) -> tuple[Clock, list[Block | None]]:
        """None for each row that was reported. The blocks keep their seconds."""
        are_spells = any(SPELL_TIMES[0] in row.cells for row in rows)
        columns = SPELL_TIMES if are_spells else _TIMES
        self._names_recur |= any(row.text("unit") for row in rows)
        self._clock, times = read_timeline(
            [(time_cell(row, columns[0]), time_cell(row, columns[1])) for row in rows],
            self._settings,
            file,
            Scope(self._kind.exact, self._span, are_spells, self._standing(rows)),
        )
        if are_spells:
            times = list(map(self._of_a_half, rows, times))
        return self._clock, list(map(self._block, rows, times))

    def _standing(self, rows: Sequence[TableRow]) -> int:
        if self._settings.carry_from:
            return len(rows)
        return len(self._settings.standing or ()) + sum(bool(r.text("start_track")) for r in rows)

    def _of_a_half(self, row: TableRow, spell: Times) -> Times:
        off, on = spell
        if "arrival_time" not in row.cells:
            return None, off
        if off is not None and on is not None and on <= off:
            on_time, off_time = quoted(row.text("on_time")), quoted(row.text("off_time"))
            message = f"The unit is back at {on_time}, which is not after it leaves at {off_time}."
            row.at("on_time").error("departure-before-arrival", message, "Check both times.")
        return on, None

    def _block(self, row: TableRow, times: Times) -> Block | None:
        errors = row.spot.report.errors
        if not any(map(row.text, _PLACING)):
            self.spots.setdefault(row.text("block"), row.spot)
            typed = quoted(" ".join(filter(None, row.cells.values())))
            message = f"The row {typed} has no time, platform or start_track."
            row.spot.error("not-a-block", message, "Complete it, or remove it if it is a note.")
            return None
        name = row.read("block", self._kind.name, needed=not self._names_recur) or ""
        unit = row.read("unit", self._kind.name) or ""
        if name and self.spots.setdefault(name, row.spot) is not row.spot and not self._names_recur:
            message = f"Block {quoted(name)} is also in {self.spots[name].where}."
            row.at("block").error("duplicate-block", message, "Give each block its own name.")
        unit_type = row.read("type", values.name, needed=True) or ""
        size = row.read("size", read_size, needed=True) or Decimal(0)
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
        block = Block(name, unit_type, size, arrival, departure, start_track, locked, unit)
        block = self._kind.complete(block, row)
        return block if row.spot.report.errors == errors and timed else None

    def _event(
        self, row: TableRow, columns: tuple[str, ...], at: Second | None, default_window: int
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
        only = self._kind.only_platform
        event = Event(
            (at or 0) // 60,
            row.read(platform, self._kind.platform, needed=not only) or only,
            row.read(train, values.name) or "",
            row.read(position, self._kind.position) or "",
            bool(row.read(coupled, values.flag)),
            default_window if minutes is None else minutes,
            (at or 0) % 60,
        )
        return None if at is None else event

    def _start_track(self, row: TableRow) -> str | None:
        spot, track = row.at("start_track"), row.text("start_track")
        may_lack = self._names_recur or self._settings.carry_from or self._settings.standing
        if track and row.text("arrival_time"):
            message = f"The block both arrives and starts on {quoted(track)}."
            spot.error("arrives-and-stands", message, "Empty one of the two.")
        elif not (track or row.text("arrival_time") or row.text("arrival_platform") or may_lack):
            message = "The block has neither an arrival nor a start_track."
            spot.error("missing-value", message, "Give it one of them.")
        return row.read("start_track", self._kind.track)

    def _report_order(self, row: TableRow) -> None:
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


def time_cell(row: TableRow, column: str) -> Cell:
    side = column.removesuffix("_time")
    date = next((name for name in (f"{side}_date", "date") if name in row.cells), None)
    day = Cell(row.read(date, str) or "", row.at(date)) if date else None
    return Cell(row.read(column, str) or "", row.at(column), day, row.text(f"{side}_train"))


def read_size(text: str) -> Decimal:
    if size := values.amount(text):
        return size
    raise Unreadable("bad-number", f"The size {quoted(text)} is not above 0.")

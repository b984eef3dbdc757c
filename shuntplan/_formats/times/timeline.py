"""Turns the two time columns of a blocks table into seconds, and finds the case's clock."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache
from itertools import chain
from statistics import median_low
from typing import NamedTuple

from shuntplan._formats.text.values import without_point
from shuntplan._formats.times.time_text import SET_ORDER, Reading, decimals, read_day, read_spelling
from shuntplan._formats.times.week import Pair, lay_out_week
from shuntplan._formats.times.zones import (
    Stamp,
    settle,
    true_minutes,
    zone_clock,
    zone_named,
    zone_shown_by,
)
from shuntplan.model import limits
from shuntplan.model.clock import DAY, Clock, ClockKind, Minute, Second
from shuntplan.model.settings import Settings
from shuntplan.model.spots import Spot, Unreadable, quoted

_KINDS: dict[ClockKind, str] = {
    "dates": "a date",
    "weekly": "a weekday but no date",
    "hours": "no day",
}


class Cell(NamedTuple):
    text: str
    spot: Spot
    day: "Cell | None" = None  # of the column `date`
    train: str = ""  # whose rows share the time


class Scope(NamedTuple):
    """What else decides how a table's times are read."""

    exact: bool  # the plan counts seconds, and the time between any two of them
    span: tuple[Second, Second] | None  # the setting `dates`
    spells: bool  # a row has a departure and then an arrival, and not the reverse
    standing: int  # units that are known to stand in the yard at the start


Times = tuple[Second | None, Second | None]  # None for an empty or a reported cell


def read_timeline(
    rows: Sequence[tuple[Cell, Cell]], settings: Settings, spot: Spot, scope: Scope
) -> tuple[Clock, list[Times]]:
    """`rows` holds the earlier and the later time of each row."""
    cells = [cell for row in rows for cell in row]
    readings = read_cells(cells)
    kinds = Counter(reading.kind for reading in readings if reading)
    kind = max(_KINDS, key=lambda kind: kinds[kind])
    for n, (cell, reading) in enumerate(zip(cells, readings, strict=True)):
        if reading and reading.kind != kind:
            message = f"{quoted(cell.text)} has {_KINDS[reading.kind]}, but others have "
            cell.spot.error("mixed-times", f"{message}{_KINDS[kind]}.", "Write all times alike.")
            readings[n] = None
    pairs: list[Pair] = list(zip(readings[::2], readings[1::2], strict=True))
    clock, start = Clock(kind), None
    if kind == "dates":
        clock, minutes = _dated(cells, readings, settings, scope)
        times = list(zip(minutes[::2], minutes[1::2], strict=True))
    elif kind == "weekly":
        is_laid_out = bool(scope.span or scope.spells)
        week_starts = settings.week_starts or ("Mo" if is_laid_out else None)
        standing = len(rows) if is_laid_out else scope.standing
        times, start = lay_out_week(pairs, week_starts, standing, spot)
    else:
        # On dates, a time belongs to the calendar day that it is written for.
        day_starts = 0 if scope.span or scope.spells else settings.day_starts
        times = [_undated(pair, day_starts) for pair in pairs]
    known = [time for pair in times for time in pair if time is not None] or [0]
    clock = clock.over(known if start is None else (start, max(known)))
    if clock.days > limits.PERIOD_DAYS:
        _blame_outlier(cells, times, median_low(known), clock.days)
    seconds = [
        None if minute is None else 60 * minute + (reading.seconds if reading else 0)
        for minute, reading in zip(chain.from_iterable(times), readings, strict=True)
    ]
    if kind == "hours":
        clock = replace(clock, day_starts=_day_starts(min(known), max(known), settings))
    return clock, list(zip(seconds[::2], seconds[1::2], strict=True))


def _day_starts(first: Minute, last: Minute, settings: Settings) -> int:
    """Where a table runs past midnight, a time of day in another file is the one nearest to it."""
    if settings.day_starts or last < DAY:
        return settings.day_starts or 0
    starts = min((first + last - DAY) // 2, first - 60, DAY - 1)  # work may start an hour early
    with suppress(Unreadable):
        starts = min(starts, read_spelling(settings.horizon.start or "").on_hours())
    return max(starts, 0)


def read_cells(cells: Sequence[Cell]) -> list[Reading | None]:
    """Reads each time by the company that it keeps. None if it is empty, or was reported.

    The cells are each row's earlier and later time, in turn.
    """
    places = Counter(decimals(cell.text) for cell in cells)
    fractions = sum(count for n, count in places.items() if n and n > 2) > places[2]

    # A spreadsheet takes 0432 for a number too. Then no time keeps a zero in front.
    bare = {text for cell in cells if (text := without_point(cell.text)).isdecimal()}
    hhmm = not (fractions or places[2]) and any(len(text) == 4 for text in bare)
    zeros_dropped = not any(text[1:] and text.startswith("0") for text in bare)

    @cache
    def spelling(text: str) -> Reading:
        # A spreadsheet takes 8.30 for a number, and drops its zeros.
        if not fractions and places[2] and (shown := decimals(text)) is not None and shown <= 2:
            text = text.replace(",", ".") + (".00", "0", "")[shown]
        elif hhmm and (digits := without_point(text)) in bare and (zeros_dropped or digits[2:]):
            text = digits.zfill(4)
        return read_spelling(text, fractions)

    readings: list[Reading | None] = [None] * len(cells)
    for n, cell in enumerate(cells):
        try:
            readings[n] = spelling(cell.text) if cell.text else None
        except Unreadable as reason:
            cell.spot.refuse(reason)
    if any(cell.day and cell.day.text for cell in cells):
        for n in range(0, len(cells), 2):
            readings[n : n + 2] = _on_their_days(
                cells[n].day, cells[n + 1].day, *readings[n : n + 2]
            )
    return readings


def _on_their_days(
    day: Cell | None, own: Cell | None, first: Reading | None, second: Reading | None
) -> Pair:
    """Without its `own` date, a second time that reads earlier is on the day after the first."""
    if own and own != day:
        return _on_its_day(day, first), _on_its_day(own, second)
    is_past_midnight = bool(
        first and second and (second.minutes, second.seconds) < (first.minutes, first.seconds)
    )
    return _on_its_day(day, first), _on_its_day(day, second, is_past_midnight)


def _on_its_day(day: Cell | None, reading: Reading | None, later: int = 0) -> Reading | None:
    if not (day and reading) or reading.dates:
        return reading
    try:
        if not day.text:
            raise Unreadable("missing-value", "The cell is empty.", "Give every row its date.")
        if reading.kind == "weekly":
            message = "The row has both a date and weekdays in its times."
            raise Unreadable("mixed-times", message, "Keep one, or set columns: {date: []}.")
        minutes = reading.minutes + DAY * (later if reading.shift is None else reading.shift)
        return replace(read_day(day.text), minutes=minutes, seconds=reading.seconds)
    except Unreadable as reason:
        day.spot.refuse(reason)
        return None


def _dated(
    cells: Sequence[Cell],
    readings: Sequence[Reading | None],
    settings: Settings,
    scope: Scope,
) -> tuple[Clock, list[Minute | None]]:
    minutes: list[Minute | None] = [None] * len(cells)
    order = _date_order([(c, r) for c, r in zip(cells, readings, strict=True) if r], settings)
    if order is None:
        return Clock(), minutes
    stamps = {}
    for n, (cell, reading) in enumerate(zip(cells, readings, strict=True)):
        if not reading or not reading.dates:
            continue
        if (day := reading.dates[order]) is None:
            message = f"{quoted(cell.text)} is no date with date_order: {settings.date_order}."
            cell.spot.error("date-order", message, "Correct the date or the setting.")
            continue
        arrives = n % 2 == scope.spells
        stamps[n] = Stamp(
            reading.on_date(day), reading.offset, cell.text, cell.spot, arrives, cell.train
        )
    every = list(stamps.values())
    zone = zone_named(settings.time_zone) if settings.time_zone else zone_shown_by(every)
    written = [stamp.written for stamp in every] or [0]
    span = scope.span
    first, last = (span[0] // 60, span[1] // 60) if span else (min(written), max(written))
    clock = zone_clock(zone, first, min(last, first + limits.PERIOD_DAYS * DAY))
    for n, stamp in stamps.items():
        meant = true_minutes(stamp.written, stamp.offset, clock)
        minutes[n] = meant[0] if meant else stamp.written
    kept = {n: s for n, s in stamps.items() if first <= s.written <= last or s.offset is not None}
    for n, minute in zip(kept, settle(list(kept.values()), clock, scope.exact), strict=True):
        minutes[n] = minute
    return clock, minutes


def _date_order(dated: Sequence[tuple[Cell, Reading]], settings: Settings) -> int | None:
    """The index into `Reading.dates`, or None if that was reported as open."""
    if settings.date_order:
        return int(settings.date_order == "month_first")
    proofs: dict[int, Cell] = {}
    doubtful = []
    for time, reading in dated:
        cell = time.day if time.day and reading.day_apart else time
        day_first, month_first = reading.dates or (None, None)
        if day_first == month_first:
            continue
        if day_first and month_first and not reading.dotted:
            doubtful.append((cell, day_first, month_first))
        else:
            proofs.setdefault(0 if day_first else 1, cell)
    if len(proofs) == 2:
        message = (
            f"{quoted(proofs[1].text)} has the month first, but {quoted(proofs[0].text)} "
            f"({proofs[0].spot.where}) has the day first."
        )
        proofs[1].spot.error("date-order", message, SET_ORDER)
        return None
    if doubtful and not proofs:
        cell, one, other = doubtful[0]
        message = (
            f"{quoted(cell.text)} is ambiguous: it may be {one.day} {one:%B} or "
            f"{other.day} {other:%B}, and no other date shows whether the day or month is first."
        )
        cell.spot.error("ambiguous-date", message, SET_ORDER)
        return None
    return next(iter(proofs), 0)


def _undated(pair: Pair, day_starts: int | None) -> Times:
    begin, end = (reading.on_hours(day_starts or 0) if reading else None for reading in pair)
    if day_starts is not None and begin is not None and end is not None and pair[1]:
        time_of_day = pair[1].minutes < DAY and pair[1].shift is None
        end += DAY if time_of_day and end < begin else 0
    return begin, end


def _blame_outlier(
    cells: Sequence[Cell], times: Sequence[Times], middle: Minute, days: int
) -> None:
    flat = [middle if time is None else time for pair in times for time in pair]
    cell = cells[max(range(len(flat)), key=lambda n: abs(flat[n] - middle))]
    message = (
        f"With {quoted(cell.text)} the period lasts {days:,} days, "
        f"which is more than the limit of {limits.PERIOD_DAYS}."
    )
    cell.spot.error("too-large", message, "Check the year, or split the period.")

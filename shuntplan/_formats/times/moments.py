"""Reads a time in an override file or a plan, on the clock of the case's timetable."""

from shuntplan._formats.times.time_text import Reading, read_spelling
from shuntplan._formats.times.timeline import SET_ORDER, on_date, on_hours
from shuntplan._formats.times.week import in_week
from shuntplan._formats.times.zones import SET_ZONE, to_wall, zone_named
from shuntplan.model.case import Case
from shuntplan.model.clock import ALWAYS, DAY, FOREVER, WEEK, Minute, Second
from shuntplan.model.spots import Unreadable, quoted


def period(case: Case) -> tuple[Minute, Minute]:
    """From the midnight before the first event to the one after the last."""
    return case.clock.origin, case.clock.origin + case.clock.days * DAY


def read_moment(case: Case, text: str, within: tuple[Minute, Minute] = (ALWAYS, FOREVER)) -> Minute:
    """A time that says less than the timetable's do must fit only once `within` the period."""
    reading, clock = read_spelling(text), case.clock
    first, last = period(case)
    if reading.kind == clock.kind == "dates":
        return _dated(case, reading, text)
    if reading.kind == clock.kind == "weekly":
        return in_week(reading, clock.origin)
    if reading.kind == clock.kind == "hours":
        return on_hours(reading, clock.day_starts)
    example = f"Write it like the timetable's times: {clock.text(first + 8 * 60)}."
    if reading.dates or clock.kind == "hours" or reading.shift is not None:
        raise Unreadable("mixed-times", f"{quoted(text)} names a day the timetable lacks.", example)
    first, last = max(first, within[0]), min(last, within[1])
    step = DAY if reading.weekday is None else WEEK
    start = first + ((reading.weekday or 0) * DAY + reading.minutes - first) % step
    fits = range(start, last + 1, step)
    if len(meant := _meant(case, fits)) == 1:
        return meant[0]
    span = f"from {clock.text(first)} to {clock.text(last)}"
    message = f"{quoted(text)} {'occurs more than once' if fits else 'does not occur'} {span}."
    raise Unreadable("ambiguous-time" if fits else "bad-time", message, example)


def read_second(case: Case, text: str, within: tuple[Minute, Minute] = (ALWAYS, FOREVER)) -> Second:
    return 60 * read_moment(case, text, within) + read_spelling(text).seconds


def _meant(case: Case, fits: range) -> list[Minute]:
    """The period counts whole days, so of several fits only one may be near the events."""
    if len(fits) < 2:
        return list(fits)
    times = [e.time for block in case.blocks for e in (block.arrival, block.departure) if e]
    first, last = min(times, default=fits[0]), max(times, default=fits[-1])
    away = {fit: max(first - fit, fit - last, 0) for fit in fits}
    clearly_further = 2 * min(away.values())
    return [fit for fit in fits if away[fit] <= clearly_further]


def _dated(case: Case, reading: Reading, text: str) -> Minute:
    days = reading.dates or (None, None)
    if case.settings.date_order and all(days):
        days = (days[case.settings.date_order == "month_first"], None)
    options = {on_date(day, reading) for day in days if day}
    if len(options) > 1:
        first, last = period(case)
        options = {option for option in options if first - WEEK <= option <= last + WEEK}
    if len(options) != 1:
        message = f"{quoted(text)} is ambiguous: either the day or the month may be first."
        raise Unreadable("ambiguous-date", message, SET_ORDER)
    minute = options.pop()
    if reading.offset is not None and case.settings.time_zone:
        return to_wall(minute, reading.offset, zone_named(case.settings.time_zone))[0]
    if reading.offset is not None and reading.offset not in case.clock.offsets:
        message = f"{quoted(text)} has a UTC offset that the timetable does not use."
        raise Unreadable("ambiguous-offset", message, SET_ZONE)
    return minute

"""The setting `dates`."""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from shuntplan._formats.times.time_text import SET_ORDER, Reading, read_spelling
from shuntplan._formats.times.zones import SET_ZONE, offset_at, zone_named
from shuntplan.model import limits
from shuntplan.model.clock import DAY_SECONDS, Second
from shuntplan.model.settings import Settings
from shuntplan.model.spots import Unreadable, quoted

SET_DATES = "dates: {from: 2027-01-11 12:00, to: 2027-01-12 12:00}"


class DateSpan(NamedTuple):
    """As the depot's clock shows it."""

    start: Second
    end: Second  # not included, so that successive periods share nothing


def read_span(settings: Settings) -> DateSpan | None:
    first, last = settings.dates.start, settings.dates.end
    if first is None and last is None:
        return None
    if first is None or last is None:
        raise Unreadable("missing-key", "It needs both from and to.", f"Write it like {SET_DATES}.")
    spans = set(_spans(_reading(first, "00:00"), _reading(last, "24:00"), settings))
    if len(spans) != 1:
        message = (
            f"{quoted(first)} and {quoted(last)} do not show whether the day or month is first."
        )
        raise Unreadable("ambiguous-date", message, SET_ORDER)
    span = spans.pop()
    if span.end <= span.start:
        message = f"The dates end at {quoted(last)}, which is not after {quoted(first)}."
        raise Unreadable("bad-setting", message, "Correct from or to.")
    if span.end - span.start > limits.PERIOD_DAYS * DAY_SECONDS:
        message = f"The dates span more than the limit of {limits.PERIOD_DAYS} days."
        raise Unreadable("too-large", message, "Check the year, or split the period.")
    return span


def _reading(text: str, default_time: str) -> Reading:
    try:
        reading = read_spelling(f"{text} {default_time}")
    except Unreadable:
        reading = read_spelling(text)
    if not reading.dates:
        raise Unreadable("bad-time", f"{quoted(text)} has no date.", f"Write it like {SET_DATES}.")
    return reading


def _spans(start: Reading, end: Reading, settings: Settings) -> Iterator[DateSpan]:
    """Under each order of day and month that can be meant."""
    assert start.dates and end.dates
    orders = [0] if start.dotted or end.dotted else [0, 1]
    for order in [settings.date_order == "month_first"] if settings.date_order else orders:
        if (first := start.dates[order]) and (last := end.dates[order]):
            yield DateSpan(_second(first, start, settings), _second(last, end, settings))


def _second(day: date, reading: Reading, settings: Settings) -> Second:
    minute = reading.on_date(day)
    if reading.offset == 0 and not settings.time_zone:
        raise Unreadable(
            "utc-times", "The dates are in UTC, which may not be the depot's clock.", SET_ZONE
        )
    if reading.offset is not None and settings.time_zone:
        utc = minute - reading.offset
        minute = utc + offset_at(zone_named(settings.time_zone), utc)
    return 60 * minute + reading.seconds

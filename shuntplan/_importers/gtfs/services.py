"""Which services run on which dates, and what a time on such a date means."""

import re
from collections.abc import Collection, Sequence
from datetime import UTC, date, datetime, time, timedelta, tzinfo

from shuntplan._formats.text import values
from shuntplan._formats.times.zones import zone_named
from shuntplan._importers.gtfs.feed import Feed
from shuntplan.model.clock import EPOCH, Second
from shuntplan.model.spots import Unreadable, quoted

_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")


def service_dates(
    feed: Feed, services: Collection[str], dates: Sequence[date]
) -> dict[str, set[date]]:
    """Lacks only the services that neither file lists."""
    running: dict[str, set[date]] = {}
    if feed.has("calendar.txt") or not feed.has("calendar_dates.txt"):
        columns = ("service_id", *_WEEKDAYS, "start_date", "end_date")
        for row in feed.rows("calendar.txt", columns, services):
            runs = [row.read(weekday, values.flag, needed=True) for weekday in _WEEKDAYS]
            first, last = (row.read(column, read_date, needed=True) for column in columns[-2:])
            if first and last:
                days = (day for day in dates if first <= day <= last and runs[day.weekday()])
                running.setdefault(row.text("service_id"), set()).update(days)
    if feed.has("calendar_dates.txt"):
        for row in feed.rows(
            "calendar_dates.txt", ("service_id", "date", "exception_type"), services
        ):
            day = row.read("date", read_date, needed=True)
            kind = row.read("exception_type", lambda text: values.whole(text, 1, 2), needed=True)
            own = running.setdefault(row.text("service_id"), set())
            if day and dates[0] <= day <= dates[-1]:
                (own.add if kind == 1 else own.discard)(day)
    return running


def read_date(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        message = f"{quoted(text)} is not a date."
        raise Unreadable("bad-time", message, "Write it like 20270311.") from None


def read_time(text: str) -> int:
    if not (match := re.fullmatch(r"(\d{1,3}):([0-5]\d)(?::([0-5]\d))?", text)):
        raise Unreadable("bad-time", f"{quoted(text)} is not a time.", "Write it like 25:10:00.")
    return 3600 * int(match[1]) + 60 * int(match[2]) + int(match[3] or 0)


def agency_zone(feed: Feed) -> tzinfo:
    """All of a feed's agencies have the same."""
    rows = feed.rows("agency.txt", ("agency_timezone",)) if feed.has("agency.txt") else ()
    zones = [row.read("agency_timezone", zone_named, needed=True) for row in rows]
    if not zones:
        message = "The feed names no time zone, so a change of the clocks would be missed."
        feed.spot().warn("no-time-zone", message, "Add agency.txt.")
    return next(filter(None, zones), UTC)


def wall_second(day: date, seconds: int, zone: tzinfo) -> Second:
    """Times count from twelve hours before noon, which is not midnight when the clocks change."""
    noon = datetime.combine(day, time(12), zone).astimezone(UTC)
    moment = (noon + timedelta(hours=-12, seconds=seconds)).astimezone(zone)
    return (moment.replace(tzinfo=None) - EPOCH) // timedelta(seconds=1)

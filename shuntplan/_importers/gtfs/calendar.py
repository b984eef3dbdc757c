"""Which services run on which dates, and what a time on such a date means."""

import re
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, time, timedelta, tzinfo

from shuntplan._formats.text import values
from shuntplan._formats.times.zones import zone_named
from shuntplan._importers.gtfs.feed import Feed
from shuntplan.model.spots import Unreadable, quoted

_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")


@dataclass
class Service:
    dates: set[date] = field(default_factory=set)  # of those asked for
    spans: set[tuple[date, date]] = field(default_factory=set)  # of which the feed speaks


def read_services(feed: Feed, ids: Collection[str], dates: Sequence[date]) -> dict[str, Service]:
    """Lacks only the services that neither file lists."""
    services: dict[str, Service] = defaultdict(Service)
    if feed.has("calendar.txt") or not feed.has("calendar_dates.txt"):
        columns = ("service_id", *_WEEKDAYS, "start_date", "end_date")
        for row in feed.rows("calendar.txt", columns, ids):
            service = services[row.text("service_id")]
            runs = [row.read(weekday, values.flag, needed=True) for weekday in _WEEKDAYS]
            first, last = (row.read(column, _read_date, needed=True) for column in columns[-2:])
            if first and last and any(runs):
                service.dates |= {
                    day for day in dates if first <= day <= last and runs[day.weekday()]
                }
                service.spans.add((first, last))
    for row in feed.optional_rows(
        "calendar_dates.txt", ("service_id", "date", "exception_type"), ids
    ):
        service = services[row.text("service_id")]
        day = row.read("date", _read_date, needed=True)
        kind = row.read("exception_type", lambda text: values.whole(text, 1, 2), needed=True)
        if day:
            service.spans.add((day, day))
        if day and dates[0] <= day <= dates[-1]:
            (service.dates.add if kind == 1 else service.dates.discard)(day)
    return dict(services)


def _read_date(text: str) -> date:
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
    rows = feed.optional_rows("agency.txt", ("agency_timezone",))
    zones = [row.read("agency_timezone", zone_named, needed=True) for row in rows]
    if not zones:
        message = "The feed names no time zone, so a change of the clocks would be missed."
        feed.spot().error("no-time-zone", message, "Add agency.txt, with agency_timezone.")
    return next(filter(None, zones), UTC)


def day_start(day: date, zone: tzinfo) -> datetime:
    """Times count from twelve hours before noon, which is not midnight when the clocks change."""
    return datetime.combine(day, time(12), zone).astimezone(UTC) - timedelta(hours=12)

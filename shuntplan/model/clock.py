"""Time: minutes and seconds as they truly pass, and how the depot's clock shows them."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Literal

Minute = int
Second = int  # on the same line as the minutes; only a yard with a layout counts them
ClockKind = Literal["dates", "weekly", "hours"]

DAY = 24 * 60
DAY_SECONDS = 60 * DAY
WEEK = 7 * DAY
EPOCH = datetime(2001, 1, 1)  # minute 0; a Monday, so weekdays follow from division
WEEKDAYS = ("Mo", "Tu", "We", "Th", "Fr", "Sa", "Su")

ALWAYS: Minute = -(10**12)  # the start of a stay with no arrival
FOREVER: Minute = 10**12  # the end of a stay with no departure


def to_minute(moment: datetime) -> Minute:
    return (moment - EPOCH) // timedelta(minutes=1)


def to_datetime(minute: Minute) -> datetime:
    return EPOCH + timedelta(minutes=minute)


def hours_and_minutes(minutes: int) -> str:
    return f"{minutes // 60:02}:{minutes % 60:02}"


@dataclass(frozen=True)
class Clock:
    """How a case's timetable writes time: `2005-01-14 08:32`, `Fr 08:32` or `29:10`."""

    kind: ClockKind = "dates"
    origin: Minute = 0  # midnight before the first event
    days: int = 1  # calendar days that the timetable touches
    day_starts: int = 0  # with `hours`: an earlier time of day means the next morning
    offsets: tuple[int, ...] = ()  # the UTC offsets, in minutes, that the timetable shows
    # From each of these minutes on, the depot's clock is so many minutes ahead of true time.
    changes: tuple[tuple[Minute, int], ...] = ()

    def shown(self, second: Second) -> Second:
        """What the depot's clock shows then."""
        ahead = (ahead for minute, ahead in reversed(self.changes) if 60 * minute <= second)
        return second + 60 * next(ahead, 0)

    def first_showing(self, shown: Second) -> Second:
        """When the depot's clock first shows this time, or jumps past it."""
        second = shown
        for minute, ahead in self.changes:
            if second >= 60 * minute:
                second = max(60 * minute, shown - 60 * ahead)
        return second

    def weekday(self, second: Second) -> int:
        return self.shown(second) // DAY_SECONDS % 7

    def daily(
        self, start: int, seconds: int, first: Second, last: Second
    ) -> Iterator[tuple[Second, Second]]:
        """Hours that the clock shows every day, for the days that touch `first` to `last`."""
        shown = self.shown(first)
        latest = shown - (shown - start) % DAY_SECONDS
        for opens in range(latest, self.shown(last) + 1, DAY_SECONDS):
            if (closes := self.first_showing(opens + seconds)) >= first:
                yield self.first_showing(opens), closes

    def text(self, minute: Minute) -> str:
        """The form for files, which reads back as the same minute. Empty for an open end."""
        if minute in (ALWAYS, FOREVER):
            return ""
        if self.kind == "dates":
            return to_datetime(minute).strftime("%Y-%m-%d %H:%M")
        if self.kind == "hours":
            back = max(0, -((minute - self.day_starts) // DAY))
            return hours_and_minutes(minute + back * DAY) + (f" -{back}d" if back else "")
        week = (minute - self.origin) // WEEK
        return _weekday_time(minute, f"{week:+}" if week else "")

    def exact(self, second: Second) -> str:
        """As `text`, with the seconds."""
        text, seconds = self.text(second // 60), f":{second % 60:02}"
        if self.kind != "hours":
            return text + seconds
        time, space, days = text.partition(" ")
        return time + seconds + space + days

    def short(self, minute: Minute) -> str:
        """The form for sentences: `Sa 01:12`, with the date if weekdays repeat."""
        if minute in (ALWAYS, FOREVER):
            return "the start" if minute == ALWAYS else "the end"
        if self.kind != "dates":
            return self.text(minute)
        return _weekday_time(minute, f" {to_datetime(minute):%Y-%m-%d}" if self.days > 7 else "")


def _weekday_time(minute: Minute, suffix: str) -> str:
    return f"{WEEKDAYS[minute // DAY % 7]}{suffix} {hours_and_minutes(minute % DAY)}"

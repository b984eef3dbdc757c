"""Time: minutes and seconds as they truly pass, and how the depot's clock shows them."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import datetime, timedelta, timezone
from typing import Literal

Minute = int
Second = int  # on the same line as the minutes; only a yard with a layout counts them
ClockKind = Literal["dates", "weekly", "hours"]

DAY = 24 * 60
DAY_SECONDS = 60 * DAY
WEEK = 7 * DAY
EPOCH = datetime(2001, 1, 1)  # minute 0; a Monday, so weekdays follow from division
WEEKDAYS = ("Mo", "Tu", "We", "Th", "Fr", "Sa", "Su")
_SECOND = timedelta(seconds=1)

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
    utc_offset: int | None = None  # minutes that true time is ahead of UTC, where that is known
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

    def showings(self, shown: Second) -> list[Second]:
        """When the depot's clock shows this time: never if it is skipped, and twice if repeated."""
        seconds = {shown, *(shown - 60 * ahead for _, ahead in self.changes)}
        return sorted(second for second in seconds if self.shown(second) == shown)

    def season(self, second: Second) -> str:
        """`summer time` or `winter time` in the hour that the clock shows twice, and else empty."""
        showings = self.showings(self.shown(second)) if self.changes else []
        return ("summer time", "winter time")[showings.index(second)] if showings[1:] else ""

    def to_datetime(self, second: Second, with_offset: bool = False) -> datetime:
        """As the depot's clock shows it. It has its UTC offset at least in the repeated hour."""
        shown = self.shown(second)
        moment = EPOCH + timedelta(seconds=shown)
        if not (with_offset or self.season(second)):
            return moment
        offset = timedelta(minutes=self.utc_offset or 0, seconds=shown - second)
        return moment.replace(tzinfo=timezone(offset))

    def to_second(self, moment: datetime) -> Second:
        """The reverse of `to_datetime`. A clock that knows no zone takes a time as it reads."""
        written, offset = moment.replace(tzinfo=None) - EPOCH, moment.utcoffset()
        if offset is None or (self.utc_offset is None and not self.changes):
            return self.first_showing(written // _SECOND)
        return (written - offset) // _SECOND + 60 * (self.utc_offset or 0)

    def over(self, minutes: Iterable[Minute]) -> "Clock":
        """The same clock, for a timetable with events at these minutes."""
        days = [self.shown(60 * minute) // DAY_SECONDS for minute in minutes]
        first, last = min(days, default=0), max(days, default=0)
        origin = self.first_showing(first * DAY_SECONDS) // 60
        return replace(self, origin=origin, days=last - first + 1)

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
            return self.to_datetime(60 * minute).isoformat(" ", "minutes")
        if self.kind == "hours":
            back = max(0, -((minute - self.day_starts) // DAY))
            return hours_and_minutes(minute + back * DAY) + (f" -{back}d" if back else "")
        week = (minute - self.origin) // WEEK
        return _weekday_time(minute, f"{week:+}" if week else "")

    def exact(self, second: Second) -> str:
        """As `text`, with the seconds."""
        if self.kind == "dates":
            return self.to_datetime(second).isoformat(" ", "seconds")
        text, seconds = self.text(second // 60), f":{second % 60:02}"
        if self.kind != "hours":
            return text + seconds
        time, space, days = text.partition(" ")
        return time + seconds + space + days

    def short(self, minute: Minute) -> str:
        """The form for sentences: `Sa 01:12`, with the date if weekdays repeat.

        In the repeated hour it is `Su 02:40 (summer time)`, or `(winter time)`.
        """
        if minute in (ALWAYS, FOREVER):
            return "the start" if minute == ALWAYS else "the end"
        if self.kind != "dates":
            return self.text(minute)
        shown, season = self.shown(60 * minute) // 60, self.season(60 * minute)
        text = _weekday_time(shown, f" {to_datetime(shown):%Y-%m-%d}" if self.days > 7 else "")
        return f"{text} ({season})" if season else text


def _weekday_time(minute: Minute, suffix: str) -> str:
    return f"{WEEKDAYS[minute // DAY % 7]}{suffix} {hours_and_minutes(minute % DAY)}"

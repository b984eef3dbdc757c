"""Sheets are cut at noon by the depot's clock, which keeps each night whole."""

from dataclasses import dataclass, replace

from shuntplan.model.clock import (
    ALWAYS,
    DAY,
    DAY_SECONDS,
    FOREVER,
    Clock,
    Minute,
    hours_and_minutes,
)


@dataclass(frozen=True)
class Day:
    clock: Clock
    number: int  # of days since minute 0

    @classmethod
    def of(cls, clock: Clock, minute: Minute) -> "Day":
        return cls(clock, clock.shown(60 * minute) // DAY_SECONDS)

    @classmethod
    def of_night(cls, clock: Clock, minute: Minute) -> "Day":
        """The day at whose noon the night starts."""
        return cls(clock, (clock.shown(60 * minute) - DAY_SECONDS // 2) // DAY_SECONDS)

    def at(self, hour: int) -> Minute:
        return self.clock.first_showing(self.number * DAY_SECONDS + 3600 * hour) // 60

    def __str__(self) -> str:
        """`Mo 2027-03-01`, `Mo` or `day 1`, as far as the timetable tells."""
        if self.clock.kind == "hours":
            return f"day {self.number + 1}"
        return replace(self.clock, days=8).short(self.at(12)).removesuffix(" 12:00")


def sheet_time(clock: Clock, minute: Minute) -> str:
    """As a watch shows it, so never `29:10`. The date heads the sheet."""
    if clock.kind != "hours":
        return replace(clock, days=1).short(minute)
    time = hours_and_minutes(clock.shown(60 * minute) // 60 % DAY)
    return f"{Day.of(clock, minute)} {time}" if clock.days > 2 else time


def dated_time(clock: Clock, minute: Minute) -> str:
    """The same where no heading gives the date: with it, if the period has that weekday twice."""
    if clock.kind != "hours" or minute in (ALWAYS, FOREVER):
        return clock.short(minute)
    is_within = 0 <= minute - clock.origin < clock.days * DAY
    return sheet_time(clock if is_within else replace(clock, days=3), minute)


def spanning(clock: Clock, first: Minute, last: Minute) -> Clock:
    """One that names the day, if a time of day comes twice from `first` to `last`."""
    return replace(clock, days=3) if clock.kind == "hours" and last - first >= DAY else clock


def clock_changes(clock: Clock, first: Minute, last: Minute) -> str:
    """What a sheet for this time must say of them. Mostly nothing."""
    sentences = []
    for minute in (minute for minute, _ in clock.changes if first < minute <= last):
        before, after = clock.shown(60 * minute - 60) // 60 + 1, clock.shown(60 * minute) // 60
        times = f"from {hours_and_minutes(before % DAY)} to {hours_and_minutes(after % DAY)}"
        day = Day.of(clock, minute)
        if after > before:
            sentences.append(f"On {day} the clocks go forward {times}.")
        elif after < before:
            twice = "The times between come twice: first as summer time, then as winter time."
            sentences.append(f"On {day} the clocks go back {times}. {twice}")
    return " ".join(sentences)


def beside(clock: Clock, minute: Minute, other: Minute) -> str:
    """Without the day, if it is the other's."""
    text = sheet_time(clock, minute)
    return text[text.index(":") - 2 :] if Day.of(clock, minute) == Day.of(clock, other) else text

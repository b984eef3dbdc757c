"""Sheets are cut at noon by the depot's clock, which keeps each night whole."""

from dataclasses import dataclass, replace

from shuntplan.model.clock import DAY_SECONDS, Clock, Minute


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
    """Without the date, which heads the sheet."""
    return replace(clock, days=1).short(minute)


def beside(clock: Clock, minute: Minute, other: Minute) -> str:
    """Without the weekday too, if it is the other's."""
    text = sheet_time(clock, minute)
    same_day = clock.kind != "hours" and Day.of(clock, minute) == Day.of(clock, other)
    return text.partition(" ")[2] if same_day else text

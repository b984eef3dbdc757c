"""The work of each driver and each facility, and how busy that keeps them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from shuntplan._reports.shunting.instructions import Instruction, duration, walk_seconds
from shuntplan._reports.views.nights import dated_time
from shuntplan._reports.views.words import count, listing, percent
from shuntplan._shunting.rules.calendar import Spell, driver_spells, facility_spells, seconds_within
from shuntplan._shunting.rules.durations import layout_of
from shuntplan.model.case import Case
from shuntplan.model.clock import hours_and_minutes
from shuntplan.model.layout import Hours


@dataclass(frozen=True)
class Duty:
    kind: Literal["driver", "facility", "trains"]
    name: str
    jobs: Sequence[Instruction]
    period: Spell  # over which it is measured
    hours: str = ""  # in words
    available: Sequence[Spell] = ()
    at_once: int = 1
    off_duty: str = ""  # in words

    @property
    def title(self) -> str:
        return f"Driver {self.name}" if self.kind == "driver" else self.name

    @property
    def busy(self) -> int:
        """In seconds."""
        return sum(job.action.end - job.action.start for job in self.jobs)

    @property
    def room(self) -> int:
        """Seconds of work that it could do."""
        return self.at_once * seconds_within(self.available, *self.period)

    @property
    def share(self) -> float:
        return self.busy / self.room if self.room else 0

    @property
    def summary(self) -> str:
        if self.kind == "trains":
            arrivals = sum(job.action.kind == "arrive" for job in self.jobs)
            departures = count(len(self.jobs) - arrivals, "departure")
            return f"{count(arrivals, 'arrival')} and {departures}, each named front first."
        if not self.jobs:
            return f"{self.hours}Nothing to do."
        work = count(len(self.jobs), "job" if self.kind == "driver" else "task")
        together = f", with {self.at_once} at once" if self.at_once > 1 else ""
        busy = f"{_about(self.busy)} of {_about(self.room)}{together}"
        held = self.busy - sum(job.least for job in self.jobs)
        waiting = f" Of that, {_about(held)} is waiting." if held >= 60 else ""
        ways = (job.way for job in self.jobs if job.way and self.kind == "driver")
        between = sum(walk_seconds(way) + way.start_up for way in ways)
        more = f" Walks and start-ups take another {_about(between)}." if between >= 60 else ""
        return f"{self.hours}{work}; busy {percent(self.share)} ({busy}).{waiting}{more}"


def duties_of(case: Case, jobs: Sequence[Instruction], period: Spell) -> list[Duty]:
    duties = []
    for name, shift in case.roster.items():
        own, spells = [job for job in jobs if job.action.driver == name], driver_spells(case, name)
        hours = f"Shift {_hours(shift)}. " if shift else ""
        off_duty = ""
        if (off := case.pins.off_duty.get(name)) is not None:
            off_duty = f"Off duty from {dated_time(case.clock, off // 60)}."
            hours += f"{off_duty} "
            last = max([off, *(job.action.end for job in own)])  # the job in hand is finished
            spells = [(start, min(end, last)) for start, end in spells if start < last]
        duties.append(Duty("driver", name, own, period, hours, spells, off_duty=off_duty))
    for name, facility in layout_of(case).facilities.items():
        own = [job for job in jobs if job.action.facility == name]
        hours = f"Open {listing(map(_hours, facility.open))}. " if facility.open else ""
        spells = _joined(facility_spells(case, facility))
        duties.append(Duty("facility", name, own, period, hours, spells, facility.at_once))
    trains = [job for job in jobs if job.action.kind in ("arrive", "depart")]
    return [*duties, Duty("trains", "Trains", trains, period)]


def _about(seconds: int) -> str:
    return duration(60 * round(seconds / 60))


def _hours(hours: Hours) -> str:
    return f"{hours_and_minutes(hours.start // 60)} to {hours_and_minutes(hours.end // 60)}"


def _joined(spells: Sequence[Spell]) -> list[Spell]:
    """Opening hours that overlap count once."""
    joined: list[Spell] = []
    for start, end in sorted(spells):
        if joined and start < joined[-1][1]:
            joined[-1] = joined[-1][0], max(end, joined[-1][1])
        else:
            joined.append((start, end))
    return joined

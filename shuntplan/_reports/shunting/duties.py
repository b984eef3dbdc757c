"""The work of each driver and each facility, and how busy that keeps them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Literal

from shuntplan._reports.shunting.jobs import Job, duration
from shuntplan._reports.views.words import count, percent
from shuntplan._shunting.rules.calendar import Spell, daily_spells, facility_spells, seconds_within
from shuntplan._shunting.rules.durations import layout_of
from shuntplan.model.case import Case
from shuntplan.model.clock import DAY, Minute, hours_and_minutes
from shuntplan.model.layout import Hours

_NOON = DAY // 2  # a sheet that is cut here keeps each night whole


@dataclass(frozen=True)
class Duty:
    kind: Literal["driver", "facility", "trains"]
    title: str
    jobs: Sequence[Job]
    hours: Hours | None = None
    available: Sequence[Spell] = ()
    room: int = 0  # seconds of work that it could do
    at_once: int = 1

    @property
    def busy(self) -> int:
        """In seconds."""
        return sum(job.action.end - job.action.start for job in self.jobs)

    @property
    def share(self) -> float:
        return self.busy / self.room if self.room else 0

    @property
    def summary(self) -> str:
        if self.kind == "trains":
            arrivals = sum(job.action.kind == "arrive" for job in self.jobs)
            departures = count(len(self.jobs) - arrivals, "departure")
            return f"{count(arrivals, 'arrival')} and {departures}, each named front first."
        driver = self.kind == "driver"
        hours = f"{'Shift' if driver else 'Open'} {_hours(self.hours)}. " if self.hours else ""
        if not self.jobs:
            return f"{hours}Nothing to do."
        work = count(len(self.jobs), "job" if driver else "task")
        together = f", with {self.at_once} at once" if self.at_once > 1 else ""
        busy = f"{duration(self.busy)} of {duration(self.room)}{together}"
        held = self.busy - sum(job.least for job in self.jobs)
        waiting = f" Of that, {duration(held)} is waiting." if held >= 60 else ""
        return f"{hours}{work}; busy {percent(self.share)} ({busy}).{waiting}"

    @property
    def nights(self) -> Iterator[tuple[Minute, list[Job]]]:
        """The jobs from each noon to the next."""
        for night, jobs in groupby(self.jobs, lambda job: (job.action.start // 60 - _NOON) // DAY):
            yield night * DAY + _NOON, list(jobs)


def duties_of(case: Case, jobs: Sequence[Job], period: Spell) -> list[Duty]:
    """Drivers and facilities are measured over `period`."""
    duties = []
    for name, shift in case.roster.items():
        own, spells = [job for job in jobs if job.action.driver == name], daily_spells(case, shift)
        room = seconds_within(spells, *period)
        duties.append(Duty("driver", f"Driver {name}", own, shift, spells, room))
    for name, facility in layout_of(case).facilities.items():
        own, at_once = [job for job in jobs if job.action.facility == name], facility.at_once
        spells = facility_spells(case, facility)
        room = at_once * seconds_within(spells, *period)
        duties.append(
            Duty("facility", name, own, next(iter(facility.open), None), spells, room, at_once)
        )
    trains = [job for job in jobs if job.action.kind in ("arrive", "depart")]
    return [*duties, Duty("trains", "Trains", trains)]


def _hours(hours: Hours) -> str:
    return f"{hours_and_minutes(hours.start // 60)} to {hours_and_minutes(hours.end // 60)}"

"""The work of each driver and each facility, and its sheet for each shift or night."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from shuntplan._reports.shunting.instructions import Instruction, Words, duration, walk_seconds
from shuntplan._reports.views.nights import Day, beside, clock_changes, dated_time, sheet_time
from shuntplan._reports.views.words import count, listing, percent
from shuntplan._shunting.rules.calendar import Spell, driver_spells, facility_spells, seconds_within
from shuntplan._shunting.rules.crew import Break
from shuntplan._shunting.rules.durations import layout_of
from shuntplan._shunting.rules.states import route_ends
from shuntplan.model.case import Case
from shuntplan.model.clock import Clock, Second, hours_and_minutes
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
    breaks: Sequence[Break] = ()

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


@dataclass(frozen=True)
class Line:
    """Its times are the minutes in which it starts and ends, so that nobody is late by them."""

    clock: Clock
    kind: str  # an action's, or walk, start-up or break
    start: Second
    end: Second
    words: Words
    note: str = ""
    job: Instruction | None = None  # if it is one of this plan's
    change: str = ""  # since the plan in force
    is_on_slip: bool = False  # which may span weeks, with no date in its heading

    @classmethod
    def of(cls, clock: Clock, job: Instruction) -> "Line":
        action, words = job.action, (*job.words, job.stop)
        return cls(clock, action.kind, action.start, action.end, words, job.note, job)

    @property
    def time(self) -> str:
        return (dated_time if self.is_on_slip else sheet_time)(self.clock, self.start // 60)

    @property
    def until(self) -> str:
        return self.beside(self.end) if self.end // 60 > self.start // 60 else ""

    @property
    def diagram(self) -> str:
        return self.job.diagram if self.job else ""

    def beside(self, second: Second) -> str:
        """Another time, without its day if that is this line's."""
        return beside(self.clock, second // 60, self.start // 60)

    def noting(self, note: str) -> "Line":
        return replace(self, note="; ".join(filter(None, (note, self.note))))


@dataclass(frozen=True)
class Sheet:
    duty: Duty  # only this sheet's part of it
    title: str
    summary: str
    lines: Sequence[Line]
    day: Day  # on which it starts
    night: Day


def duties_of(
    case: Case, jobs: Sequence[Instruction], breaks: Sequence[Break], period: Spell
) -> list[Duty]:
    duties = []
    for name, shift in case.roster.items():
        own, spells = [job for job in jobs if job.action.driver == name], driver_spells(case, name)
        rests = [each for each in breaks if each.driver == name]
        hours = f"Shift {_hours(shift)}. " if shift else ""
        off_duty = ""
        if (off := case.pins.off_duty.get(name)) is not None:
            off_duty = f"Off duty from {dated_time(case.clock, off // 60)}."
            hours += f"{off_duty} "
            last = max([off, *(job.action.end for job in own)])  # the job in hand is finished
            spells = [(start, min(end, last)) for start, end in spells if start < last]
            rests = [each for each in rests if each.start < off]
        duties.append(Duty("driver", name, own, period, hours, spells, 1, off_duty, rests))
    for name, facility in layout_of(case).facilities.items():
        own = [job for job in jobs if job.action.facility == name]
        hours = f"Open {listing(map(_hours, facility.open))}. " if facility.open else ""
        spells = _joined(facility_spells(case, facility))
        duties.append(Duty("facility", name, own, period, hours, spells, facility.at_once))
    trains = [job for job in jobs if job.action.kind in ("arrive", "depart")]
    return [*duties, Duty("trains", "Trains", trains, period)]


def lines_of(clock: Clock, duty: Duty) -> Iterator[Line]:
    """Its breaks, and then its jobs."""
    for _, start, end, place in duty.breaks:
        yield Line(clock, "break", start, end, (f"break at {place}",))
    for job in duty.jobs:
        driver = job.action.driver if duty.kind == "facility" else ""
        yield Line.of(clock, job).noting(driver and f"with driver {driver}")


def way_there(duty: Duty, line: Line) -> Iterator[Line]:
    """What a driver does before a job, as late as will do."""
    if not (duty.kind == "driver" and line.job and line.job.way):
        return
    action, consist, way = line.job.action, line.job.consist, line.job.way
    if way.before and walk_seconds(way):
        source = way.before.target
        words: Words = (f"walk from {source} to {action.place}",)
        if source == action.place:
            words = "walk to ", consist, f" on {source}"
        yield Line(line.clock, "walk", way.set_off, way.set_off + way.walk, words)
    if way.start_up:
        words = "start up ", consist, f" on {action.place}"
        cab = f"take the cab at end {route_ends(action)[0]}" if action.route else ""
        yield Line(line.clock, "start-up", action.start - way.start_up, action.start, words, cab)


def sheets_of(case: Case, duty: Duty, lines: Sequence[Line]) -> Iterator[Sheet]:
    """A shift that falls within the plan has its sheet even if there is nothing on it."""
    clock, (first, last) = case.clock, duty.period
    shift = case.roster.get(duty.name) if duty.kind == "driver" else None
    stretches = list(shift.spans(*case.horizon, clock)) if shift else []

    def spell_of(second: Second) -> Spell:
        """The nearest stretch, since a cancelled job may lie in none."""
        night = Day.of_night(clock, second // 60)
        spells = stretches or [(60 * night.at(12), 60 * night.at(36))]
        return min(spells, key=lambda spell: max(spell[0] - second, second + 1 - spell[1]))

    parts: dict[Spell, list[Line]] = defaultdict(list)
    parts |= {(start, end): [] for start, end in stretches if start < last and first < end}
    for line in lines:  # a walk goes with its job, though it may begin before the shift does
        parts[spell_of(line.start)] += [*way_there(duty, line), line]
    for (start, end), own in sorted((parts or {spell_of(first): []}).items()):
        jobs = [line.job for line in own if line.job]
        part = replace(duty, jobs=jobs, period=(max(start, first), min(end, last)))
        day, night = Day.of(clock, start // 60), Day.of_night(clock, (start + end) // 2 // 60)
        title = f"{duty.title}, {'shift' if stretches else 'night'} of {day}"
        summary = f"{part.summary} {clock_changes(clock, start // 60, end // 60)}".strip()
        yield Sheet(part, title, summary, in_order(own), day, night)


def in_order(lines: Sequence[Line]) -> list[Line]:
    return sorted(lines, key=lambda line: (line.start, line.change != "cancelled"))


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

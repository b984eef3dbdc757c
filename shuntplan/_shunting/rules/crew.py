"""What each driver does between jobs: the walk, the start-up and the break."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from shuntplan._shunting.rules.calendar import Spell, break_windows
from shuntplan._shunting.rules.durations import layout_of, walking_seconds
from shuntplan._shunting.rules.states import Played, driver_of, first_state
from shuntplan._shunting.rules.time_constraints import back_from_break, break_due, walk_to_job
from shuntplan.model.case import Case
from shuntplan.model.clock import Second
from shuntplan.model.plan import Action, Consist


@dataclass(frozen=True)
class DutyJob:
    """A job in a driver's duty, and the way to it."""

    index: int  # in the plan
    job: Action
    before: Action | None  # the driver's job before it, perhaps of the period before
    walk: int  # seconds, from where that one ends to `job.place`; the crew's `walk` is included
    start_up: int  # seconds, right before the job
    set_off: Second  # the last moment at which to start walking


class Break(NamedTuple):
    driver: str
    start: Second
    end: Second
    place: str


def duties(case: Case, played: Sequence[Played]) -> dict[str, list[DutyJob]]:
    """By driver, in order. A driver who takes the break on getting there sets off before it."""
    found = _duties(case, played)
    for pause, after in _breaks(case, found):
        own = found[pause.driver]
        if after and pause.end > after.set_off:
            own[own.index(after)] = replace(after, set_off=pause.start - after.walk)
    return found


def breaks(case: Case, played: Sequence[Played]) -> list[Break]:
    """One for each stretch of a shift that has a break and a job."""
    return [pause for pause, _ in _breaks(case, _duties(case, played))]


def rested(case: Case, played: Sequence[Played], at: Second) -> frozenset[str]:
    """Those who have had a break before one of these jobs, in the stretch that holds `at`."""
    found = _duties(case, played)
    return frozenset(
        driver
        for driver, shift in case.roster.items()
        for stretch, window in break_windows(case, shift)
        if stretch[0] <= at < stretch[1]
        and (
            _rested_before(case, driver, stretch)
            or any(job for _, job in _pauses(case, driver, found.get(driver, []), stretch, window))
        )
    )


def _duties(case: Case, played: Sequence[Played]) -> dict[str, list[DutyJob]]:
    layout, last = layout_of(case), _carried_jobs(case)
    found: dict[str, list[DutyJob]] = {}
    for index, step in enumerate(played):
        if driver := driver_of(case, job := step.action):
            before, consist = last.get(driver, (None, ()))
            walk, start_up = 0, step.start_up or 0
            if before:
                on_foot = walking_seconds(layout, before.target, job.place)
                same_consist = not set(consist).isdisjoint(step.consist)
                walk = walk_to_job(on_foot, layout.crew.walk, same_consist)
            own = found.setdefault(driver, [])
            own.append(DutyJob(index, job, before, walk, start_up, job.start - start_up - walk))
            last[driver] = job, step.consist
    return found


def _carried_jobs(case: Case) -> dict[str, tuple[Action, Consist]]:
    if case.carried is None:
        return {}
    consist_of = {n: c for row in first_state(case).rows.values() for c in row for n in c}
    return {
        driver: (job, consist_of.get(job.blocks[0], ()) if job.kind == "task" else job.blocks)
        for job in case.carried.recent
        if (driver := driver_of(case, job))
    }


def _breaks(case: Case, found: dict[str, list[DutyJob]]) -> list[tuple[Break, DutyJob | None]]:
    """In the first pause that leaves the walk until afterwards, or else in the first of all."""
    chosen = []
    for driver, own in found.items():
        for stretch, window in break_windows(case, case.roster.get(driver)):
            pauses = list(_pauses(case, driver, own, stretch, window))
            if pauses and not _rested_before(case, driver, stretch):
                chosen.append(min(pauses, key=lambda p: bool(p[1] and p[0].end > p[1].set_off)))
    return chosen


def _rested_before(case: Case, driver: str, stretch: Spell) -> bool:
    carried = case.carried
    return carried is not None and stretch[0] < carried.at and driver in carried.rested


def _pauses(
    case: Case, driver: str, own: list[DutyJob], stretch: Spell, window: Spell
) -> Iterator[tuple[Break, DutyJob | None]]:
    """A break in each pause that is good for one, with the job that follows in the stretch."""
    shift, jobs = case.roster[driver], [r for r in own if stretch[0] <= r.job.start < stretch[1]]
    least = shift.break_seconds if shift else 0
    for after in [*jobs, None] if jobs else ():
        before = after.before if after else jobs[-1].job
        before = before if before and before.start >= stretch[0] else None
        first, last = before.end if before else stretch[0], after.job.start if after else stretch[1]
        walk, start_up = (after.walk if before else 0, after.start_up) if after else (0, 0)
        start = max(first, window[0])
        back = back_from_break(first, walk + start_up, window[0], least)
        if back > last or start > break_due(window[1], least):
            continue
        place = before.target if before else jobs[0].job.place
        if after and start + least > last - walk - start_up:
            start, place = min(start, last - start_up - least), after.job.place
            start = max(start, first + walk)
        yield Break(driver, start, start + least, place), after

"""Rule 8: every job that needs a driver has one who can be there, and who gets a break."""

from collections.abc import Iterator
from math import ceil, dist

from shuntplan.check._shunting.record import NEVER, DoneJob, ReplayRecord
from shuntplan.model.clock import Second, hours_and_minutes
from shuntplan.model.layout import Hours, Shift

_BREAK_MARGIN = 2 * 3600  # at each end of a shift, where no window is given


def check_drivers(record: ReplayRecord) -> None:
    roster = record.case.roster
    shifts = {name: hours for name, hours in roster.items() if hours}
    jobs: dict[str, list[DoneJob]] = {}
    for job in (job for job in record.jobs if record.has_driver(job.action)):
        action, driver = job.action, job.action.driver
        if job.carried:
            if driver in roster:
                jobs.setdefault(driver, []).append(job)
        elif not driver:
            record.refuse("driver-missing", action, "names no driver")
        elif shifts and driver not in shifts:
            reason = f"names driver {driver}, but the shifts are {', '.join(shifts)}"
            record.refuse("driver-unknown", action, reason)
        # Without shifts a plan may call its drivers what it likes.
        elif driver not in jobs and len(jobs) == len(roster):
            reason = f"names driver {driver} beside {', '.join(jobs)}, in a crew of {len(roster)}"
            record.refuse("driver-unknown", action, reason)
        else:
            _check_on_duty(record, shifts.get(driver), job)
            own = jobs.setdefault(driver, [])
            if own:
                _check_follows(record, own[-1], job)
            if not own or own[-1].action.end <= action.end:
                own.append(job)
    for driver, shift in shifts.items():
        if shift.break_seconds and driver in jobs:
            _check_breaks(record, driver, shift, jobs[driver])


def _check_on_duty(record: ReplayRecord, shift: Shift | None, job: DoneJob) -> None:
    action, driver = job.action, job.action.driver
    if action.start >= (off := record.case.pins.off_duty.get(driver, NEVER)):
        reason = f"needs driver {driver}, who is off duty from {record.when(off)}"
        record.refuse("driver-off-duty", action, reason)
    elif shift and not within(record, shift, action.start, action.end):
        on = "" if shift.days is None else " on its days"
        reason = f"is not within the shift of driver {driver}, {told(shift)}{on}"
        record.refuse("driver-off-shift", action, reason)
    elif shift and not within(record, shift, action.start - job.start_up, action.end):
        reason = f"needs a start-up of {job.start_up} seconds before the shift of driver {driver}"
        record.refuse("driver-start-up", action, reason)


def _check_follows(record: ReplayRecord, before: DoneJob, job: DoneJob) -> None:
    gap, walk = job.action.start - before.action.end, _walk(record, before, job)
    if gap >= walk + job.start_up:
        return
    earlier, driver = record.told(before.action), job.action.driver
    if gap < 0:
        reason = f"needs driver {driver}, whom the {earlier} holds"
        record.refuse("driver-busy", job.action, f"{reason} to {record.when(before.action.end)}")
    elif gap < walk:
        reason = f"leaves driver {driver} {gap} seconds to walk from the {earlier}, not {walk}"
        record.refuse("driver-walk", job.action, reason)
    else:
        reason = (
            f"leaves driver {driver} {gap} seconds after the {earlier}, but the walk takes {walk} "
            f"and the start-up {job.start_up}"
        )
        record.refuse("driver-start-up", job.action, reason)


def _walk(record: ReplayRecord, before: DoneJob, job: DoneJob) -> int:
    crew, sections = record.layout.crew, record.layout.sections
    ends = sections.get(before.action.target)
    here, there = ends and ends.at, sections[job.action.place].at
    far = ceil(dist(here, there) / crew.walk_speed) if here and there else 0
    return far + (crew.walk if job.is_apart_from(before) else 0)


def _check_breaks(record: ReplayRecord, driver: str, shift: Shift, jobs: list[DoneJob]) -> None:
    case, least = record.case, shift.break_seconds
    for start, end in shift.spans(jobs[0].action.start, jobs[-1].action.end, case.clock):
        own = [job for job in jobs if start <= job.action.start < end]
        if all(job.carried for job in own):
            continue
        if case.carried and start < case.carried.at and driver in case.carried.rested:
            continue
        windows = [(start + _BREAK_MARGIN, end - _BREAK_MARGIN)]
        if shift.break_within:
            windows = list(shift.break_within.spans(start, end, case.clock))
        if not any(
            last - first - needed >= least and min(last, shuts) - max(first, opens) >= least
            for first, last, needed in _pauses(record, own, start, end)
            for opens, shuts in windows
        ):
            opens, shuts = max(windows, key=lambda w: min(end, w[1]) - max(start, w[0]))
            message = (
                f"Driver {driver} has no break of {least / 60:g} minutes from {record.when(opens)} "
                f"to {record.when(shuts)}, beside the time for walking and starting up."
            )
            record.report("driver-break", max(start, opens), message, driver)


def _pauses(
    record: ReplayRecord, jobs: list[DoneJob], start: Second, end: Second
) -> Iterator[tuple[Second, Second, int]]:
    """Each with the seconds of it that the next job needs. The period before has judged its own."""
    before = None
    for job in jobs:
        if not job.carried:
            walk = _walk(record, before, job) if before else 0
            yield start, job.action.start, job.start_up + walk
        before, start = job, job.action.end
    yield start, end, 0


def within(record: ReplayRecord, hours: Hours, start: Second, end: Second) -> bool:
    spans = hours.spans(start, start, record.case.clock)
    return any(opens <= start and end <= closes for opens, closes in spans)


def told(hours: Hours) -> str:
    return f"{hours_and_minutes(hours.start // 60)} to {hours_and_minutes(hours.end // 60)}"

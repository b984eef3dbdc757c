"""When drivers, facilities, places and junctions are free: shifts, hours, closures and trains."""

from collections.abc import Iterable, Iterator
from itertools import product

from shuntplan.model.case import Case
from shuntplan.model.clock import Second
from shuntplan.model.layout import Facility, Hours, Shift

Spell = tuple[Second, Second]  # up to, not including, its end

_BREAK_MARGIN = 2 * 3600  # of a shift, at each end, where no window is given


def daily_spells(case: Case, hours: Hours | None) -> list[Spell]:
    """Within the horizon, in order. No hours means always."""
    first, last = case.horizon
    spells = hours.spans(first, last, case.clock) if hours else [(first, last)]
    return [(max(start, first), min(end, last)) for start, end in spells]


def driver_spells(case: Case, driver: str) -> list[Spell]:
    """A job lies within one of them, and starts before the driver is `off_duty`."""
    return daily_spells(case, case.roster.get(driver))


def break_windows(case: Case, shift: Shift | None) -> Iterator[tuple[Spell, Spell]]:
    """Each stretch of a shift with a break, and the window of that break. Neither is clipped."""
    if shift is None or not shift.break_seconds:
        return
    for start, end in shift.spans(*case.horizon, case.clock):
        windows = shift.break_within.spans(start, end, case.clock) if shift.break_within else ()
        inside = ((max(start, first), min(end, last)) for first, last in windows)
        usual = start + _BREAK_MARGIN, end - _BREAK_MARGIN
        yield (start, end), max(inside, key=lambda spell: spell[1] - spell[0], default=usual)


def facility_spells(case: Case, facility: Facility) -> list[Spell]:
    """A task lies within one of them. In order of their starts; they may overlap."""
    spells = (spell for hours in facility.open or (None,) for spell in daily_spells(case, hours))
    closed = (c.span for c in case.pins.closed if c.facility and c.place == facility.name)
    pairs = product(spells, gaps(closed, case.horizon))
    common = ((max(one[0], other[0]), min(one[1], other[1])) for one, other in pairs)
    return sorted((start, end) for start, end in common if start < end)


def outages(case: Case, part: str, link: str = "") -> list[Spell]:
    """When a place or junction is closed or has a passing train; or else one link of a junction."""
    closures = (c for c in case.pins.closed if not c.facility)
    spans = [c.span for c in closures if (c.place, c.link) == (part, link)]
    spans += [(t.start, t.end) for t in case.passing if part in t.uses and not link]
    return sorted((start, end) for start, end in spans if start < end)


def part_spells(case: Case, part: str) -> list[Spell]:
    """When a place or a junction is free."""
    return gaps(outages(case, part), case.horizon)


def joined(spells: Iterable[Spell]) -> list[Spell]:
    """In order, with those that overlap or touch as one."""
    found: list[Spell] = []
    for start, end in sorted(spells):
        if found and start <= found[-1][1]:
            found[-1] = found[-1][0], max(end, found[-1][1])
        elif start < end:
            found.append((start, end))
    return found


def gaps(spells: Iterable[Spell], span: Spell) -> list[Spell]:
    """What the spells leave of the span, in order."""
    (first, last), taken = span, joined(spells)
    starts = [first, *(max(first, end) for _, end in taken)]
    ends = [*(min(last, start) for start, _ in taken), last]
    return [(start, end) for start, end in zip(starts, ends, strict=True) if start < end]


def seconds_within(spells: Iterable[Spell], start: Second, end: Second) -> int:
    return sum(max(0, min(end, last) - max(start, first)) for first, last in spells)


def drivers_on_duty(case: Case, start: Second, end: Second) -> int:
    """Those whose shift shares a second with the span."""
    shifts = (
        shift.spans(start, end, case.clock) if shift else [(start, end)]
        for shift in case.roster.values()
    )
    return sum(seconds_within(spells, start, end) > 0 for spells in shifts)

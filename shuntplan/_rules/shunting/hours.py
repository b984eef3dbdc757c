"""When drivers, facilities, places and junctions can be used."""

from collections.abc import Iterable

from shuntplan.model.case import Case
from shuntplan.model.clock import Second
from shuntplan.model.layout import Facility, Hours

Spell = tuple[Second, Second]  # up to, not including, its end


def daily_spells(case: Case, hours: Hours | None) -> list[Spell]:
    """Within the horizon, in order. No hours means always."""
    first, last = case.horizon
    spells = hours.spans(first, last) if hours else [(first, last)]
    return [(max(start, first), min(end, last)) for start, end in spells]


def facility_spells(case: Case, facility: Facility) -> list[Spell]:
    return _less_closures(case, daily_spells(case, facility.open), facility.name, facility=True)


def part_spells(case: Case, name: str) -> list[Spell]:
    """Of a place or a junction."""
    return _less_closures(case, [case.horizon], name, facility=False)


def _less_closures(case: Case, spells: list[Spell], name: str, facility: bool) -> list[Spell]:
    for closure in case.pins.closed:
        if (closure.place, closure.facility) == (name, facility) and closure.start < closure.end:
            shuts, opens = 60 * closure.start, 60 * closure.end
            parts = (((start, min(end, shuts)), (max(start, opens), end)) for start, end in spells)
            spells = [(start, end) for pair in parts for start, end in pair if start < end]
    return spells


def seconds_within(spells: Iterable[Spell], start: Second, end: Second) -> int:
    return sum(max(0, min(end, last) - max(start, first)) for first, last in spells)


def drivers_on_duty(case: Case, start: Second, end: Second) -> int:
    """Those whose shift shares a second with the span."""
    shifts = (
        hours.spans(start, end) if hours else [(start, end)] for hours in case.roster.values()
    )
    return sum(seconds_within(spells, start, end) > 0 for spells in shifts)

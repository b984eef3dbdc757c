"""Phrases that the findings and explanations of parking share."""

from shuntplan._parking.rules.overloads import Group, Overload
from shuntplan._solving.wording import listing
from shuntplan.model.case import Case
from shuntplan.model.clock import ALWAYS
from shuntplan.model.depot import amount
from shuntplan.model.timetable import Block


def track_listing(case: Case, group: Group) -> str:
    return listing(name for name in case.depot.tracks if name in group)


def overload_words(case: Case, peak: Overload, group: Group | None = None) -> str:
    """`Sa 01:12: 48 cars in a yard of 40`, or the like for a group of tracks."""
    when = "At the start" if peak.time == ALWAYS else case.clock.short(peak.time)
    load, capacity = f"{amount(peak.load)} {case.depot.unit}", amount(peak.capacity)
    if group is None:
        return f"{when}: {load} in a yard of {capacity}"
    return f"{when}: {load} begin and end on {track_listing(case, group)}, with room for {capacity}"


def no_common_track(block: Block) -> str:
    assert block.departure
    leaves = f"its departure from {block.departure.platform}"
    if block.arrival is None:
        return f"{block.start_track}, where block {block.name} stands, does not serve {leaves}"
    comes = f"block {block.name}'s arrival at {block.arrival.platform}"
    return f"No track serves both {comes} and {leaves}"

"""When vehicles are away from the depot."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date, tzinfo
from itertools import accumulate, pairwise
from typing import NamedTuple

from shuntplan._importers.gtfs.services import wall_second
from shuntplan._importers.gtfs.trips import Trip
from shuntplan.model.clock import Second
from shuntplan.model.spots import Spot, listed


class Outing(NamedTuple):
    leaves: Second
    enters: Second
    block: str


class Passage(NamedTuple):
    """Sorts by time, with those that enter first: a vehicle may go straight out again."""

    at: Second
    leaves: bool
    block: str


def list_outings(
    trips: Sequence[Trip], zone: tzinfo, layover: int, dead_run: int, spot: Spot
) -> list[Outing]:
    """`layover` and `dead_run` are in seconds."""
    days: defaultdict[tuple[date, str], list[Trip]] = defaultdict(list)
    for trip in sorted(trips, key=lambda trip: (trip.start, trip.end)):
        for day in trip.dates:
            days[day, trip.block].append(trip)
    outings, clashing = [], set()
    for (day, block), run in days.items():
        own = [trip for trip in run if trip.asked]
        if _overlap(own):
            clashing.add(block)
        # A vehicle that also serves other routes is away then too. But where the trips cannot be
        # one vehicle's, the routes only number their blocks alike.
        served = own if _overlap(run) or not own else run
        for start, end in _spells(served, max(layover, 2 * dead_run + 1)):
            leaves = wall_second(day, start - dead_run, zone)
            enters = wall_second(day, end + dead_run, zone)
            # When the clocks go back, a short outing may seem to end before it starts.
            outings.append(Outing(leaves, max(enters, leaves + 1), block))
    if clashing:
        message = f"Trips of one block_id run at the same time, in {listed(sorted(clashing), 5)}."
        spot.warn("block-overlaps", message, "Each block_id is still counted as one vehicle.")
    return sorted(outings)


def passages(outings: Sequence[Outing]) -> list[Passage]:
    return sorted(
        Passage(at, leaves, outing.block)
        for outing in outings
        for at, leaves in ((outing.leaves, True), (outing.enters, False))
    )


def most_away(outings: Sequence[Outing]) -> int:
    return max(accumulate(1 if passage.leaves else -1 for passage in passages(outings)), default=0)


def _overlap(trips: Sequence[Trip]) -> bool:
    return any(later.start < earlier.end for earlier, later in pairwise(trips))


def _spells(trips: Sequence[Trip], long_pause: int) -> Iterator[tuple[int, int]]:
    if not trips:
        return
    start, end = trips[0].start, trips[0].end
    for trip in trips[1:]:
        if trip.start - end >= long_pause:
            yield start, end
            start = trip.start
        end = max(end, trip.end)
    yield start, end

"""When vehicles are away from the depot."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import date, timedelta
from itertools import accumulate, pairwise
from typing import NamedTuple

from shuntplan._importers.gtfs.trips import Trip, doubt
from shuntplan.model.clock import Second
from shuntplan.model.spots import Spot, listed


class Outing(NamedTuple):
    leaves: Second
    enters: Second
    block: str


class GateEvent(NamedTuple):
    """Sorts by time, with those that enter first: a vehicle may go straight out again."""

    at: Second
    leaves: bool
    block: str


class DatedTrip(NamedTuple):
    """A trip on one date."""

    start: Second
    end: Second
    trip: Trip
    day: date


def vehicle_runs(
    trips: Sequence[Trip], day_starts: Mapping[date, Second], spot: Spot, partial: bool
) -> list[list[DatedTrip]]:
    """What each vehicle of the routes runs in a row. A link between trips outranks a block_id."""
    every = (
        DatedTrip(day_starts[day] + trip.start, day_starts[day] + trip.end, trip, day)
        for trip in trips
        for day in trip.dates
    )
    runs = sorted(every, key=lambda run: (run.start, run.end, run.trip.id, run.day))
    links = list(_links(runs))
    ends = Counter((side, run) for link in links for side, run in enumerate(link))
    if forks := sorted({run.trip.id for (_, run), count in ends.items() if count > 1}):
        message = f"Trains are split or joined at the linked trips {listed(forks, 5)}."
        doubt(spot, partial, "linked-trains", message, "each further part is a vehicle of its own")
    before: dict[DatedTrip, DatedTrip] = {}
    continued: set[DatedTrip] = set()
    for earlier, later in links:
        if earlier not in continued and before.setdefault(later, earlier) == earlier:
            continued.add(earlier)
    clashing = set()
    for block in _blocks(runs):
        waiting: list[DatedTrip] = []  # the last runs of the block's vehicles so far
        for run in block:
            free = [earlier for earlier in waiting if earlier.end <= run.start]
            if run not in before and free:
                waiting.remove(before.setdefault(run, free[0]))
            elif run not in before and waiting:
                clashing.add(run.trip.block)
            waiting += [] if run in continued else [run]
    if clashing:
        message = f"Trips of one block_id run at the same time, in {listed(sorted(clashing), 5)}."
        doubt(spot, partial, "block-overlaps", message, "each of them takes a vehicle of its own")
    after = {earlier: later for later, earlier in before.items()}
    rows = [[run] for run in runs if run not in before]
    for row in rows:
        while row[-1] in after:
            row.append(after[row[-1]])
    return [row for row in rows if any(run.trip.asked for run in row)]


def _links(runs: Sequence[DatedTrip]) -> Iterator[tuple[DatedTrip, DatedTrip]]:
    """A linked trip that starts no later in the day is that of the next service date."""
    on = {(run.trip.id, run.day): run for run in runs}
    trips = {run.trip.id: run.trip for run in runs}
    for run in runs:
        for name in sorted(trips.keys() & run.trip.links):
            day = run.day + timedelta(days=trips[name].start <= run.trip.start)
            if (name, day) in on:
                yield run, on[name, day]


def _blocks(runs: Sequence[DatedTrip]) -> Iterator[list[DatedTrip]]:
    """If other routes' trips cannot be the same vehicle's, they only number blocks alike."""
    blocks: defaultdict[tuple[date, str], list[DatedTrip]] = defaultdict(list)
    for run in (run for run in runs if run.trip.block):
        blocks[run.day, run.trip.block].append(run)
    for block in blocks.values():
        overlap = any(later.start < earlier.end for earlier, later in pairwise(block))
        yield [run for run in block if run.trip.asked] if overlap else block


def list_outings(
    vehicles: Sequence[Sequence[DatedTrip]], layover: int, dead_run: int
) -> list[Outing]:
    """`layover` and `dead_run` are in seconds."""
    outings = []
    for runs in vehicles:
        spells = [[runs[0]]]
        for earlier, later in pairwise(runs):
            if later.start - earlier.end >= max(layover, 2 * dead_run + 1):
                spells.append([])
            spells[-1].append(later)
        for first, *rest in spells:
            end = max(first.start + 1, first.end, *(run.end for run in rest))
            name = first.trip.block or first.trip.id
            outings.append(Outing(first.start - dead_run, end + dead_run, name))
    return sorted(outings)


def gate_events(outings: Sequence[Outing]) -> list[GateEvent]:
    return sorted(
        GateEvent(at, leaves, outing.block)
        for outing in outings
        for at, leaves in ((outing.leaves, True), (outing.enters, False))
    )


def most_away(outings: Sequence[Outing]) -> int:
    return max(accumulate(1 if event.leaves else -1 for event in gate_events(outings)), default=0)

"""Replays a plan under many sets of delays at once.

Moves keep their planned times and order. A late arrival starts its block's first stay later, and a
late departure ends the last one later.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal

import numpy as np
from numpy.typing import NDArray

from shuntplan._parking.rules.order import MODES, mode_of, obstructs, stays_by_place, with_stranded
from shuntplan._parking.rules.slack import closings
from shuntplan._solving.delays import Minutes, random_delays
from shuntplan._solving.stock import room_on, size_units
from shuntplan.model.case import Case
from shuntplan.model.clock import ALWAYS, FOREVER, Minute
from shuntplan.model.plan import Plan, Stay

Counts = NDArray[np.int64]  # for each run

# By whether the first stay ends before, with or after the second, and then by their modes.
_OBSTRUCTS = np.array(
    [[[obstructs(end, a, 1, b) for b in MODES] for a in MODES] for end in range(3)]
)


@dataclass(frozen=True)
class _Exposed:
    stay: Stay
    row: int
    size: Decimal
    arrives: bool  # it starts with a timetable event
    departs: bool  # it ends with one


@dataclass(frozen=True)
class Replayed:
    """What happened over all the runs with random delays."""

    runs: int
    held: int  # runs with no conflict
    conflicts: int
    failed_on: dict[str, int]  # runs with a conflict on each place, worst first


def replay_delays(case: Case, plan: Plan) -> Replayed:
    held = total = 0
    failed_on: Counter[str] = Counter()
    for arrivals, departures in random_delays(case, plan):
        anywhere = np.zeros(arrivals.shape[1], dtype=np.int64)
        for place, found in conflicts(case, plan, arrivals, departures).items():
            failed_on[place] += int(np.count_nonzero(found))
            anywhere += found
        held += int((anywhere == 0).sum())
        total += int(anywhere.sum())
    return Replayed(case.settings.delays.runs, held, total, dict((+failed_on).most_common()))


def conflicts(case: Case, plan: Plan, arrivals: Minutes, departures: Minutes) -> dict[str, Counts]:
    """For each place in use, how many conflicts each run has there.

    One is a pair of stays in the wrong order, an entry that overfills the place, a stay that
    should have ended before it begins, or one that runs into a closure.
    """
    return {
        place: _conflicts(legs, room_on(case, place), closings(case, place), arrivals, departures)
        for place, legs in _legs(case, plan).items()
    }


def _legs(case: Case, plan: Plan) -> dict[str, list[_Exposed]]:
    """Each place's stays, in the order in which they would enter within one minute."""
    plan = with_stranded(case, plan)
    routes = plan.routes()
    places: dict[str, list[_Exposed]] = {}
    for place, keyed in stays_by_place(case, plan).items():
        for (_, moved, _, row), stay in sorted(keyed, key=lambda pair: pair[0][1:]):
            arrives = not moved and stay.start != ALWAYS
            departs = stay is routes[stay.block][-1] and stay.end != FOREVER
            leg = _Exposed(stay, row, case.blocks[row].size, arrives, departs)
            places.setdefault(place, []).append(leg)
    return places


def _conflicts(
    legs: list[_Exposed], room: int, closes: list[Minute], arrivals: Minutes, departures: Minutes
) -> Counts:
    def column(values: list[int] | list[bool]) -> NDArray:
        return np.array(values)[:, None]

    rows = [leg.row for leg in legs]
    start = column([leg.stay.start for leg in legs])
    start = start + arrivals[rows] * column([leg.arrives for leg in legs])
    planned_end = column([leg.stay.end for leg in legs])
    end = planned_end + departures[rows] * column([leg.departs for leg in legs])
    mode = column([mode_of(leg.stay) for leg in legs])
    size = np.array([size_units(leg.size) for leg in legs])

    enters = start <= end
    found = (~enters).sum(axis=0)
    if closes:
        found += np.any([(planned_end < time) & (time <= end) for time in closes], 0).sum(axis=0)
    for new, near in _neighbours(start.min(axis=1), end.max(axis=1), start.max(axis=1)):
        ends = end[near]
        earlier = start[near] < start[new] + column([other < new for other in near])
        there = earlier & (ends >= start[new]) & enters[new]
        sooner, together, later = _OBSTRUCTS[:, mode[near], mode[new, 0]]
        blocked = np.where(ends < end[new], sooner, np.where(ends > end[new], later, together))
        found += (there & blocked).sum(axis=0) + (size[near] @ there > room - size[new])
    return np.asarray(found)


def _neighbours(
    first_start: NDArray, last_end: NDArray, last_start: NDArray
) -> Iterator[tuple[int, list[int]]]:
    """For each stay, the others that may be there when it starts, in any of the runs."""
    coming = np.argsort(-first_start).tolist()
    present: list[int] = []
    for new in coming[::-1]:
        while coming and first_start[coming[-1]] <= last_start[new]:
            present.append(coming.pop())
        present = [other for other in present if last_end[other] >= first_start[new]]
        if near := [other for other in present if other != new]:
            yield new, near

"""Replays a plan under many sets of delays at once.

Moves keep their planned times and order. A late arrival starts its block's first stay later, and a
late departure ends the last one later.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from shuntplan._parking.rules.order import MODES, obstructs
from shuntplan._parking.rules.slack import Occupant, closings, occupants_by_place
from shuntplan._solving.delays import Minutes, random_delays
from shuntplan._solving.stock import room_on
from shuntplan.model.case import Case
from shuntplan.model.plan import Plan

Counts = NDArray[np.int64]  # for each run

# By whether the first stay ends before, with or after the second, and then by their modes.
_OBSTRUCTS = np.array(
    [[[obstructs(end, a, 1, b) for b in MODES] for a in MODES] for end in range(3)]
)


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
        place: _conflicts(case, place, occupants, arrivals, departures)
        for place, occupants in occupants_by_place(case, plan).items()
    }


def _conflicts(
    case: Case, place: str, occupants: list[Occupant], arrivals: Minutes, departures: Minutes
) -> Counts:
    def column(values: list[int] | list[bool]) -> NDArray:
        return np.array(values)[:, None]

    stays = sorted(occupants, key=lambda stay: stay.key[1:])  # as if they entered in one minute
    rows, room, closes = (
        [stay.key.row for stay in stays],
        room_on(case, place),
        closings(case, place),
    )
    start = column([stay.key.start for stay in stays])
    start = start + arrivals[rows] * column([stay.arrives for stay in stays])
    planned_end = column([stay.end for stay in stays])
    end = planned_end + departures[rows] * column([stay.departs for stay in stays])
    mode = column([stay.mode for stay in stays])
    size = np.array([stay.size for stay in stays])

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

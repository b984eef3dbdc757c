"""Replays a plan under many sets of delays at once.

Moves keep their planned times and order. A late arrival starts its block's first stay later, and a
late departure ends the last one later.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal

import numpy as np
from numpy.typing import NDArray

from shuntplan._rules.order import stays_by_place
from shuntplan._rules.units import size_units
from shuntplan.model.case import Case
from shuntplan.model.clock import ALWAYS, FOREVER
from shuntplan.model.plan import Plan, Stay
from shuntplan.model.settings import Delays
from shuntplan.model.timetable import Event, rematch

Minutes = NDArray[np.int32]  # a row for each block, a column for each run
Flags = NDArray[np.bool_]

_RUNS_AT_ONCE = 1000  # bounds the memory


@dataclass(frozen=True)
class _Leg:
    stay: Stay
    row: int
    size: Decimal
    arrives: bool  # it starts with a timetable event
    departs: bool  # it ends with one


def random_delays(case: Case, plan: Plan) -> Iterator[tuple[Minutes, Minutes]]:
    """Batches of arrival and departure delays. The blocks of one train share their delay."""
    delays, blocks = case.settings.delays, rematch(case.blocks, plan.departures)
    random = np.random.default_rng(case.settings.seed)
    arriving = _trains([block.arrival for block in blocks])
    departing = _trains([block.departure for block in blocks])
    for done in range(0, delays.runs, _RUNS_AT_ONCE):
        shape = (len(blocks), min(_RUNS_AT_ONCE, delays.runs - done))
        yield (
            _draw(random, delays, delays.arrival_mean, shape)[arriving],
            _draw(random, delays, delays.departure_mean, shape)[departing],
        )


def _trains(events: Sequence[Event | None]) -> list[int]:
    """For each row, the first row of its train."""
    first: dict[tuple[int, str], int] = {}
    return [
        first.setdefault((event.time, event.train), row) if event and event.train else row
        for row, event in enumerate(events)
    ]


def _draw(
    random: np.random.Generator, delays: Delays, mean: float, shape: tuple[int, int]
) -> Minutes:
    if delays.distribution == "exponential":
        values = random.standard_exponential(shape)
    elif delays.distribution == "lognormal":
        values = random.lognormal(-0.5, 1, shape)  # these make the mean 1
    else:
        values = random.uniform(0, 2, shape)
    values *= mean
    return np.rint(values, out=values).astype(np.int32)


def failures(case: Case, plan: Plan, arrivals: Minutes, departures: Minutes) -> dict[str, Flags]:
    """For each place in use, the runs in which the plan fails there."""
    return {
        place: _failures(legs, case.depot.capacity(place), arrivals, departures)
        for place, legs in _legs(case, plan).items()
    }


def _legs(case: Case, plan: Plan) -> dict[str, list[_Leg]]:
    """Each place's stays, in the order in which they would enter within one minute."""
    routes = plan.routes()
    places: dict[str, list[_Leg]] = {}
    for place, keyed in stays_by_place(case, plan).items():
        for (_, moved, _, row), stay in sorted(keyed, key=lambda pair: pair[0][1:]):
            arrives = not moved and stay.start != ALWAYS
            departs = stay is routes[stay.block][-1] and stay.end != FOREVER
            leg = _Leg(stay, row, case.blocks[row].size, arrives, departs)
            places.setdefault(place, []).append(leg)
    return places


def _failures(legs: list[_Leg], capacity: Decimal, arrivals: Minutes, departures: Minutes) -> Flags:
    def column(values: list[int] | list[bool]) -> NDArray:
        return np.array(values)[:, None]

    rows = [leg.row for leg in legs]
    start = column([leg.stay.start for leg in legs])
    start = start + arrivals[rows] * column([leg.arrives for leg in legs])
    end = column([leg.stay.end for leg in legs])
    end = end + departures[rows] * column([leg.departs for leg in legs])
    leaves_at_b = column([leg.stay.leave == "B" for leg in legs])
    size, room = np.array([size_units(leg.size) for leg in legs]), size_units(capacity)

    failed = (start > end).any(axis=0)
    for new, near in _neighbours(start.min(axis=1), end.max(axis=1), start.max(axis=1)):
        ends = end[near]
        earlier = start[near] < start[new] + column([other < new for other in near])
        there = earlier & (ends >= start[new])
        # The newcomer stands on its own side of all that are there.
        side = legs[new].stay.enter == "B"
        blocked = (ends < end[new]) & (leaves_at_b[near] == side)
        if leaves_at_b[new, 0] != side:
            blocked |= ends > end[new]
        failed |= (there & blocked).any(axis=0) | (size[near] @ there > room - size[new])
    return np.asarray(failed)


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

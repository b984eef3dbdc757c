"""Replays a shunting plan under many sets of delays at once.

Actions keep their order. Each starts as planned or as soon after as it can, and takes its least
time. A train that is late to depart holds its platform meanwhile.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from shuntplan._shunting.rules.precedence import (
    Link,
    Opening,
    departure_slacks,
    links_of,
    openings_of,
)
from shuntplan._shunting.rules.states import Played, play
from shuntplan._solving.delays import random_delays
from shuntplan.model.case import Case
from shuntplan.model.plan import Plan

Seconds = NDArray[np.int64]  # a row for each action, a column for each run


@dataclass(frozen=True)
class LateDeparture:
    """It is late in a run if the yard has it ready later than its own delay would have it go."""

    action: int  # index of the departure
    slack: int | None  # seconds; None if it waits for no other train
    late_runs: int
    mean_seconds: float  # of the runs in which it is late
    # From the train whose delay most often makes it late, link by link. Empty if it never is.
    chain: tuple[Link, ...]


@dataclass(frozen=True)
class ShuntingReplayed:
    runs: int
    held: int  # runs with no conflict
    conflicts: int  # over all runs: late departures and overruns
    departures: tuple[LateDeparture, ...]  # all of them, in the plan's order
    # The runs in which an action outlasts a shift or opening hours, or meets a closure.
    overruns: dict[Opening, int]


class Knock:
    """How one batch of delays spreads through the plan."""

    def __init__(self, played: Sequence[Played], links: Sequence[list[Link]], delays: Seconds):
        self._links = links
        self.ends, self.waited = np.empty_like(delays), np.zeros_like(delays)
        self._cause = np.full(delays.shape, -1, np.int16)  # which of its links an action waited for
        self.origin = np.empty(delays.shape, np.int32)  # the action at the head of its chain
        for index, step in enumerate(played):
            due = start = step.action.start + delays[index]
            self.origin[index] = index
            for number, link in enumerate(links[index]):
                ready = self.ends[link.before] + link.lag
                later = ready > start
                if later.any():
                    start = np.maximum(start, ready)
                    self._cause[index, later] = number
                    self.origin[index, later] = self.origin[link.before, later]
            self.waited[index], self.ends[index] = start - due, start + step.least

    def chain(self, index: int, run: int) -> tuple[Link, ...]:
        links = []
        while (number := self._cause[index, run]) >= 0:
            links.append(self._links[index][number])
            index = links[-1].before
        return tuple(reversed(links))


def replay_shunting_delays(case: Case, plan: Plan) -> ShuntingReplayed:
    played = list(play(case, plan.actions))
    links, slacks = links_of(case, played), departure_slacks(case, played)
    leaving = [index for index, action in enumerate(plan.actions) if action.kind == "depart"]
    inside: dict[Opening, list[int]] = {}
    for index, openings in enumerate(openings_of(case, played)):
        for opening in (opening for opening in openings if opening.end < case.horizon[1]):
            inside.setdefault(opening, []).append(index)

    held, overruns, seconds = 0, Counter[Opening](), Counter[int]()
    origins = {index: Counter[int]() for index in leaving}
    chains: dict[tuple[int, int], tuple[Link, ...]] = {}
    for batch in random_delays(case, plan):
        knock = Knock(played, links, _delays_of_actions(case, plan, *batch))
        failed = np.zeros(knock.ends.shape[1], bool)
        for opening, indices in inside.items():
            over = knock.ends[indices].max(axis=0) > opening.end
            overruns[opening] += int(over.sum())
            failed |= over
        for index in leaving:
            runs = np.flatnonzero(knock.waited[index])
            failed[runs] = True
            seconds[index] += int(knock.waited[index].sum())
            heads = np.unique(knock.origin[index, runs], return_index=True, return_counts=True)
            for head, first, count in zip(*(part.tolist() for part in heads), strict=True):
                origins[index][head] += count
                chains.setdefault((index, head), knock.chain(index, runs[first]))
        held += int((~failed).sum())

    def outcome(index: int) -> LateDeparture:
        late, commonest = origins[index].total(), origins[index].most_common(1)
        chain = chains[index, commonest[0][0]] if late else ()
        return LateDeparture(index, slacks.get(index), late, seconds[index] / (late or 1), chain)

    departures = tuple(map(outcome, leaving))
    conflicts = overruns.total() + sum(departure.late_runs for departure in departures)
    worst_first = dict((+overruns).most_common())
    return ShuntingReplayed(case.settings.delays.runs, held, conflicts, departures, worst_first)


def _delays_of_actions(case: Case, plan: Plan, arrivals: NDArray, departures: NDArray) -> Seconds:
    """From minutes for each block."""
    rows = {block.name: row for row, block in enumerate(case.blocks)}
    delays = np.zeros((len(plan.actions), arrivals.shape[1]), np.int64)
    for index, action in enumerate(plan.actions):
        if action.kind in ("arrive", "depart"):
            minutes = arrivals if action.kind == "arrive" else departures
            delays[index] = 60 * minutes[rows[action.blocks[0]]]
    return delays

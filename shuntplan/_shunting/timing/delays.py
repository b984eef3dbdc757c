"""Replays a shunting plan under many sets of delays at once.

Actions keep their order. Each starts as planned or as soon after as it can, and takes its least
time. A train that is late to depart holds its platform meanwhile, and a consist that has grown cold
needs its start-up.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from shuntplan._shunting.rules.durations import start_up_seconds
from shuntplan._shunting.rules.precedence import Link, Opening, Precedence
from shuntplan._shunting.rules.states import play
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
    # The runs in which an action outlasts a shift, opening hours or a `max_stay`, or runs into a
    # break, a closure or a passing train.
    overruns: dict[Opening, int]


class KnockOn:
    """How one batch of delays spreads through the plan."""

    def __init__(self, case: Case, precedence: Precedence, delays: Seconds):
        self._case, self._precedence, self._links = case, precedence, precedence.links
        self._played, self._tethers = precedence.played, list(precedence.tethers())
        self._warm = {each.after: each for each in self._tethers if each.why == "warm"}
        self._due = delays + np.array([step.action.start for step in self._played], int)[:, None]
        self._starts = self._due.copy()
        self._cause = np.full(delays.shape, -1, np.int16)  # which of its links an action waited for
        # The action at the head of its chain.
        self.origin = np.indices(delays.shape, np.int32)[0].copy()
        precedence.propagate(self._wait)
        self.waited = self._starts - self._due

    def _end(self, index: int) -> Seconds:
        return self._starts[index] + self._played[index].least

    def _wait(self, index: int) -> bool:
        links = list(enumerate(self._links[index]))
        changed = [self._wait_for(number, link, link.lag) for number, link in links]
        # Only once, since a start-up within a circle of following moves would never settle.
        tether, step = self._warm.pop(index, None), self._played[index]
        if tether and tether.before is not None and step.start_up is None:
            left = np.maximum(self._end(tether.before), self._played[tether.before].action.end)
            cold = self._starts[index] - left > tether.most
            start_up = cold * (start_up_seconds(self._case, step.consist, None) or 0)
            for number, link in links:
                if self._played[link.before].action.driver == step.action.driver:
                    lag = link.lag + start_up * (not link.nominal)
                    changed.append(self._wait_for(number, link, lag))
        return any(changed)

    def _wait_for(self, number: int, link: Link, lag: int | Seconds) -> bool:
        ready = self._end(link.before) + lag
        later = ready > self._starts[link.after]
        if not later.any():
            return False
        self._starts[link.after, later] = ready[later]
        self._cause[link.after, later] = number
        self.origin[link.after, later] = self.origin[link.before, later]
        return True

    def overruns(self) -> Iterator[tuple[Opening, NDArray[np.bool_]]]:
        """Each with the runs in which some action is over it."""
        for index, opening, _, clears in self._precedence.confinements():
            if opening.end < self._case.horizon[1]:
                over = self._end(index) if clears is None else self._starts[index] + clears
                yield opening, over > opening.end
        for before, after, why, most in self._tethers:
            if why == "stay" and before is not None and after is not None:
                came = self._played[before].action
                # A late departure is the line's doing. Without a delay, the move ends as planned.
                leaves = self._starts[after] - self._due[after] + self._played[after].action.start
                over = leaves - np.maximum(self._end(before), came.end) > most
                yield Opening("stay", came.target, came.end, came.end + most), over

    def chain(self, index: int, run: int) -> tuple[Link, ...]:
        links: dict[int, Link] = {}
        while index not in links and (number := self._cause[index, run]) >= 0:
            links[index] = self._links[index][number]
            index = links[index].before
        return tuple(reversed(links.values()))


def replay_shunting_delays(case: Case, plan: Plan) -> ShuntingReplayed:
    precedence = Precedence(case, list(play(case, plan.actions)))
    slacks = precedence.departure_slacks()
    leaving = [index for index, action in enumerate(plan.actions) if action.kind == "depart"]
    held, overruns, seconds = 0, Counter[Opening](), Counter[int]()
    origins = {index: Counter[int]() for index in leaving}
    chains: dict[tuple[int, int], tuple[Link, ...]] = {}
    for batch in random_delays(case, plan):
        knock_on = KnockOn(case, precedence, _delays_of_actions(case, plan, *batch))
        failed = np.zeros(knock_on.waited.shape[1], bool)
        overrun = defaultdict[Opening, NDArray[np.bool_]](failed.copy)
        for opening, over in knock_on.overruns():
            overrun[opening] |= over
        for opening, over in overrun.items():
            overruns[opening] += int(over.sum())
            failed |= over
        for index in leaving:
            runs = np.flatnonzero(knock_on.waited[index])
            failed[runs] = True
            seconds[index] += int(knock_on.waited[index].sum())
            heads = np.unique(knock_on.origin[index, runs], return_index=True, return_counts=True)
            for head, first, count in zip(*(part.tolist() for part in heads), strict=True):
                origins[index][head] += count
                chains.setdefault((index, head), knock_on.chain(index, runs[first]))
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

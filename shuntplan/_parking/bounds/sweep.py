"""A bound from every state that a small yard of dead ends can be in, event by event.

It sees how moving blocks obstruct each other, and how few moves fit between two events. It covers
plans that park every block, without exchanges, waits or pinned moves.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from shuntplan._parking.bounds.arguments import Arguments
from shuntplan._parking.bounds.stacks import IMPOSSIBLE, Stack, Stacks, Step, Yards, merged
from shuntplan._parking.rules.demands import demands, may_exchange, may_wait
from shuntplan._parking.rules.gaps import move_windows
from shuntplan._parking.rules.spans import track_classes
from shuntplan._solving.costs import cents, from_cents
from shuntplan._solving.deadline import Allowance, OutOfWork
from shuntplan._solving.reach import is_closed, nights, open_tracks, reaches
from shuntplan.model.case import Case
from shuntplan.model.clock import ALWAYS, FOREVER, Minute
from shuntplan.model.results import Bound, Cost

_STATE_WORK = 20  # for a state of one place, where a state of the yard is 1
_MOST_YARDS = 1_500_000  # held at once, which takes a few hundred MB


def can_sweep(case: Case, cost: Cost) -> bool:
    return (
        not (cost.unparked or may_exchange(case) or may_wait(case))
        and not any(len(d.legs) > 1 or d.wait_in or d.wait_out for d in demands(case))
        and all(track.ends == 1 for track in open_tracks(case))
    )


def sweep_bound(case: Case, arguments: Arguments, cost: Cost, allowance: Allowance) -> Bound:
    """Keeps only the states from which a plan could beat `cost`, in the terms that it sees."""
    sweep = _Sweep(case, arguments, cents(cost.total - cost.buffer - cost.changes), allowance)
    least = 0
    with suppress(OutOfWork):
        for step in sweep.steps():
            step()
            least = max(least, sweep.least())
    return Bound(cost.unparked, from_cents(least))


class _Sweep:
    def __init__(self, case: Case, arguments: Arguments, below: int, allowance: Allowance) -> None:
        self._case, self._below, self._allowance = case, below, allowance
        self._demands = demands(case)
        self._blocks = [demand.block for demand in self._demands]
        self._stacks = Stacks(case, self._blocks)
        self._weights = case.settings.weights
        self._needed = arguments.fewest_places()
        places = [tracks[0] for tracks in track_classes(case) for _ in tracks] + arguments.platforms
        empty = [self._stacks.number(Stack(place)) for place in places]
        self._yards = Yards(np.array([empty], np.int32), np.zeros(1, np.int64))

    def least(self) -> int:
        return int(self._estimates(self._yards).min(initial=self._below))

    def steps(self) -> Iterator[Callable[[], None]]:
        """In time order. Automatic moves keep the gap, so they share no minute with an event."""
        arriving, leaving = defaultdict(list), defaultdict(list)
        for row, block in enumerate(self._blocks):
            arriving[block.start].append(row)
            leaving[block.end].append(row)
        times = {*arriving, *leaving} - {FOREVER}
        steps = [(t, 0, partial(self._events, t, arriving[t], leaving[t])) for t in times]
        for first, last in move_windows(self._case, self._demands):
            parts = self._parts(first, last)
            steps += [(t, 1, partial(self._moves, most, night)) for t, most, night in parts]
        return (step for *_, step in sorted(steps, key=lambda step: step[:2]))

    def _parts(self, first: Minute, last: Minute) -> Iterator[tuple[Minute, int, bool]]:
        """A window cut at the edges of nights: each part's start, its moves, and if it is night."""
        case = self._case
        if first == ALWAYS:
            yield first, FOREVER, True
        elif last != FOREVER:
            edges = {edge for dusk, dawn in nights(case, first, last) for edge in (dusk, dawn + 1)}
            cuts = {first, last + 1, *(edge for edge in edges if first < edge <= last)}
            for start, stop in pairwise(sorted(cuts)):
                yield start, len(range(start, stop, case.move_gap)), bool(case.night_around(start))

    def _events(self, time: Minute, arriving: Sequence[int], leaving: Sequence[int]) -> None:
        for row in arriving:
            table = self._table(self._yards, partial(self._arrive, row))
            which, place = np.nonzero(table[0, self._yards.stacks] != IMPOSSIBLE)
            self._yards = self._merged([self._yards.where(which).after(place, table)])[0]
        yards = self._yards.where(self._a_platform_is_free(self._yards))
        table = self._table(yards, partial(self._depart, time, arriving, leaving))
        yards = yards.where((table[0, yards.stacks] != IMPOSSIBLE).all(axis=1))
        # Each train has paid for every place that it uses, but its first is free.
        costs = yards.costs + table[1, yards.stacks].sum(axis=1) - self._broken(arriving, leaving)
        self._yards = self._merged([Yards(table[0, yards.stacks].astype(np.int32), costs)])[0]

    def _moves(self, most: int, by_night: bool) -> None:
        if not by_night:
            self._yards = self._yards.where(self._taken_platforms(self._yards) == 0)
        newest = self._yards
        for _ in range(most):
            if not len(newest.costs):
                return
            self._yards, newest = self._merged(self._one_move(newest, by_night), self._yards)

    def _one_move(self, yards: Yards, by_night: bool) -> Iterator[Yards]:
        states, price = self._stacks.states, cents(self._weights.move)
        leave = self._table(yards, lambda stack: (stack._replace(rows=stack.rows[:-1]), price))
        tops = np.array([stack.rows[-1] if stack.rows else IMPOSSIBLE for stack in states])
        places = list(dict.fromkeys(stack.place for stack in states))
        place_of = np.array([places.index(stack.place) for stack in states])
        joined = np.array([[self._stacks.joins(a, b, by_night) for b in places] for a in places])
        # Most moves cannot pay, which shows before the yards that they lead to are made.
        spare = self._below - self._estimates(yards)[:, None] - price
        spare = spare - price * self._more_forced(leave).take(yards.stacks)
        on_top = np.where(spare > 0, tops.take(yards.stacks), IMPOSSIBLE)
        for row in np.unique(on_top[on_top != IMPOSSIBLE]).tolist():
            if not self._demands[row].movable:
                continue
            which, source = np.nonzero(on_top == row)
            before = yards.where(which)
            enter = self._table(before, partial(self._stacks.enter, row=row))
            allowed = enter[0].take(before.stacks) != IMPOSSIBLE
            extra = price * self._more_forced(enter).take(before.stacks)
            move, target = np.nonzero(allowed & (extra < spare[which, source, None]))
            moved, source = before.where(move), source[move]
            ends = (place_of[moved.stacks[np.arange(len(move)), end]] for end in (source, target))
            possible = joined[tuple(ends)]
            moved = moved.after(source, leave).after(target, enter)
            yield moved.where(possible & self._a_platform_is_free(moved))

    def _more_forced(self, table: NDArray[np.int64]) -> NDArray[np.int64]:
        """By how much each step of a table changes the moves that are forced."""
        forced = self._stacks.facts()["forced_moves"]
        return forced[table[0]] - forced[: table.shape[1]]

    def _arrive(self, row: int, stack: Stack) -> Step:
        pinned, arrival = self._demands[row].legs[0].place, self._blocks[row].arrival
        if pinned in (None, stack.place) and reaches(self._case, stack.place, arrival):
            return self._stacks.enter(stack, row)
        return None

    def _depart(
        self, time: Minute, arriving: Sequence[int], leaving: Sequence[int], stack: Stack
    ) -> Step:
        """One place, from when the minute's arrivals are in until its departures are out."""
        case, blocks, (place, _, rows) = self._case, self._blocks, stack
        staying = tuple(row for row in rows if row not in leaving)
        going = rows[len(staying) :]
        if rows[: len(staying)] != staying or (rows and is_closed(case, place, time, time)):
            return None
        if not all(reaches(case, place, blocks[row].departure) for row in going):
            return None
        if rows and place in case.depot.platforms:
            events = [blocks[row].arrival for row in arriving if row not in rows]
            events += [blocks[row].departure for row in leaving if row not in rows]
            passed = any(event and event.platform == place for event in events)
            in_the_way = any(blocks[row].start < time for row in staying)
            if (passed and in_the_way) or not case.night_around(time):
                return None
        come = [row for row in rows if row in arriving]
        return stack._replace(rows=staying), self._broken(come, going)

    def _broken(self, arriving: Sequence[int], leaving: Sequence[int]) -> int:
        trains = {self._case.train_of(self._blocks[row], "in") for row in arriving}
        trains |= {self._case.train_of(self._blocks[row], "out") for row in leaving}
        return cents(self._weights.broken_train) * len(trains)

    def _table(self, yards: Yards, step: Callable[[Stack], Step]) -> NDArray[np.int64]:
        numbers = yards.numbers()
        self._allowance.spend(_STATE_WORK * len(numbers))
        return self._stacks.table(numbers, step)

    def _merged(self, found: Iterable[Yards], known: Yards | None = None) -> tuple[Yards, Yards]:
        known = known or self._yards.where(np.arange(0))
        promising, held = [], len(known.costs)
        for yards in found:
            self._allowance.spend(len(yards.costs))
            promising.append(yards.where(self._estimates(yards) < self._below))
            held += len(promising[-1].costs)
            if held > _MOST_YARDS:
                raise OutOfWork
        self._allowance.spend(held)
        return merged(known, promising)

    def _estimates(self, yards: Yards) -> NDArray[np.int64]:
        """What each has cost, with the moves and places that it cannot do without."""
        weights, (platforms, tracks) = self._weights, self._needed
        facts = self._stacks.facts()
        total = yards.costs + cents(weights.move) * yards.sum_of(facts["forced_moves"])
        total += cents(weights.track) * (tracks - yards.sum_of(facts["used_track"])).clip(0)
        unpaid = (platforms - yards.sum_of(facts["used_platform"])).clip(0)
        return total + cents(weights.platform) * unpaid

    def _taken_platforms(self, yards: Yards) -> NDArray[np.int64]:
        return yards.sum_of(self._stacks.facts()["taken_platform"])

    def _a_platform_is_free(self, yards: Yards) -> NDArray[np.bool_]:
        return self._taken_platforms(yards) < max(1, len(self._case.depot.platforms))

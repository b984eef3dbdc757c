"""The order in which the stays of one minute end, so that a shunter can follow it."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import NamedTuple

from shuntplan._parking.rules.order import stays_by_place
from shuntplan.model.case import Case
from shuntplan.model.clock import FOREVER, Minute
from shuntplan.model.plan import Plan, Stay


class Turn(NamedTuple):
    """A move, or a departure."""

    leaves: Stay
    enters: Stay | None
    # Blocks that move with it and must go in first, though they can only come out after it.
    waits_for: tuple[str, ...]


def turns(case: Case, plan: Plan) -> Iterator[Turn]:
    """All of a plan's turns, in order."""
    keyed = [pair for stays in stays_by_place(case, plan).values() for pair in stays]
    onward = {old: new for route in plan.routes().values() for old, new in pairwise(route)}
    entering: dict[Minute, list[Stay]] = defaultdict(list)
    leaving: dict[Minute, list[Stay]] = defaultdict(list)
    for _, stay in sorted(keyed, key=lambda pair: pair[0]):
        entering[stay.start].append(stay)
        leaving[stay.end].append(stay)
    yard = _Rows(onward)
    for minute in sorted((entering.keys() | leaving.keys()) - {FOREVER}):
        yield from yard.work(entering[minute], leaving[minute])


class _Rows:
    """What stands on each place, from end A."""

    def __init__(self, onward: Mapping[Stay, Stay]) -> None:
        self._onward, self._moved = onward, set(onward.values())
        self._rows: dict[str, list[Stay]] = defaultdict(list)
        self._coming: list[Stay] = []  # by this minute's moves, in the order of rule 5

    def work(self, entering: list[Stay], leaving: list[Stay]) -> Iterator[Turn]:
        for stay in entering:
            if stay not in self._moved:
                self._enter(stay)
        self._coming = [stay for stay in entering if stay in self._moved]
        leaving, outside = list(leaving), []
        while leaving:
            old = min(leaving, key=self._urgency)
            leaving.remove(old)
            self._rows[old.place].remove(old)
            new = self._onward.get(old)
            yield Turn(old, new, tuple(other.block for other in self._before(new)) if new else ())
            outside += [new] if new else []
            for stay in sorted(outside, key=self._coming.index):
                if not self._before(stay):
                    outside.remove(stay)
                    self._coming.remove(stay)
                    self._enter(stay)

    def _urgency(self, old: Stay) -> tuple[bool, bool, bool, int]:
        """Of those that can get out: moves that can go in, departures, then moves that wait."""
        row, new = self._rows[old.place], self._onward.get(old)
        shut_in = row[-1 if old.leave == "B" else 0] != old
        if new is None:
            return shut_in, False, True, 0
        return shut_in, bool(self._before(new)), False, self._coming.index(new)

    def _before(self, new: Stay) -> list[Stay]:
        """The moved blocks that must enter first. Those that will leave alike may swap."""
        return [
            other
            for other in self._coming[: self._coming.index(new)]
            if (other.place, other.enter) == (new.place, new.enter)
            and (other.end, other.leave) != (new.end, new.leave)
        ]

    def _enter(self, stay: Stay) -> None:
        row = self._rows[stay.place]
        row.insert(len(row) if stay.enter == "B" else 0, stay)

"""All assignments of one track, as a recursion that can be counted without listing it.

A state stands for a family of sets: the empty set, and for each option (span, inner, rest) the
span joined with any set of `inner` and any set of `rest`.
"""

from bisect import bisect_right
from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from functools import cache
from typing import Any, Protocol

import numpy as np

from shuntplan._parking.rules.arrangements import (
    EMPTY,
    Arrangements,
    at_time,
    choose_modes,
    with_span,
)
from shuntplan._parking.rules.order import AA
from shuntplan._parking.rules.spans import Span
from shuntplan._solving.deadline import Allowance
from shuntplan._solving.stock import room_on
from shuntplan.model.case import Case
from shuntplan.model.clock import FOREVER, Minute

State = Hashable  # None is the family that holds only the empty set


class Family(Protocol):
    root: State

    def options(self, state: Any) -> Iterator[tuple[int, State, State]]: ...

    def count(self, allowance: Allowance) -> int:
        """The number of non-empty sets. Work is in steps of about a microsecond."""


def family_of(case: Case, spans: Sequence[Span], track: str) -> Family:
    capacity = room_on(case, track)
    if case.depot.tracks[track].ends == 1:
        return DeadEnd(spans, track, capacity)
    ids = [i for i, span in enumerate(spans) if track in span.modes]
    if choose_modes([spans[i] for i in ids], track, capacity, [AA] * len(ids)) is not None:
        return AnySet(ids)
    return TwoEnds(spans, track, capacity)


class AnySet:
    """A track that can hold all of its spans at once. A state is the first span to consider."""

    def __init__(self, ids: Sequence[int]) -> None:
        self._ids = ids
        self.root: State = 0

    def options(self, state: int) -> Iterator[tuple[int, State, State]]:
        return ((self._ids[at], None, at + 1) for at in range(state, len(self._ids)))

    def count(self, allowance: Allowance) -> int:
        return int(2 ** len(self._ids)) - 1


class DeadEnd:
    """Stays are nested or apart. A state is (first span to consider, latest end, room left)."""

    def __init__(self, spans: Sequence[Span], track: str, capacity: int) -> None:
        self._ids = [i for i, span in enumerate(spans) if track in span.modes]
        self._spans = [spans[i] for i in self._ids]
        self._starts = [span.start for span in self._spans]
        self._after = [bisect_right(self._starts, span.end) for span in self._spans]
        self._capacity = capacity
        self.root: State = (0, FOREVER, capacity)

    def options(self, state: tuple[int, Minute, int]) -> Iterator[tuple[int, State, State]]:
        first, latest, room = state
        for at in range(first, bisect_right(self._starts, latest)):
            span = self._spans[at]
            if span.end <= latest and span.size <= room:
                inner = (at + 1, span.end, room - span.size)
                yield self._ids[at], inner, (self._after[at], latest, room)

    def count(self, allowance: Allowance) -> int:
        """For each span from the last, the sets that fit on top of it, for every room at once."""
        spans, after = self._spans, self._after
        rooms = self._rooms(allowance)
        steps = sum(stop - at for at, stop in enumerate(after)) + len(spans)
        allowance.spend(steps * (20 + len(rooms)) // 25)
        position = {room: at for at, room in enumerate(rooms)}
        # Where the room is after a span of each size has entered; -1 where it does not fit.
        less = {
            size: np.array([position.get(room - size, -1) for room in rooms])
            for size in {span.size for span in spans}
        }
        one, zero = np.ones(len(rooms), object), np.zeros(1, object)
        with_span: dict[int, Any] = {}

        def sets_within(first: int, stop: int, latest: Minute) -> Any:
            counts = {stop: one}
            for at in range(stop - 1, first - 1, -1):
                counts[at] = counts[at + 1]
                if spans[at].end <= latest:
                    counts[at] = counts[at] + with_span[at] * counts[after[at]]
            return counts[first]

        for at in reversed(range(len(spans))):
            on_top = sets_within(at + 1, after[at], spans[at].end)
            with_span[at] = np.concatenate([on_top, zero])[less[spans[at].size]]
            allowance.spend(0)
        return int(sets_within(0, len(spans), FOREVER)[position[self._capacity]]) - 1

    def _rooms(self, allowance: Allowance) -> list[int]:
        """Every room that can be left."""
        sizes = {span.size for span in self._spans}
        rooms, newest = {self._capacity}, {self._capacity}
        while newest:
            allowance.spend(len(newest) * len(sizes))
            newest = {room - size for room in newest for size in sizes if size <= room} - rooms
            rooms |= newest
        return sorted(rooms)


class TwoEnds:
    """A state is (first span to consider, the ways in which the track may be filled by then)."""

    def __init__(self, spans: Sequence[Span], track: str, capacity: int) -> None:
        self._spans, self._track, self._capacity = spans, track, capacity
        self._ids = [i for i, span in enumerate(spans) if track in span.modes]
        self._step = cache(self._take)
        self.root: State = (0, EMPTY)

    def options(self, state: tuple[int, Arrangements]) -> Iterator[tuple[int, State, State]]:
        first, ways = state
        for at in range(first, len(self._ids)):
            ways, taken = self._step(ways, self._ids[at])
            if taken:
                yield self._ids[at], None, (at + 1, taken)

    def count(self, allowance: Allowance) -> int:
        layer = Counter({EMPTY: 1})
        for i in self._ids:
            following: Counter[Arrangements] = Counter()
            for ways, count in layer.items():
                allowance.spend(20 + 3 * sum(len(way) for group in ways for way in group))
                for result in filter(None, self._step(ways, i)):
                    following[result] += count
            layer = following
        return layer.total() - 1

    def _take(self, ways: Arrangements, i: int) -> tuple[Arrangements, Arrangements]:
        """The track at the start of span i: without it, and with it."""
        ways = at_time(self._spans, ways, self._spans[i].start)
        return ways, with_span(self._spans, self._track, self._capacity, ways, i)

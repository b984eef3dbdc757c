"""All assignments of one track, as a recursion that can be counted without listing it.

A state stands for a family of sets: the empty set, and for each option (span, inner, rest) the
span joined with any set of `inner` and any set of `rest`.
"""

from bisect import bisect_right
from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from typing import Any, Protocol

import numpy as np

from shuntplan._engine.deadline import Deadline
from shuntplan._rules.arrangements import EMPTY, Arrangements, at_time, with_span
from shuntplan._rules.spans import Span
from shuntplan._rules.units import size_units
from shuntplan.model.case import Case
from shuntplan.model.clock import FOREVER, Minute

State = Hashable  # None is the family that holds only the empty set


class Allowance:
    """Work that counting may still do, in steps of about a microsecond."""

    def __init__(self, steps: int, deadline: Deadline) -> None:
        self.steps, self._deadline = steps, deadline

    def spend(self, steps: int) -> bool:
        self.steps -= steps
        return self.steps >= 0 and not self._deadline.passed()


class Family(Protocol):
    root: State

    def options(self, state: Any) -> Iterator[tuple[int, State, State]]: ...

    def count(self, allowance: Allowance) -> int | None:
        """The number of non-empty sets, unless that takes too long."""


def family_of(case: Case, spans: Sequence[Span], track: str) -> Family:
    kind = DeadEnd if case.depot.tracks[track].ends == 1 else TwoEnds
    return kind(spans, track, size_units(case.depot.capacity(track)))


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

    def count(self, allowance: Allowance) -> int | None:
        """For each span from the last, the sets that fit on top of it, for every room at once."""
        spans, after = self._spans, self._after
        rooms = self._rooms(allowance)
        steps = sum(stop - at for at, stop in enumerate(after)) + len(spans)
        if rooms is None or not allowance.spend(steps * (20 + len(rooms)) // 25):
            return None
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
            if not allowance.spend(0):
                return None
        return int(sets_within(0, len(spans), FOREVER)[position[self._capacity]]) - 1

    def _rooms(self, allowance: Allowance) -> list[int] | None:
        """Every room that can be left."""
        sizes = {span.size for span in self._spans}
        rooms, newest = {self._capacity}, {self._capacity}
        while newest:
            if not allowance.spend(len(newest) * len(sizes)):
                return None
            newest = {room - size for room in newest for size in sizes if size <= room} - rooms
            rooms |= newest
        return sorted(rooms)


class TwoEnds:
    """A state is (first span to consider, the ways in which the track may be filled by then)."""

    def __init__(self, spans: Sequence[Span], track: str, capacity: int) -> None:
        self._spans, self._track, self._capacity = spans, track, capacity
        self._ids = [i for i, span in enumerate(spans) if track in span.modes]
        self.root: State = (0, EMPTY)

    def options(self, state: tuple[int, Arrangements]) -> Iterator[tuple[int, State, State]]:
        first, ways = state
        for at in range(first, len(self._ids)):
            ways, taken = self._step(ways, self._ids[at])
            if taken:
                yield self._ids[at], None, (at + 1, taken)

    def count(self, allowance: Allowance) -> int | None:
        layer = Counter({EMPTY: 1})
        for i in self._ids:
            if not allowance.spend(sum(10 + 20 * len(ways) for ways in layer)):
                return None
            following: Counter[Arrangements] = Counter()
            for ways, count in layer.items():
                for result in filter(None, self._step(ways, i)):
                    following[result] += count
            layer = following
        return layer.total() - 1

    def _step(self, ways: Arrangements, i: int) -> tuple[Arrangements, Arrangements]:
        """The track at the start of span i: without it, and with it."""
        ways = at_time(self._spans, ways, self._spans[i].start)
        return ways, with_span(self._spans, self._track, self._capacity, ways, i)

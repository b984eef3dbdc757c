"""An exact test of whether blocks of one size can be parked on tracks, with no moves."""

from bisect import bisect
from collections.abc import Iterator, Sequence
from functools import lru_cache
from math import inf
from operator import lt
from typing import Literal, NamedTuple

Kind = Literal["dead end", "through", "two ends"]

_MOST_STATES = 20_000


class Siding(NamedTuple):
    kind: Kind
    slots: int
    line: tuple[int, ...] = ()  # when its blocks depart, from the buffer stop or end B


class _TooHard(Exception):
    pass


def can_park(
    stays: Sequence[tuple[int, int]], sidings: Sequence[Siding], most_states: int = _MOST_STATES
) -> bool | None:
    """None if `most_states` did not settle it. Stays come by arrival, and no two times tie."""
    slots = sum(siding.slots for siding in sidings)
    if any(sum(a <= now < d for a, d in stays) > slots for now, _ in stays):
        return False
    last_arrival = stays[-1][0]
    staying_from = [
        tuple(leaves for _, leaves in stays[block:] if leaves > last_arrival)
        for block in range(len(stays))
    ]
    tried: set[tuple[int, tuple[Siding, ...]]] = set()

    def park(block: int, yard: Sequence[Siding]) -> bool:
        if block == len(stays):
            return True
        now, leaves = stays[block]
        state = tuple(sorted(_at(siding, now, last_arrival) for siding in yard))
        if (block, state) in tried:
            return False
        tried.add((block, state))
        if not _room_at_last(state, staying_from[block], last_arrival):
            return False
        if len(tried) > most_states:
            raise _TooHard
        options = [
            (index, Siding(siding.kind, siding.slots, line))
            for index, siding in enumerate(state)
            if len(siding.line) < siding.slots and siding not in state[:index]
            for line in _entries(siding, leaves)
        ]
        options.sort(key=lambda option: _slackness(state[option[0]], leaves))
        return any(park(block + 1, (*state[:i], new, *state[i + 1 :])) for i, new in options)

    try:
        return park(0, sidings)
    except _TooHard:
        return None


def _at(siding: Siding, now: int, last_arrival: int) -> Siding:
    """Without the blocks that have left. Those that no arrival will ever meet count as alike."""
    line = [leaves for leaves in siding.line if leaves > now]
    if siding.kind == "dead end":
        staying = sum(leaves > last_arrival for leaves in line)
        line[:staying] = line[staying - 1 : staying] * staying
    return Siding(siding.kind, siding.slots, tuple(line))


def _room_at_last(yard: Sequence[Siding], coming: tuple[int, ...], last_arrival: int) -> bool:
    """False if the blocks that are `coming`, and stay past the last arrival, cannot all fit.

    A dead end takes only those that leave before its outermost staying block, and only so many
    as nest within each other.
    """
    offers = []
    for siding in yard:
        staying = [leaves for leaves in siding.line if leaves > last_arrival]
        limit, room = inf, siding.slots - len(staying)
        if siding.kind == "dead end":
            limit = min(staying, default=inf)
            room = min(room, _most_nested(coming, limit))
        offers.append((limit, room))
    offers.sort()
    places = [limit for limit, room in offers for _ in range(min(room, len(coming)))]
    return len(places) >= len(coming) and all(map(lt, sorted(coming)[::-1], places[::-1]))


@lru_cache(maxsize=4096)
def _most_nested(departures: tuple[int, ...], limit: float) -> int:
    """The length of the longest falling subsequence below `limit`, by patience sorting."""
    piles: list[int] = []
    for leaves in reversed(departures):
        if leaves < limit:
            pile = bisect(piles, leaves)
            piles[pile : pile + 1] = [leaves]
    return len(piles)


def _entries(siding: Siding, leaves: int) -> Iterator[tuple[int, ...]]:
    """The lines that a new block can make, from which all can still leave in turn."""
    line = siding.line
    if not line:
        yield (leaves,)
    elif siding.kind != "two ends":
        if (leaves < line[-1]) == (siding.kind == "dead end"):
            yield (*line, leaves)
    else:
        # Departures must rise towards the block that leaves last, from both ends.
        for turned in dict.fromkeys((line, line[::-1])):
            if leaves < turned[-1] or turned[-1] == max(line):
                yield min((*turned, leaves), (leaves, *turned[::-1]))


def _slackness(siding: Siding, leaves: int) -> float:
    """The tightest fit is tried first, as it keeps most open for later blocks."""
    return abs(siding.line[-1] - leaves) if siding.line else inf

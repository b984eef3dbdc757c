"""The assignments worth having when there are too many to list: the plan's, and those near it."""

from bisect import insort
from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np

from shuntplan._rules.arrangements import choose_modes
from shuntplan._rules.assignments import Bitmaps, to_bitmaps
from shuntplan._rules.spans import Span
from shuntplan._rules.units import size_units
from shuntplan.model.case import Case

_WORK = 150_000  # spans looked at, for all tracks together


def useful_assignments(
    case: Case, spans: Sequence[Span], tracks: Sequence[str], most_per_track: int
) -> Bitmaps:
    """For one class of tracks. The plan's own are always among them."""
    sets: dict[tuple[int, ...], None] = {}
    for track in tracks:
        held = [i for i, span in enumerate(spans) if span.stay and span.stay.place == track]
        tries = _WORK // len(case.depot.tracks) // (len(held) + 1)
        capacity = size_units(case.depot.capacity(track))
        fitting = (
            tuple(members)
            for members in islice(_neighbours(spans, track, held), tries)
            if choose_modes([spans[i] for i in members], track, capacity, [0] * len(members))
        )
        if held:
            sets[tuple(held)] = None
        sets |= dict.fromkeys(islice(fitting, max(0, most_per_track - 1)))
    bits = np.zeros((len(sets), len(spans)), bool)
    for row, members in enumerate(sets):
        bits[row, list(members)] = True
    return to_bitmaps(bits)


def _neighbours(spans: Sequence[Span], track: str, held: list[int]) -> Iterator[list[int]]:
    """With one span more, one replaced or one less. Unparked spans are offered first."""
    taken = set(held)
    others = [i for i, span in enumerate(spans) if track in span.modes and i not in taken]
    others.sort(key=lambda i: spans[i].stay is not None)
    for at, new in enumerate(others):
        more = list(held)
        insort(more, new)
        yield more
        for old in held:
            if spans[old].start <= spans[new].end and spans[new].start <= spans[old].end:
                yield [i for i in more if i != old]
        if at < len(held):
            yield held[:at] + held[at + 1 :]
    yield from (held[:at] + held[at + 1 :] for at in range(len(others), len(held)))

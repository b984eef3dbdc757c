"""Rule 7: when an automatic move may happen."""

from collections.abc import Iterable
from itertools import pairwise

from shuntplan._parking.rules.demands import Demand
from shuntplan._solving.reach import nights
from shuntplan._solving.seam import own_minutes
from shuntplan.model.case import Case
from shuntplan.model.clock import ALWAYS, DAY, FOREVER, Minute

_MOST_SLOTS = 24  # in one segment


def move_windows(case: Case, demands: Iterable[Demand]) -> list[tuple[Minute, Minute]]:
    """The first and last minute of each span that keeps the gap to all events and fixed moves.

    A yard with standing or remaining blocks has spans before the first event and after the last.
    """
    if not case.settings.automatic:
        return []
    busy = {time for block in case.blocks for time in (block.start, block.end)}
    busy |= {leg.time for demand in demands for leg in demand.legs}
    busy |= {move.time for move in case.pins.moves}
    gap, until = case.move_gap, case.pins.freeze_until
    windows = [
        (a if a == ALWAYS else a + gap, b if b == FOREVER else b - gap)
        for a, b in pairwise(sorted(busy))
    ]
    opens, closes = own_minutes(case)
    opens = opens if until is None else max(opens, until)
    windows = [(max(first, opens), min(last, closes)) for first, last in windows]
    return [(first, last) for first, last in windows if first <= last]


def move_slots(
    case: Case, demands: Iterable[Demand], also: Iterable[Minute] = ()
) -> list[list[Minute]]:
    """The times that the search tries, in segments within which nothing else happens."""
    gap, clock = case.move_gap, case.clock
    closures = {t for c in case.pins.closed for t in (c.start, c.end + 1)}
    known = {*also, *(move.time for move in (case.accepted.plan.moves() if case.accepted else ()))}
    segments = []
    for first, last in move_windows(case, demands):
        open_start = first == ALWAYS
        if open_start and last == FOREVER:
            continue
        if open_start:
            written = ALWAYS if clock.kind == "dates" else clock.origin + clock.day_starts
            first = max(last - DAY, written)
        elif last == FOREVER:
            last = first + DAY
        cuts = {first, last + 1} | {time for time in closures if first < time <= last}
        edges = (edge for dusk, dawn in nights(case, first, last) for edge in (dusk, dawn + 1))
        # In a long window, the nights in the middle are like those at its ends.
        cuts |= {t for t in edges if not first // DAY + 1 < t // DAY < last // DAY - 1}
        for start, stop in pairwise(sorted(cut for cut in cuts if first <= cut <= last + 1)):
            # Packed from either side, since the best times hug an event or the night's edge.
            early = range(start, stop, gap)[:_MOST_SLOTS]
            late = range(stop - 1, start - 1, -gap)[:_MOST_SLOTS]
            times = set(late) if open_start else {*early, *late[:1]}
            segments.append(sorted(times | {t for t in known if start <= t < stop}))
    return segments

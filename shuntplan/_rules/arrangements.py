"""Rules 3 to 5 for one track, a span at a time, with the choice of ends kept open."""

from collections.abc import Sequence

from shuntplan._rules.order import Mode
from shuntplan._rules.spans import Span
from shuntplan.model.clock import Minute

Arrangement = tuple[int, ...]  # the spans on the track, from end A to end B
Arrangements = frozenset[Arrangement]  # all that some choice of ends gives

EMPTY: Arrangements = frozenset({()})


def at_time(spans: Sequence[Span], state: Arrangements, time: Minute) -> Arrangements:
    """Without the spans that have left before `time`."""
    if all(spans[i].end >= time for i in next(iter(state))):
        return state
    return frozenset(tuple(i for i in order if spans[i].end >= time) for order in state)


def with_span(
    spans: Sequence[Span], track: str, capacity: int, state: Arrangements, new: int
) -> Arrangements:
    """Adds a span to the state at its start. Empty if the track cannot take it."""
    span, present = spans[new], next(iter(state))
    if span.size + sum(spans[i].size for i in present) > capacity or any(
        spans[i].block is span.block for i in present
    ):
        return frozenset()
    ends = {mode >> 1 for mode in span.modes[track]}
    orders = ((*order, new) if end else (new, *order) for order in state for end in ends)
    return frozenset(order for order in orders if _all_can_leave(spans, track, order))


def _all_can_leave(spans: Sequence[Span], track: str, order: Arrangement) -> bool:
    ends = [spans[i].end for i in order]
    return all(
        any(
            max(ends[at:] if mode & 1 else ends[: at + 1]) == ends[at]
            for mode in spans[i].modes[track]
        )
        for at, i in enumerate(order)
    )


def choose_modes(
    spans: Sequence[Span], track: str, capacity: int, liked: Sequence[Mode]
) -> list[Mode] | None:
    """Ends for spans in entry order that keep close to `liked`; None if the track can't hold them.

    Each pair that shares a minute makes two ends equal or opposite, so this is a two-colouring.
    """
    if any(track not in span.modes for span in spans):
        return None
    # End 2i is where span i enters, and end 2i + 1 where it leaves.
    links: list[list[tuple[int, int]]] = [[] for _ in range(2 * len(spans))]
    present: list[int] = []
    for j, span in enumerate(spans):
        present = [i for i in present if spans[i].end >= span.start]
        if span.size + sum(spans[i].size for i in present) > capacity:
            return None
        for i in present:
            if spans[i].block is span.block:
                return None
            if spans[i].end != span.end:
                other, opposite = (2 * i + 1, 1) if spans[i].end < span.end else (2 * j + 1, 0)
                links[2 * j].append((other, opposite))
                links[other].append((2 * j, opposite))
        present.append(j)
    allowed = [{mode >> bit & 1 for mode in s.modes[track]} for s in spans for bit in (1, 0)]
    wanted = [mode >> bit & 1 for mode in liked for bit in (1, 0)]
    chosen: dict[int, int] = {}
    for root in range(len(links)):
        if root in chosen:
            continue
        colours = _colour(links, root)
        flips = [
            f for f in (0, 1) if colours and all(c ^ f in allowed[e] for e, c in colours.items())
        ]
        if not flips:
            return None
        flip = max(flips, key=lambda f: sum(c ^ f == wanted[e] for e, c in colours.items()))
        chosen |= {end: colour ^ flip for end, colour in colours.items()}
    return [2 * chosen[2 * i] + chosen[2 * i + 1] for i in range(len(spans))]


def _colour(links: list[list[tuple[int, int]]], root: int) -> dict[int, int]:
    """Empty if the links contradict each other."""
    colours, queue = {root: 0}, [root]
    for end in queue:
        for other, opposite in links[end]:
            if other not in colours:
                colours[other] = colours[end] ^ opposite
                queue.append(other)
            elif colours[other] != colours[end] ^ opposite:
                return {}
    return colours

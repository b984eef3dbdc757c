"""Rules 3 to 5 for one track, a span at a time, with the choice of ends kept open."""

from collections.abc import Sequence
from itertools import chain, product

from shuntplan._parking.rules.order import AA, AB, BA, Mode, enter_end, leave_end, obstructs
from shuntplan._parking.rules.spans import Span, arrive_together, clash, depart_together
from shuntplan.model.clock import FOREVER, Minute

_Way = tuple[tuple[int, Mode], ...]  # some of the spans on the track, each with its ends
_Group = frozenset[_Way]  # every way for spans whose ends depend on each other
# Groups are independent, so that n nested spans make n groups and not 2 ** n ways.
Arrangements = frozenset[_Group]

EMPTY: Arrangements = frozenset({frozenset({()})})


def at_time(spans: Sequence[Span], state: Arrangements, time: Minute) -> Arrangements:
    """Without the spans that have no bearing on one that starts at `time`."""
    if all(spans[i].binds_until >= time for i in _members(state)):
        return state
    return frozenset(
        frozenset(tuple(pair for pair in way if spans[pair[0]].binds_until >= time) for way in ways)
        for ways in state
    )


def with_span(
    spans: Sequence[Span], track: str, capacity: int, state: Arrangements, new: int
) -> Arrangements:
    """Adds a span to the state at its start. Empty if the track cannot take it."""
    span = spans[new]
    load = sum(spans[i].size for i in _members(state) if spans[i].end >= span.start)
    if load + span.size > capacity:
        return frozenset()
    left: dict[Mode, dict[_Group, list[_Way]]] = {}
    for mode in span.modes[track]:
        narrowed = {
            group: ways
            for group in state
            if len(ways := [way for way in group if _admits(spans, way, span, mode)]) < len(group)
        }
        if all(narrowed.values()):
            left[mode] = narrowed
    linked = {group for narrowed in left.values() for group in narrowed}
    # Later spans only care where it leaves, and those of its train where it entered.
    telling = (BA if span.arriving else AA) | (AB if span.end != FOREVER else AA)
    joined = frozenset(
        (*sorted(chain(*ways)), (new, mode & telling))
        for mode, narrowed in left.items()
        for ways in product(*(narrowed.get(group, group) for group in linked))
    )
    return state - linked | {joined} if joined else frozenset()


def _members(state: Arrangements) -> list[int]:
    return [i for group in state for i, _ in next(iter(group))]


def _admits(spans: Sequence[Span], way: _Way, span: Span, mode: Mode) -> bool:
    return not any(clash(spans[i], old, span, mode) for i, old in way)


# Two ends and whether they are opposite. End 2i is where span i enters, 2i + 1 where it leaves.
_Link = tuple[int, int, bool]


def choose_modes(
    spans: Sequence[Span], track: str, capacity: int, liked: Sequence[Mode]
) -> list[Mode] | None:
    """Ends for spans in entry order that keep close to `liked`; None if the track can't hold them.

    Nearly every pair makes two ends equal or opposite, so this is a two-colouring.
    """
    if any(track not in span.modes for span in spans):
        return None
    links: list[_Link] = []
    ties: list[tuple[int, int]] = []
    binding: list[int] = []
    for j, span in enumerate(spans):
        binding = [i for i in binding if spans[i].binds_until >= span.start]
        present = [i for i in binding if spans[i].end >= span.start]
        if span.size + sum(spans[i].size for i in present) > capacity or any(
            spans[i].block is span.block for i in present
        ):
            return None
        links += [(2 * i, 2 * j, False) for i in binding if arrive_together(spans[i], span)]
        links += [(2 * i + 1, 2 * j + 1, False) for i in binding if depart_together(spans[i], span)]
        links += [(2 * j, 2 * i + 1, True) for i in present if spans[i].end < span.end]
        links += [(2 * j, 2 * j + 1, False) for i in present if spans[i].end > span.end]
        ties += [(i, j) for i in present if spans[i].end == span.end]
        binding.append(j)
    sides = (enter_end, leave_end)
    allowed = [set(map(side, span.modes[track])) for span in spans for side in sides]
    wanted = [side(mode) for mode in liked for side in sides]
    pending = [links]
    while pending:
        ends = _colour(links := pending.pop(), allowed, wanted)
        if ends is None:
            continue
        modes = [2 * ends[2 * i] + ends[2 * i + 1] for i in range(len(spans))]
        for i, j in ties:
            if obstructs(spans[i].end, modes[i], spans[j].end, modes[j]):
                # The second must leave where it entered, or else with the first.
                pending += [[*links, (end, 2 * j + 1, False)] for end in (2 * j, 2 * i + 1)]
                break
        else:
            return modes
    return None


def _colour(
    links: list[_Link], allowed: list[set[int]], wanted: list[int]
) -> dict[int, int] | None:
    """None if the links contradict each other, or what is allowed."""
    neighbours: list[list[tuple[int, bool]]] = [[] for _ in allowed]
    for one, other, opposite in links:
        neighbours[one].append((other, opposite))
        neighbours[other].append((one, opposite))
    chosen: dict[int, int] = {}
    for root in range(len(allowed)):
        if root in chosen:
            continue
        colours, queue = {root: 0}, [root]
        for end in queue:
            for other, opposite in neighbours[end]:
                if other not in colours:
                    colours[other] = colours[end] ^ opposite
                    queue.append(other)
                elif colours[other] != colours[end] ^ opposite:
                    return None
        flips = [f for f in (0, 1) if all(c ^ f in allowed[e] for e, c in colours.items())]
        if not flips:
            return None
        flip = max(flips, key=lambda f: sum(c ^ f == wanted[e] for e, c in colours.items()))
        chosen |= {end: colour ^ flip for end, colour in colours.items()}
    return chosen

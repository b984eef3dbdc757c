"""Which of today's blocks are blocks of the accepted timetable, whatever they are called now."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence

from shuntplan.model.timetable import Block, Event

_SHIFT = 30  # minutes that an event may move and still be known by its time
_TRAIN_SHIFT = 6 * 60  # the same if it keeps its train number; numbers repeat every day
_NEIGHBOURS = 10  # on each side in time; bounds the work when everything has moved


def recognise(today: Sequence[Block], then: Sequence[Block]) -> dict[str, str]:
    """Today's name -> the accepted name, in today's row order.

    Unchanged blocks are paired first: after renumbering, a block that has taken the name of its
    neighbour in time would otherwise pass for that neighbour, a little late.
    """
    units = _same_units(today, then)
    paired = set(units.values())
    others = [b for b in today if b.name not in units], [b for b in then if b.name not in paired]
    names = _unchanged(*others)
    renamed = sum(name != old for name, old in names.items())
    # When a dense timetable is shifted, a few blocks land exactly where others were.
    renumbered = renamed > 0 and 2 * renamed >= _shifted_namesakes(*others)
    if not renumbered:
        names = {name: old for name, old in names.items() if name == old}
    names |= units
    taken = set(names.values())
    left = [block for block in then if block.name not in taken]
    new = [block for block in today if block.name not in names]
    pairs = [ranked[-2:] for ranked in sorted(_candidates(new, left, renumbered))]
    pairs += [ranked[-2:] for ranked in sorted(_far_moved(new, left, renumbered))]
    for name, old in pairs:
        if name not in names and old not in taken:
            names[name] = old
            taken.add(old)
    return {block.name: names[block.name] for block in today if block.name in names}


def _same_units(today: Sequence[Block], then: Sequence[Block]) -> dict[str, str]:
    """A unit that comes as it did is the same, whichever departure a swap has given it."""

    def visit(block: Block) -> Hashable:
        return block.unit, block.arrival and block.arrival.at

    known = {visit(block): block.name for block in then if block.unit}
    return {block.name: known.pop(visit(block)) for block in today if visit(block) in known}


def _far_moved(
    today: Sequence[Block], then: Sequence[Block], renumbered: bool
) -> Iterator[tuple[int, str, str]]:
    """For what is left over: a unit or a namesake whose stay still overlaps its accepted one."""
    namesakes = defaultdict(list)
    for old in then:
        namesakes[old.painted, old.type, old.size, not old.arrival].append(old)
    for new in today:
        for old in namesakes.get((new.painted, new.type, new.size, not new.arrival), ()):
            overlaps = max(new.start, old.start) <= min(new.end, old.end)
            near = abs(new.start - old.start) <= _TRAIN_SHIFT
            if overlaps and near and (new.unit or not renumbered):
                yield _distance(new, old), new.name, old.name


def _unchanged(today: Sequence[Block], then: Sequence[Block]) -> dict[str, str]:
    groups: defaultdict[Hashable, tuple[list[str], list[str]]] = defaultdict(lambda: ([], []))
    for side, blocks in enumerate((today, then)):
        for block in blocks:
            events = (e and (e.time, e.platform, e.train) for e in (block.arrival, block.departure))
            groups[block.type, block.size, block.start_track, *events][side].append(block.name)
    names: dict[str, str] = {}
    for new, old in groups.values():
        kept = set(new) & set(old)
        if len(new) == len(old) > len(kept):  # twins, renumbered together
            kept = set()
        names |= {name: name for name in kept}
        others = ([name for name in group if name not in kept] for group in (new, old))
        names |= dict(zip(*others, strict=False))
    return names


def _shifted_namesakes(today: Sequence[Block], then: Sequence[Block]) -> int:
    by_name = {block.name: block for block in then}
    pairs = ((new, by_name[new.name]) for new in today if new.name in by_name)
    return sum(0 < _distance(new, old) < _SHIFT and new.size == old.size for new, old in pairs)


def _candidates(
    today: Sequence[Block], then: Sequence[Block], renumbered: bool
) -> Iterator[tuple[bool, int, bool, int, str, str]]:
    """Pairs that may be one block, each led by its rank."""
    by_name = {block.name: block for block in then}
    by_time = sorted(then, key=_anchor)
    for row, block in enumerate(today):
        namesake = by_name.get(block.name)
        at = bisect_left(by_time, _anchor(block), key=_anchor)
        near = by_time[max(0, at - _NEIGHBOURS) : at + _NEIGHBOURS]
        for old in [namesake, *near] if namesake else near:
            trusted = old is namesake and not renumbered
            if _same_block(block, old, trusted):
                rank = not trusted, _distance(block, old), old is not namesake, row
                yield *rank, block.name, old.name


def _anchor(block: Block) -> tuple[str, int]:
    return (block.start_track, block.end) if block.start_track else ("", block.start)


def _same_block(new: Block, old: Block, same_name: bool) -> bool:
    """A name that can be trusted needs one more sign; any other pair needs more."""
    stood = new.start_track is not None and new.start_track == old.start_track
    arrives = stood or _alike(new.arrival, old.arrival)
    departs = _alike(new.departure, old.departure)
    both_remain = not (new.departure or old.departure)
    same_kind = (new.type, new.size) == (old.type, old.size)
    if same_name:
        stands_elsewhere = not (new.arrival or old.arrival) and both_remain and same_kind
        return arrives or departs or stands_elsewhere
    if not same_kind:
        return new.name == old.name and arrives and (departs or both_remain)
    same_train = bool(
        new.arrival
        and old.arrival
        and (new.arrival == old.arrival or "" != new.arrival.train == old.arrival.train)
    )
    return arrives and (departs or both_remain or same_train)


def _alike(new: Event | None, old: Event | None) -> bool:
    if new is None or old is None:
        return False
    shift = abs(new.time - old.time)
    if new.train and old.train:
        if new.train == old.train:
            return shift <= _TRAIN_SHIFT
        return shift == 0 and new.platform == old.platform
    return shift <= _SHIFT


def _distance(new: Block, old: Block) -> int:
    shifts = abs(new.start - old.start), abs(new.end - old.end)
    events = (new.arrival, old.arrival), (new.departure, old.departure)
    other_platforms = sum(a.platform != b.platform for a, b in events if a and b)
    return sum(min(shift, _TRAIN_SHIFT) for shift in shifts) + other_platforms * _SHIFT

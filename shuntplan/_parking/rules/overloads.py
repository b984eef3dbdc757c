"""Where the timetable asks for more room, or other connections, than the yard has."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import combinations

from shuntplan._solving.reach import admits, open_tracks, serves
from shuntplan._solving.stock import length_of, peak_times
from shuntplan.model.case import Case
from shuntplan.model.clock import Minute
from shuntplan.model.timetable import Block

Group = frozenset[str]

_FEW_GROUPS, _MOST_GROUPS = 12, 100  # among few, two that overlap are also tried as one


@dataclass(frozen=True)
class Overload:
    time: Minute
    blocks: tuple[Block, ...]
    capacity: Decimal

    @property
    def load(self) -> Decimal:
        return length_of(self.blocks)

    def fewest_to_go(self, extra_room: Decimal = Decimal(0)) -> list[Block]:
        """The largest blocks, until the others fit."""
        excess, going = self.load - self.capacity - extra_room, []
        for block in sorted(self.blocks, key=lambda block: -block.size):
            if excess > 0:
                going.append(block)
                excess -= block.size
        return going


def overloads(blocks: Sequence[Block], capacity: Decimal) -> Iterator[Overload]:
    """Each peak at which `blocks` exceed `capacity`, in time order."""
    waiting = sorted(blocks, key=lambda block: block.start, reverse=True)
    present: list[Block] = []
    for time in peak_times((block.start, block.end) for block in blocks):
        while waiting and waiting[-1].start <= time:
            present.append(waiting.pop())
        present = [block for block in present if block.end >= time]
        overload = Overload(time, tuple(present), capacity)
        if overload.load > capacity:
            yield overload


def track_capacity(case: Case, group: Group | None = None) -> Decimal:
    tracks = (track for track in open_tracks(case) if group is None or track.name in group)
    return sum((track.capacity for track in tracks), Decimal(0))


def end_tracks(case: Case, blocks: Sequence[Block]) -> dict[str, tuple[Group, Group]]:
    """For each block, the tracks on which it can begin, and those on which it can end."""
    tracks = open_tracks(case)
    known: dict[object, tuple[Group, Group]] = {}
    ends = {}
    for block in blocks:
        platforms = (event and event.platform for event in (block.arrival, block.departure))
        key = (block.type, block.size, block.start_track, *platforms)
        if key not in known:
            fitting = [track for track in tracks if admits(track, block)]
            first = [t.name for t in fitting if serves(t, block.arrival)]
            known[key] = (
                frozenset(name for name in first if block.start_track in (None, name)),
                frozenset(t.name for t in fitting if serves(t, block.departure)),
            )
        ends[block.name] = known[key]
    return ends


def group_overloads(case: Case, blocks: Sequence[Block]) -> dict[Group, list[Overload]]:
    """Groups of tracks too small for the blocks that both begin and end in them."""
    ends = end_tracks(case, blocks)
    homes = {name: first | last for name, (first, last) in ends.items() if first and last}
    groups = set(homes.values())
    if len(groups) <= _FEW_GROUPS:
        groups |= {a | b for a, b in combinations(groups, 2) if a & b}
    groups.discard(frozenset(track.name for track in open_tracks(case)))
    found = {}
    for group in sorted(groups, key=lambda group: (len(group), sorted(group)))[:_MOST_GROUPS]:
        inside = [block for block in blocks if block.name in homes and homes[block.name] <= group]
        if peaks := list(overloads(inside, track_capacity(case, group))):
            found[group] = peaks
    return found

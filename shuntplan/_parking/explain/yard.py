"""A finished plan, asked what would happen if one block stood somewhere else."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property

from shuntplan._parking.explain.wording import overload_words
from shuntplan._parking.rules.cost import cost_of
from shuntplan._parking.rules.order import (
    EntryKey,
    Mode,
    entry_key,
    mode_of,
    modes_with,
    obstructs,
    stays_by_place,
    track_modes,
    with_stranded,
)
from shuntplan._parking.rules.overloads import (
    Group,
    Overload,
    end_tracks,
    group_overloads,
    overloads,
    track_capacity,
)
from shuntplan._solving.reach import is_closed
from shuntplan._solving.stock import fit_on, length_of
from shuntplan._solving.wording import listing
from shuntplan.model.case import Case
from shuntplan.model.clock import ALWAYS, Minute
from shuntplan.model.depot import amount
from shuntplan.model.plan import End, Plan, Stay
from shuntplan.model.timetable import Block, rematch
from shuntplan.model.train import Direction

TRACKS_NAMED = 3

_Keyed = list[tuple[EntryKey, Stay]]

_STAYS_COSTED = 100_000  # for all the questions about one plan
_TERMS = {
    "buffer": "gives a train more of its buffer",
    "mixed_types": "keeps types apart",
    "broken_trains": "keeps a train together",
    "penalties": "avoids a track's penalty",
    "changes": "keeps closer to the accepted plan",
}


class PlannedYard:
    def __init__(self, case: Case, plan: Plan) -> None:
        self.case, self.plan, self.time = case, plan, case.clock.short
        self.blocks = {block.name: block for block in rematch(case.blocks, plan.departures)}
        self.routes = plan.routes()
        self.stranded = [name for name in plan.unparked if self.blocks[name].start_track]
        self._work = _STAYS_COSTED
        self._rows = {name: row for row, name in enumerate(self.blocks)}

    @cached_property
    def ends(self) -> dict[str, tuple[Group, Group]]:
        return end_tracks(self.case, list(self.blocks.values()))

    def overload_during(self, start: Minute, end: Minute) -> Overload | None:
        """The worst peak in the span at which the stock exceeds all tracks together."""
        peaks = (peak for peak in self._overloads if start <= peak.time <= end)
        return max(peaks, key=lambda peak: peak.load, default=None)

    def group_overload(self, block: Block, start: Minute, end: Minute) -> tuple[Group, str] | None:
        """A group of tracks that is too small for the block and its like, in the span."""
        for group, peaks in self._group_overloads.items():
            for peak in peaks:
                if start <= peak.time <= end and block in peak.blocks:
                    return group, overload_words(self.case, peak, group)
        return None

    def obstacles(self, block: Block, tracks: Iterable[str], start: Minute, end: Minute) -> str:
        """What stops the block on each track; empty if one of them could take it."""
        names = [name for name in self.case.depot.tracks if name in set(tracks)]
        found = [self.obstacle(block, name, start, end) for name in names]
        if not all(found):
            return ""
        more = len(found) - TRACKS_NAMED
        rest = [f"{more} more are full or in the wrong order too"] if more > 1 else []
        return "; ".join([*(found[:TRACKS_NAMED] if rest else found), *rest])

    def obstacle(
        self,
        block: Block,
        track: str,
        start: Minute,
        end: Minute,
        swap: tuple[str, Minute] | None = None,
    ) -> str:
        """What stops the block from standing on a track beside the plan's other blocks.

        `swap` gives one of those another departure.
        """
        if is_closed(self.case, track, start, end):
            return f"{track} is closed"
        others = self._beside(block, track, start, end, swap)
        for time in sorted({max(start, stay.start) for _, stay in others}):
            there = [self.blocks[s.block] for _, s in others if s.start <= time <= s.end]
            if not fit_on(self.case, track, [*there, block]):
                depot, names = self.case.depot, listing((b.name for b in there), "block")
                held = f"{amount(length_of(there))} of {amount(depot.capacity(track))} {depot.unit}"
                return f"{track} holds {held} at {self.time(time)} ({names})"
        if not (other := self.in_the_way(block, track, start, end, others)):
            return ""
        if other.end < end:
            leaves = self.time(other.end)
            return f"on {track} it would trap block {other.block}, which leaves {leaves}"
        if other.end == end:
            return f"on {track} it and block {other.block} would leave through each other"
        return f"on {track} {self.named(other.block, ',')} would trap it at {self.time(end)}"

    def saving(self, before: Stay, after: Stay) -> str:
        """Of a move, against staying put. Empty if it saves nothing, or no work is left to tell."""
        self._work -= 2 * len(self.plan.stays)
        if self._work < 0:
            return ""
        still = replace(before, end=after.end)
        stays = (still if stay == before else stay for stay in self.plan.stays if stay != after)
        ours = cost_of(self.case, self.plan)
        other = cost_of(self.case, replace(self.plan, stays=tuple(stays)))
        saved = (term for term in _TERMS if getattr(other, term) > getattr(ours, term))
        return listing(_TERMS[term] for term in saved)

    def named(self, name: str, comma: str = "") -> str:
        """With the reason why it does not make way, if there is one; `comma` closes that."""
        if name in self.case.pins.immobile:
            return f"block {name}, which is immobile{comma}"
        if name in self.stranded:
            return f"block {name}, which misses its departure{comma}"
        return f"block {name}"

    def stays_on(self, track: str) -> _Keyed:
        return self._places.get(track, [])

    def in_the_way(
        self, block: Block, track: str, start: Minute, end: Minute, others: _Keyed
    ) -> Stay | None:
        """One of `others`, if by every choice of ends the block is in conflict with one."""
        moved = any(stay.start == start for stay in self.routes.get(block.name, [])[1:])
        key = entry_key(start, end, moved, self._rows[block.name])
        enter = "A" if start == ALWAYS else None if moved else self._end_of(block, track, "in")
        leave = self._end_of(block, track, "out") if end == block.end else None
        ways = modes_with(enter, leave)
        modes = [mode for mode in track_modes(self.case.depot.tracks[track]) if mode in ways]
        meeting = [(k, s) for k, s in others if s.start <= end and start <= s.end]
        clashes = [_first_clash(meeting, key, end, mode) for mode in modes]
        return clashes[0] if clashes and all(clashes) else None

    def _end_of(self, block: Block, track: str, direction: Direction) -> End | None:
        """Rule 4: the end of the track that the rest of the block's train uses."""
        train = self.case.train_of(block, direction)
        for _, stay in self.stays_on(track):
            mate, route = self.blocks[stay.block], self.routes.get(stay.block, [])
            outer = route[:1] if direction == "in" else route[-1:]
            mates = mate.name != block.name and self.case.train_of(mate, direction) == train
            if mates and stay in outer:
                return stay.enter if direction == "in" else stay.leave
        return None

    def _beside(
        self, block: Block, track: str, start: Minute, end: Minute, swap: tuple[str, Minute] | None
    ) -> _Keyed:
        stays = self.stays_on(track)
        if swap and swap[0] in self.routes:
            last = self.routes[swap[0]][-1]
            stays = [(key, replace(s, end=swap[1]) if s is last else s) for key, s in stays]
        return [
            (k, s) for k, s in stays if s.start <= end and start <= s.end and s.block != block.name
        ]

    @cached_property
    def _places(self) -> dict[str, _Keyed]:
        return stays_by_place(self.case, with_stranded(self.case, self.plan))

    @cached_property
    def _overloads(self) -> list[Overload]:
        return list(overloads(list(self.blocks.values()), track_capacity(self.case)))

    @cached_property
    def _group_overloads(self) -> dict[Group, list[Overload]]:
        return group_overloads(self.case, list(self.blocks.values()))


def _first_clash(others: _Keyed, key: EntryKey, end: Minute, mode: Mode) -> Stay | None:
    for other_key, other in others:
        pair = [(other.end, mode_of(other)), (end, mode)]
        first, second = pair if other_key < key else reversed(pair)
        if obstructs(*first, *second):
            return other
    return None

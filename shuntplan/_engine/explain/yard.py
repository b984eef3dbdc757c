"""A finished plan, asked what would happen if one block stood somewhere else."""

from collections.abc import Iterable
from dataclasses import replace
from decimal import Decimal
from functools import cached_property

from shuntplan._rules.order import (
    EntryKey,
    Mode,
    entry_key,
    mode_of,
    modes_with,
    obstructs,
    stays_by_place,
    track_modes,
)
from shuntplan._rules.overloads import (
    Group,
    Overload,
    end_tracks,
    group_overloads,
    overloads,
    track_capacity,
)
from shuntplan._rules.reach import is_closed
from shuntplan._rules.wording import listing, overload_words
from shuntplan.model.case import Case
from shuntplan.model.clock import ALWAYS, Minute
from shuntplan.model.depot import amount
from shuntplan.model.plan import Plan, Stay
from shuntplan.model.timetable import Block, rematch

_TRACKS_NAMED = 3


class Yard:
    def __init__(self, case: Case, plan: Plan) -> None:
        self.case, self.plan, self.time = case, plan, case.clock.short
        self.blocks = {block.name: block for block in rematch(case.blocks, plan.departures)}
        self.routes = plan.routes()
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
        more = len(found) - _TRACKS_NAMED
        rest = [f"{more} more are full or in the wrong order too"] if more > 1 else []
        return "; ".join([*(found[:_TRACKS_NAMED] if rest else found), *rest])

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
        stays = self._places.get(track, [])
        if swap and swap[0] in self.routes:
            last = self.routes[swap[0]][-1]
            stays = [(key, replace(s, end=swap[1]) if s is last else s) for key, s in stays]
        others = [
            (key, stay)
            for key, stay in stays
            if stay.start <= end and start <= stay.end and stay.block != block.name
        ]
        capacity = self.case.depot.capacity(track)
        for time in sorted({max(start, stay.start) for _, stay in others}):
            there = [stay.block for _, stay in others if stay.start <= time <= stay.end]
            load = sum((self.blocks[name].size for name in there), Decimal(0))
            if load + block.size > capacity:
                held = f"{amount(load)} of {amount(capacity)} {self.case.depot.unit}"
                return f"{track} holds {held} at {self.time(time)} ({listing(there, 'block')})"
        moved = any(stay.start == start for stay in self.routes.get(block.name, [])[1:])
        key = entry_key(start, end, moved, self._rows[block.name])
        entries = modes_with("A" if start == ALWAYS else None, None)
        modes = [mode for mode in track_modes(self.case.depot.tracks[track]) if mode in entries]
        clashes = [_first_clash(others, key, end, mode) for mode in modes]
        if not all(clashes) or not (other := clashes[0]):
            return ""
        if other.end < end:
            return (
                f"on {track} it would trap block {other.block}, which leaves {self.time(other.end)}"
            )
        return f"on {track} block {other.block} would trap it at {self.time(end)}"

    @cached_property
    def _places(self) -> dict[str, list[tuple[EntryKey, Stay]]]:
        return stays_by_place(self.case, self.plan)

    @cached_property
    def _overloads(self) -> list[Overload]:
        return list(overloads(list(self.blocks.values()), track_capacity(self.case)))

    @cached_property
    def _group_overloads(self) -> dict[Group, list[Overload]]:
        return group_overloads(self.case, list(self.blocks.values()))


def _first_clash(
    others: list[tuple[EntryKey, Stay]], key: EntryKey, end: Minute, mode: Mode
) -> Stay | None:
    for other_key, other in others:
        pair = [(other.end, mode_of(other)), (end, mode)]
        first, second = pair if other_key < key else reversed(pair)
        if obstructs(*first, *second):
            return other
    return None

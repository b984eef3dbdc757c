"""Where on its place each consist stands, so that none ever has to roll."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from decimal import Decimal

from shuntplan._shunting.rules.durations import layout_of
from shuntplan._shunting.rules.states import OTHER_END, Played, entry_of, first_state
from shuntplan.model.case import Case, Sighting
from shuntplan.model.clock import FOREVER, Second
from shuntplan.model.plan import Consist, End

_ZERO = Decimal(0)


@dataclass(frozen=True)
class Stop:
    """The stretch of a place that a consist takes, as distances from end A."""

    consist: Consist  # from end A
    place: str
    low: Decimal
    high: Decimal
    time: Second
    index: int | None  # of its move or arrival; None if it stands at the start, or is found there


@dataclass(eq=False)
class _Stand:
    """One stay of a block, in the chains of the stays that lie beside each other."""

    block: str
    size: Decimal
    clearance: dict[End, Decimal] = field(default_factory=lambda: dict.fromkeys(OTHER_END, _ZERO))
    neighbours: dict[End, list["_Stand"]] = field(default_factory=lambda: {"A": [], "B": []})

    def keep_clear(self, end: End, room: Decimal) -> None:
        """Leaves that much room towards the end, and so do all who ever lie beyond it."""
        pushed = [(self, room)]
        while pushed:
            stand, room = pushed.pop()
            if room > stand.clearance[end]:
                stand.clearance[end] = room
                pushed += ((other, room + stand.size) for other in stand.neighbours[OTHER_END[end]])


@dataclass(frozen=True)
class _Entering:
    stands: list[_Stand]  # deepest first
    place: str
    end: End
    behind: _Stand | None  # the block that it stops in front of
    time: Second
    index: int | None


def stopping_points(case: Case, played: Sequence[Played]) -> list[Stop]:
    """In order of entering. Each goes in as far as those that come later allow.

    Empty with `stand_still: false`, where a block keeps no one stretch.
    """
    if not case.settings.stand_still:
        return []
    sections, stops = layout_of(case).sections, []
    gaps: dict[_Stand, dict[End, Decimal]] = {}  # to each end of its place
    for entry in _Chains(case, played, 60 * FOREVER).entries:
        far, length = OTHER_END[entry.end], sections[entry.place].length
        depth = gaps[entry.behind][far] + entry.behind.size if entry.behind else _ZERO
        size = _ZERO
        for stand in entry.stands:
            depth, size = max(depth, stand.clearance[far] - size), size + stand.size
        reach = depth
        for stand in entry.stands:
            gaps[stand] = {far: reach, entry.end: length - reach - stand.size}
            reach += stand.size
        names = tuple(stand.block for stand in entry.stands)
        low, consist = (depth, names) if far == "A" else (length - reach, names[::-1])
        stops.append(Stop(consist, entry.place, low, low + size, entry.time, entry.index))
    return stops


def clearances(
    case: Case, played: Sequence[Played], at: Second
) -> dict[str, tuple[Decimal, Decimal]]:
    """Of each block that is in the yard after these actions, which start before `at`."""
    stands = (stand for row in _Chains(case, played, at).rows.values() for stand in row)
    return {stand.block: (stand.clearance["A"], stand.clearance["B"]) for stand in stands}


class _Chains:
    def __init__(self, case: Case, played: Sequence[Played], last_sighting: Second) -> None:
        self._case, self._layout = case, layout_of(case)
        self.rows: dict[str, list[_Stand]] = {place: [] for place in self._layout.sections}
        self.entries: list[_Entering] = []
        self._bound_for: dict[str, int] = {}  # of each block on its way: its move
        first = first_state(case)
        for place, row in first.rows.items():
            self._stand(place, row, case.horizon[0])
            for stand in self.rows[place]:
                for end, room in zip(OTHER_END, first.standing[stand.block].clearance, strict=True):
                    stand.keep_clear(end, room)
        sightings = [s for s in case.sightings if s.at <= last_sighting]
        events = [(sighting.at, -1, n) for n, sighting in enumerate(sightings)]
        for index, action in enumerate(step.action for step in played):
            if action.kind in ("arrive", "move", "depart"):
                events.append((action.start, index, 0))
            if action.kind in ("arrive", "move"):
                events.append((entry_of(case, action)[0], index, 1))
        for time, index, n in sorted(events):
            if index < 0:
                self._sight(sightings[n])
            elif n:
                self._reach(played[index], index, time)
            else:
                self._remove(played[index].action.place, played[index].consist)
                self._bound_for |= dict.fromkeys(played[index].consist, index)

    def _reach(self, step: Played, index: int, time: Second) -> None:
        place, end = step.action.target, entry_of(self._case, step.action)[1]
        row = (name for consist in step.after.rows[place] for name in consist)
        consist = tuple(name for name in row if self._bound_for.get(name) == index)
        if not consist:
            return
        far = OTHER_END[end]
        behind = self.rows[place][0 if end == "A" else -1] if self.rows[place] else None
        taken = behind.clearance[far] + behind.size if behind else 0
        size = sum(self._case.by_name[name].size for name in consist)
        if taken + size > self._layout.sections[place].length:  # the others have rolled
            self._stand(place, [(stand.block,) for stand in self.rows[place]], time)
        self._enter(place, consist, end, time, index)

    def _sight(self, sighting: Sighting) -> None:
        seen = tuple(sighting.places)
        self._bound_for |= dict.fromkeys(seen, -1)
        for place in self.rows:
            self._remove(place, seen)
        for place, row in sighting.rows.items():
            self._stand(place, [*row, *((stand.block,) for stand in self.rows[place])], sighting.at)

    def _remove(self, place: str, names: Consist) -> None:
        self.rows[place] = [stand for stand in self.rows[place] if stand.block not in names]

    def _stand(self, place: str, row: Sequence[Consist], time: Second) -> None:
        """Starts the place's chains anew with these consists, from end A."""
        end, self.rows[place] = OTHER_END[self._layout.deepest_end(place)], []
        for consist in row[::-1] if end == "A" else row:
            self._enter(place, consist, end, time, None)

    def _enter(
        self, place: str, consist: Consist, end: End, time: Second, index: int | None
    ) -> None:
        row, far, outermost = self.rows[place], OTHER_END[end], 0 if end == "A" else -1
        names = consist[::-1] if end == "A" else consist
        stands = [_Stand(name, self._case.by_name[name].size) for name in names]
        self.entries.append(
            _Entering(stands, place, end, row[outermost] if row else None, time, index)
        )
        for stand in stands:
            if row:
                behind = row[outermost]
                stand.neighbours[far].append(behind)
                behind.neighbours[end].append(stand)
                stand.keep_clear(far, behind.clearance[far] + behind.size)
                behind.keep_clear(end, stand.size)
            row.insert(0 if end == "A" else len(row), stand)

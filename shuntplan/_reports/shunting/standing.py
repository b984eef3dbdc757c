"""Where along its place each consist is drawn: at its stopping point.

Where blocks may roll they have none. Then the first to come runs to the far end, the next stops
against it, and a row that would overhang is pushed along.
"""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import groupby, pairwise

from shuntplan._reports.views.report import Positions
from shuntplan._shunting.rules.durations import layout_of
from shuntplan._shunting.rules.positions import Stop, stopping_points
from shuntplan._shunting.rules.states import Played, YardState, first_state
from shuntplan._solving.stock import length_of
from shuntplan.model.case import Case
from shuntplan.model.clock import ALWAYS, FOREVER, Minute, Second
from shuntplan.model.plan import Consist, End, Stay

AT_START = -1


@dataclass(frozen=True)
class Footprint:
    place: str
    consist: Consist
    facing: tuple[End | None, ...]
    offset: Decimal  # from end A
    since: int  # the action that brought this about
    came_from: Decimal | None  # its offset before that action, here or on the move's first place
    until: int | None = None


def standings(case: Case, played: Sequence[Played]) -> list[Footprint]:
    yard, state, stops = _Lineup(case), first_state(case), stopping_points(case, played)
    entries = {stop.index: stop for stop in stops}
    found = [stop for stop in reversed(stops) if stop.index is None]

    def look(state: YardState, index: int, time: Second) -> None:
        while found and found[-1].time <= time:
            yard.fix(found.pop())
        for place in state.rows:
            yard.update(state, place, index)

    look(state, AT_START, case.horizon[0])
    for index, step in enumerate(played):
        if step.before is not state or (found and found[-1].time <= step.action.start):
            look(step.before, index, step.action.start)
        if step.action.kind == "move":  # by a loop it may come back to the same place
            yard.take_off(step.consist, step.action.place, index)
        if index in entries:
            yard.fix(entries[index])
        state = step.after
        yard.update(state, step.action.target, index)
    return yard.past + [standing for row in yard.rows.values() for standing in row]


class _Lineup:
    def __init__(self, case: Case) -> None:
        self._case = case
        self._offsets: dict[str, Decimal] = {}  # of each block, as last drawn
        self._stops: dict[str, Decimal] = {}
        self.rows: dict[str, list[Footprint]] = defaultdict(list)
        self.past: list[Footprint] = []

    def fix(self, stop: Stop) -> None:
        offset = stop.low
        for name in stop.consist:
            self._stops[name] = offset
            offset += self._case.by_name[name].size

    def take_off(self, consist: Consist, place: str, index: int) -> None:
        standing = next(standing for standing in self.rows[place] if standing.consist == consist)
        self.rows[place].remove(standing)
        self.past.append(replace(standing, until=index))

    def update(self, state: YardState, place: str, index: int) -> None:
        old = {(s.consist, s.facing, s.offset): s for s in self.rows[place]}
        offset, row = self._start_of_row(state, place), []
        for consist in state.rows[place]:
            facing = tuple(state.standing[name].facing for name in consist)
            offset = self._stops.get(consist[0], offset)
            before = min((self._offsets[n] for n in consist if n in self._offsets), default=None)
            new = Footprint(place, consist, facing, offset, index, before)
            row.append(old.pop((consist, facing, offset), new))
            for name in consist:
                self._offsets[name] = offset
                offset += self._case.by_name[name].size
        self.past += (replace(standing, until=index) for standing in old.values())
        self.rows[place] = row

    def _start_of_row(self, state: YardState, place: str) -> Decimal:
        blocks = [self._case.by_name[name] for consist in state.rows[place] for name in consist]
        layout = layout_of(self._case)
        spare = max(layout.sections[place].length - length_of(blocks), Decimal(0))
        stayed = {name for standing in self.rows[place] for name in standing.consist}
        for index, block in enumerate(blocks):
            if block.name in stayed:
                wanted = self._offsets[block.name] - length_of(blocks[:index])
                return max(min(wanted, spare), Decimal(0))
        facing = state.standing[blocks[0].name].facing if blocks else None
        return spare if (facing or layout.deepest_end(place)) == "B" else Decimal(0)


def stays_of(name: str, played: Sequence[Played], found: Iterable[Footprint]) -> list[Stay]:
    """Of a block that never departs."""
    own = sorted((s for s in found if name in s.consist), key=lambda standing: standing.since)
    firsts = [next(group) for _, group in groupby(own, lambda standing: standing.place)]
    minutes = pairwise([*(_minute(played, standing) for standing in firsts), FOREVER])
    return [Stay(name, s.place, *span) for s, span in zip(firsts, minutes, strict=True)]


def _minute(played: Sequence[Played], standing: Footprint) -> Minute:
    return ALWAYS if standing.since == AT_START else played[standing.since].action.start // 60


def positions(
    case: Case, played: Sequence[Played], found: Sequence[Footprint], stays: Iterable[Stay]
) -> Mapping[Stay, Positions]:
    """The same by the minute, and from the deepest end, for the timeline."""
    layout = layout_of(case)
    history: dict[tuple[str, str], dict[int, Decimal]] = defaultdict(dict)
    for standing in sorted(found, key=lambda standing: standing.since):
        minute, offset, place = _minute(played, standing), standing.offset, standing.place
        for name in standing.consist:
            near, offset = offset, offset + case.by_name[name].size
            depth = (
                near if layout.deepest_end(place) == "A" else layout.sections[place].length - offset
            )
            history[name, place][minute] = depth

    def of(stay: Stay) -> Positions:
        # A block that is found on a track is drawn there only from the next action, if any.
        known = list(history[stay.block, stay.place].items()) or [(stay.start, Decimal(0))]
        first = max(0, bisect_right(known, stay.start, key=lambda entry: entry[0]) - 1)
        shifts = [(stay.start, known[first][1])]
        for minute, depth in known[first + 1 :]:
            shifts += [(minute, depth)] if minute < stay.end and depth != shifts[-1][1] else []
        return shifts

    return {stay: of(stay) for stay in stays}

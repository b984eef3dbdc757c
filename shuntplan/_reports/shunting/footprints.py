"""Where along its place each consist is drawn: at its stopping point.

Where blocks may roll they have none. Then the first to come runs to the far end, the next stops
against it, and a row that would overhang is pushed along.
"""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import pairwise

from shuntplan._reports.views.report import Positions
from shuntplan._shunting.rules.durations import layout_of
from shuntplan._shunting.rules.positions import Stop, stopping_points
from shuntplan._shunting.rules.states import Played, YardState, first_state
from shuntplan._solving.stock import length_of
from shuntplan.model.case import Case
from shuntplan.model.clock import ALWAYS, FOREVER, Minute, Second
from shuntplan.model.plan import Consist, End, Plan, Stay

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


def footprints(case: Case, played: Sequence[Played]) -> list[Footprint]:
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
    return yard.past + [footprint for row in yard.rows.values() for footprint in row]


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
        footprint = next(each for each in self.rows[place] if each.consist == consist)
        self.rows[place].remove(footprint)
        self.past.append(replace(footprint, until=index))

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
        self.past += (replace(footprint, until=index) for footprint in old.values())
        self.rows[place] = row

    def _start_of_row(self, state: YardState, place: str) -> Decimal:
        blocks = [self._case.by_name[name] for consist in state.rows[place] for name in consist]
        layout = layout_of(self._case)
        spare = max(layout.sections[place].length - length_of(blocks), Decimal(0))
        stayed = {name for footprint in self.rows[place] for name in footprint.consist}
        for index, block in enumerate(blocks):
            if block.name in stayed:
                wanted = self._offsets[block.name] - length_of(blocks[:index])
                return max(min(wanted, spare), Decimal(0))
        facing = state.standing[blocks[0].name].facing if blocks else None
        return spare if (facing or layout.deepest_end(place)) == "B" else Decimal(0)


def positions(case: Case, plan: Plan, found: Sequence[Footprint]) -> Mapping[Stay, Positions]:
    """The same by the minute, and from the deepest end, for the timeline.

    An unparked block that misses its departure is there all the same, so it gets stays too.
    """
    layout = layout_of(case)
    history: dict[tuple[str, str], dict[Minute, Decimal]] = defaultdict(dict)
    entries: dict[str, list[tuple[Minute, str]]] = defaultdict(list)  # of each block, into a place
    for footprint in sorted(found, key=lambda footprint: footprint.since):
        since, offset, place = footprint.since, footprint.offset, footprint.place
        minute = ALWAYS if since == AT_START else plan.actions[since].start // 60
        for name in footprint.consist:
            near, offset = offset, offset + case.by_name[name].size
            far = layout.sections[place].length - offset
            history[name, place][minute] = near if layout.deepest_end(place) == "A" else far
            if not entries[name] or entries[name][-1][1] != place:
                entries[name].append((minute, place))
    stays = list(plan.stays)
    for name in plan.unparked:
        for (start, place), (end, _) in pairwise([*entries[name], (FOREVER, "")]):
            stays.append(Stay(name, place, start, end))

    def of(stay: Stay) -> Positions:
        # A block that is found on a track is drawn there only from the next action, if any.
        known = list(history[stay.block, stay.place].items()) or [(stay.start, Decimal(0))]
        first = max(0, bisect_right(known, stay.start, key=lambda entry: entry[0]) - 1)
        shifts = [(stay.start, known[first][1])]
        for minute, depth in known[first + 1 :]:
            shifts += [(minute, depth)] if minute < stay.end and depth != shifts[-1][1] else []
        return shifts

    return {stay: of(stay) for stay in stays}

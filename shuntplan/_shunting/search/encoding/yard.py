"""A case's layout and routes, as the kernel reads them."""

from collections import defaultdict, deque
from collections.abc import Iterable, Sequence
from typing import TypeVar

import numpy as np

from shuntplan._shunting.rules.calendar import Spell, joined, outages
from shuntplan._shunting.rules.durations import (
    Passage,
    layout_of,
    least_seconds,
    passages,
    passed,
    train_passages,
    walking_seconds,
)
from shuntplan._shunting.rules.permits import is_siding, may_pass, may_stop, sidings_of
from shuntplan._shunting.rules.states import line_end, route_ends
from shuntplan._shunting.search.kernel.data import (
    NEVER,
    NONE,
    HoldData,
    PlaceData,
    RouteData,
    Slice,
    SpellData,
    YardData,
)
from shuntplan._solving.records import array
from shuntplan._solving.stock import size_units
from shuntplan.model.case import Case
from shuntplan.model.clock import DAY, DAY_SECONDS, Second
from shuntplan.model.layout import Route
from shuntplan.model.plan import Action, End
from shuntplan.model.timetable import Event

_Name = TypeVar("_Name")

_TYPE_BITS = 63  # further types share the last, and so each other's restrictions
_UNREACHABLE = 9  # moves


class YardTables:
    """Numbers the places, parts, drivers, facilities, tasks and routes."""

    def __init__(self, case: Case, routes: Sequence[Route], driven: Iterable[Action]) -> None:
        """The routes of the moves that have been `driven` count beside the listed ones."""
        self.case, self.layout = case, layout_of(case)
        self.origin = case.horizon[0] - 2 * DAY_SECONDS
        self.places, self.place_names = _numbered(self.layout.sections), list(self.layout.sections)
        self.drivers, self.facilities = _numbered(case.roster), _numbered(self.layout.facilities)
        self.tasks = _numbered(sorted({task.name for b in case.blocks for task in b.tasks}))
        kinds = _numbered(block.type for block in case.blocks)
        self.types = {kind: 1 << min(number, _TYPE_BITS - 1) for kind, number in kinds.items()}
        unique = {route.steps: route for route in routes}
        unique |= {m.route: self._route_of(m) for m in driven if m.route and m.route not in unique}
        self.routes = sorted(unique.values(), key=lambda route: (*self._ends(route), route.seconds))
        self.route_numbers = _numbered(route.steps for route in self.routes)
        self.parts = _numbered([*self.places, *self._contested_junctions()])
        self._spells: list[tuple[int, int]] = []
        self._outages: dict[tuple[str, str], Slice] = {}
        self.entrances: dict[str, Slice] = {}  # by facility
        self.data = YardData(len(self.places), len(case.depot.platforms), len(self.parts))
        self._write_routes()
        self._write_places()
        self._write_crew()
        window = case.settings.night_window
        seconds = 60 * ((window.end - window.start) % DAY)
        self.data.nights = self._slice_of(
            case.clock.daily(60 * window.start, seconds, *case.horizon)
        )
        self.data.spell = array(SpellData, self._spells)

    def time(self, second: Second) -> int:
        return max(0, min(second - self.origin, NEVER))

    def end(self, place: str, end: End) -> int:
        return 2 * self.places[place] + (end == "B")

    def held_by(self, event: Event) -> list[Passage]:
        return train_passages(self.layout, event.platform, line_end(self.layout, event))

    def _ends(self, route: Route) -> tuple[int, int]:
        return self.end(route.source, route.leave), self.end(route.target, route.enter)

    def _route_of(self, move: Action) -> Route:
        leave, enter = route_ends(move)
        through = tuple(
            part for part in passed(self.layout, move.route)[1:-1] if part in self.places
        )
        seconds = least_seconds(self.case, move)
        return Route(move.place, leave, move.target, enter, move.route, through, seconds)

    def _contested_junctions(self) -> list[str]:
        """Those that can hold up a move. Without a headway, one may stand for several."""
        case, junctions = self.case, self.layout.junctions
        if self.layout.headway is not None:
            return list(junctions)
        needed = {closure.place for closure in case.pins.closed}
        needed |= {part for train in case.passing for part in train.uses}
        events = (event for block in case.blocks for event in block.events)
        needed |= {passage.part for event in events for passage in self.held_by(event)}
        kept, users = [name for name in junctions if name in needed], dict.fromkeys(junctions, 0)
        for number, route in enumerate(self.routes if len(self.drivers) > 1 else ()):
            for step in users.keys() & route.steps:
                users[step] |= 1 << number
        for name in sorted(users, key=lambda name: -users[name].bit_count()):
            if users[name] and all(users[name] & ~users[other] for other in kept):
                kept.append(name)
        return kept

    def _slice_of(self, spells: Iterable[Spell]) -> Slice:
        first = len(self._spells)
        self._spells += joined((self.time(start), self.time(end)) for start, end in spells)
        return Slice(first, len(self._spells)) if len(self._spells) > first else Slice()

    def _outages_of(self, part: str, links: tuple[str, ...] = ()) -> Slice:
        key = part, ">".join(links)
        if key not in self._outages:
            spells = (spell for link in ("", *links) for spell in outages(self.case, part, link))
            self._outages[key] = self._slice_of(spells)
        return self._outages[key]

    def _write_routes(self) -> None:
        case, data, ends = self.case, self.data, 2 * len(self.places)
        stuck = {(closure.place, closure.link) for closure in case.pins.closed if closure.link}
        unwired = {
            place: sum({bit for kind, bit in self.types.items() if not may_pass(case, kind, place)})
            for place in self.places
        }
        rows, holds, through = [], list[HoldData](), list[int]()
        obstacles: dict[tuple[str, int, bool], int] = {}
        for route in self.routes:
            row = RouteData(*self._ends(route), route.seconds, (len(holds), 0), (len(through), 0))
            links = defaultdict[str, tuple[str, ...]](tuple)
            for one, other in zip(route.steps, route.steps[1:] if stuck else (), strict=False):
                for junction, link in {(one, other), (other, one)} & stuck:
                    links[junction] += (link,)
            held = passages(self.layout, route.steps)
            for passage in (passage for passage in held if passage.part in self.parts):
                part, enters, clears = passage
                closed = self._outages_of(part, links.get(part, ()))
                passes = passage is not held[0] and passage is not held[-1]
                clears = NONE if clears is None else clears
                holds.append(HoldData(self.parts[part], enters, clears, closed, passes))
                row.exposed |= bool(closed.stop)
                if closed.stop or (passes and part in self.places):
                    bit = obstacles.setdefault((part, closed.first, passes), len(obstacles))
                    row.obstacles |= mask([bit])
            for place in route.through:
                through.append(self.places[place])
                row.barred |= unwired[place]
            row.holds.stop, row.through.stop = len(holds), len(through)
            rows.append(row)
        data.route, data.hold = array(RouteData, rows), array(HoldData, holds)
        data.through = array(int, through)
        self.holds_per_route = len(holds) / max(1, len(rows))
        pairs = [row.source * ends + row.target for row in rows]
        data.first_route = array(int, np.searchsorted(pairs, np.arange(ends**2 + 1)).tolist())

    def _write_places(self) -> None:
        case, data, layout = self.case, self.data, self.layout
        pairs = dict.fromkeys(map(self._ends, self.routes))
        exits, entrances = {pair[0] for pair in pairs}, {pair[1] for pair in pairs}
        facilities, thoroughfares = list(layout.facilities.values()), self._thoroughfares()
        data.place = array(PlaceData, len(self.places))
        for name, section in layout.sections.items():
            number, track = self.places[name], case.depot.tracks.get(name)
            place = data.place[number]
            place.length, place.platform = size_units(section.length), track is None
            place.siding, place.reversing = is_siding(section), section.reversing
            place.shunting, place.outages = section.shunting, self._outages_of(name)
            place.max_stay = NONE if section.max_stay is None else section.max_stay
            place.entrances = sum(1 << side for side in (0, 1) if 2 * number + side in entrances)
            place.exits = sum(1 << side for side in (0, 1) if 2 * number + side in exits)
            place.facilities = mask(n for n, each in enumerate(facilities) if name in each.tracks)
            barred = {bit for kind, bit in self.types.items() if not may_stop(case, kind, name)}
            place.barred, place.thoroughfare = sum(barred), thoroughfares[name]
            place.penalty = float(track.penalty) if track else 0
            place.night_room = 0 if track else size_units(case.depot.capacity(name))

        def ends_of(names: Iterable[str]) -> list[int]:
            ends = (self.end(name, end) for name in names for end in ("A", "B"))
            return [end for end in ends if end in entrances]

        listed = ends_of(sidings_of(case))
        data.sidings = len(listed)
        for facility in facilities:
            first, listed = len(listed), listed + ends_of(facility.tracks)
            self.entrances[facility.name] = Slice(first, len(listed))
        data.entrance, data.legs_out = array(int, listed), array(int, self._legs_out(pairs))
        data.stand_still = case.settings.stand_still
        data.max_overstay = 60 * case.settings.max_overstay

    def _thoroughfares(self) -> dict[str, float]:
        """The largest share of a platform's direct connections, one way, that need each place."""
        needs: dict[tuple[str, bool], dict[str, set[str]]] = defaultdict(dict)
        for route in self.routes:
            ends = (route.source, True, route.target), (route.target, False, route.source)
            for platform, inward, other in ends:
                if platform in self.case.depot.platforms:
                    known = needs[platform, inward]
                    known[other] = known.get(other, {*route.through}) & {*route.through}
        shares = dict.fromkeys(self.places, 0.0)
        for known in needs.values():
            for place in set[str]().union(*known.values()):
                share = sum(place in needed for needed in known.values()) / len(known)
                shares[place] = max(shares[place], share**0.5)
        return shares

    def _legs_out(self, pairs: Iterable[tuple[int, int]]) -> list[int]:
        sources = defaultdict(list)
        for source, target in pairs:
            sources[target].append(source)
        legs = np.full((2 * len(self.places), self.data.platforms), _UNREACHABLE)
        for platform in range(self.data.platforms):
            waiting = deque([(2 * platform, 0), (2 * platform + 1, 0)])
            while waiting:
                end, count = waiting.popleft()
                for source in sources[end]:
                    if legs[source, platform] == _UNREACHABLE:
                        legs[source, platform] = min(count + 1, _UNREACHABLE - 1)
                        waiting.append((source, count + 1))
        return legs.ravel().tolist()

    def _write_crew(self) -> None:
        data, layout = self.data, self.layout
        data.drivers, data.walk = len(self.drivers), layout.crew.walk
        walks = [
            walking_seconds(layout, one, other) for one in self.places for other in self.places
        ]
        data.walking = array(int, walks)
        types = [layout.type_of(kind) for kind in self.types]
        seconds = [s for t in types for s in (t.change_ends + t.walk_through, t.split, t.couple)]
        data.shortest_job = max(1, min(seconds, default=1))
        start_up = max((each.start_up or 0 for each in types), default=0)
        self.longest_approach = data.walk + max(walks) + start_up


def mask(bits: Iterable[int]) -> int:
    return sum({1 << bit % 64 for bit in bits})


def _numbered(names: Iterable[_Name]) -> dict[_Name, int]:
    return {name: number for number, name in enumerate(dict.fromkeys(names))}

"""A case's layout, crew and routes, as the kernel reads them."""

from collections.abc import Iterable, Sequence

import numpy as np

from shuntplan._shunting.rules.durations import layout_of, least_seconds, passed
from shuntplan._shunting.rules.states import route_ends
from shuntplan._shunting.search.kernel import records
from shuntplan._shunting.search.kernel.records import DAY, NEVER, SHARED_BIT, Record
from shuntplan._solving.units import size_units
from shuntplan.model.case import Case
from shuntplan.model.clock import Second
from shuntplan.model.layout import Hours
from shuntplan.model.plan import Action, End
from shuntplan.model.route import Route


class YardCodes:
    """Numbers the places, drivers, facilities and routes, and writes them into `data`."""

    def __init__(self, case: Case, routes: Sequence[Route], data: Record) -> None:
        self.case, self.layout, self._data = case, layout_of(case), data
        self.places = {name: number for number, name in enumerate(self.layout.sections)}
        self.drivers, self.facilities = list(case.roster), list(self.layout.facilities)
        self.origin = (case.horizon[0] // DAY - 1) * DAY  # a midnight, so that hours repeat
        frozen = (self._route_of(action) for action in case.frozen_actions if action.route)
        unique = {route.steps: route for route in (*frozen, *routes)}
        self.routes = sorted(unique.values(), key=lambda route: (*self._ends(route), route.seconds))
        self.sorts = self._sorts()
        self._closures = 0
        self._written: dict[tuple[tuple[int, int], ...], tuple[int, int]] = {}
        self._write_places()
        self._write_crew(first=self._write_routes())

    def time(self, second: Second) -> int:
        return max(0, min(second - self.origin, NEVER))

    def end(self, place: str, end: End) -> int:
        return 2 * self.places[place] + (end == "B")

    def _ends(self, route: Route) -> tuple[int, int]:
        return self.end(route.source, route.leave), self.end(route.target, route.enter)

    def _route_of(self, move: Action) -> Route:
        leave, enter = route_ends(move)
        through = tuple(
            name for name in passed(self.layout, move.route)[1:-1] if name in self.places
        )
        seconds = least_seconds(self.case, move)
        return Route(move.place, leave, move.target, enter, move.route, through, seconds)

    def _sorts(self) -> dict[str, int]:
        """A bit for each type of unit. Where there are too many, some share one."""
        types = dict.fromkeys(block.type for block in self.case.blocks)
        return {kind: 1 << min(number, SHARED_BIT - 1) for number, kind in enumerate(types)}

    def _write_places(self) -> None:
        data, depot = self._data, self.case.depot
        data["places"], data["platforms"] = len(self.places), len(depot.platforms)
        night = self.case.settings.night_window
        data["night"] = (60 * night.start, 60 * ((night.end - night.start) % (DAY // 60)) or 1)
        entrances = {self._ends(route)[1] for route in self.routes}
        facilities = self.layout.facilities.values()
        for name, section in self.layout.sections.items():
            place, track = data["place"][self.places[name]], depot.tracks.get(name)
            place["length"], place["platform"] = size_units(section.length), track is None
            place["parking"], place["reversing"] = section.parking, section.reversing
            place["entrances"] = sum(
                1 << s for s in (0, 1) if 2 * self.places[name] + s in entrances
            )
            place["facilities"] = mask(n for n, f in enumerate(facilities) if name in f.tracks)
            place["closures"] = self._closed({name})
            if track is None:
                place["night_room"] = size_units(depot.capacity(name))
                continue
            place["penalty"] = track.penalty
            barred = (kind for kind in self.sorts if track.types and kind not in track.types)
            place["bars"] = sum({self.sorts[kind] for kind in barred})

        def ends_of(names: Iterable[str]) -> list[int]:
            ends = (self.end(name, end) for name in names for end in ("A", "B"))
            return [end for end in ends if end in entrances]

        listed = ends_of(name for name, s in self.layout.sections.items() if s.parking)
        data["sidings"] = len(listed)
        for number, facility in enumerate(facilities):
            first, listed = len(listed), listed + ends_of(facility.tracks)
            data["facility"][number]["entrances"] = (first, len(listed))
        data["entrance"][: len(listed)] = listed

    def _write_routes(self) -> int:
        """Returns the number of resources so far."""
        data, ends = self._data, 2 * len(self.places)
        junctions = {name: len(self.places) + n for n, name in enumerate(self._bottlenecks())}
        uses: list[int] = []
        rows = []
        for route in self.routes:
            through = [self.places[name] for name in route.through]
            first, closed = len(uses), (0, 0)
            uses += through + [junctions[step] for step in route.steps if step in junctions]
            if self.case.pins.closed:
                closed = self._closed(set(passed(self.layout, route.steps)))
            bits = mask(min(place, SHARED_BIT) for place in through)
            spans = (first, first + len(through), len(uses), closed)
            rows.append((bits, *self._ends(route), route.seconds, *spans))
        table = data["route"][: len(rows)]
        table[:], data["uses"][: len(uses)] = np.array(rows, table.dtype), uses
        pairs = table["source"] * ends + table["target"]
        data["first_route"][: ends**2 + 1] = np.searchsorted(pairs, np.arange(ends**2 + 1))
        return len(self.places) + len(junctions)

    def _bottlenecks(self) -> list[str]:
        """The junctions that can hold up a move: any other shares all its routes with one."""
        if len(self.drivers) == 1:
            return []
        users = dict.fromkeys(self.layout.junctions, 0)
        for number, route in enumerate(self.routes):
            for step in users.keys() & route.steps:
                users[step] |= 1 << number
        kept: list[str] = []
        for name in sorted(users, key=lambda name: -users[name].bit_count()):
            if users[name] and all(users[name] & ~users[other] for other in kept):
                kept.append(name)
        return kept

    def _write_crew(self, first: int) -> None:
        data, case = self._data, self.case
        data["drivers"], data["first_driver"] = len(self.drivers), first
        data["walk"], data["buffer"] = self.layout.crew.walk, 60 * case.settings.buffer
        data["shift"][: len(self.drivers)] = [_hours(shift) for shift in case.roster.values()]
        times = [self.layout.type_of(kind) for kind in self.sorts]
        chores = [s for t in times for s in (t.change_ends + t.walk_through, t.split, t.couple)]
        data["least_gap"] = max(1, min(chores, default=1))
        first += len(self.drivers)
        for number, facility in enumerate(self.layout.facilities.values()):
            slots = min(facility.at_once, len(case.blocks), records.SLOTS // len(self.facilities))
            row = data["facility"][number]
            row["slots"], row["hours"] = (
                (first, first + slots),
                _hours(next(iter(facility.open), None)),
            )
            row["closures"] = self._closed({facility.name}, facility=True)
            first += slots
        data["resources"], data["any_closure"] = first, self._closures > 0

    def _closed(self, names: set[str], facility: bool = False) -> tuple[int, int]:
        """A closure's last minute is kept clear too, as it is in a depot without a layout."""
        closures = (c for c in self.case.pins.closed if c.place in names and c.facility == facility)
        spans = sorted((self.time(60 * c.start), self.time(60 * c.end + 60)) for c in closures)
        if tuple(spans) not in self._written:  # most routes share theirs with many others
            first, self._closures = self._closures, self._closures + len(spans)
            self._data["closure"][first : self._closures] = spans
            self._written[tuple(spans)] = first, self._closures
        return self._written[tuple(spans)]


def mask(bits: Iterable[int]) -> int:
    """As a signed 64-bit number."""
    value = sum({1 << bit % 64 for bit in bits})
    return value - (value >> 63 << 64)


def _hours(hours: Hours | None) -> tuple[int, int]:
    return (hours.start, hours.seconds) if hours else (0, 0)

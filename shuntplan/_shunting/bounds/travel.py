"""How soon a consist could be anywhere, if the yard were empty and drivers never lacking."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cache
from heapq import heappop, heappush
from math import inf

from shuntplan._shunting.bounds.outset import StartingYard
from shuntplan._shunting.rules.calendar import outages, part_spells
from shuntplan._shunting.rules.durations import (
    handling_seconds,
    layout_of,
    start_up_seconds,
)
from shuntplan._shunting.rules.permits import may_pass, may_stop
from shuntplan._shunting.rules.states import OTHER_END, line_end
from shuntplan._shunting.rules.time_constraints import COLD_SECONDS, following_hold
from shuntplan._solving.reach import parking_platforms
from shuntplan._solving.stock import length_of
from shuntplan.model.case import Case
from shuntplan.model.plan import End
from shuntplan.model.timetable import Block, Event
from shuntplan.model.train import Direction

Stance = tuple[str, End]  # a place, and the end that the consist faces


@dataclass(frozen=True)
class Traveller:
    size: Decimal
    reverse: int = 0
    couple: int = 0  # a consist can also turn by taking on a block that faces the other way
    cools: bool = True  # or by standing until it is cold
    kinds: frozenset[str] = frozenset()
    backwards: bool = False  # in time, which turns one-way places round
    couples_on_the_way: bool = True  # and not only where it starts
    counts_moves: bool = False  # instead of seconds


class Travel:
    """It relaxes the rules, and does not rely on the listed routes, which may not be all."""

    def __init__(self, case: Case) -> None:
        self.case, self.layout, self.outset = case, layout_of(case), StartingYard(case)
        self.closed = [
            part
            for part in (*self.layout.sections, *self.layout.junctions)
            if outages(case, part) and self._is_shut(part)
        ]
        self._stuck = {
            (closure.place, closure.link)
            for closure in case.pins.closed
            if closure.link and closure.span[0] <= self._since and closure.span[1] > case.horizon[1]
        }
        self.smallest = min((block.size for block in case.blocks), default=Decimal(0))
        self.rests = dict(self._resting_places())
        self.resting = set[str]().union(*self.rests.values())
        self.reach, self.first_move = cache(self._reach), cache(self._first_move)
        self.onward, self.admits = cache(self._onward), cache(self._admits)
        self._travellers: dict[tuple[tuple[str, Decimal], ...], Traveller] = {}

    @property
    def _since(self) -> int:
        return self.case.horizon[0] if self.case.pins.thawed else self.outset.at

    def _is_shut(self, part: str) -> bool:
        return all(end <= self._since for _, end in part_spells(self.case, part))

    def _resting_places(self) -> Iterator[tuple[str, set[str]]]:
        """For each block. Anywhere else a consist of such blocks needs a driver at every moment."""
        case, layout = self.case, self.layout
        idle = (name for name, s in layout.sections.items() if s.parking or s.max_stay is not None)
        common = {
            *idle,
            *self.outset.place_of.values(),
            *self.outset.excused,
            *parking_platforms(case),
        }
        common |= {b.departure.platform for b in case.blocks if b.departure and b.departure.window}
        for block in case.blocks:
            needed = {task.name for task in block.tasks}
            working = (f for f in layout.facilities.values() if needed.intersection(f.tasks))
            waits = (event.platform for event in block.events if event.window)
            yield block.name, common.union(waits, *(facility.tracks for facility in working))

    def traveller(self, blocks: Sequence[Block]) -> Traveller:
        case, names = self.case, [block.name for block in blocks]
        if (makeup := tuple((b.type, b.size) for b in blocks)) not in self._travellers:
            self._travellers[makeup] = Traveller(
                length_of(blocks),
                handling_seconds(case, "reverse", names),
                handling_seconds(case, "couple", names),
                start_up_seconds(case, names, None) is not None,
                frozenset(block.type for block in blocks),
            )
        return self._travellers[makeup]

    def from_line(self, event: Event, direction: Direction, who: Traveller) -> dict[Stance, int]:
        """The times from an arrival, or the times to a departure."""
        facing = OTHER_END[line_end(self.layout, event)]
        return self.reach(event.platform, (facing,), replace(who, backwards=direction == "out"))

    def from_start(self, block: Block, counts_moves: bool = False) -> dict[Stance, int]:
        who = replace(self.traveller([block]), counts_moves=counts_moves)
        place, _ = self.outset.start_of(block)
        if block.name in self.outset.walls:
            return {(place, "A"): 0, (place, "B"): 0}
        if block.arrival and block.name not in self.outset.place_of:
            return self.from_line(block.arrival, "in", who)
        return self.reach(place, ("A", "B"), who)

    def _first_move(self, place: str, direction: Direction) -> float:
        """No move that takes an arrival away, or brings a departure, is quicker."""
        own = self.reach(place, ("A", "B"), Traveller(Decimal(0), backwards=direction == "out"))
        return min((cost for (at, _), cost in own.items() if at != place), default=inf)

    def first_hold(self, place: str, direction: Direction) -> float:
        """No such move keeps other trains off the platform for less."""
        whole, headway = self.first_move(place, direction), self.layout.headway
        if headway is None or whole == inf:
            return whole
        seconds = self.layout.sections[place].seconds
        return min(whole, following_hold(seconds, headway) if direction == "in" else seconds)

    def _onward(self, junction: str, link: str) -> tuple[str, ...]:
        if junction in self.closed or (junction, link) in self._stuck:
            return ()
        links = self.layout.junctions[junction].onward(link)
        return tuple(each for each in links if (junction, each) not in self._stuck)

    def _admits(self, place: str, end: End, who: Traveller) -> tuple[bool, bool]:
        """Whether the consist may stop on the place, and run through it, if it enters by `end`."""
        case, section = self.case, self.layout.sections[place]
        wrong_way = section.entry and (section.entry == end) == who.backwards
        wired = all(may_pass(case, kind, place) for kind in who.kinds)
        if place in self.closed or wrong_way or not wired:
            return False, False
        stops = who.size <= section.length and all(may_stop(case, k, place) for k in who.kinds)
        return stops, section.shunting

    def _reach(self, place: str, facing: tuple[End, ...], who: Traveller) -> dict[Stance, int]:
        """Dijkstra. A node is a stance, or a step of a route together with the step before it."""
        sections, junctions = self.layout.sections, self.layout.junctions
        per_second = not who.counts_moves
        queue = [(0, False, place, str(end)) for end in facing]
        seen: set[tuple[bool, str, str]] = set()
        stances: dict[Stance, int] = {}

        def leave(cost: int, link: str) -> None:
            if link in self.layout.junction_at:
                heappush(queue, (cost, True, self.layout.junction_at[link], link))

        while queue:
            cost, moving, here, detail = heappop(queue)
            if (moving, here, detail) in seen:
                continue
            seen.add((moving, here, detail))
            if not moving:
                end: End = "A" if detail == "A" else "B"
                stances[here, end], section = cost, sections[here]
                wrong_way = section.entry and (section.entry == end) != who.backwards
                if not wrong_way and (section.shunting or here == place):
                    leave(cost + (section.seconds if per_second else 1), f"{here}.{end}")
                for turn in self._turns(here, who, starts_here=here == place):
                    heappush(queue, (cost + turn * per_second, False, here, OTHER_END[end]))
            elif here in junctions:
                for link in self.onward(here, detail):
                    heappush(queue, (cost + junctions[here].seconds * per_second, True, link, here))
            elif entry := self.layout.end_of(here):
                (stops, passes), far = self.admits(*entry, who), OTHER_END[entry[1]]
                cost += sections[entry[0]].seconds * per_second
                if passes:
                    leave(cost, f"{entry[0]}.{far}")
                if stops:
                    heappush(queue, (cost, False, entry[0], far))
        return stances

    def _turns(self, place: str, who: Traveller, starts_here: bool) -> Iterator[int]:
        section = self.layout.sections[place]
        partner = len(self.case.blocks) > 1 and who.size + self.smallest <= section.length
        if section.reversing:
            yield who.reverse
        if partner and (starts_here or who.couples_on_the_way):
            yield who.couple
        if who.cools and place in self.resting:
            yield COLD_SECONDS


def nearest(reach: dict[Stance, int], places: Collection[str]) -> float:
    return min((reach.get((place, end), inf) for place in places for end in OTHER_END), default=inf)

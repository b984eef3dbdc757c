"""How soon a consist could be anywhere, if the yard were empty and drivers never lacking."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cache
from heapq import heappop, heappush
from math import inf

from shuntplan._shunting.rules.calendar import part_spells
from shuntplan._shunting.rules.durations import handling_seconds, layout_of
from shuntplan._shunting.rules.states import OTHER_END, line_end
from shuntplan._solving.length import length_of
from shuntplan._solving.reach import parking_platforms
from shuntplan.model.case import Case
from shuntplan.model.plan import End
from shuntplan.model.timetable import Block, Event

Stance = tuple[str, End]  # a place, and the end that the consist faces


@dataclass(frozen=True)
class Traveller:
    size: Decimal
    reverse: int
    couple: int  # a consist can also turn by taking on a block that faces the other way
    couples_on_the_way: bool = True  # and not only where it starts
    counts_moves: bool = False  # instead of seconds


class Travel:
    """It relaxes the rules, and does not rely on the listed routes, which may not be all."""

    def __init__(self, case: Case) -> None:
        self.case, self.layout = case, layout_of(case)
        sections, junctions = self.layout.sections, self.layout.junctions
        self._open = {name for name in (*sections, *junctions) if part_spells(case, name)}
        self.smallest = min((block.size for block in case.blocks), default=Decimal(0))
        self.resting = self._resting_places()
        self.reach = cache(self._reach)

    def _resting_places(self) -> set[str]:
        """Anywhere else a consist needs a driver at every moment."""
        case, layout = self.case, self.layout
        events = (event for block in case.blocks for event in (block.arrival, block.departure))
        needed = {task.name for block in case.blocks for task in block.tasks}
        working = (f for f in layout.facilities.values() if needed.intersection(f.tasks))
        return {
            *(name for name, section in layout.sections.items() if section.parking),
            *(block.start_track for block in case.blocks if block.start_track),
            *(track for facility in working for track in facility.tracks),
            *(event.platform for event in events if event and event.window),
            *parking_platforms(case),
        }

    def traveller(self, blocks: Sequence[Block]) -> Traveller:
        names = [block.name for block in blocks]
        reverse = handling_seconds(self.case, "reverse", names)
        couple = handling_seconds(self.case, "couple", names)
        return Traveller(length_of(blocks), reverse, couple)

    def from_line(self, event: Event, who: Traveller) -> dict[Stance, int]:
        """Ways can be driven backwards, so these are also the times *to* a departure."""
        return self.reach(event.platform, (OTHER_END[line_end(self.layout, event)],), who)

    def from_start(self, block: Block, counts_moves: bool = False) -> dict[Stance, int]:
        who = replace(self.traveller([block]), counts_moves=counts_moves)
        if block.arrival:
            return self.from_line(block.arrival, who)
        return self.reach(block.start_track, ("A", "B"), who)

    def first_move(self, place: str) -> float:
        """No move between the place and another is quicker."""
        own = self.reach(place, ("A", "B"), Traveller(Decimal(0), 0, 0))
        return min((cost for (at, _), cost in own.items() if at != place), default=inf)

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
                stances[here, end] = cost
                leave(cost + (sections[here].seconds if per_second else 1), f"{here}.{end}")
                for turn in self._turns(here, who, starts_here=here == place):
                    heappush(queue, (cost + turn * per_second, False, here, OTHER_END[end]))
            elif here in junctions:
                for link in junctions[here].onward(detail) if here in self._open else ():
                    heappush(queue, (cost + junctions[here].seconds * per_second, True, link, here))
            elif (entry := self.layout.end_of(here)) and entry[0] in self._open:
                section, far = sections[entry[0]], OTHER_END[entry[1]]
                cost += section.seconds * per_second
                leave(cost, f"{section.name}.{far}")
                if who.size <= section.length:
                    heappush(queue, (cost, False, section.name, far))
        return stances

    def _turns(self, place: str, who: Traveller, starts_here: bool) -> list[int]:
        section = self.layout.sections[place]
        partner = len(self.case.blocks) > 1 and who.size + self.smallest <= section.length
        couples = partner and (starts_here or who.couples_on_the_way)
        return [who.reverse] * section.reversing + [who.couple] * couples


def nearest(reach: dict[Stance, int], places: set[str]) -> float:
    return min((cost for (place, _), cost in reach.items() if place in places), default=inf)

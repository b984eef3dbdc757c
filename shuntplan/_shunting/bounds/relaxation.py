"""A small night with fewer rules, as the tables that the exhaustive search works from.

Every valid plan is also a plan of the relaxation. It knows no pins, breaks, start-ups, distances on
foot or limits to a stay, lets blocks roll, and lets following moves share their junctions.
"""

from collections import Counter
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from functools import cache
from typing import Literal, NamedTuple

from shuntplan._shunting.bounds.obstacle import TrainCall
from shuntplan._shunting.bounds.travel import Travel, Traveller
from shuntplan._shunting.rules.calendar import (
    Spell,
    driver_spells,
    facility_spells,
    gaps,
    outages,
    part_spells,
)
from shuntplan._shunting.rules.departures import exchange_class, row_class
from shuntplan._shunting.rules.durations import part_seconds
from shuntplan._shunting.rules.permits import fleets
from shuntplan._shunting.rules.states import OTHER_END, entry_of
from shuntplan._solving.deadline import Allowance
from shuntplan.model.clock import Second
from shuntplan.model.plan import END_TRACK, End

# What may be left out as well: the first makes every job take no time, the others are unlimited.
Scarcity = Literal["time", "drivers", "facilities", "closures", "room"]
Key = tuple[str, ...]  # of something that is busy for a while, such as ("block", "2401")


@dataclass(frozen=True)
class Goal:
    """These blocks are parked and these tasks done. The others may be or not."""

    blocks: frozenset[str]
    tasks: frozenset[tuple[str, str]]  # each a block of those above, and its task
    scarce: frozenset[Scarcity]


class Absence(NamedTuple):
    """A driver, a facility or a part of the layout must be free by `at`, and is gone for a time."""

    at: Second
    until: Second
    kind: Literal["driver", "facility", "closed"]
    name: str


class Course(NamedTuple):
    """It stands for all routes to one end through the same places, and is as good as each."""

    target: str
    enter: End
    through: tuple[str, ...]
    junctions: frozenset[str]
    seconds: int


class RelaxedNight:
    def __init__(self, travel: Travel, allowance: Allowance) -> None:
        self.travel, self.allowance = travel, allowance
        case, outset = travel.case, travel.outset
        self.calls = [call for call in outset.calls() if call.event.at >= outset.at]
        coming = (row.name for call in self.calls if call.direction == "in" for row in call.rows)
        self.blocks = {name: case.by_name[name] for name in (*outset.place_of, *coming)}
        self.kind = {name: exchange_class(case, block) for name, block in case.by_name.items()}
        self.remaining = Counter(row_class(case, row) for row in case.blocks if not row.departure)
        self.fleets = fleets(case)
        self.tasks = {
            (name, task.name): task.seconds
            for name, block in self.blocks.items()
            for task in outset.tasks_left(block)
        }
        self.ways = cache(self._ways)

    @property
    def starts_as_it_is(self) -> bool:
        """Not if some of the past is planned anew, or a following move has yet to join its row."""
        case, at = self.travel.case, self.travel.outset.at
        moves = (action for action in case.frozen_actions if action.kind == "move")
        return not case.pins.thawed and all(entry_of(case, move)[0] <= at for move in moves)

    def wanted(self, call: TrainCall) -> list[Hashable]:
        return [row_class(self.travel.case, row) for row in call.rows]

    def doable(self, goal: Goal) -> set[tuple[str, str]]:
        """Any other task would only take time."""
        required = (each for each in self.tasks if self.travel.layout.rule_of(each[1]).required)
        return {*required, *(each for each in goal.tasks if each[1] != END_TRACK)}

    def absences(self, goal: Goal) -> Iterator[Absence]:
        case, layout = self.travel.case, self.travel.layout
        needed = {task for _, task in self.doable(goal)}
        for driver in case.roster if "drivers" in goal.scarce else ():
            for gap in self._gaps(driver_spells(case, driver)):
                yield Absence(*gap, "driver", driver)
        for name, facility in layout.facilities.items() if "facilities" in goal.scarce else ():
            if needed.intersection(facility.tasks):
                for gap in self._gaps(facility_spells(case, facility)):
                    yield Absence(*gap, "facility", name)
        parts = [*layout.sections, *(() if layout.headway else layout.junctions)]
        for part in parts if "closures" in goal.scarce else ():
            if outages(case, part) and part not in self.travel.outset.excused:
                for gap in self._gaps(part_spells(case, part)):
                    yield Absence(*gap, "closed", part)

    def _gaps(self, spells: Iterable[Spell]) -> list[Spell]:
        """The first may begin before the outset. Whatever is gone at the end stays so."""
        at, last = self.travel.outset.at, self.travel.case.horizon[1]
        return [gap for gap in gaps(spells, (at - 1, last)) if gap[1] > at]

    def _ways(self, place: str, end: End, kinds: frozenset[str]) -> list[Course]:
        layout, who = self.travel.layout, Traveller(Decimal(0), kinds=kinds)
        found: dict[tuple[str, End, tuple[str, ...]], Course] = {}
        stack: list[tuple[str, str, frozenset[tuple[str, str]], tuple[str, ...], int]] = []

        def leave(
            link: str, passed: frozenset[tuple[str, str]], through: tuple[str, ...], seconds: int
        ) -> None:
            if link in layout.junction_at:
                stack.append((link, layout.junction_at[link], passed, through, seconds))

        if layout.sections[place].entry != end:
            leave(f"{place}.{end}", frozenset(), (), layout.sections[place].seconds)
        while stack:
            self.allowance.spend(1)
            last, step, passed, through, seconds = stack.pop()
            if (entry := layout.end_of(step)) is None:
                if (step, last) not in passed:
                    further = passed | {(step, last)}, through, seconds + part_seconds(layout, step)
                    stack += ((step, link, *further) for link in self.travel.onward(step, last))
                continue
            (stops, passes), target = self.travel.admits(*entry, who), entry[0]
            seconds += layout.sections[target].seconds
            if stops and target not in through:
                way = Course(*entry, through, frozenset(name for name, _ in passed), seconds)
                other = found.get(way[:3], way)
                shared, least = way.junctions & other.junctions, min(seconds, other.seconds)
                found[way[:3]] = way._replace(junctions=shared, seconds=least)
            if passes and target != place:
                leave(f"{target}.{OTHER_END[entry[1]]}", passed, (*through, target), seconds)
        return list(found.values())

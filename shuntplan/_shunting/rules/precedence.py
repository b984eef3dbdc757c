"""What each action of a valid plan must wait for, and by when it must be over.

Any times that keep these links and limits leave every action the yard that it has now.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Literal

from shuntplan._shunting.rules.calendar import Spell, daily_spells, facility_spells, part_spells
from shuntplan._shunting.rules.durations import layout_of, passed
from shuntplan._shunting.rules.states import Played
from shuntplan.model.case import Case
from shuntplan.model.clock import Second

Resource = Literal["block", "driver", "route", "facility"]


@dataclass(frozen=True)
class Link:
    """Action `after` starts at least `lag` seconds after `before` ends. Both are indices."""

    before: int
    after: int
    why: Resource  # a `route` is any place or junction, also the platform of a train
    name: str  # of the block, driver, place, junction or facility
    lag: int = 0  # the driver's walk


@dataclass(frozen=True)
class Opening:
    """The shift, opening hours or time between closures in which an action lies."""

    why: Resource
    name: str
    start: Second
    end: Second


def links_of(case: Case, played: Sequence[Played]) -> list[list[Link]]:
    """For each action, one link to each earlier action that it waits for directly."""
    layout, actions = layout_of(case), [step.action for step in played]
    last: dict[tuple[Resource, str], int] = {}
    working: dict[str, list[int]] = {name: [] for name in layout.facilities}
    links = []
    for index, step in enumerate(played):
        action, found = step.action, dict[int, Link]()
        for why, name in _claims(case, step):
            if (before := last.get((why, name))) is not None:
                lag = 0
                if why == "driver" and set(action.blocks).isdisjoint(actions[before].blocks):
                    # A split names only some of its blocks, so the plan may show that none is due.
                    lag = min(layout.crew.walk, action.start - actions[before].end)
                if lag or before not in found:
                    found[before] = Link(before, index, why, name, lag)
            last[why, name] = index
        if action.kind == "task":
            tasks = working[action.facility]
            if len(tasks) == layout.facilities[action.facility].at_once:
                tasks.remove(before := min(tasks, key=lambda task: actions[task].end))
                found.setdefault(before, Link(before, index, "facility", action.facility))
            tasks.append(index)
        links.append(list(found.values()))
    return links


def _claims(case: Case, step: Played) -> Iterator[tuple[Resource, str]]:
    action = step.action
    for name in step.held:
        yield "block", name
    if action.kind in ("arrive", "depart"):
        yield "route", action.place
    for name in dict.fromkeys(passed(layout_of(case), action.route)):
        yield "route", name
    if action.driver:
        yield "driver", action.driver


def openings_of(case: Case, played: Sequence[Played]) -> list[list[Opening]]:
    """For each action, those that are narrower than the horizon."""

    @cache
    def spells(why: Resource, name: str) -> list[Spell]:
        if why == "driver":
            return daily_spells(case, case.roster.get(name))
        if why == "facility":
            return facility_spells(case, layout_of(case).facilities[name])
        return part_spells(case, name) if why == "route" else []

    def around(step: Played) -> Iterator[Opening]:
        action, claims = step.action, list(_claims(case, step))
        for why, name in [*claims, ("facility", action.facility)] if action.facility else claims:
            for start, end in spells(why, name):
                if start <= action.start and action.end <= end and (start, end) != case.horizon:
                    yield Opening(why, name, start, end)

    return [list(around(step)) for step in played]


def departure_slacks(case: Case, played: Sequence[Played]) -> dict[int, int]:
    """By index of action: the seconds by which other trains can be late, and it still on time.

    A departure that waits for no other train is left out.
    """
    ends: dict[int, Second] = {}  # the soonest, counting only what follows from some train
    slacks = {}
    for index, (step, links) in enumerate(zip(played, links_of(case, played), strict=True)):
        ready = [ends[link.before] + link.lag for link in links if link.before in ends]
        if step.action.kind in ("arrive", "depart"):
            ends[index] = step.action.start
            if ready and step.action.kind == "depart":
                slacks[index] = step.action.start - max(ready)
        elif ready:
            ends[index] = max(ready) + step.least
    return slacks

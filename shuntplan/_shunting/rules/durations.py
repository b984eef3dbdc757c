"""How long things take: an action, its hold on each part of a route, a walk and a start-up."""

from collections.abc import Collection, Sequence
from math import ceil, dist
from typing import NamedTuple

from shuntplan._shunting.rules.time_constraints import (
    TRAIN_SECONDS,
    cooling_seconds,
    following_hold,
)
from shuntplan.model.case import Case
from shuntplan.model.layout import Layout
from shuntplan.model.plan import Action, ActionKind, End


def layout_of(case: Case) -> Layout:
    assert case.depot.layout
    return case.depot.layout


def least_seconds(case: Case, action: Action, consist: Collection[str] = ()) -> int:
    """A split names only the blocks that it cuts off, so it needs the whole `consist` too."""
    layout = layout_of(case)
    if action.kind == "move":
        return sum(part_seconds(layout, part) for part in passed(layout, action.route))
    if action.kind == "task":
        tasks = case.by_name[action.blocks[0]].tasks
        return next(task.seconds for task in tasks if task.name == action.task)
    return handling_seconds(case, action.kind, consist or action.blocks)


def handling_seconds(case: Case, kind: ActionKind, consist: Collection[str]) -> int:
    """Of a reverse, a split or a couple. An arrival or a departure takes none."""
    times = [layout_of(case).type_of(case.by_name[name].type) for name in consist]
    if kind == "reverse":
        return max(time.change_ends for time in times) + sum(time.walk_through for time in times)
    if kind == "split":
        return max(time.split for time in times)
    return max(time.couple for time in times) if kind == "couple" else 0


def passed(layout: Layout, route: Sequence[str]) -> list[str]:
    """The places and junctions of a route, in order, with both end places."""
    names: list[str] = []
    for step in route:
        end = layout.end_of(step)
        # A place that is run through shows both its ends.
        if end is None or names[-1:] != [end[0]]:
            names.append(end[0] if end else step)
    return names


class Passage(NamedTuple):
    """A move holds a part from `enters` until `clears`, in seconds after its start.

    `clears` is None where it holds the part until the move ends.
    """

    part: str
    enters: int
    clears: int | None


def passages(layout: Layout, route: Sequence[str]) -> list[Passage]:
    parts = passed(layout, route)
    if layout.headway is None:
        return [Passage(part, 0, None) for part in parts]
    held, enters = [], 0
    for part in parts[:-1]:
        seconds = part_seconds(layout, part)
        held.append(Passage(part, enters, enters + following_hold(seconds, layout.headway)))
        enters += seconds
    return [*held, Passage(parts[-1], enters, None)]


def train_passages(layout: Layout, platform: str, end: End) -> list[Passage]:
    """Of an arrival or a departure by that end: the platform, then the switch if it has one.

    Without a headway, another's move may start on the platform in that very second.
    """
    held = [Passage(platform, 0, None if layout.headway is None else TRAIN_SECONDS)]
    if switch := layout.junction_at.get(f"{platform}.{end}"):
        held.append(Passage(switch, 0, TRAIN_SECONDS))
    return held


def part_seconds(layout: Layout, part: str) -> int:
    return (layout.junctions.get(part) or layout.sections[part]).seconds


def walking_seconds(layout: Layout, source: str, target: str) -> int:
    """For the distance between two places. The crew's `walk` comes on top."""
    here, there = layout.sections[source].at, layout.sections[target].at
    return ceil(dist(here, there) / layout.crew.walk_speed) if here and there else 0


def start_up_seconds(case: Case, consist: Collection[str], idle: int | None) -> int | None:
    """None unless the consist is cold, `idle` seconds after it last arrived or had a driver.

    `idle` is None if it never has.
    """
    needs = [layout_of(case).type_of(case.by_name[name].type).start_up for name in consist]
    if None in needs:
        return None
    longest = max(filter(None, needs), default=0)
    return longest if idle is None or idle >= cooling_seconds(longest) else None

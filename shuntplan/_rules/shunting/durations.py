"""The least time that an action takes."""

from collections.abc import Collection, Sequence

from shuntplan.model.case import Case
from shuntplan.model.layout import Layout
from shuntplan.model.plan import Action, ActionKind


def layout_of(case: Case) -> Layout:
    assert case.depot.layout
    return case.depot.layout


def least_seconds(case: Case, action: Action, consist: Collection[str] = ()) -> int:
    """A split names only the blocks that it cuts off, so it needs the whole `consist` too."""
    layout = layout_of(case)
    if action.kind == "move":
        parts = passed(layout, action.route)
        return sum((layout.junctions.get(name) or layout.sections[name]).seconds for name in parts)
    if action.kind == "task":
        tasks = case.by_name[action.blocks[0]].tasks
        return next(task.seconds for task in tasks if task.name == action.task)
    return handling_seconds(case, action.kind, consist or action.blocks)


def handling_seconds(case: Case, kind: ActionKind, consist: Collection[str]) -> int:
    """Of a reverse, a split or a couple. An arrival or a departure takes none."""
    times = [layout_of(case).times(case.by_name[name].type) for name in consist]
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

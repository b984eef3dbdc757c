"""The override keys that keep what a plan does with one block."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

from shuntplan._solving.overrides import decision_keys
from shuntplan.model.case import Case
from shuntplan.model.plan import Action, Plan


def pin_keys(case: Case, plan: Plan, name: str, itinerary: Sequence[Action]) -> dict[str, Any]:
    """The trips from the arrival and to the departure keep no time, as the timetable sets it.

    Nor do tasks: with those minutes fixed too, a rerun may find no plan.
    """
    keys: dict[str, Any] = {"park": {}, "moves": [], "tasks": []}
    trips = [trip for trip in _trips(itinerary) if trip[1] in case.depot.tracks]
    if case.by_name[name].arrival and trips:
        keys["park"][name] = trips.pop(0)[1]
    for minute, target in dict(trips).items():
        keys["moves"].append({"block": name, "at": case.clock.text(minute), "to": target})
    for action in itinerary:
        if action.kind == "task":
            keys["tasks"].append({"block": name, "task": action.task, "facility": action.facility})
    keys |= decision_keys(case, Plan((), (), plan.departures), [name])
    return {key: value for key, value in keys.items() if value}


def _trips(itinerary: Sequence[Action]) -> Iterator[tuple[int, str]]:
    """The minute and the target of each run of moves that only a change of ends interrupts."""
    start = None
    for action, following in pairwise([*itinerary, None]):
        assert action
        if start is None and action.kind == "move":
            start = action.start // 60
        goes_on = (
            following and following.kind in ("move", "reverse") and following.start == action.end
        )
        if start is not None and not goes_on:
            yield start, action.target
            start = None

"""What a shunting plan does with one block: in a line, and as the override keys that keep it."""

from collections.abc import Iterator, Sequence
from itertools import zip_longest
from typing import Any

from shuntplan._solving.overrides import decision_keys
from shuntplan.model.case import Case
from shuntplan.model.clock import FOREVER
from shuntplan.model.plan import Action, Plan
from shuntplan.model.timetable import Block


def courses_of(blocks: Sequence[Block], plan: Plan) -> dict[str, str]:
    """Like `906a to 61 (clean) to 54 to 906a`."""
    places = {
        block.name: block.arrival.platform if block.arrival else str(block.start_track)
        for block in blocks
        if block.name not in plan.unparked
    }
    courses = dict(places)

    def see(name: str, place: str) -> None:
        if place != places[name]:
            courses[name] += f", found on {place}"

    for action in plan.actions:
        for name in courses.keys() & action.blocks:
            see(name, action.place)
            places[name] = action.target
            if action.kind in ("move", "task"):
                courses[name] += f" ({action.task})" if action.task else f" to {action.target}"
    for name, route in plan.routes().items():
        if route[-1].end == FOREVER:
            see(name, route[-1].place)
    for undone in plan.undone:
        courses[undone.block] += f", {undone.task} not done"
    return courses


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
    for action, then in zip_longest(itinerary, itinerary[1:]):
        if start is None and action.kind == "move":
            start = action.start // 60
        goes_on = then and then.kind in ("move", "reverse") and then.start == action.end
        if start is not None and not goes_on:
            yield start, action.target
            start = None

"""Decisions written as override YAML."""

from collections.abc import Collection, Mapping
from typing import Any

import yaml

from shuntplan.model.case import Case
from shuntplan.model.plan import Plan


def to_yaml(keys: Mapping[str, Any]) -> str:
    """Quotes whatever another YAML reader would not take for text."""
    flow = None if any(isinstance(value, dict | list) for value in keys.values()) else False
    return yaml.safe_dump(
        dict(keys), sort_keys=False, allow_unicode=True, default_flow_style=flow, width=100
    )


def decision_keys(
    case: Case, plan: Plan, blocks: Collection[str] | None = None, tracks: bool = False
) -> dict[str, Any]:
    """The override keys that pin the decisions of `plan`, for `blocks` or for all.

    Tracks stay open, unless `tracks` is set or the user has pinned them.
    """
    platforms = case.depot.platforms
    targets = {(move.block, move.time) for move in case.pins.moves if move.to}
    keys: dict[str, Any] = {"stay_on_platform": [], "park": {}, "moves": [], "waits": []}
    for name, route in plan.routes().items():
        if blocks is not None and name not in blocks:
            continue
        first, last, block = route[0], route[-1], case.by_name[name]
        if first.place in platforms and len(route) == 1:
            keys["stay_on_platform"].append(name)
        elif block.arrival and (tracks or first.place in platforms or name in case.pins.park):
            keys["park"][name] = first.place
        for stay in route[1:]:
            move = {"block": name, "at": case.clock.text(stay.start)}
            named = tracks or stay.place in platforms or (name, stay.start) in targets
            keys["moves"].append(move | {"to": stay.place} if named else move)
        waits = {
            "after_arrival": first.start - block.start,
            "before_departure": case.by_name[plan.departures.get(name, name)].end - last.end,
        }
        if any(waits.values()):
            keys["waits"].append({"block": name} | {k: v for k, v in waits.items() if v})
    keys["departures"] = _exchanges(plan.departures, blocks)
    return {key: value for key, value in keys.items() if value}


def _exchanges(departures: Mapping[str, str], blocks: Collection[str] | None) -> dict[str, str]:
    """Whole cycles, as half an exchange would leave one departure with two blocks."""
    chosen: dict[str, str] = {}
    for name in departures if blocks is None else blocks:
        while name in departures and name not in chosen:
            chosen[name] = departures[name]
            name = departures[name]
    return chosen

"""Decisions written as override YAML."""

from collections.abc import Collection, Mapping
from dataclasses import asdict
from typing import Any

import yaml

from shuntplan.model.case import Case, PinnedMove, Pins, Wait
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
    return pin_keys(case, decision_pins(case, plan, blocks, tracks))


def decision_pins(
    case: Case, plan: Plan, blocks: Collection[str] | None = None, tracks: bool = False
) -> Pins:
    """What pins the decisions of `plan`, for `blocks` or for all.

    Tracks stay open, unless `tracks` is set or the user has pinned them.
    """
    platforms = case.depot.platforms
    targets = {(move.block, move.time) for move in case.pins.moves if move.to}
    overnight, park, moves, waits = [], {}, [], {}
    for name, route in plan.routes().items():
        if blocks is not None and name not in blocks:
            continue
        first, last, block = route[0], route[-1], case.by_name[name]
        if first.place in platforms and len(route) == 1:
            overnight.append(name)
        elif block.arrival and (tracks or first.place in platforms or name in case.pins.park):
            park[name] = first.place
        for stay in route[1:]:
            named = tracks or stay.place in platforms or (name, stay.start) in targets
            moves.append(PinnedMove(name, stay.start, stay.place if named else None))
        departs = case.by_name[plan.departures.get(name, name)].end
        if (wait := Wait(first.start - block.start, departs - last.end)) != Wait():
            waits[name] = wait
    departures = _exchanges(plan.departures, blocks)
    return Pins(tuple(moves), park, tuple(overnight), departures=departures, waits=waits)


def pin_keys(case: Case, pins: Pins) -> dict[str, Any]:
    """The override keys for the pins that `decision_pins` makes."""
    moves = ({"block": m.block, "at": case.clock.text(m.time), "to": m.to} for m in pins.moves)
    waits = ({"block": name, **asdict(wait)} for name, wait in pins.waits.items())
    keys = {
        "stay_on_platform": list(pins.stay_on_platform),
        "park": dict(pins.park),
        "moves": list(map(_given, moves)),
        "waits": list(map(_given, waits)),
        "departures": dict(pins.departures),
    }
    return _given(keys)


def _given(keys: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in keys.items() if value}


def _exchanges(departures: Mapping[str, str], blocks: Collection[str] | None) -> dict[str, str]:
    """Whole cycles, as half an exchange would leave one departure with two blocks."""
    chosen: dict[str, str] = {}
    for name in departures if blocks is None else blocks:
        while name in departures and name not in chosen:
            chosen[name] = departures[name]
            name = departures[name]
    return chosen

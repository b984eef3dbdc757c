"""The keys of depot.yaml that a location gives with its switches kept."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

from shuntplan._importers.robust_rail.location import A, B, Location, Part
from shuntplan._importers.robust_rail.scenario import Scenario, ScenarioTrain, reservations
from shuntplan._importers.robust_rail.switches import LooseJunction, joints_of
from shuntplan._importers.robust_rail.yard import (
    NO_PARKING_PENALTY,
    gates_of,
    self_powered,
    stood_on_warning,
    wired_parts,
)
from shuntplan.model.depot import number

_TRACK_SECONDS, _SWITCH_SECONDS = 60, 30  # for the generation that does not state them


@dataclass(frozen=True)
class Ground:
    keys: dict[str, Any]  # platforms, tracks, layout and timing
    places: dict[int, str]  # by the track part's id
    entered_at_b: set[int]  # dead ends whose deepest point is side A
    warnings: list[str]


def lay_out_ground(location: Location, scenario: Scenario) -> Ground:
    gates, parts = gates_of(scenario), location.parts
    if not gates:
        scenario.top.fail("No train arrives or departs, so the yard has no entrance.")
    stood_on = {train.track.id for train in scenario.standing}
    reached = stood_on.union(*(location.reach(parts[n], gates[n], lambda _: True) for n in gates))
    railroads = [part for part in parts.values() if part.kind == "RailRoad"]
    used = stood_on | set(gates)
    places = {p.id: p.name for p in railroads if p.id in reached and (p.length or p.id in used)}
    closed = {part.name for outage in reservations(scenario, location) for part in outage.parts}
    joints = joints_of(location, places, reached, closed)
    linked = {link for joint in joints.values() for link in joint.links}
    track, switch = _seconds(location)
    wired, kinds = wired_parts(location, gates), self_powered(scenario)
    platforms: dict[str, dict[str, Any]] = {}
    tracks: dict[str, dict[str, Any]] = {}
    for part in (parts[n] for n in places):
        if part.id in gates:
            trains = [t for t in scenario.arriving + scenario.departing if t.track is part]
            line = Counter(line_end(location, train) for train in trains).most_common(1)[0][0]
            keys = platforms[part.name] = {
                "capacity": 0,
                "length": number(part.length),
                "line": line,
            }
        else:
            keys = tracks[part.name] = {"capacity": number(part.length)}
            if not part.parking and part.id in stood_on:
                keys["penalty"] = number(NO_PARKING_PENALTY)
            elif not part.parking:
                keys["parking"] = False
            if kinds is not None and not (part.wired and part.id in wired):
                keys["types"] = list(kinds)
        if not part.reversing:
            keys["reversing"] = False
    return Ground(
        {
            "platforms": platforms,
            "tracks": tracks,
            "layout": {name: _junction_keys(joint, switch) for name, joint in joints.items()},
            "timing": {"track": track, "switch": switch},
        },
        places,
        {n for n, name in places.items() if f"{name}.B" in linked and f"{name}.A" not in linked},
        _warnings(location, scenario, railroads, places),
    )


def line_end(location: Location, train: ScenarioTrain) -> str:
    """The side that the train names, or else the one that leads to no switch."""
    named = [side for side in (A, B) if train.side in train.track.sides[side]]
    free = [side for side in (A, B) if side not in location.open_sides(train.track, ())]
    return "AB"[(named or free or [A])[0]]


def _seconds(location: Location) -> tuple[int, int]:
    track, switch = (location.top.get(f"movement{key}Coefficient") for key in ("Track", "Switch"))
    if not (track or switch):
        return _TRACK_SECONDS, _SWITCH_SECONDS
    return track.whole(default=0), switch.whole(default=0)


def _junction_keys(joint: LooseJunction, switch: int) -> dict[str, Any]:
    keys: dict[str, Any] = {"A": joint.sides[A], "B": joint.sides[B]}
    if joint.crossing:
        keys["crossing"] = True
    if joint.switches != 1:
        keys["seconds"] = joint.switches * switch
    return keys


def _warnings(
    location: Location, scenario: Scenario, railroads: list[Part], places: dict[int, str]
) -> list[str]:
    gates, stood_on = gates_of(scenario), {train.track.id for train in scenario.standing}
    warnings = []
    for part in railroads:
        if part.length and part.id not in places:
            warnings.append(f"Track {part.name} is left out: no entrance reaches it.")
        elif part.id in gates and part.parking:
            warnings.append(f"Trains come and go by {part.name}, so none is parked there.")
        elif part.id in stood_on and not part.parking:
            warnings.append(stood_on_warning(part))
    if any(not location.parts[n].wired for n in places) and self_powered(scenario) is not None:
        warnings.append("Electric units stop on no track without a wire, but may run through one.")
    warnings += [
        f"Of the single slip {part.name}, only the two straight ways are kept."
        for part in location.parts.values()
        if part.kind == "HalfEnglishSwitch"
    ]
    if constant := location.top.get("movementConstant").whole(default=0):
        warnings.append(f"The movementConstant of {constant} seconds a move is left out.")
    return warnings

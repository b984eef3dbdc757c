"""The keys of depot.yaml that a location gives with its switches kept."""

from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from shuntplan._importers.robust_rail.case import NO_PARKING_PENALTY, stood_on_warning
from shuntplan._importers.robust_rail.location import A, B, Location, Part
from shuntplan._importers.robust_rail.scenario import Scenario, ScenarioTrain
from shuntplan.model.depot import number

_TRACK_SECONDS, _SWITCH_SECONDS = 60, 30  # for the generation that does not state them
# How many times the location's seconds for a switch each takes.
_SWITCHES = {"Switch": 1, "EnglishSwitch": 2, "HalfEnglishSwitch": 2}


@dataclass
class _LooseJunction:
    """A junction, while its links may still change."""

    sides: list[list[str]]
    switches: int = 0
    crossing: bool = False

    @property
    def links(self) -> list[str]:
        return self.sides[A] + self.sides[B]


@dataclass(frozen=True)
class ImportedLayout:
    keys: dict[str, Any]  # platforms, tracks, layout and timing
    places: dict[int, str]  # by the track part's id
    entered_at_b: set[int]  # dead ends whose deepest point is side A
    warnings: list[str]

    def has(self, part: Part) -> bool:
        return part.id in self.places or part.name in self.keys["layout"]


def import_layout(location: Location, scenario: Scenario) -> ImportedLayout:
    gates, parts = scenario.gates, location.parts
    if not gates:
        scenario.top.fail("No train arrives or departs, so the yard has no entrance.")
    for train in (train for train in scenario.standing if train.track.id in gates):
        message = f"Train {train.name} stands on {train.track.name}, by which trains come and go."
        train.entry.fail(message, "Put it on another track, or import without --layout.")
    stood_on = scenario.stood_on
    reached = stood_on.union(*(location.reach(parts[n], gates[n], lambda _: True) for n in gates))
    railroads = [part for part in parts.values() if part.kind == "RailRoad"]
    used = stood_on | set(gates)
    places = {p.id: p.name for p in railroads if p.id in reached and (p.length or p.id in used)}
    outages = scenario.outages + scenario.other_traffic
    closed = {part.name for outage in outages for part in outage.parts}
    joints = _joints(location, places, reached, closed)
    linked = {link for joint in joints.values() for link in joint.links}
    track, switch = _seconds(location)
    # Where the scenario itself puts an electric unit, it evidently can be.
    trains = scenario.standing + scenario.timed
    powered = {t.track.id for t in trains if {u.type for u in t.units} - scenario.self_powered}
    whole_yard = max(sum((p.length for p in railroads), Decimal(0)), *(t.length for t in trains))
    platforms: dict[str, dict[str, Any]] = {}
    tracks: dict[str, dict[str, Any]] = {}
    for part in (parts[n] for n in places):
        if part.id in gates:
            ends = Counter(line_end(location, t) for t in scenario.timed if t.track is part)
            keys = platforms[part.name] = {
                "capacity": 0,
                "length": number(part.length or whole_yard),
                "line": ends.most_common(1)[0][0],
            }
        else:
            keys = tracks[part.name] = {"capacity": number(part.length)}
            if not part.parking and part.id in stood_on:
                keys["penalty"] = NO_PARKING_PENALTY
            elif not part.parking:
                keys["parking"] = False
        if not part.wired and part.id not in powered:
            keys["electrified"] = False
        if not part.reversing:
            keys["reversing"] = False
    return ImportedLayout(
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
    # Every move counts its first and its last place, so it is never too quick.
    half = -(-location.top.get("movementConstant").whole(default=0) // 2)
    if not (track or switch):
        return _TRACK_SECONDS + half, _SWITCH_SECONDS
    return track.whole(default=0) + half, switch.whole(default=0)


def _junction_keys(joint: _LooseJunction, switch: int) -> dict[str, Any]:
    keys: dict[str, Any] = {"A": joint.sides[A], "B": joint.sides[B]}
    if joint.crossing:
        keys["crossing"] = True
    if joint.switches != 1:
        keys["seconds"] = joint.switches * switch
    return keys


def _warnings(
    location: Location, scenario: Scenario, railroads: list[Part], places: dict[int, str]
) -> list[str]:
    gates, stood_on = scenario.gates, scenario.stood_on
    warnings = []
    for part in railroads:
        if part.length and part.id not in places:
            warnings.append(f"Track {part.name} is left out: no entrance reaches it.")
        elif part.id in gates and not part.length:
            warnings.append(f"The entrance {part.name} has no length, so it takes any train.")
        elif part.id in gates and part.parking:
            warnings.append(f"Trains come and go by {part.name}, so none is parked there.")
        elif part.id in stood_on and not part.parking:
            warnings.append(stood_on_warning(part))
    warnings += [
        f"Of the single slip {part.name}, only the two straight ways are kept."
        for part in location.parts.values()
        if part.kind == "HalfEnglishSwitch"
    ]
    if constant := location.top.get("movementConstant").whole(default=0):
        warnings.append(
            f"Each place takes half the movementConstant of {constant} seconds longer, "
            "so a move through one is slower than it need be."
        )
    return warnings


def _joints(
    location: Location, places: Collection[int], reached: Collection[int], kept: Collection[str]
) -> dict[str, _LooseJunction]:
    """A piece of track with no length becomes a plain link, unless its name is in `kept`."""
    parts = location.parts

    def link(origin: Part, n: int) -> str:
        part = parts[n]
        if n not in places:
            return part.name
        return f"{part.name}.{'A' if origin.id in part.sides[A] else 'B'}"

    joints = {}
    for part in (parts[n] for n in parts if n in reached):
        if part.id in places:
            for other in (parts[n] for n in part.neighbours if n in places):
                if part.id < other.id:
                    sides = [[link(other, part.id)], [link(part, other.id)]]
                    joints[f"{part.name}/{other.name}"] = _LooseJunction(sides)
        elif part.kind != "Bumper":
            sides = [[link(part, n) for n in side] for side in part.sides]
            crossing = part.kind in ("Intersection", "HalfEnglishSwitch")
            if part.kind == "Intersection":
                sides[B].reverse()
            crossing = crossing and len(sides[A]) == len(sides[B])
            joints[part.name] = _LooseJunction(sides, _SWITCHES.get(part.kind, 0), crossing)
    ends = {f"{parts[n].name}.{end}" for n in places for end in "AB"}
    while _drop_dead_links(joints, ends):
        pass
    for name in [name for name in joints if name not in kept]:
        _dissolve(joints, name)
    return joints


def _drop_dead_links(joints: dict[str, _LooseJunction], ends: Collection[str]) -> bool:
    """One round of removing what leads only to a buffer stop. Returns whether there was any."""
    before = sum(len(joint.links) + 1 for joint in joints.values())
    for name, joint in list(joints.items()):
        live = set(_live_links(joints, name, ends))
        if joint.crossing:
            pairs = zip(*joint.sides, strict=True)
            live = {link for pair in pairs if live.issuperset(pair) for link in pair}
        joint.sides = [[link for link in side if link in live] for side in joint.sides]
        if not all(joint.sides):
            del joints[name]
    return sum(len(joint.links) + 1 for joint in joints.values()) < before


def _live_links(
    joints: dict[str, _LooseJunction], name: str, ends: Collection[str]
) -> Iterator[str]:
    for link in joints[name].links:
        if link in ends or (link in joints and name in joints[link].links):
            yield link


def _dissolve(joints: dict[str, _LooseJunction], name: str) -> None:
    """Joins its two neighbours, unless both are places or they are joined already."""
    joint = joints[name]
    if joint.switches or joint.crossing or len(joint.links) != 2:
        return
    one, other = joint.links
    pairs = [(near, far) for near, far in ((one, other), (other, one)) if near in joints]
    if pairs and not any(far in (near, *joints[near].links) for near, far in pairs):
        for near, far in pairs:
            sides = joints[near].sides
            joints[near].sides = [[far if link == name else link for link in s] for s in sides]
        del joints[name]

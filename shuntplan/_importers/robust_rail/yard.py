"""The depot that a location gives for a scenario: entrances as platforms, ends, reach and types."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal

from shuntplan._importers.robust_rail.location import B, Location, Part
from shuntplan._importers.robust_rail.scenario import Scenario
from shuntplan.model.depot import Depot, Platform, Track, amount

NO_PARKING_PENALTY = Decimal(100)


@dataclass(frozen=True)
class ParkingYard:
    depot: Depot
    platform_of: dict[int, str]  # by the entrance track's id
    entered_at_b: set[int]  # dead ends whose deepest point is side A
    warnings: list[str]


def lay_out_yard(name: str, location: Location, scenario: Scenario) -> ParkingYard:
    gates = gates_of(scenario)
    stood_on = {train.track.id for train in scenario.standing}
    parts = [p for p in location.parts.values() if (p.parking and p.length) or p.id in stood_on]
    parked_on = {part.id for part in parts}
    platform_of = {
        number: location.parts[number].name + (" entrance" if number in parked_on else "")
        for number in sorted(gates)
    }

    def reach(passable: Callable[[Part], bool]) -> dict[int, set[int]]:
        return {n: location.reach(location.parts[n], gates[n], passable) for n in platform_of}

    reached = reach(lambda part: True)
    wired = wired_parts(location, gates)
    direct = set().union(*reach(lambda part: part.id not in parked_on).values())
    bumpers = set().union(*gates.values())
    tracks, entered_at_b, warnings = {}, set(), []
    for part in parts:
        platforms = tuple(name for n, name in platform_of.items() if part.id in reached[n])
        if gates and not platforms and part.id not in stood_on:
            warnings.append(f"Track {part.name} is left out: no entrance reaches it.")
            continue
        if not part.parking:
            warnings.append(stood_on_warning(part))
        sides = location.open_sides(part, bumpers)
        if sides == [B]:
            entered_at_b.add(part.id)
        powered = part.wired and (part.id in wired or not platforms)
        tracks[part.name] = Track(
            part.name,
            part.length,
            platforms,
            Decimal(0) if part.parking else NO_PARKING_PENALTY,
            ends=max(1, len(sides)),
            types=None if powered else self_powered(scenario),
        )
    behind = [p.name for p in parts if gates and p.name in tracks and p.id not in direct]
    if behind:
        warnings.append(
            f"Every way to {', '.join(behind)} crosses another parking track. "
            "The plan does not keep that one clear."
        )
    platforms = tuple(platform_of.values()) or ("entrance",)
    depot = Depot(name, {p: Platform(p, Decimal(0)) for p in platforms}, tracks, "m")
    return ParkingYard(
        depot, platform_of, entered_at_b, warnings + too_long(scenario, "The plan ignores that.")
    )


def gates_of(scenario: Scenario) -> dict[int, set[int]]:
    """Each entrance track, with the parts behind it."""
    gates: defaultdict[int, set[int]] = defaultdict(set)
    for train in scenario.arriving + scenario.departing:
        gates[train.track.id] |= {train.side} if train.side is not None else set()
    return dict(gates)


def wired_parts(location: Location, gates: dict[int, set[int]]) -> set[int]:
    """Where a train can get to under a wire."""

    def wired(part: Part) -> bool:
        return part.wired or not part.length

    return set().union(*(location.reach(location.parts[n], gates[n], wired) for n in gates))


def stood_on_warning(part: Part) -> str:
    return (
        f"A train stands on {part.name}, where parking is not allowed. "
        f"It is a track with a penalty of {NO_PARKING_PENALTY}."
    )


def self_powered(scenario: Scenario) -> tuple[str, ...] | None:
    """The types that need no wire, or None if that is all of them."""
    types = {unit.type for unit in scenario.units}
    # False is the omitted default, unless no type says anything.
    known = any(kind.electric is not None for kind in types)
    free = {kind for kind in types if known and not kind.electric}
    return None if free == types else tuple(sorted({kind.name for kind in free}))


def too_long(scenario: Scenario, consequence: str) -> list[str]:
    return [
        f"{verb} train {train.name} is {amount(train.length)} m long, longer than the entrance "
        f"track {train.track.name} ({amount(train.track.length)} m). {consequence}"
        for verb, trains in (("Arriving", scenario.arriving), ("Departing", scenario.departing))
        for train in trains
        if train.length > train.track.length
    ]

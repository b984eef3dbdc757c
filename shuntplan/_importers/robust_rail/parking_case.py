"""A case that says only where units park."""

from collections.abc import Callable
from typing import Any

from shuntplan._importers.robust_rail.case import (
    NO_PARKING_PENALTY,
    Imported,
    make_blocks,
    second_zero,
    stood_on_warning,
)
from shuntplan._importers.robust_rail.location import B, Location, Part
from shuntplan._importers.robust_rail.scenario import Scenario, ScenarioTrain
from shuntplan.model.clock import Clock
from shuntplan.model.depot import number
from shuntplan.model.timetable import Event


def parking_case(name: str, location: Location, scenario: Scenario) -> Imported:
    yard, zero = _ParkingYard(location, scenario), second_zero(scenario)
    if not yard.tracks:
        location.top.fail(
            "No track that allows parking can be reached from the scenario's entrances."
        )

    def event(train: ScenarioTrain, member: int) -> Event:
        platform = yard.platforms[train.track.id]
        return Event(zero + train.seconds // 60, platform, train.name, str(member))

    blocks, warnings = make_blocks(scenario, event, yard.entered_at_b)
    warnings = yard.warnings + scenario.too_long("The plan ignores that.") + warnings
    closed = []
    for outage in scenario.outages:
        if (part := outage.parts[0].name) in yard.tracks:
            times = {"from": outage.start, "to": outage.end}.items()
            texts = {key: Clock().text(zero + at // 60) for key, at in times if at is not None}
            closed.append({"track": part, **texts})
        else:
            warnings.append(
                f"{part} is disabled for a time, but is no parking track; that is ignored."
            )
    platforms = {platform: {"capacity": 0} for platform in yard.platforms.values() or ["entrance"]}
    return Imported(
        {"name": name, "unit": "m", "platforms": platforms, "tracks": yard.tracks},
        blocks,
        {"matching": "free"} | ({"closed": closed} if closed else {}),
        [*_left_out(scenario), *(f"Warning: {warning}" for warning in warnings)],
    )


class _ParkingYard:
    """Entrances as platforms, and each track's ends, reach and types."""

    def __init__(self, location: Location, scenario: Scenario) -> None:
        gates, parts, stood_on = scenario.gates, location.parts, scenario.stood_on
        parked_on = {n: p for n, p in parts.items() if (p.parking and p.length) or n in stood_on}
        self.platforms = {n: parts[n].name + " entrance" * (n in parked_on) for n in sorted(gates)}
        self.tracks: dict[str, dict[str, Any]] = {}
        self.entered_at_b: set[int] = set()  # dead ends whose deepest point is side A
        self.warnings: list[str] = []

        def reach(passable: Callable[[Part], bool]) -> dict[int, set[int]]:
            return {n: location.reach(parts[n], gates[n], passable) for n in gates}

        reached = reach(lambda part: True)
        wired = set().union(*reach(lambda part: part.wired or not part.length).values())
        direct = set().union(*reach(lambda part: part.id not in parked_on).values())
        some_electric = scenario.self_powered != {unit.type for unit in scenario.units}
        for n, part in parked_on.items():
            platforms = [name for gate, name in self.platforms.items() if n in reached[gate]]
            if gates and not platforms and n not in stood_on:
                self.warnings.append(f"Track {part.name} is left out: no entrance reaches it.")
                continue
            keys = self.tracks[part.name] = {
                "capacity": number(part.length),
                "platforms": platforms,
            }
            sides = location.open_sides(part, set().union(*gates.values()))
            if sides == [B]:
                self.entered_at_b.add(n)
            if len(sides) == 2:
                keys["ends"] = 2
            if not part.parking:
                keys["penalty"] = NO_PARKING_PENALTY
                self.warnings.append(stood_on_warning(part))
            if some_electric and not (part.wired and (n in wired or not platforms)):
                keys["types"] = sorted({kind.name for kind in scenario.self_powered})
        behind = [p.name for n, p in parked_on.items() if p.name in self.tracks and n not in direct]
        if gates and behind:
            self.warnings.append(
                f"Every way to {', '.join(behind)} crosses another parking track. "
                "The plan does not keep that one clear."
            )


def _left_out(scenario: Scenario) -> list[str]:
    serviced = sum(bool(unit.tasks) for unit in scenario.units)
    omitted = [
        "routing and the time that it takes",
        f"servicing and staff (units with tasks: {serviced})",
        "coupling, splitting and start-up times",
        "the order of the units in a departing train",
    ]
    if scenario.remaining:
        omitted.append("the tracks on which outStanding trains should end up")
    if scenario.other_traffic:
        omitted.append(f"other traffic (movements: {len(scenario.other_traffic)})")
    return [
        f"Second 0 is {Clock().text(second_zero(scenario))}, and times are cut to whole minutes. "
        "Departures ask for a type, so matching is free.",
        f"The plan says only where units park. It leaves out {'; '.join(omitted)}.",
    ]

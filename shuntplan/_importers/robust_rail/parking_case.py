"""The files of a case that says only where units park."""

from typing import Any

from shuntplan._importers.robust_rail import texts
from shuntplan._importers.robust_rail.location import Location
from shuntplan._importers.robust_rail.scenario import Scenario, ScenarioTrain
from shuntplan._importers.robust_rail.texts import Imported
from shuntplan._importers.robust_rail.units import make_blocks, second_zero
from shuntplan._importers.robust_rail.yard import ParkingYard, lay_out_yard
from shuntplan.model.clock import Clock
from shuntplan.model.depot import Depot, Track, number
from shuntplan.model.timetable import Event


def parking_case(name: str, location: Location, scenario: Scenario) -> Imported:
    yard, zero = lay_out_yard(name, location, scenario), second_zero(scenario)
    if not yard.depot.tracks:
        location.top.fail(
            "No track that allows parking can be reached from the scenario's entrances."
        )

    def event(train: ScenarioTrain, member: int) -> Event:
        platform = yard.platform_of[train.track.id]
        return Event(zero + train.seconds // 60, platform, train.name, str(member))

    blocks, warnings = make_blocks(scenario, event, yard.entered_at_b)
    closed, ignored = _closures(scenario, yard)
    remarks = [
        *_left_out(scenario),
        *(f"Warning: {warning}" for warning in yard.warnings + warnings + ignored),
    ]
    settings = {"matching": "free"} | ({"closed": closed} if closed else {})
    return Imported(
        texts.depot_yaml(_depot_keys(yard.depot)),
        texts.blocks_csv(blocks),
        texts.overrides_yaml(settings, remarks),
        remarks,
    )


def _depot_keys(depot: Depot) -> dict[str, Any]:
    platforms = {name: {"capacity": number(p.capacity)} for name, p in depot.platforms.items()}
    tracks = {name: _track_keys(track) for name, track in depot.tracks.items()}
    return {"name": depot.name, "unit": depot.unit, "platforms": platforms, "tracks": tracks}


def _closures(scenario: Scenario, yard: ParkingYard) -> tuple[list[dict[str, str]], list[str]]:
    zero = second_zero(scenario)
    closed, ignored = [], []
    for outage in scenario.outages:
        name = outage.parts[0].name
        if name in yard.depot.tracks:
            start, end = (
                Clock().text(zero + second // 60) for second in (outage.start, outage.end)
            )
            closed.append({"track": name, "from": start, "to": end})
        else:
            ignored.append(
                f"{name} is disabled for a time, but is no parking track; that is ignored."
            )
    return closed, ignored


def _left_out(scenario: Scenario) -> list[str]:
    serviced = sum(bool(unit.tasks) for unit in scenario.units)
    omitted = [
        "routing and the time that it takes",
        f"servicing and staff (units with tasks: {serviced})",
        "coupling and splitting times",
        "the order of the units in a departing train",
    ]
    if scenario.remaining:
        omitted.append("the tracks on which outStanding trains should end up")
    if scenario.other_traffic:
        omitted.append(f"other traffic (movements: {scenario.other_traffic})")
    return [
        f"Second 0 is {Clock().text(second_zero(scenario))}, and times are cut to whole minutes. "
        "Departures ask for a type, so matching is free.",
        f"The plan says only where units park. It leaves out {'; '.join(omitted)}.",
    ]


def _track_keys(track: Track) -> dict[str, Any]:
    keys: dict[str, Any] = {"capacity": number(track.capacity), "platforms": list(track.platforms)}
    if track.ends == 2:
        keys["ends"] = 2
    if track.penalty:
        keys["penalty"] = number(track.penalty)
    if track.types is not None:
        keys["types"] = list(track.types)
    return keys

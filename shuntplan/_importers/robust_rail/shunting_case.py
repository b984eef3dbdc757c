"""The files of a case that keeps the switches, seconds, tasks and order of trains."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from shuntplan._importers.robust_rail import services, texts
from shuntplan._importers.robust_rail.layout import Ground, lay_out_ground, line_end
from shuntplan._importers.robust_rail.location import Location
from shuntplan._importers.robust_rail.scenario import (
    Scenario,
    ScenarioTrain,
    reservations,
    seconds_of,
)
from shuntplan._importers.robust_rail.services import Span, Workplace
from shuntplan._importers.robust_rail.texts import Imported
from shuntplan._importers.robust_rail.units import make_blocks, second_zero, unit_name
from shuntplan._importers.robust_rail.yard import too_long
from shuntplan.model.clock import DAY, DAY_SECONDS, Clock
from shuntplan.model.plan import End
from shuntplan.model.timetable import Block, Event

_MOST_IDLE = 7 * DAY_SECONDS  # before the first train and after the last


def shunting_case(name: str, location: Location, scenario: Scenario) -> Imported:
    ground, horizon = lay_out_ground(location, scenario), _horizon(scenario)
    blocks, warnings = _blocks(location, scenario, ground)
    facilities = list(services.workplaces(location, ground.places))
    crew, remarks = services.crew_keys(scenario, horizon)
    depot = {"name": name, "unit": "m", **ground.keys, "types": services.type_keys(scenario)}
    if facilities:
        depot["facilities"] = {facility.name: facility.keys for facility in facilities}
    zero = 60 * second_zero(scenario)
    first, last = (Clock().exact(zero + second) for second in horizon)
    settings: dict[str, Any] = {"matching": "free", "horizon": {"from": first, "to": last}}
    if closed := list(_closures(location, scenario, ground, facilities, horizon)):
        settings["closed"] = closed
    warnings = ground.warnings + too_long(scenario, "No plan can park all of it.") + warnings
    remarks = [
        f"Second 0 is {Clock().text(zero // 60)}. Departures ask for a type, so matching is free.",
        *remarks,
        "The plan leaves out walking, breaks, the skills and staff that tasks need, optional "
        "tasks, and how outStanding trains are coupled and ordered on their tracks.",
        *(f"Warning: {warning}" for warning in warnings),
    ]
    return Imported(
        texts.depot_yaml(depot | {"crew": crew}),
        texts.shunting_csv(blocks),
        texts.overrides_yaml(settings, remarks),
        remarks,
    )


def _horizon(scenario: Scenario) -> Span:
    """From startTime to endTime, widened to hold every train."""
    times = [train.seconds for train in scenario.arriving + scenario.departing]
    first, last = min(times), max(times)
    start = seconds_of(scenario.top.get("startTime"), 0)
    end = seconds_of(scenario.top.get("endTime"), 0) or last + DAY_SECONDS // 2
    return max(first - _MOST_IDLE, min(start, first)), min(last + _MOST_IDLE, max(end, last))


def _blocks(
    location: Location, scenario: Scenario, ground: Ground
) -> tuple[list[Block], list[str]]:
    zero, arriving = second_zero(scenario), set(map(id, scenario.arriving))

    def event(train: ScenarioTrain, member: int) -> Event:
        """A train's first member is nearest side A, whichever way it runs."""
        end: End = "A" if line_end(location, train) == "A" else "B"
        first_leads = (end == "B") == (id(train) in arriving)
        position = member if first_leads else len(train.units) + 1 - member
        since, until = (train.entry.get(key) for key in ("arrival", "departure"))
        stands = seconds_of(until) - seconds_of(since) if since and until else 0
        return Event(
            *(zero + train.seconds // 60, train.track.name, train.name, str(position)),
            window=min(DAY, max(0, stands // 60)),
            second=train.seconds % 60,
            end=None if end == ground.keys["platforms"][train.track.name]["line"] else end,
        )

    listed, warnings = make_blocks(scenario, event, ground.entered_at_b)
    blocks = {block.name: block for block in listed}
    for train in scenario.standing + scenario.arriving:
        coupled = train.name if id(train) not in arriving and train.units[1:] else ""
        for member, unit in enumerate(train.units, 1):
            name = unit_name(train, member)
            blocks[name] = replace(blocks[name], tasks=services.tasks_of(unit), start_train=coupled)
    warnings += _set_end_tracks(location, scenario, ground, blocks)
    return list(blocks.values()), warnings


def _set_end_tracks(
    location: Location, scenario: Scenario, ground: Ground, blocks: dict[str, Block]
) -> list[str]:
    """Returns warnings."""
    wanted, warnings = [], []
    for request in scenario.remaining:
        where = request.entry.get("lastParkingTrackPart", "parkingTrackPart")
        part = location.parts.get(where.whole()) if where else None
        if part and part.parking and part.name in ground.keys["tracks"]:
            wanted += [(unit, part.name) for unit in request.units]
        elif where:
            warnings.append(f"Train {request.name} is to end on no parking track; it may use any.")
    for unit, track in wanted:
        left = [b for b in blocks.values() if not (b.departure or b.end_track or b.locked)]
        alike = [blocks[unit.id]] if unit.id else [b for b in left if b.type == unit.type.name]
        if block := next((b for b in alike if b.start_track == track), alike[0] if alike else None):
            blocks[block.name] = replace(block, end_track=track)
    return warnings


def _closures(
    location: Location,
    scenario: Scenario,
    ground: Ground,
    facilities: list[Workplace],
    horizon: Span,
) -> Iterator[dict[str, str]]:
    """Widened to whole minutes. A facility is closed outside its time window."""
    spans = [
        ("junction" if part.id not in ground.places else "track", part.name, each.start, each.end)
        for each in reservations(scenario, location)
        for part in each.parts
        if part.id in ground.places or part.name in ground.keys["layout"]
    ]
    for facility in facilities:
        if facility.window:
            spans.append(("facility", facility.name, horizon[0], facility.window[0]))
            spans.append(("facility", facility.name, facility.window[1], horizon[1]))
    zero, text = second_zero(scenario), Clock().text
    for kind, name, start, end in spans:
        if (first := max(start, horizon[0])) < (last := min(end, horizon[1])):
            yield {kind: name, "from": text(zero + first // 60), "to": text(zero - (-last // 60))}

"""A case that keeps the switches, seconds, tasks and order of trains."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from shuntplan._importers.robust_rail import services
from shuntplan._importers.robust_rail.case import Imported, make_blocks, second_zero, unit_name
from shuntplan._importers.robust_rail.layout import ImportedLayout, import_layout, line_end
from shuntplan._importers.robust_rail.location import Location
from shuntplan._importers.robust_rail.scenario import Scenario, ScenarioTrain, seconds_of
from shuntplan._importers.robust_rail.services import ImportedFacility, Span
from shuntplan.model.clock import DAY, DAY_SECONDS, Clock
from shuntplan.model.plan import End
from shuntplan.model.timetable import Block, Event

_MOST_IDLE = 7 * DAY_SECONDS  # before the first train and after the last
_DUTCH_MODEL: dict[str, Any] = {"matching": "free", "stand_still": False, "max_overstay": 1440}


def shunting_case(name: str, location: Location, scenario: Scenario) -> Imported:
    layout, horizon = import_layout(location, scenario), _horizon(scenario)
    blocks, warnings = _blocks(location, scenario, layout)
    listed = list(services.facilities(location, layout.places))
    facilities = [each for each in listed if each.keys["tracks"] and each.keys["tasks"]]
    crew, remarks = services.crew_keys(scenario, horizon)
    lacks_wires = any(not location.parts[number].wired for number in layout.places)
    depot = {"name": name, "unit": "m", **layout.keys}
    depot["types"] = services.type_keys(scenario, lacks_wires)
    if facilities:
        depot["facilities"] = {facility.name: facility.keys for facility in facilities}
    zero = 60 * second_zero(scenario)
    first, last = (Clock().exact(zero + second) for second in horizon)
    settings = _DUTCH_MODEL | {"horizon": {"from": first, "to": last}}
    if closed := list(_closures(scenario, layout, facilities, horizon)):
        settings["closed"] = closed
    warnings = [
        *layout.warnings,
        *scenario.too_long("No plan can park all of it."),
        *warnings,
        *(
            f"The facility {each.name} is left out: it has no task, or no track that trains reach."
            for each in listed
            if each not in facilities
        ),
        *_unused_outages(scenario, layout),
    ]
    remarks = [
        f"Second 0 is {Clock().text(zero // 60)}. Departures ask for a type, so matching is free.",
        "stand_still and max_overstay are as in the Dutch tools. Remove them for a plan to drive.",
        *remarks,
        "The plan leaves out walking, breaks, travelSpeed, minimumDuration, needsLoco, "
        "reversalDuration, canDepartFromAnyTrack, the skills and staff that tasks need, optional "
        "tasks, the odd seconds of a wait at the entrance, and how outStanding trains are coupled "
        "and ordered on their tracks.",
        *(f"Warning: {warning}" for warning in warnings),
    ]
    return Imported(depot | {"crew": crew}, blocks, settings, remarks)


def _horizon(scenario: Scenario) -> Span:
    """From startTime to endTime, widened to hold every train."""
    times = [train.seconds for train in scenario.timed]
    first, last = min(times), max(times)
    start = seconds_of(scenario.top.get("startTime"), 0)
    end = seconds_of(scenario.top.get("endTime"), 0) or last + DAY_SECONDS // 2
    return max(first - _MOST_IDLE, min(start, first)), min(last + _MOST_IDLE, max(end, last))


def _blocks(
    location: Location, scenario: Scenario, layout: ImportedLayout
) -> tuple[list[Block], list[str]]:
    zero, arriving = second_zero(scenario), set(map(id, scenario.arriving))

    def event(train: ScenarioTrain, member: int) -> Event:
        """In older files the first member is nearest side A, whichever way the train runs."""
        end: End = "A" if line_end(location, train) == "A" else "B"
        first_leads = scenario.head_first or (end == "B") == (id(train) in arriving)
        position = member if first_leads else len(train.units) + 1 - member
        since, until = (train.entry.get(key) for key in ("arrival", "departure"))
        stands = seconds_of(until) - seconds_of(since) if since and until else 0
        return Event(
            *(zero + train.seconds // 60, train.track.name, train.name, str(position)),
            window=min(DAY, max(0, stands // 60)),
            second=train.seconds % 60,
            end=None if end == layout.keys["platforms"][train.track.name]["line"] else end,
        )

    listed, warnings = make_blocks(scenario, event, layout.entered_at_b)
    blocks = {block.name: block for block in listed}
    for train in scenario.standing + scenario.arriving:
        coupled = train.name if id(train) not in arriving and train.units[1:] else ""
        for member, unit in enumerate(train.units, 1):
            name = unit_name(train, member)
            blocks[name] = replace(blocks[name], tasks=services.tasks_of(unit), start_train=coupled)
    warnings += _set_end_tracks(location, scenario, layout, blocks)
    return list(blocks.values()), warnings


def _set_end_tracks(
    location: Location, scenario: Scenario, layout: ImportedLayout, blocks: dict[str, Block]
) -> list[str]:
    """Returns warnings."""
    wanted, warnings = [], []
    for request in scenario.remaining:
        where = request.entry.get("lastParkingTrackPart", "parkingTrackPart")
        part = location.parts.get(where.whole()) if where else None
        if part and part.parking and part.name in layout.keys["tracks"]:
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
    scenario: Scenario, layout: ImportedLayout, facilities: list[ImportedFacility], horizon: Span
) -> Iterator[dict[str, str]]:
    """A facility is closed outside its time window."""
    spans = [
        ("track" if part.id in layout.places else "junction", part.name, each.start, each.end)
        for each in scenario.outages + scenario.other_traffic
        for part in each.parts
        if layout.has(part)
    ]
    for facility in facilities:
        opens, closes = facility.window
        spans.append(("facility", facility.name, horizon[0], opens))
        spans.append(("facility", facility.name, closes or horizon[1], None))
    zero, text = 60 * second_zero(scenario), Clock().exact
    for kind, name, start, end in spans:
        first, last = max(start, horizon[0]), horizon[1] if end is None else min(end, horizon[1])
        if first < last:
            yield {kind: name, "from": text(zero + first), "to": text(zero + last)}


def _unused_outages(scenario: Scenario, layout: ImportedLayout) -> list[str]:
    parts = (part for each in scenario.outages + scenario.other_traffic for part in each.parts)
    names = ", ".join(dict.fromkeys(part.name for part in parts if not layout.has(part)))
    return [f"The closure of {names} is left out, as no move uses that."] if names else []

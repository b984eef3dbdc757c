"""A scenario's trains, in one shape for all generations of the format."""

from collections import Counter
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property
from pathlib import Path

from shuntplan._importers.robust_rail.document import JsonValue, load_json
from shuntplan._importers.robust_rail.location import Location, Part
from shuntplan.model.depot import amount

_LISTS = ("in", "out", "inStanding", "outStanding")


@dataclass(frozen=True)
class ScenarioType:
    name: str  # such as SLT-4
    length: Decimal
    electric: bool | None  # None if the file does not say
    entry: JsonValue = field(compare=False)


@dataclass(frozen=True)
class Unit:
    id: str  # empty for any unit of the type
    type: ScenarioType
    tasks: tuple[JsonValue, ...]


@dataclass(frozen=True)
class Request:
    """Units that belong together."""

    name: str
    units: tuple[Unit, ...]
    entry: JsonValue


@dataclass(frozen=True)
class ScenarioTrain(Request):
    seconds: int
    track: Part
    side: int | None  # the part that it comes from or leaves by
    standing_index: Decimal

    @property
    def length(self) -> Decimal:
        return sum((unit.type.length for unit in self.units), Decimal(0))


@dataclass(frozen=True)
class Reservation:
    parts: tuple[Part, ...]
    start: int
    end: int | None  # None lasts to the end


@dataclass(frozen=True)
class Scenario:
    arriving: list[ScenarioTrain]
    departing: list[ScenarioTrain]
    standing: list[ScenarioTrain]
    remaining: list[Request]
    outages: list[Reservation]
    other_traffic: list[Reservation]
    head_first: bool  # trains list their units from the head, rather than from side A
    top: JsonValue  # the file, for what only an import with a layout reads

    @property
    def units(self) -> list[Unit]:
        return [unit for train in self.standing + self.arriving for unit in train.units]

    @property
    def timed(self) -> list[ScenarioTrain]:
        return self.arriving + self.departing

    @property
    def stood_on(self) -> set[int]:
        return {train.track.id for train in self.standing}

    @cached_property
    def gates(self) -> dict[int, set[int]]:
        """Each entrance track, with the parts behind it."""
        gates: dict[int, set[int]] = {train.track.id: set() for train in self.timed}
        for train in self.timed:
            gates[train.track.id] |= set() if train.side is None else {train.side}
        return gates

    @cached_property
    def self_powered(self) -> set[ScenarioType]:
        """Needing no wire is the omitted default, unless no type says anything."""
        types = {unit.type for unit in self.units}
        known = any(kind.electric is not None for kind in types)
        return {kind for kind in types if known and not kind.electric}

    def too_long(self, consequence: str) -> list[str]:
        """An entrance of no length limits nothing."""
        return [
            f"{verb} train {train.name} is {amount(train.length)} m long, longer than the entrance "
            f"track {train.track.name} ({amount(train.track.length)} m). {consequence}"
            for verb, trains in (("Arriving", self.arriving), ("Departing", self.departing))
            for train in trains
            if train.length > train.track.length > 0
        ]


def read_scenario(path: Path, location: Location) -> Scenario:
    top = load_json(path)
    lists = {key: _trains_of(top.get(key)) for key in _LISTS}
    if not (lists["in"] or lists["inStanding"]):
        hint = "Give the location file first, then the scenario." if top.get("trackParts") else ""
        top.fail("The scenario has no trains under `in` or `inStanding`.", hint)
    if not top.get("out", "outStanding"):
        top.fail("The scenario has neither `out` nor `outStanding`.", "Is the file complete?")
    reader = _Reader(top, location)
    *timed, remaining = (
        [reader.request(entry, f"{key}{n}") for n, entry in enumerate(lists[key], 1)]
        for key in _LISTS
    )
    arriving, departing, standing = (
        [reader.train(request, key) for request in requests]
        for key, requests in zip(_LISTS, timed, strict=False)
    )
    for key, count in Counter((t.track.name, t.standing_index) for t in standing).items():
        if count > 1:
            hint = "Give each its own standingIndex, the lowest nearest side A."
            top.get("inStanding").fail(f"The order of the trains on {key[0]} is open.", hint)
    outages = [
        reader.outage(entry, [entry.get("trackPart")])
        for entry in top.get("disabledTrackPart", "disabledTrackParts").items()
    ]
    other_traffic = [
        reader.outage(entry, entry.get("members", "memberIDs").items())
        for entry in top.get("nonServiceTraffic").items()
    ]
    head_first = top.get("schemaVersion").number(default=1) >= 3
    return Scenario(
        arriving, departing, standing, remaining, outages, other_traffic, head_first, top
    )


def _trains_of(entry: JsonValue) -> list[JsonValue]:
    if isinstance(entry.value, dict):
        if entry.value and not {"trains", "trainRequests"} & entry.value.keys():
            entry.fail("Expected a list of trains, or one under `trains` or `trainRequests`.")
        entry = entry.get("trains", "trainRequests")
    return entry.items()


class _Reader:
    def __init__(self, top: JsonValue, location: Location) -> None:
        self._location = location
        # In a file that spells out its zeros, a value that is not there has been lost.
        spelled_out = top.get("schemaVersion") or not top.get("startTime").number(default=1)
        self._zero = None if spelled_out else 0
        listed = top.get("trainUnitTypes").items()
        families = Counter(_type_name(entry) for entry in listed)
        self._types: dict[str, ScenarioType] = {}
        for entry in listed:
            name, shown = _type_name(entry), entry.get("displayName").text()
            kind = _unit_type(entry, shown if shown and families[name] > 1 else name)
            if self._types.setdefault(kind.name, kind) != kind:
                entry.fail(f"The type {kind.name} is listed twice, with different figures.")
            self._types.setdefault(shown or name, kind)

    def part(self, entry: JsonValue) -> Part:
        number = entry.whole(self._zero)
        if number not in self._location.parts:
            hint = "Is the scenario for this location?"
            entry.fail(f"The location has no track part {number}.", hint)
        return self._location.parts[number]

    def outage(self, entry: JsonValue, parts: list[JsonValue]) -> Reservation:
        return Reservation(tuple(map(self.part, parts)), *span_of(entry, "arrival", "departure"))

    def request(self, entry: JsonValue, default_name: str) -> Request:
        name = entry.get("id", "displayName").text() or default_name
        units = tuple(map(self._unit, entry.get("members", "trainUnits").items()))
        if not units:
            entry.fail(f"Train {name} has no units.")
        return Request(name, units, entry)

    def train(self, request: Request, key: str) -> ScenarioTrain:
        name, entry, inward = request.name, request.entry, key.startswith("in")
        if key == "in":
            seconds = seconds_of(entry.get("arrival", "time"), self._zero)
        else:
            seconds = seconds_of(entry.get("departure", "time")) if key == "out" else 0
        where = entry.get(
            "firstParkingTrackPart" if inward else "lastParkingTrackPart", "parkingTrackPart"
        )
        track = self.part(where)
        if track.kind != "RailRoad":
            where.fail(f"Train {name} is on {track.name}, which is a {track.kind}, not a track.")
        side = entry.get("entryTrackPart" if inward else "leaveTrackPart", "sideTrackPart")
        behind = self.part(side).id if side else None
        index = entry.get("standingIndex").number(default=0)
        return ScenarioTrain(name, request.units, entry, seconds, track, behind, index)

    def _unit(self, member: JsonValue) -> Unit:
        unit = member.get("trainUnit") or member
        if inline := unit.get("type"):
            kind = _unit_type(inline, _type_name(inline))
        else:
            name = unit.get("typeDisplayName").text()
            name = name if name in self._types else _type_name(unit)
            if name not in self._types:
                unit.fail(f"The type {name!r} is not under trainUnitTypes, so it has no length.")
            kind = self._types[name]
        return Unit(unit.get("id").text().strip("*"), kind, tuple(member.get("tasks").items()))


def seconds_of(entry: JsonValue, default: int | None = None) -> int:
    return int(entry.number(default, most=4 * 10**9))


def span_of(entry: JsonValue, first: str = "start", last: str = "end") -> tuple[int, int | None]:
    """An end of 0 is the format's way to give none."""
    start, end = seconds_of(entry.get(first), 0), seconds_of(entry.get(last), 0)
    if 0 < end < start:
        entry.get(last).fail(f"It ends at second {end}, before it starts at {start}.")
    return start, end or None


def _type_name(entry: JsonValue) -> str:
    keys = ("typePrefix", "displayName", "typeDisplayName")
    family = next(filter(None, (entry.get(key).text() for key in keys)), "")
    if not family:
        entry.fail("The unit's type has no name.")
    carriages = entry.get("carriages").whole(default=0)
    return f"{family.removesuffix(f'-{carriages}')}-{carriages}" if carriages else family


def _unit_type(entry: JsonValue, name: str) -> ScenarioType:
    if not (length := entry.get("length").metres()):
        entry.get("length").fail(f"The type {name} has no length.")
    electric = entry.get("needsElectricity")
    return ScenarioType(name, length, electric.flag() if electric else None, entry)

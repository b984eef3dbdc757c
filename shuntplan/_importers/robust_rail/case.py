"""What both kinds of case share: a block for each unit, paired with its departure."""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any, NamedTuple

from shuntplan._importers.robust_rail.location import Part
from shuntplan._importers.robust_rail.scenario import Request, Scenario, ScenarioTrain, Unit
from shuntplan.model.clock import DAY, Minute, to_minute
from shuntplan.model.timetable import Block, Event

FIRST_DAY = datetime(2025, 1, 6)  # a Monday; scenarios have no dates
NO_PARKING_PENALTY = 100


class Imported(NamedTuple):
    depot: dict[str, Any]
    blocks: list[Block]
    settings: dict[str, Any]
    remarks: list[str]


@dataclass
class _Present:
    block: Block
    since: int  # seconds; -1 if it stands at the start
    spoken_for: bool = False


def second_zero(scenario: Scenario) -> Minute:
    """Second 0 is midnight of the first day, unless the seconds count from long before."""
    first = min((train.seconds for train in scenario.timed), default=0)
    days = first // 60 // DAY
    return to_minute(FIRST_DAY) - (days * DAY if days > 365 else 0)


def unit_name(train: ScenarioTrain, member: int) -> str:
    return train.units[member - 1].id or f"{train.name}-{member}"


def make_blocks(
    scenario: Scenario, event: Callable[[ScenarioTrain, int], Event], entered_at_b: Collection[int]
) -> tuple[list[Block], list[str]]:
    """`event` takes a train and the number of a member, from 1. Also gives warnings."""
    units: dict[str, _Present] = {}

    def add(train: ScenarioTrain, position: int, unit: Unit, arrives: bool) -> None:
        name = unit_name(train, position)
        if name in units:
            train.entry.fail(f"Unit {name} comes into the yard twice.")
        arrival, stands = (event(train, position), None) if arrives else (None, train.track.name)
        block = Block(name, unit.type.name, unit.type.length, arrival, None, stands)
        units[name] = _Present(block, train.seconds if arrives else -1)

    for train, position, unit in _deepest_first(scenario.standing, entered_at_b):
        add(train, position, unit, arrives=False)
    for train in sorted(scenario.arriving, key=lambda train: train.seconds):
        for position, unit in enumerate(train.units, 1):
            add(train, position, unit, arrives=True)
    for request in scenario.remaining:
        for unit in request.units:
            if unit.id:
                _claim(units, request, unit)
    for present, train, position in _pair(units, scenario.departing):
        present.block = replace(present.block, departure=event(train, position))
    blocks = [present.block for present in units.values()]
    return blocks, _balance_warnings(scenario, blocks)


def _deepest_first(
    standing: list[ScenarioTrain], entered_at_b: Collection[int]
) -> list[tuple[ScenarioTrain, int, Unit]]:
    """A lower standingIndex is nearer side A, and so is a train's first unit."""
    from_a: defaultdict[int, list[tuple[ScenarioTrain, int, Unit]]] = defaultdict(list)
    for train in sorted(standing, key=lambda train: (train.track.id, train.standing_index)):
        from_a[train.track.id] += [(train, n, unit) for n, unit in enumerate(train.units, 1)]
    return [
        row
        for track, rows in from_a.items()
        for row in (rows if track in entered_at_b else reversed(rows))
    ]


def _claim(units: dict[str, _Present], train: Request, unit: Unit) -> _Present:
    """The unit that a request names, locked to it."""
    present, asks = units.get(unit.id), f"Train {train.name} asks for unit {unit.id}"
    if present is None or (isinstance(train, ScenarioTrain) and present.since > train.seconds):
        train.entry.fail(f"{asks}, which is not in the yard by then.")
    if present.spoken_for:
        train.entry.fail(f"{asks}, and so does another train.")
    if present.block.type != unit.type.name:
        train.entry.fail(f"{asks} as {unit.type.name}, but it is {present.block.type}.")
    present.spoken_for, present.block = True, replace(present.block, locked=True)
    return present


def _pair(
    units: dict[str, _Present], departing: list[ScenarioTrain]
) -> list[tuple[_Present, ScenarioTrain, int]]:
    """Last in, first out within each type, which finds a pairing whenever there is one."""
    requests = [
        (train, position, unit)
        for train in sorted(departing, key=lambda train: train.seconds)
        for position, unit in enumerate(train.units, 1)
    ]
    pairs = [(_claim(units, t, unit), t, n) for t, n, unit in requests if unit.id]
    coming = [present for present in reversed(units.values()) if not present.spoken_for]
    stacks = defaultdict(list)
    for train, position, unit in requests:
        while coming and coming[-1].since <= train.seconds:
            block = coming[-1].block
            stacks[block.type, block.size].append(coming.pop())
        if not unit.id:
            if not (stack := stacks[unit.type.name, unit.type.length]):
                train.entry.fail(
                    f"Train {train.name} needs a unit of type {unit.type.name} at second "
                    f"{train.seconds}, but none is left in the yard then.",
                    "Check the arrivals and the standing trains.",
                )
            pairs.append((stack.pop(), train, position))
    return pairs


def stood_on_warning(part: Part) -> str:
    return (
        f"A train stands on {part.name}, where parking is not allowed. "
        f"It is a track with a penalty of {NO_PARKING_PENALTY}."
    )


def _balance_warnings(scenario: Scenario, blocks: list[Block]) -> list[str]:
    left = Counter(block.type for block in blocks if not block.departure)
    asked = Counter(unit.type.name for train in scenario.remaining for unit in train.units)
    return [
        f"Of type {kind}, {left[kind]} remain at the end, but outStanding asks for {asked[kind]}."
        for kind in sorted(left | asked)
        if left[kind] != asked[kind]
    ]

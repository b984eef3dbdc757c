"""Who and what works in an imported yard: unit times, tasks, facilities and drivers."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from shuntplan._importers.robust_rail.document import JsonValue
from shuntplan._importers.robust_rail.location import Location
from shuntplan._importers.robust_rail.scenario import Scenario, Unit, seconds_of
from shuntplan.model.clock import DAY, DAY_SECONDS, hours_and_minutes
from shuntplan.model.timetable import Task

DEFAULT_DRIVERS = 2

Span = tuple[int, int]  # in the scenario's seconds


@dataclass(frozen=True)
class Workplace:
    name: str
    keys: dict[str, Any]  # as in depot.yaml
    window: Span | None


def type_keys(scenario: Scenario) -> dict[str, dict[str, int]]:
    def times(entry: JsonValue) -> dict[str, int]:
        def figure(key: str) -> int:
            return entry.get(key).whole(default=0)

        return {
            "change_ends": figure("backNormTime"),
            "walk_through": figure("backAdditionTime") * figure("carriages"),
            "split": figure("splitDuration"),
            "couple": figure("combineDuration"),
        }

    kinds = {unit.type.name: unit.type.entry for unit in scenario.units}
    return {name: times(kinds[name]) for name in sorted(kinds)}


def tasks_of(unit: Unit) -> tuple[Task, ...]:
    """Several of one type are done as one. Optional ones are left out."""
    seconds: Counter[str] = Counter()
    for task in unit.tasks:
        if not task.get("optional").flag():
            seconds[_task_name(task.get("type"))] += seconds_of(task.get("duration"), 0)
    return tuple(Task(name, duration) for name, duration in seconds.items() if duration)


def workplaces(location: Location, places: Mapping[int, str]) -> Iterator[Workplace]:
    entries = location.top.get("facilities").items()
    kinds = Counter(entry.get("type").text() for entry in entries)
    for n, entry in enumerate(entries, 1):
        kind = entry.get("type").text()
        name = kind if kind and kinds[kind] == 1 else f"{kind or 'facility'} {n}"
        parts = (part.whole() for part in entry.get("relatedTrackParts").items())
        keys = {
            "tracks": [places[part] for part in parts if part in places],
            "tasks": [_task_name(task) for task in entry.get("taskTypes").items()],
            "at_once": entry.get("simultaneousUsageCount").whole(default=1) or 1,
        }
        window = entry.get("timeWindow")
        if keys["tracks"] and keys["tasks"]:
            yield Workplace(name, keys, _span(window) if window.get("end") else None)


def crew_keys(scenario: Scenario, horizon: Span) -> tuple[dict[str, Any], list[str]]:
    """Also gives remarks."""
    workers = scenario.top.get("workers").items()
    drivers = [worker for worker in workers if worker.get("canMoveTrains").flag()]
    if not drivers:
        who = "no worker who can move trains" if workers else "no workers"
        return {"drivers": DEFAULT_DRIVERS}, [f"It names {who}, so it gets two drivers."]
    if not any(driver.get("shifts").items() for driver in drivers):
        return {"drivers": len(drivers)}, []
    shifts: dict[str, str] = {}
    for n, driver in enumerate(drivers, 1):
        name = driver.get("name").text() or f"driver {driver.get('id').text() or n}"
        for start, end in [_span(shift) for shift in driver.get("shifts").items()] or [horizon]:
            first, last = -(-max(start, horizon[0]) // 60), min(end, horizon[1]) // 60
            if first < last:
                unique = f"{name} ({len(shifts) + 1})" if name in shifts else name
                times = (first, min(last, first + DAY))
                shifts[unique] = "-".join(hours_and_minutes(time % DAY) for time in times)
    if not shifts:
        scenario.top.get("workers").fail("No driver has a shift from startTime to endTime.")
    repeats = ["Warning: A shift is taken to repeat every day, and the scenario is longer."]
    return {"shifts": shifts}, repeats if horizon[1] - horizon[0] > DAY_SECONDS else []


def _span(entry: JsonValue) -> Span:
    return seconds_of(entry.get("start"), 0), seconds_of(entry.get("end"))


def _task_name(entry: JsonValue) -> str:
    if not (name := entry.get("other", "predefined").text()):
        entry.fail("The task's type has no name.")
    return name

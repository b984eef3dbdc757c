"""Who and what works in an imported yard: unit times, tasks, facilities and drivers."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from shuntplan._importers.robust_rail.case import second_zero
from shuntplan._importers.robust_rail.document import JsonValue
from shuntplan._importers.robust_rail.location import Location
from shuntplan._importers.robust_rail.scenario import (
    Scenario,
    ScenarioType,
    Unit,
    seconds_of,
    span_of,
)
from shuntplan.model.clock import DAY, DAY_SECONDS, WEEK, WEEKDAYS, hours_and_minutes
from shuntplan.model.timetable import Task

_DEFAULT_DRIVERS = 2

Span = tuple[int, int]  # in the scenario's seconds


@dataclass(frozen=True)
class ImportedFacility:
    name: str
    keys: dict[str, Any]  # as in depot.yaml
    window: tuple[int, int | None]


def type_keys(scenario: Scenario, lacks_wires: bool) -> dict[str, dict[str, int]]:
    def keys(kind: ScenarioType) -> dict[str, int]:
        def figure(key: str) -> int:
            return kind.entry.get(key).whole(default=0)

        return {
            "change_ends": figure("backNormTime"),
            "walk_through": figure("backAdditionTime") * figure("carriages"),
            "split": figure("splitDuration"),
            "couple": figure("combineDuration"),
            **({"start_up": figure("startUpTime")} if figure("startUpTime") else {}),
            **({"electric": False} if lacks_wires and kind in scenario.self_powered else {}),
        }

    kinds = {unit.type.name: unit.type for unit in scenario.units}
    return {name: keys(kinds[name]) for name in sorted(kinds)}


def tasks_of(unit: Unit) -> tuple[Task, ...]:
    """Several of one type are done as one. Optional ones are left out."""
    seconds: Counter[str] = Counter()
    for task in unit.tasks:
        if not task.get("optional").flag():
            seconds[_task_name(task.get("type"))] += seconds_of(task.get("duration"), 0)
    return tuple(Task(name, duration) for name, duration in seconds.items() if duration)


def facilities(location: Location, places: Mapping[int, str]) -> Iterator[ImportedFacility]:
    entries = location.top.get("facilities").items()
    kinds = Counter(entry.get("type").text() for entry in entries)
    for n, entry in enumerate(entries, 1):
        kind = entry.get("type").text()
        name = kind if kind and kinds[kind] == 1 else f"{kind or 'facility'} {n}"
        related = entry.get("relatedTrackPartIDs", "relatedTrackParts")
        parts = (part.whole() for part in related.items())
        keys = {
            "tracks": [places[part] for part in parts if part in places],
            "tasks": [_task_name(task) for task in entry.get("taskTypes").items()],
            "at_once": entry.get("simultaneousUsageCount").whole(default=1) or 1,
        }
        yield ImportedFacility(name, keys, span_of(entry.get("timeWindow")))


def crew_keys(scenario: Scenario, horizon: Span) -> tuple[dict[str, Any], list[str]]:
    """Also gives remarks."""
    workers = scenario.top.get("workers").items()
    drivers = [worker for worker in workers if worker.get("canMoveTrains").flag()]
    if not drivers:
        who = "no worker who can move trains" if workers else "no workers"
        return {"drivers": _DEFAULT_DRIVERS}, [f"It names {who}, so it gets two drivers."]
    if not any(driver.get("shifts").items() for driver in drivers):
        return {"drivers": len(drivers)}, []
    if horizon[1] - horizon[0] > 60 * WEEK:
        hint = "Split the scenario, or take the shifts out and write them in depot.yaml."
        scenario.top.get("workers").fail("Shifts repeat weekly, and the scenario is longer.", hint)
    shifts: dict[str, Any] = {}
    remarks, over_a_day = [], horizon[1] - horizon[0] > DAY_SECONDS
    for n, driver in enumerate(drivers, 1):
        name = driver.get("name").text() or f"driver {driver.get('id').text() or n}"
        for start, end in [span_of(shift) for shift in driver.get("shifts").items()] or [(0, None)]:
            start, end = max(start, horizon[0]), min(end or horizon[1], horizon[1])
            # Where the horizon cuts a shift, the rest of that minute is harmless.
            first = start // 60 if start == horizon[0] else -(-start // 60)
            last = -(-end // 60) if end == horizon[1] else end // 60
            if start < end and (60 * first > start or 60 * last < end):
                remarks.append(
                    f"The shift of {name} from second {start} to {end} is cut to whole minutes."
                )
            for since in range(first, last, DAY) if start < end else ():
                until = min(last, since + DAY)
                hours = f"{hours_and_minutes(since % DAY)}-{hours_and_minutes(until % DAY)}"
                day = WEEKDAYS[(second_zero(scenario) + since) // DAY % 7]
                unique = f"{name} ({len(shifts) + 1})" if name in shifts else name
                shifts[unique] = {"hours": hours, "days": day} if over_a_day else hours
    if not shifts:
        scenario.top.get("workers").fail("No driver has a shift from startTime to endTime.")
    return {"shifts": shifts}, remarks


def _task_name(entry: JsonValue) -> str:
    if not (name := entry.get("other", "predefined").text()):
        entry.fail("The task's type has no name.")
    return name

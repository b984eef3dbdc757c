"""Rule 9: a task is done whole, at a facility that offers it and has room."""

from collections import defaultdict
from heapq import heappop, heappush

from shuntplan.check._shunting.drivers import within
from shuntplan.check._shunting.record import ReplayRecord
from shuntplan.model.clock import Second
from shuntplan.model.layout import Facility
from shuntplan.model.plan import Action


def check_tasks(record: ReplayRecord) -> None:
    done: set[tuple[str, str]] = set()
    running: defaultdict[str, list[Second]] = defaultdict(list)  # a heap of ends, by facility
    for action in (deed.action for deed in record.deeds if deed.action.kind == "task"):
        _check_need(record, action, done)
        facility = record.layout.facilities.get(action.facility)
        if facility and action.task in facility.tasks:
            _check_facility(record, action, facility, running[facility.name])
        else:
            named = f"is at {action.facility}, which is" if action.facility else "names"
            record.refuse("task-facility", action, f"{named} no facility that offers it")


def _check_need(record: ReplayRecord, action: Action, done: set[tuple[str, str]]) -> None:
    name, lasts = action.blocks[0], action.end - action.start
    least = {task.name: task.seconds for task in record.case.by_name[name].tasks}.get(action.task)
    if len(action.blocks) > 1:
        record.refuse("task-blocks", action, "names several blocks, where each needs its own row")
    elif least is None:
        record.refuse("task-unknown", action, "is not among that block's tasks")
    elif (name, action.task) in done:
        record.refuse("task-twice", action, "has been done before")
    elif 0 <= lasts < least:
        record.refuse("too-short", action, f"lasts {lasts} seconds, but takes {least}")
    done.add((name, action.task))


def _check_facility(
    record: ReplayRecord, action: Action, facility: Facility, ends: list[Second]
) -> None:
    if action.place not in facility.tracks:
        record.refuse("task-place", action, f"is on {action.place}, no track of {facility.name}")
    if facility.open and not any(within(record, hours, action) for hours in facility.open):
        reason = f"is not within the hours of {facility.name}, {hours}"
        record.refuse("facility-shut", action, reason)
    while ends and ends[0] <= action.start:
        heappop(ends)
    heappush(ends, action.end)
    if len(ends) > facility.at_once:
        reason = f"makes {len(ends)} at once at {facility.name}, which does {facility.at_once}"
        record.refuse("facility-full", action, reason)

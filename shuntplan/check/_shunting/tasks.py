"""Rule 9: a task is done whole and in its turn, at a facility that offers it and has room."""

from collections import defaultdict
from heapq import heappop, heappush

from shuntplan.check._shunting.drivers import told, within
from shuntplan.check._shunting.record import ReplayRecord
from shuntplan.model.clock import Second
from shuntplan.model.layout import Facility
from shuntplan.model.plan import Action


def check_tasks(record: ReplayRecord) -> None:
    left = {block.name: {task.name for task in block.tasks} for block in record.case.blocks}
    skipped = {(pin.block, pin.task) for pin in record.case.pins.tasks if pin.skip}
    running: defaultdict[str, list[Second]] = defaultdict(list)  # a heap of ends, by facility
    for job in record.jobs:
        action = job.action
        if job.carried:
            heappush(running[action.facility], action.end)
        elif action.kind == "depart":
            _check_required(record, action, left)
        elif action.kind == "task":
            name = action.blocks[0]
            for first in record.layout.rule_of(action.task).after:
                if first in left[name] and (name, first) not in skipped:
                    record.refuse("task-order", action, f"must wait for its task {first}")
            _check_need(record, action, left[name])
            _check_facility(record, action, running[action.facility])


def _check_required(record: ReplayRecord, action: Action, left: dict[str, set[str]]) -> None:
    for name in action.blocks:
        for task in sorted(left[name]):
            if record.layout.rule_of(task).required:
                reason = f"takes {name} without its required task {task}"
                record.refuse("task-required", action, reason)


def _check_need(record: ReplayRecord, action: Action, left: set[str]) -> None:
    tasks = record.case.by_name[action.blocks[0]].tasks
    least = {task.name: task.seconds for task in tasks}.get(action.task)
    if len(action.blocks) > 1:
        record.refuse("task-blocks", action, "names several blocks, where each needs its own row")
    elif least is None:
        record.refuse("task-unknown", action, "is not among that block's tasks")
    elif action.task not in left:
        record.refuse("task-twice", action, "has been done before")
    else:
        record.lasts(action, least)
    left.discard(action.task)


def _check_facility(record: ReplayRecord, action: Action, ends: list[Second]) -> None:
    facility = record.layout.facilities.get(action.facility)
    if not facility or action.task not in facility.tasks:
        named = f"is at {action.facility}, which is" if action.facility else "names"
        record.refuse("task-facility", action, f"{named} no facility that offers it")
        return
    if action.place not in facility.tracks:
        record.refuse("task-place", action, f"is on {action.place}, no track of {facility.name}")
    if not _is_open(record, facility, action):
        hours = " or ".join(map(told, facility.open))
        record.refuse(
            "facility-shut", action, f"is not within the hours of {facility.name}, {hours}"
        )
    while ends and ends[0] <= action.start:
        heappop(ends)
    heappush(ends, action.end)
    if len(ends) > facility.at_once:
        reason = f"makes {len(ends)} at once at {facility.name}, which does {facility.at_once}"
        record.refuse("facility-full", action, reason)


def _is_open(record: ReplayRecord, facility: Facility, action: Action) -> bool:
    hours = facility.open
    return not hours or any(within(record, one, action.start, action.end) for one in hours)

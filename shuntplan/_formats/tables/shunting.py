"""What a timetable also says, and must keep to, where the depot has a layout."""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from itertools import groupby

from shuntplan._formats.text import values
from shuntplan._formats.text.values import Names
from shuntplan.model import contradictions, limits
from shuntplan.model.case import Case
from shuntplan.model.clock import WEEK
from shuntplan.model.layout import Facility, Layout
from shuntplan.model.spots import Spot, Unreadable, listed, quoted
from shuntplan.model.timetable import Block, Task

_BETWEEN_TASKS = re.compile(r";|,(?!\d)")
_TASK = re.compile(r"(?i)(.+?)[ :=(]+([+-]?\d[\d.,]*) ?(?:m|min\.?|mins|minutes?)?\)?")


def block_name(text: str) -> str:
    if "+" in text or ">" in text:
        message = f"{quoted(text)} holds + or >, which a plan uses for lists."
        raise Unreadable("bad-name", message, "Rename it, or give each unit a row of its own.")
    return values.name(text)


def listable(name: str) -> str:
    """For a block's name that is made from another name."""
    return name.replace("+", "-").replace(">", "-")


def position(text: str) -> str:
    return str(values.whole(text, 0, 999))


def offered_tasks(facilities: Mapping[str, Facility]) -> Names:
    tasks = (task for facility in facilities.values() for task in facility.tasks)
    hint = "Add one under facilities in depot.yaml, like washer: {tracks: [W], tasks: [wash]}."
    return Names("task", tasks, "No facility offers the task {}.", hint)


def read_tasks(offered: Names, text: str) -> tuple[Task, ...]:
    parts = [part.strip() for part in _BETWEEN_TASKS.split(text) if part.strip()]
    if reason := _too_many_tasks(len(parts)):
        raise reason
    tasks: dict[str, Task] = {}
    for part in parts:
        task = _task(offered, part)
        if tasks.setdefault(task.name, task) is not task:
            message = f"The task {quoted(task.name)} is listed twice."
            raise Unreadable("duplicate-task", message, "List it once, with the sum of minutes.")
    return tuple(tasks.values())


def starts_with_task(offered: Names, text: str) -> bool:
    match = _TASK.fullmatch(_BETWEEN_TASKS.split(text)[0].strip())
    return bool(match and offered.get(match[1]))


def tasks_text(tasks: Sequence[Task]) -> str:
    """Reads back as the same tasks."""
    return "; ".join(f"{task.name} {round(task.seconds / 60, 3):.10g}" for task in tasks)


def _too_many_tasks(count: int) -> Unreadable | None:
    message = f"{count} tasks are more than the limit of {limits.TASKS} for a block."
    hint = "Join those that one facility does in a row."
    return Unreadable("too-large", message, hint) if count > limits.TASKS else None


def _task(offered: Names, text: str) -> Task:
    if not (match := _TASK.fullmatch(text)):
        message = f"{quoted(text)} is not a task and its minutes."
        raise Unreadable("bad-task", message, "Write it like clean 15; wash 24.")
    name, seconds = offered.find(match[1]), round(60 * values.number(match[2]))
    if not 0 < seconds <= 60 * WEEK:
        message = f"The minutes of {quoted(text)} are not above 0 and at most {WEEK:,}."
        raise Unreadable("bad-number", message)
    return Task(name, seconds)


def check_shunting(
    case: Case, rows: Mapping[str, Spot], leaving: Mapping[str, Spot], carried: Collection[str]
) -> None:
    """Reports what no one row shows: trains that contradict themselves, and where blocks stand.

    What is `carried` from the period before stands wherever that one left it.
    """
    sides = {"in": ("arrival", rows), "out": ("departure", {**rows, **leaving})}
    for train, blocks in case.trains.items():
        side, spots = sides[train.direction]
        if len(blocks) > limits.TRAIN_BLOCKS:
            message = (
                f"Train {quoted(train.number)} has {len(blocks)} blocks, "
                f"which is more than the limit of {limits.TRAIN_BLOCKS}."
            )
            hint = "Make one block of units that stay together."
            spots[blocks[-1].name].at(f"{side}_train").error("too-large", message, hint)
        elif train.at is not None and len(blocks) > 1:
            _check_train(train.number, side, blocks, spots)
    for block in case.blocks:
        if reason := _too_many_tasks(len(block.tasks)):  # from both of two lists
            rows[block.name].at("tasks").refuse(reason)
    layout = case.depot.layout_or_empty
    own = [replace(b, start_track=None) if b.name in carried else b for b in case.blocks]
    _check_parking(layout, own, rows)
    _check_coupled(case.blocks, rows)
    for name, column, *problem in (
        *contradictions.of_trains(layout, case.trains),
        *contradictions.of_blocks(layout, own, carried=False),
    ):
        rows[name].at(column).error(*problem)


def _check_train(number: str, side: str, blocks: Sequence[Block], rows: Mapping[str, Spot]) -> None:
    first, *others = ((block.name, getattr(block, side)) for block in blocks)
    taken = {first[1].position: first[0]}
    for name, event in others:
        train, spot = f"train {quoted(number)}", rows[name]
        if bool(event.position) != bool(first[1].position):
            message = f"Of blocks {first[0]} and {name} in {train}, only one has a position."
            hint = "Give every block of the train one, or none."
            spot.at(f"{side}_position").error("bad-position", message, hint)
        elif event.position and (other := taken.setdefault(event.position, name)) != name:
            message = f"Blocks {other} and {name} both have position {event.position} in {train}."
            hint = "Number them from 1, the front."
            spot.at(f"{side}_position").error("bad-position", message, hint)
        elif event.end != first[1].end:
            message = f"Blocks {first[0]} and {name} of {train} use different ends of the platform."
            hint = "Give all its rows the same end."
            spot.at(f"{side}_end").error("bad-end", message, hint)


def _check_parking(layout: Layout, blocks: Sequence[Block], rows: Mapping[str, Spot]) -> None:
    for block in blocks:
        for column, track in (("start_track", block.start_track), ("end_track", block.end_track)):
            if track and not layout.sections[track].parking:
                message = f"Block {block.name} cannot stand on {track}, which forbids parking."
                hint = f"Correct {column}, or the track's `parking`."
                rows[block.name].at(column).error("cannot-stand", message, hint)


def _check_coupled(blocks: Sequence[Block], rows: Mapping[str, Spot]) -> None:
    standing = defaultdict(list)
    for block in blocks:
        if block.start_track:
            standing[block.start_track].append(block)
    for track, row in standing.items():
        seen = set()
        for train, neighbours in groupby(row, lambda block: block.start_train):
            if train and train in seen:
                names = listed(block.name for block in row if block.start_train == train)
                message = (
                    f"Blocks {names} stand coupled as train {quoted(train)} on {track}, "
                    "but another block stands between them."
                )
                hint = "List them in successive rows."
                rows[next(neighbours).name].at("arrival_train").error("cannot-stand", message, hint)
            seen.add(train)

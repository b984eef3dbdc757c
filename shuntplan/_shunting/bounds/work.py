"""Tasks for which the facilities, or the time between arrival and departure, are too short."""

from collections import defaultdict
from collections.abc import Iterator, Sequence, Sized
from dataclasses import dataclass
from math import inf

import numpy as np

from shuntplan._shunting.bounds.connections import Choices
from shuntplan._shunting.bounds.obstacle import Loss, Obstacle
from shuntplan._shunting.bounds.travel import Travel, nearest
from shuntplan._shunting.rules.calendar import Spell, facility_spells, seconds_within
from shuntplan._shunting.rules.plans import end_track_due
from shuntplan._shunting.rules.wording import lasting, moment
from shuntplan._solving.wording import counted, listing
from shuntplan.model.clock import Second
from shuntplan.model.plan import END_TRACK
from shuntplan.model.timetable import Block, Task

_MOST_OVERLOADS = 20  # of one group of facilities


@dataclass(frozen=True)
class _TaskWindow:
    block: Block
    task: Task
    facilities: frozenset[str]  # that could do it
    start: Second  # it cannot begin before, nor end after
    end: Second
    required: bool  # the block departs, and may not without it


def work_obstacles(travel: Travel, choices: Choices) -> Iterator[Obstacle]:
    case = travel.case
    spells = {name: facility_spells(case, f) for name, f in travel.layout.facilities.items()}
    jobs: list[_TaskWindow] = []
    for block in (block for block in case.blocks if choices[block.name]):
        own, impossible = _task_windows(travel, block, choices[block.name], spells)
        for task, why in impossible.items():
            yield _undone(travel, block, task, why, _is_required(travel, task, choices[block.name]))
        yield from _one_block(travel, own)
        yield from _end_track(travel, block, choices[block.name])
        jobs += own
    for group in sorted({job.facilities for job in jobs}, key=sorted):
        yield from _overloads(travel, group, [j for j in jobs if j.facilities <= group], spells)


def _task_windows(
    travel: Travel, block: Block, rows: Sequence[Block], spells: dict[str, list[Spell]]
) -> tuple[list[_TaskWindow], dict[str, str]]:
    """The block's tasks that could be done, and for each of the others why not."""
    tasks = travel.outset.tasks_left(block)
    found = {task.name: _task_window(travel, block, task, rows, spells) for task in tasks}
    impossible = {name: why for name, why in found.items() if isinstance(why, str)}
    for name in [*found] * len(impossible and found):
        for first in travel.layout.rule_of(name).after:
            if first in impossible and name not in impossible:
                told = f"The task {name} of block {block.name} must follow {first}."
                impossible[name] = f"{told} {impossible[first]}"
    windows = [each for each in found.values() if isinstance(each, _TaskWindow)]
    return [window for window in windows if window.task.name not in impossible], impossible


def _is_required(travel: Travel, task: str, rows: Sequence[Block]) -> bool:
    due = (row.departure and row.departure.at >= travel.outset.at for row in rows)
    return travel.layout.rule_of(task).required and all(due)


def _task_window(
    travel: Travel, block: Block, task: Task, rows: Sequence[Block], spells: dict[str, list[Spell]]
) -> _TaskWindow | str:
    """When and where the task could be done, or why it cannot be."""
    case, who = travel.case, travel.traveller([block])
    told = f"The task {task.name} of block {block.name}"
    if block.name in travel.outset.departed:
        return f"{told} was not done before the block departed."
    reach, (place, since) = travel.from_start(block), travel.outset.start_of(block)
    # Of the rows that it could take, only each platform's last departure counts.
    last = {(e.platform, e.end): e for row in rows if (e := row.departure)}
    remains, windows = not all(row.departure for row in rows), dict[str, Spell]()
    for name, facility in travel.layout.facilities.items():
        tracks = facility.tracks if task.name in facility.tasks else ()
        start = since + nearest(reach, tracks)
        ends = (e.at - nearest(travel.from_line(e, "out", who), tracks) for e in last.values())
        end = case.horizon[1] if remains else max(ends)
        if start < inf and end > -inf:
            windows[name] = int(start), int(end)
    if not windows and block.name in travel.outset.walls:
        return f"{told} cannot be done on {place}, which the block cannot leave."
    if not windows:
        return f"{told} {_out_of_reach(travel, task)}."
    if not any(spells[name] for name in windows):
        return f"{told} can be done only at {listing(windows)}, which {_is(windows)} closed."
    fitting = {
        name: (start, end)
        for name, (start, end) in windows.items()
        if any(seconds_within([spell], start, end) >= task.seconds for spell in spells[name])
    }
    starts, ends_ = zip(*(fitting or windows).values(), strict=True)
    if fitting:
        required = _is_required(travel, task.name, rows)
        return _TaskWindow(block, task, frozenset(fitting), min(starts), max(ends_), required)
    return (
        f"{told} takes {lasting(task.seconds)}. The block cannot be at {listing(windows)} before "
        f"{moment(case, min(starts))} or after {moment(case, max(ends_))}, which leaves no spell "
        "of opening that long."
    )


def _out_of_reach(travel: Travel, task: Task) -> str:
    layout, closed = travel.layout, travel.closed
    offering = (f for f in layout.facilities.values() if task.name in f.tasks)
    tracks = list(dict.fromkeys(track for facility in offering for track in facility.tracks))
    where = f"can be done only on {listing(tracks, 'track')}"
    if set(tracks) <= set(closed):
        return f"{where}, which {_is(tracks)} closed"
    closures = f"with {listing(closed)} closed, " if closed else ""
    return f"{where}, where {closures}the block may not stand, or cannot get in and out again"


def _is(names: Sized) -> str:
    return "is" if len(names) == 1 else "are"


def _undone(travel: Travel, block: Block, task: str, text: str, required: bool = False) -> Obstacle:
    weights, (_, since) = {Loss("unparked", block.name): 1}, travel.outset.start_of(block)
    if required:
        text += " The block may not depart without it."
        return Obstacle("tasks", text, since, weights, grounded=frozenset([block.name]))
    return Obstacle("tasks", text, since, weights | {Loss("undone", block.name, task): 1})


def _end_track(travel: Travel, block: Block, rows: Sequence[Block]) -> Iterator[Obstacle]:
    tracks = {end_track_due(travel.case, row) for row in rows}
    wanted = {track for track in tracks if track}
    if rows == [block] and wanted and nearest(travel.from_start(block), wanted) == inf:
        text = (
            f"Block {block.name} should end on {block.end_track}, but cannot reach it or fit on it."
        )
        yield _undone(travel, block, END_TRACK, text)


def _one_block(travel: Travel, jobs: Sequence[_TaskWindow]) -> Iterator[Obstacle]:
    if len(jobs) < 2:
        return
    start, end = min(job.start for job in jobs), max(job.end for job in jobs)
    if (work := sum(job.task.seconds for job in jobs)) > end - start:
        text = (
            f"The tasks of block {jobs[0].block.name} take {lasting(work)}, one after another, but "
            f"it has only {lasting(end - start)} for them, from {moment(travel.case, start)} to "
            f"{moment(travel.case, end)}."
        )
        yield _shortfall(text, start, jobs, work - (end - start))


def _overloads(
    travel: Travel,
    group: frozenset[str],
    jobs: Sequence[_TaskWindow],
    spells: dict[str, list[Spell]],
) -> Iterator[Obstacle]:
    """The spans whose tasks most exceed what the facilities can do in them, none overlapping."""
    case, facilities = travel.case, travel.layout.facilities

    def offered(start: Second, end: Second) -> int:
        return sum(facilities[n].at_once * seconds_within(spells[n], start, end) for n in group)

    so_far = {time: offered(case.horizon[0], time) for job in jobs for time in (job.start, job.end)}
    by_end, spans = sorted(jobs, key=lambda job: job.end), []
    columns = [(job.start, job.task.seconds, so_far[job.end]) for job in by_end]
    starts, seconds, by_then = np.transpose(columns)
    for start in {job.start for job in jobs}:
        later = starts >= start
        excesses = (seconds * later).cumsum() - by_then + so_far[start]
        worst = int((excesses * later).argmax())
        if later[worst] and excesses[worst] > 0:
            spans.append((int(excesses[worst]), start, by_end[worst].end))
    chosen: list[Spell] = []
    for excess, start, end in sorted(spans, reverse=True):
        if len(chosen) == _MOST_OVERLOADS or seconds_within(chosen, start, end):
            continue
        chosen.append((start, end))
        inside = [job for job in jobs if start <= job.start and job.end <= end]
        names = listing(dict.fromkeys(job.task.name for job in inside))
        text = (
            f"From {moment(case, start)} to {moment(case, end)}, {counted(len(inside), 'task')} "
            f"({names}) need {lasting(offered(start, end) + excess)} in all, but "
            f"{listing(sorted(group))} can give only {lasting(offered(start, end))}."
        )
        yield _shortfall(text, start, inside, excess)


def _shortfall(text: str, start: Second, jobs: Sequence[_TaskWindow], seconds: int) -> Obstacle:
    weights: dict[Loss, int] = defaultdict(int)
    for job in jobs:
        weights[Loss("unparked", job.block.name)] += job.task.seconds
        if not job.required:
            weights[Loss("undone", job.block.name, job.task.name)] += job.task.seconds
    grounded = frozenset(job.block.name for job in jobs if job.required)
    return Obstacle("tasks", text, start, dict(weights), seconds, grounded)

"""All that follows from a plan's actions."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from shuntplan._shunting.rules.departures import rows_taken
from shuntplan._shunting.rules.states import route_ends
from shuntplan.model.case import Case
from shuntplan.model.plan import END_TRACK, Action, Plan, Stay, Undone
from shuntplan.model.timetable import Block, Task


def plan_from_actions(case: Case, actions: Iterable[Action]) -> Plan:
    """The actions must be valid. An unparked block has no stays, and no undone tasks."""
    actions = tuple(actions)
    taken, moves = rows_taken(case, actions), moves_by_block(actions)
    seen = {(name, action.kind, action.task) for action in actions for name in action.blocks}
    seen |= {(name, "arrive", "") for sighting in case.sightings for name in sighting.places}
    stays: list[Stay] = []
    unparked: list[str] = []
    undone: list[Undone] = []
    for block in case.blocks:
        name, row = block.name, case.by_name[taken[block.name]]
        due = (("arrive", block.arrival), ("depart", row.departure))
        if any(event and (name, kind, "") not in seen for kind, event in due):
            unparked.append(name)
            continue
        stays += _stays(case, block, row, moves.get(name, []))
        tasks = tasks_due(case, block)
        undone += [Undone(name, t.name) for t in tasks if (name, "task", t.name) not in seen]
        if end_track_due(case, row) not in (None, stays[-1].place):
            undone.append(Undone(name, END_TRACK))
    departures = {name: taken[name] for name in case.by_name if taken[name] != name}
    return Plan(tuple(stays), tuple(unparked), departures, actions, tuple(undone))


def moves_by_block(actions: Iterable[Action]) -> dict[str, list[Action]]:
    moves: dict[str, list[Action]] = {}
    for action in actions:
        for name in action.blocks if action.kind == "move" else ():
            moves.setdefault(name, []).append(action)
    return moves


def tasks_due(case: Case, block: Block) -> list[Task]:
    """Its tasks, less those that a pin leaves out."""
    return [task for task in block.tasks if not _skipped(case, block, task.name)]


def end_track_due(case: Case, row: Block) -> str | None:
    """Where the block that remains in this row's stead should end."""
    return None if row.departure or _skipped(case, row, END_TRACK) else row.end_track


def _skipped(case: Case, block: Block, task: str) -> bool:
    return any(pin.skip and (pin.block, pin.task) == (block.name, task) for pin in case.pins.tasks)


def _stays(case: Case, block: Block, row: Block, moves: Sequence[Action]) -> list[Stay]:
    """A block changes place as its move starts, but reaches a platform only as the move ends."""
    platforms, tracks = case.depot.platforms, case.depot.tracks
    first = block.arrival.platform if block.arrival else block.start_track
    assert first
    stays = [Stay(block.name, first, block.start, row.end)]
    sightings = [(s.at, s.places[block.name]) for s in case.sightings if block.name in s.places]
    for move in [*moves, None]:
        while sightings and (move is None or sightings[0][0] <= move.start):
            at, place = sightings.pop(0)
            if place != stays[-1].place:
                stays[-1] = replace(stays[-1], end=max(at // 60, stays[-1].start))
                stays.append(Stay(block.name, place, stays[-1].end, row.end))
        if move is None:
            break
        minute = (move.end if move.target in platforms else move.start) // 60
        leave, enter = route_ends(move)
        stays[-1] = replace(stays[-1], end=minute, leave=leave)
        stays.append(Stay(block.name, move.target, minute, row.end, enter))
    # As in any depot, a train that only calls at its platform has no stay there.
    for index in (0, -1):
        stay = stays[index]
        if len(stays) > 1 and stay.place in platforms and stay.start == stay.end:
            del stays[index]
    return [
        stay
        if stay.place in tracks and tracks[stay.place].ends == 2
        else replace(stay, enter=None, leave=None)
        for stay in stays
    ]

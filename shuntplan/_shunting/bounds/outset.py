"""Where planning starts: the yard as the period begins, or as the freeze leaves it."""

from collections.abc import Iterator
from dataclasses import replace

from shuntplan._shunting.bounds.obstacle import TrainCall, train_calls
from shuntplan._shunting.rules.departures import rows_taken
from shuntplan._shunting.rules.durations import layout_of
from shuntplan._shunting.rules.plans import tasks_due
from shuntplan._shunting.rules.states import state_at
from shuntplan.model.case import Case
from shuntplan.model.clock import Second
from shuntplan.model.timetable import Block, Task


class StartingYard:
    """A job that is under way counts as done."""

    def __init__(self, case: Case) -> None:
        self._case, past, until = case, case.frozen_actions, case.pins.freeze_until
        self.frozen = until is not None
        self.at: Second = case.horizon[0] if until is None else 60 * until
        self.rows = state_at(case, past, self.at).rows
        places = ((n, p) for p, row in self.rows.items() for consist in row for n in consist)
        self.place_of = {name: place for name, place in places if name not in case.pins.thawed}
        gone = {name for action in past if action.kind == "depart" for name in action.blocks}
        taken = rows_taken(case, past) if gone else {}
        self.departed = {name: case.by_name[taken[name]] for name in gone - self.place_of.keys()}
        self._done = {(action.blocks[0], action.task) for action in past}
        self.walls = dict(self._walls())

    @property
    def excused(self) -> set[str]:
        """The places where a block may have to stand, whatever the rules say."""
        pins = self._case.pins
        if pins.thawed or not pins.failed.keys() <= self._failed:
            return set(self.rows)
        return set(self.place_of.values()) if self.frozen or pins.failed else set()

    @property
    def _failed(self) -> set[str]:
        failed = self._case.pins.failed
        return {name for name in failed if failed[name] <= self.at and name in self.place_of}

    def calls(self) -> list[TrainCall]:
        """The trains to come, less any block that has been found in the yard already."""
        calls = []
        for call in train_calls(self._case):
            rows = [r for r in call.rows if call.direction == "out" or r.name not in self.place_of]
            if rows and not (self.frozen and call.event.at < self.at):
                calls.append(replace(call, rows=tuple(rows)))
        return calls

    def is_left_out(self, block: Block) -> bool:
        """Whether its train has come without it."""
        due = self.frozen and block.arrival is not None and block.arrival.at < self.at
        known = (self.place_of, self.departed, self._case.pins.thawed)
        return due and not any(block.name in names for names in known)

    def start_of(self, block: Block) -> tuple[str, Second]:
        if block.name in self.place_of:
            return self.place_of[block.name], self.at
        if block.arrival:
            return block.arrival.platform, block.arrival.at
        return block.start_track or "", self._case.horizon[0]

    def tasks_left(self, block: Block) -> list[Task]:
        return [t for t in tasks_due(self._case, block) if (block.name, t.name) not in self._done]

    def ways_out(self) -> Iterator[tuple[str, list[list[str]]]]:
        """Each block on a track, and the blocks between it and each end that it could leave by."""
        layout = layout_of(self._case)
        for place in self._case.depot.tracks:
            row = [
                name for consist in self.rows[place] for name in consist if name in self.place_of
            ]
            ends = (end for end in "AB" if f"{place}.{end}" in layout.junction_at)
            exits = [end for end in ends if end != layout.sections[place].entry]
            for n, name in enumerate(row if exits else ()):
                yield name, [row[:n] if end == "A" else row[n + 1 :] for end in exits]

    def _walls(self) -> Iterator[tuple[str, list[str]]]:
        """The blocks that can never leave their place, each with the failed ones that hold it."""
        failed = self._failed
        for name, sides in self.ways_out() if failed else ():
            if all(failed.intersection(side) for side in sides):
                yield name, [other for side in sides for other in side if other in failed]
        yield from ((name, [name]) for name in failed)

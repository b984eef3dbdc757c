"""What a period's list of trips is built around: its trains and frozen actions, in time order."""

from collections.abc import Sequence

import numpy as np

from shuntplan._shunting.rules.departures import exchange_class, in_fixed_order
from shuntplan._shunting.rules.plans import tasks_due
from shuntplan._shunting.rules.states import line_end
from shuntplan._shunting.search.kernel import records
from shuntplan._shunting.search.yard import YardCodes
from shuntplan._solving.exchanges import accepted_cycles
from shuntplan.model.case import Case
from shuntplan.model.clock import FOREVER
from shuntplan.model.plan import Action, ActionKind
from shuntplan.model.timetable import Block, Task

Rows = tuple[Block, ...]

KINDS: tuple[ActionKind, ...] = ("arrive", "move", "reverse", "split", "couple", "task", "depart")
# The order within one second. A train is passing if a block of it departs in that second too.
_PASSING, _READYING, _DEPARTING, _ARRIVING, _OTHER = range(5)


class Anchors:
    """`subjects` has a train's rows or a frozen action for each row of `table` but the last."""

    def __init__(self, yard: YardCodes, blocks: Sequence[Block]) -> None:
        self._yard, self._case = yard, yard.case
        case, names = yard.case, {block.name for block in blocks}
        self._taken = _usual_rows(yard)
        self.accepted = [
            a for a in (case.accepted.actions() if case.accepted else ()) if a.blocks[0] in names
        ]
        frozen = [action for action in case.frozen_actions if action.blocks[0] in names]
        self.departed = {name for a in frozen if a.kind == "depart" for name in a.blocks}
        self.script = self._script(frozen)

        trains = {case.train_of(b, way): None for b in blocks for way in ("in", "out")}
        items: list[tuple[tuple[int, int, int], int, Rows | Action]] = []
        for train in trains:
            if train.at is not None:
                rows = case.trains[train]
                arrives = train.direction == "in"
                passes = arrives and any(
                    (e := self.usual_row(b).departure) and e.at == train.at for b in rows
                )
                rank = _PASSING if passes else _ARRIVING if arrives else _DEPARTING
                items.append(
                    ((train.at, rank, 0), records.ARRIVAL if arrives else records.DEPARTURE, rows)
                )
        leaving = {(name, a.start) for a in frozen if a.kind == "depart" for name in a.blocks}
        for number, action in enumerate(self.script):
            rank = _READYING if (action.blocks[0], action.start) in leaving else _OTHER
            items.append(((action.start, rank, number), records.FROZEN, action))
        items.sort(key=lambda item: item[0])

        self.subjects = [subject for _, _, subject in items]
        self.table = np.zeros(len(items) + 1, records.ANCHOR)
        self.table["kind"] = [*(kind for _, kind, _ in items), records.FINISH]
        self.table["time"] = [
            *(yard.time(key[0]) for key, _, _ in items),
            yard.time(case.horizon[1]),
        ]

        self.of_row = dict.fromkeys(names, len(items))  # the anchor of each listed departure
        for number, subject in enumerate(self.subjects):
            if isinstance(subject, Action):
                self._encode_action(self.table[number], subject)
            else:
                self._encode_train(number, subject)

    def usual_row(self, block: Block) -> Block:
        """The row whose departure a block takes, as pinned, accepted or listed."""
        return self._case.by_name[self._taken.get(block.name, block.name)]

    def waits_overnight(self, action: Action) -> bool:
        """Whether the accepted plan leaves a consist on a platform beyond its windows."""
        if action.target not in self._case.depot.platforms:
            return False
        block, later = self._case.by_name[action.blocks[0]], self._next(action)
        until = action.end
        if action.kind == "arrive" and block.arrival:
            until += 60 * block.arrival.window
        if later and later.kind == "depart" and (event := self.usual_row(block).departure):
            until += 60 * event.window
        return later is not None and later.start > until

    def _next(self, action: Action) -> Action | None:
        later = self.accepted[self.accepted.index(action) + 1 :] if action in self.accepted else []
        return next((a for a in later if action.blocks[0] in a.blocks and a.kind != "task"), None)

    def _script(self, frozen: Sequence[Action]) -> list[Action]:
        """The frozen actions, and the tasks that must follow them without a pause."""
        if not frozen:
            return []
        known, brought, script = set(frozen), dict[str, bool](), []
        for action in self.accepted:
            follows = action.kind == "task" and brought.get(action.blocks[0], False)
            if action.kind != "task":
                idle = self._yard.layout.sections.get(action.target)
                brought |= dict.fromkeys(
                    action.blocks, action in known and bool(idle and not idle.parking)
                )
            if (action in known or follows) and action.kind not in ("arrive", "depart"):
                script.append(action)
        return script

    def _encode_train(self, number: int, rows: Rows) -> None:
        anchor = self.table[number]
        departs = anchor["kind"] == records.DEPARTURE
        events = [event for row in rows if (event := row.departure if departs else row.arrival)]
        anchor["end"] = self._yard.end(events[0].platform, line_end(self._yard.layout, events[0]))
        anchor["window"] = 60 * min(event.window for event in events)
        if departs:
            anchor["ordered"] = in_fixed_order(rows)
            self.of_row |= {row.name: number for row in rows}

    def _encode_action(self, anchor: records.Record, action: Action) -> None:
        yard = self._yard
        anchor["action"], anchor["until"] = KINDS.index(action.kind), yard.time(action.end)
        if action.kind == "task":
            tasks = [
                task.name
                for task in tasks_in_order(self._case, self._case.by_name[action.blocks[0]])
            ]
            anchor["detail"], anchor["worker"] = (
                tasks.index(action.task),
                yard.facilities.index(action.facility),
            )
            here = (a for a in self.script if a.place == action.place and a is not action)
            outlasted = any((a.end, a.start) >= (action.end, action.start) for a in here)
            anchor["lingers"] = not yard.layout.sections[action.place].parking and not outlasted
            return
        anchor["worker"] = yard.drivers.index(action.driver)
        if action.kind == "move":
            anchor["detail"] = [route.steps for route in yard.routes].index(action.route)
            anchor["lingers"] = self.waits_overnight(action)


def tasks_in_order(case: Case, block: Block) -> list[Task]:
    """As the kernel numbers them, and so starts them: those with a pinned time come first."""
    times = {pin.task: pin.time for pin in case.pins.tasks if pin.block == block.name}
    return sorted(tasks_due(case, block), key=lambda task: times.get(task.name) or FOREVER)


def _usual_rows(yard: YardCodes) -> dict[str, str]:
    case, taken = yard.case, dict(yard.case.pins.departures)
    for cycle in accepted_cycles(case):
        if len({exchange_class(case, case.by_name[name]) for name in cycle}) == 1:
            taken |= cycle
    return taken

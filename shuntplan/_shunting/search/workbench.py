"""The kernel's memory, with one period in it at a time."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from shuntplan._shunting.search.anchors import KINDS, tasks_in_order
from shuntplan._shunting.search.drafts.outline import Draft
from shuntplan._shunting.search.kernel import anneal, records
from shuntplan._shunting.search.periods import Period
from shuntplan._shunting.search.yard import YardCodes
from shuntplan._solving.jit import prepare
from shuntplan.model.case import Case
from shuntplan.model.plan import Action
from shuntplan.model.route import Route

_KINDS = (records.DATA, records.SOLUTION, records.MEMORY, records.SCRATCH, records.PARAMETERS)


class Rank(NamedTuple):
    loss: float
    undone: float
    cost: float


@cache
def compile_search() -> None:
    """Loads the compiled kernel, or compiles it if this is its first use on the machine."""
    prepare(anneal.perform, *(np.zeros(0, kind) for kind in _KINDS), 0, 0)


class Workbench:
    def __init__(self, case: Case, routes: Sequence[Route]) -> None:
        compile_search()
        self._arrays = [np.zeros(1, kind) for kind in _KINDS]
        self._data, self._plan, self.memory, self._scratch, self.params = (
            a[0] for a in self._arrays
        )
        perform: Callable[..., None] = anneal.perform
        self._perform = partial(perform, *self._arrays)
        self._scratch["random"] = 2 * case.settings.seed + 1
        self.yard = YardCodes(case, routes, self._data)
        self._period: Period | None = None

    @property
    def work(self) -> int:
        return int(self.memory["work"])

    def load(self, period: Period, draft: Draft, unplanned: Iterable[int] = ()) -> None:
        """The blocks that are `unplanned` get trips, and the best solution is forgotten."""
        if period is not self._period:
            period.load(self._data, self.memory["start"])
            self._period, self._blocks = period, len(period.blocks)
        draft.load(self._plan)
        self.memory["has_best"], self.memory["unplanned"][: self._blocks] = False, False
        self.memory["unplanned"][list(unplanned)] = True
        for urgency in self.urgencies():
            urgency[:] = 1
        self._perform(anneal.BUILD, 0)

    def anneal(self, work: int) -> None:
        self._perform(anneal.ANNEAL, work)

    def urgencies(self) -> tuple[records.Record, records.Record]:
        """Those of the anchors and those of the blocks, as views."""
        return self.params["urgency"][: self._data["anchors"]], self.params["task_urgency"][
            : self._blocks
        ]

    def in_hand(self) -> Draft:
        return Draft.of(self._plan, self._blocks)

    def best_rank(self) -> Rank | None:
        score = self.memory["best_score"]
        return (
            Rank(*(round(float(score[key]), 2) for key in Rank._fields))
            if self.memory["has_best"]
            else None
        )

    def best(self) -> Draft:
        return Draft.of(self.memory["best"], self._blocks, in_order=True)

    def actions(self, period: Period, draft: Draft) -> list[Action]:
        self.load(period, draft)
        self._perform(anneal.RECORD, 0)
        assert not self.memory["score"]["faults"]
        return _decode(period, self._scratch["action"][: self._scratch["actions"]])


def _decode(period: Period, rows: records.Record) -> list[Action]:
    yard, places = period.yard, list(period.yard.places)
    actions: list[Action] = []
    last_task: dict[str, int] = {}
    for kind, start, end, place, detail, worker, count, numbers in rows.tolist():
        blocks = tuple(period.blocks[number].name for number in numbers[:count])
        start, end = start + yard.origin, end + yard.origin
        if kind == records.PROLONG:
            actions[last_task[blocks[0]]] = replace(actions[last_task[blocks[0]]], end=end)
            continue
        action = Action(start, end, KINDS[kind % len(KINDS)], blocks, places[place])
        if kind in (records.ARRIVE, records.DEPART, records.AS_FROZEN):
            subject = period.anchors.subjects[detail]
            if isinstance(subject, Action):
                action = subject
            else:
                event = subject[0].arrival if kind == records.ARRIVE else subject[0].departure
                assert event
                # The kernel lists blocks from end A, and a departing train is listed front first.
                backwards = kind == records.DEPART and period.anchors.table[detail]["end"] & 1
                action = replace(
                    action, blocks=blocks[::-1] if backwards else blocks, train=event.train
                )
        elif kind == records.TASK:
            task = tasks_in_order(period.case, period.blocks[numbers[0]])[detail]
            action = replace(action, task=task.name, facility=yard.facilities[worker])
        else:
            route = yard.routes[detail].steps if kind == records.MOVE else ()
            action = replace(action, route=route, driver=yard.drivers[worker])
        if action.kind == "task":
            last_task[blocks[0]] = len(actions)
        actions.append(action)
    return actions

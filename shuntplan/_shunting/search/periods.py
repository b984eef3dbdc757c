"""The parts of a case that can be planned apart, as the kernel reads them."""

from collections.abc import Hashable, Iterator, Sequence

import numpy as np

from shuntplan._shunting.rules.departures import exchange_class
from shuntplan._shunting.rules.itineraries import move_targets
from shuntplan._shunting.rules.plans import end_track_due, tasks_due
from shuntplan._shunting.rules.states import first_state
from shuntplan._shunting.search.anchors import Anchors, tasks_in_order
from shuntplan._shunting.search.kernel import records
from shuntplan._shunting.search.kernel.driving import STORY_FACTOR, STORY_MASK
from shuntplan._shunting.search.kernel.records import NONE, SHARED_BIT, Record
from shuntplan._shunting.search.yard import YardCodes, mask
from shuntplan._solving.costs import loss_of
from shuntplan._solving.units import size_units
from shuntplan.model.case import Case
from shuntplan.model.clock import Second
from shuntplan.model.problems import InputError, Problem
from shuntplan.model.timetable import Block


def split_periods(case: Case) -> Iterator[tuple[Second, list[Block]]]:
    """Each part's start and blocks. One ends where the yard is empty for as long as a walk."""
    assert case.depot.layout
    start, last, blocks = case.horizon[0], case.horizon[0], list[Block]()
    # A standing block that misses its departure stays in everybody's way.
    standing = any(block.start_track for block in case.blocks)
    for block in sorted(
        case.blocks, key=lambda block: block.arrival.at if block.arrival else start
    ):
        if (
            blocks
            and not standing
            and block.arrival
            and block.arrival.at > last + case.depot.layout.crew.walk
        ):
            yield start, blocks
            start, blocks = last + case.depot.layout.crew.walk, []
        blocks.append(block)
        last = max(last, block.departure.at if block.departure else case.horizon[1])
    if blocks:
        yield start, blocks


class Period:
    def __init__(self, yard: YardCodes, start: Second, blocks: Sequence[Block]) -> None:
        self.yard, self.case, self.blocks, self._start = yard, yard.case, blocks, yard.time(start)
        self.numbers = {block.name: number for number, block in enumerate(blocks)}
        self.anchors = Anchors(yard, blocks)
        if len(blocks) > records.BLOCKS or 2 * len(self.anchors.table) > records.TRIPS:
            raise _too_long(len(blocks))
        self.classes = {block.name: self._class_of(block) for block in blocks}
        self._table = np.zeros(len(blocks), records.BLOCK)
        self._by_kind: list[int] = []
        self._encode_kinds()
        self._encode_blocks()
        self.required = self._table["required"].astype(bool)

    def load(self, data: Record, state: Record) -> None:
        count, anchors = len(self.blocks), self.anchors.table
        data["blocks"], data["anchors"] = count, len(anchors)
        data["block"][:count], data["by_kind"][:count] = self._table, self._by_kind
        data["anchor"][: len(anchors)] = anchors
        state["score"] = np.zeros((), records.SCORE)
        state["resource"][: data["resources"]] = (self._start, NONE)
        state["fill"][: data["places"]] = (0, NONE, 0)
        standing = state["block"][:count]
        standing[:] = (self._start, 0, self._start, 0, 0, NONE, NONE, NONE, 0, records.BOTH_WAYS, 0)
        standing["todo"] = [(1 << len(tasks_due(self.case, block))) - 1 for block in self.blocks]
        occupied = [SHARED_BIT]
        if any(block.start_track for block in self.blocks):
            for name, consists in first_state(self.case).rows.items():
                row = [NONE, *(self.numbers[b] for consist in consists for b in consist), NONE]
                for before, block, after in zip(row, row[1:], row[2:], strict=False):
                    standing["place"][block], standing["beside"][block] = (
                        self.yard.places[name],
                        (before, after),
                    )
                    occupied.append(min(self.yard.places[name], SHARED_BIT))
                standing["joined"][[self.numbers[b] for c in consists for b in c[:-1]]] = True
                load = self._table["size"][row[1:-1]].sum()
                state["fill"][self.yard.places[name]] = (load, (row[1], row[-2]), 0)
        state["score"]["occupied"] = mask(occupied)

    def _class_of(self, block: Block) -> Hashable:
        """A block with an `end_track` keeps its row, as does one that has left by the freeze."""
        fixed = end_track_due(self.case, block) or block.name in self.anchors.departed
        return block.name if fixed else exchange_class(self.case, block)

    def _encode_kinds(self) -> None:
        kinds: dict[Hashable, list[int]] = {}
        for name, kind in self.classes.items():
            kinds.setdefault(kind, []).append(self.numbers[name])
        for number, members in enumerate(kinds.values()):
            first, self._by_kind = len(self._by_kind), self._by_kind + members
            self._table["kind"][members] = number
            self._table["like"][members] = (first, len(self._by_kind))
            ends = (self.anchors.usual_row(self.blocks[member]).departure for member in members)
            last = max(end.at if end else self.case.horizon[1] for end in ends)
            self._table["latest"][members] = self.yard.time(last)

    def _encode_blocks(self) -> None:
        case, yard, pins = self.case, self.yard, self.case.pins
        pinned = {*pins.park, *pins.actual, *(move.block for move in pins.moves)}
        pinned |= {name for action in case.frozen_actions for name in action.blocks}
        targets = move_targets(case.accepted.actions()) if case.accepted else {}
        for block, row in zip(self.blocks, self._table, strict=True):
            times, usual = yard.layout.type_of(block.type), self.anchors.usual_row(block)
            row["size"], row["sort"] = size_units(block.size), yard.sorts[block.type]
            row["loss"], row["departs"] = loss_of(case, block), usual.departure is not None
            row["change_ends"], row["walk_through"] = times.change_ends, times.walk_through
            row["split"], row["couple"] = times.split, times.couple
            row["window"] = 60 * block.arrival.window if block.arrival else 0
            row["required"] = block.name in pinned or not (block.arrival or usual.departure)
            row["immobile"] = block.name in pins.immobile
            row["end_place"] = yard.places.get(end_track_due(case, usual) or "", NONE)
            if pins.freeze_until is not None and block.name not in pins.thawed:
                row["earliest"] = yard.time(60 * pins.freeze_until)
            row["accepted_story"], row["accepted_anchor"] = NONE, self.anchors.of_row[usual.name]
            if case.accepted and block.name in case.accepted.names:
                row["accepted_story"] = _story(
                    [yard.places.get(p, 0) for p in targets.get(block.name, ())]
                )
            self._encode_tasks(block, row)

    def _encode_tasks(self, block: Block, row: Record) -> None:
        facilities = self.yard.layout.facilities.values()
        pins = {pin.task: pin for pin in self.case.pins.tasks if pin.block == block.name}
        for number, task in enumerate(tasks_in_order(self.case, block)):
            pin = pins.get(task.name)
            offered = mask(
                at
                for at, facility in enumerate(facilities)
                if task.name in facility.tasks
                and (not pin or pin.facility in (None, facility.name))
            )
            row["task_facilities"][number], row["task_seconds"][number] = offered, task.seconds
            timed = pin and pin.time is not None and self.yard.time(60 * pin.time)
            row["task_time"][number] = timed or NONE
            row["facilities"] |= offered
            if pin:
                row["needed"] |= 1 << number
                row["required"] = True


def _story(places: Sequence[int]) -> int:
    story = 0
    for place in places:
        story = (story * STORY_FACTOR + place + 1) & STORY_MASK
    return story


def _too_long(blocks: int) -> InputError:
    message = (
        f"{blocks} blocks pass through the yard without it ever being empty. "
        f"With a layout, the limit is {records.BLOCKS}."
    )
    hint = "Split the period, and join the parts with carry_from."
    return InputError([Problem("period-too-long", message, hint=hint)])

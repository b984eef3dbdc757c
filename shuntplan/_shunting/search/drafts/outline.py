"""A list of trips in the making, and a finished one outside the kernel."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from shuntplan._shunting.search.kernel import records
from shuntplan._shunting.search.kernel.records import (
    ARRIVAL,
    DEPARTURE,
    HERE,
    NONE,
    UNCHANGEABLE,
    Record,
)
from shuntplan._shunting.search.matching import Takers
from shuntplan._shunting.search.periods import Period
from shuntplan._shunting.search.yard import mask
from shuntplan.model.plan import Action


@dataclass(frozen=True)
class Draft:
    """A solution outside the kernel."""

    trips: Record  # in order
    missing: Record
    due: Record

    @classmethod
    def of(cls, plan: Record, blocks: int, in_order: bool = False) -> "Draft":
        count = plan["trips"]
        trips = plan["trip"][np.arange(count) if in_order else plan["order"][:count]]
        return cls(trips, plan["missing"][:blocks].copy(), plan["due"][:blocks].copy())

    def load(self, plan: Record) -> None:
        count, blocks = len(self.trips), len(self.missing)
        plan["trips"], plan["minted"], plan["spares"] = count, count, 0
        plan["order"][:count], plan["trip"][:count] = np.arange(count), self.trips
        plan["missing"][:blocks], plan["due"][:blocks] = self.missing, self.due


class Outline:
    """A trip for each anchor, to which free trips are added. Their times put them in order."""

    def __init__(self, period: Period, takers: Takers) -> None:
        self.period, self.free = period, list[Record]()
        self.trains: dict[tuple[int, int], Record] = {}  # by ARRIVAL or DEPARTURE, and block
        self._anchored: list[Record] = []
        anchors, frozen = period.anchors, period.case.frozen_actions
        arrived = {name: a for a in frozen if a.kind == "arrive" for name in a.blocks}
        for number, subject in enumerate([*anchors.subjects, ()]):
            anchor = anchors.table[number]
            names = subject.blocks if isinstance(subject, Action) else [b.name for b in subject]
            if anchor["kind"] == DEPARTURE:
                names = [takers[name] for name in names]
            trip = _new_trip([period.numbers[name] for name in names], anchor["time"])
            trip["anchor"] = number
            self._anchored.append(trip)
            self.trains |= {(anchor["kind"], block): trip for block in blocks_of(trip)}
            past = [arrived[n] for n in names if n in arrived and anchor["kind"] == ARRIVAL]
            if anchor["kind"] == records.FROZEN or past:
                trip["pinned_place"] = UNCHANGEABLE
            if past and anchors.waits_overnight(past[0]):
                trip["target"] = anchor["end"]

    def add(self, blocks: Sequence[int], time: int) -> Record:
        self.free.append(_new_trip(blocks, time))
        return self.free[-1]

    def draft(self) -> Draft:
        """A block that came before the freeze, and is in none of its actions, stays unparked."""
        case, blocks = self.period.case, self.period.blocks
        anchored, finish = self._anchored[:-1], self._anchored[-1]
        trips = sorted([*anchored, *self.free], key=lambda trip: trip["time"])
        last: list[Record] = [self.trains.get((DEPARTURE, n), finish) for n in range(len(blocks))]
        due = [trip["anchor"] for trip in last]
        until = case.pins.freeze_until
        known = {*case.pins.thawed, *(name for a in case.frozen_actions for name in a.blocks)}
        missing = [
            bool(until is not None and b.arrival and b.start < until and b.name not in known)
            for b in blocks
        ]
        return Draft(np.array([*trips, finish], records.TRIP), np.array(missing), np.array(due))


def blocks_of(trip: Record) -> list[int]:
    return trip["block"][: trip["count"]].tolist()


def set_blocks(trip: Record, blocks: Sequence[int]) -> None:
    blocks = blocks[: records.TRAIN]
    trip["block"][: len(blocks)] = blocks
    trip["count"], trip["mask"] = len(blocks), mask(blocks)


def _new_trip(blocks: Sequence[int], time: int) -> Record:
    trip = np.zeros(1, records.TRIP)[0]
    set_blocks(trip, blocks)
    trip["time"], trip["target"] = time, HERE
    for field in ("anchor", "former", "liked", "pinned_place", "pinned_time", "source", "culprit"):
        trip[field] = NONE
    return trip

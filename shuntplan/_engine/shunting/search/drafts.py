"""The lists of trips that annealing starts from."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from random import Random

import numpy as np

from shuntplan._engine.shunting.matching import Takers, keep_together
from shuntplan._engine.shunting.search.kernel import records
from shuntplan._engine.shunting.search.kernel.records import HERE, NONE, PLACES, Record
from shuntplan._engine.shunting.search.periods import Period
from shuntplan._engine.shunting.search.yard import mask
from shuntplan._rules.shunting.states import route_ends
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


class Drafter:
    def __init__(self, period: Period) -> None:
        self._period, self._yard, self._anchors = period, period.yard, period.anchors
        self._case = period.case
        self._usual = {self._anchors.usual_row(block).name: block.name for block in period.blocks}

    def bare(self, random: Random | None) -> Draft:
        """The anchors and the pins. With `random`, the matching is drawn anew."""
        takers, case = self._usual, self._case
        if random:
            trains = {
                case.train_of(b, way): None for b in self._period.blocks for way in ("in", "out")
            }
            arriving = [case.trains[train] for train in trains if train.direction == "in"]
            departing = [
                case.trains[t] for t in trains if t.direction == "out" and t.at is not None
            ]
            takers = keep_together(arriving, departing, self._period.classes, takers, random)
        return self._draft(self._anchored(takers), [])

    def leaders(self) -> list[int]:
        """One block of each arriving train, and each that stands."""
        first = {
            self._case.train_of(b, "in") if b.arrival else b.name: b for b in self._period.blocks
        }
        return [self._period.numbers[block.name] for block in first.values()]

    def nothing(self) -> Draft:
        """Every block that may be is unparked."""
        draft = self.bare(None)
        draft.missing[:] = ~self._period.required
        return draft

    def accepted(self) -> tuple[Draft, list[int]]:
        """The accepted plan's trips, and the blocks that it does not have."""
        anchored, free = self._anchored(self._usual), list[Record]()
        scripted, numbers = set(self._anchors.script), self._period.numbers
        departures = {
            n: t for t in anchored if self._kind(t) == records.DEPARTURE for n in _blocks(t)
        }
        latest = {n: t for t in anchored if self._kind(t) == records.ARRIVAL for n in _blocks(t)}
        actions = [
            a for a in self._anchors.accepted if a not in scripted and a.target in self._yard.places
        ]
        for run in _runs(actions):
            first, blocks = run[0], [numbers[name] for name in run[0].blocks if name in numbers]
            trip = latest.get(blocks[0])
            if first.kind == "arrive":
                if trip is not None and self._anchors.waits_overnight(first):
                    trip["target"] = self._anchors.table[trip["anchor"]]["end"]
                continue
            if first.kind == "task":
                if trip is None or trip["target"] < 0:
                    free.append(trip := self._trip(blocks, self._yard.time(first.start) - 1))
                    latest[blocks[0]] = trip
                trip["idle"] &= ~mask(blocks)
                continue
            arrival = (
                trip is not None and self._kind(trip) == records.ARRIVAL and trip["target"] == HERE
            )
            if run[-1].kind == "depart":
                if blocks[0] in departures:
                    departures[blocks[0]]["liked"] = self._signature(run[:-1])
                continue
            if trip is None or not arrival or trip["pinned_place"] == records.UNCHANGEABLE:
                free.append(trip := self._trip(blocks, self._yard.time(first.start)))
            trip["target"] = self._yard.end(run[-1].target, route_ends(run[-1])[1])
            trip["liked"], trip["idle"] = self._signature(run), mask(_blocks(trip))
            latest |= dict.fromkeys(blocks, trip)
        known = {name for action in self._anchors.accepted for name in action.blocks}
        return self._draft(anchored, free), [n for name, n in numbers.items() if name not in known]

    def _anchored(self, takers: Takers) -> list[Record]:
        numbers, table, trips = self._period.numbers, self._anchors.table, []
        arrived = {a.blocks[0]: a for a in self._case.frozen_actions if a.kind == "arrive"}
        for number, subject in enumerate([*self._anchors.subjects, ()]):
            kind = table[number]["kind"]
            names = subject.blocks if isinstance(subject, Action) else [row.name for row in subject]
            if kind == records.DEPARTURE:
                names = [takers[name] for name in names]
            trips.append(trip := self._trip([numbers[n] for n in names], table[number]["time"]))
            trip["anchor"] = number
            frozen = [arrived[n] for n in names if n in arrived and kind == records.ARRIVAL]
            if kind == records.FROZEN or frozen:
                trip["pinned_place"] = records.UNCHANGEABLE
            if frozen and self._anchors.waits_overnight(frozen[0]):
                trip["target"] = table[number]["end"]
        return trips

    def _draft(self, anchored: list[Record], free: list[Record]) -> Draft:
        self._pin(anchored, free)
        # A departure's trip begins well before its train leaves, but others can begin with it.
        trips = sorted([*anchored[:-1], *free], key=lambda trip: trip["time"])
        draft = Draft(
            np.array([*trips, anchored[-1]], records.TRIP),
            np.zeros(len(self._period.blocks), np.int8),
            np.full(len(self._period.blocks), len(anchored) - 1),
        )
        for trip in anchored:
            if self._kind(trip) == records.DEPARTURE:
                draft.due[_blocks(trip)] = trip["anchor"]
        until, pins = self._case.pins.freeze_until, self._case.pins
        frozen = {name for action in self._case.frozen_actions for name in action.blocks}
        for number, block in enumerate(self._period.blocks):
            if until is not None and block.arrival and block.start < until:
                draft.missing[number] = block.name not in frozen and block.name not in pins.thawed
        return draft

    def _pin(self, anchored: list[Record], free: list[Record]) -> None:
        pins, numbers, table = self._case.pins, self._period.numbers, self._anchors.table
        trains = {(self._kind(t), n): t for t in anchored for n in _blocks(t)}
        for name, track in (pins.park | pins.actual).items():
            trip = trains.get((records.ARRIVAL, numbers.get(name, NONE)))
            if trip is not None and trip["pinned_place"] != records.UNCHANGEABLE:
                self._aim(trip, track)
        for task in pins.tasks:
            if task.block in numbers and task.time is not None and not task.skip:
                free.append(
                    start := self._trip([numbers[task.block]], self._yard.time(60 * task.time))
                )
                start["pinned_time"], start["kept"] = start["time"], start["mask"]
                start["pinned_place"] = records.UNCHANGEABLE
        frozen = {(n, a.start // 60) for a in self._anchors.script if a.route for n in a.blocks}
        for pin in pins.moves:
            if pin.block not in numbers or (pin.block, pin.time) in frozen:
                continue
            block, time = numbers[pin.block], self._yard.time(60 * pin.time)
            arrival, departure = (
                trains.get((k, block)) for k in (records.ARRIVAL, records.DEPARTURE)
            )
            place = self._yard.places.get(pin.to or "", NONE)
            trip = next(
                (
                    t
                    for t in free
                    if t["pinned_place"] != records.UNCHANGEABLE
                    and abs(t["time"] - time - 30) <= 30
                    and (
                        block in _blocks(t)
                        or (t["pinned_time"] == time and t["pinned_place"] == place)
                    )
                ),
                None,
            )
            if arrival is not None and time <= arrival["time"] + table[arrival["anchor"]]["window"]:
                trip = arrival
            elif (
                departure is not None
                and place == table[departure["anchor"]]["end"] >> 1
                and self._is_last_run(pin.to, departure["time"] - time)
            ):
                departure["pinned_time"] = time
                departure["kept"] |= mask([block])
                continue
            elif trip is None:
                free.append(trip := self._trip([block], time))
                trip["target"], trip["extent"] = records.TO_PARK, records.WHOLE_CONSIST
            if block not in _blocks(trip):
                trip["block"][trip["count"]] = block
                trip["count"] += 1
                trip["mask"] |= mask([block])
            trip["pinned_time"] = time
            trip["kept"] |= mask([block])
            if pin.to:
                self._aim(trip, pin.to)

    def _is_last_run(self, platform: str | None, seconds: int) -> bool:
        """Whether a move to its platform, so long before a departure, is no night there."""
        return seconds <= _LONGEST_RUN or not self._case.depot.capacity(platform or "")

    def _aim(self, trip: Record, name: str) -> None:
        trip["pinned_place"] = place = self._yard.places[name]
        if trip["target"] >> 1 != place:
            ends = [
                self._yard.end(r.target, r.enter) for r in self._yard.routes if r.target == name
            ]
            trip["target"], trip["liked"], trip["idle"] = (*ends, 2 * place)[0], NONE, 0

    def _kind(self, trip: Record) -> int:
        return (
            records.FREE if trip["anchor"] == NONE else self._anchors.table[trip["anchor"]]["kind"]
        )

    def _trip(self, blocks: Sequence[int], time: int) -> Record:
        trip = np.zeros(1, records.TRIP)[0]
        blocks = blocks[: records.TRAIN]
        trip["block"][: len(blocks)], trip["count"], trip["mask"] = (
            blocks,
            len(blocks),
            mask(blocks),
        )
        trip["time"], trip["target"] = time, HERE
        for field in ("anchor", "liked", "pinned_place", "pinned_time", "source", "culprit"):
            trip[field] = NONE
        return trip

    def _signature(self, moves: Sequence[Action]) -> int:
        """As the kernel signs the way of these moves."""
        if not moves:
            return NONE
        turns = enumerate(self._yard.places[move.target] for move in moves[:-1])
        return (route_ends(moves[0])[0] == "B") + sum(
            2 * (1 + p) * (1 + n * PLACES) for n, p in turns
        )


_LONGEST_RUN = 1800


def _blocks(trip: Record) -> list[int]:
    return trip["block"][: trip["count"]].tolist()


def _runs(actions: Iterable[Action]) -> list[list[Action]]:
    """Each arrival, task, and series of moves with only a reversal between each two.

    A departure ends the series that brings its train.
    """
    runs: list[list[Action]] = []
    running: dict[frozenset[str], tuple[list[Action], int]] = {}  # with the time it may go on
    for action in actions:
        consist = frozenset(action.blocks)
        run, ready = running.get(consist, ([], -1))
        if action.kind == "reverse" and run and action.start == ready == run[-1].end:
            running[consist] = (run, action.end)
            continue
        running = {blocks: value for blocks, value in running.items() if not blocks & consist}
        turned = bool(run) and action.start == ready and ready > run[-1].end
        if action.kind == "depart" and run:
            run.append(action)
        elif action.kind == "move" and turned and len(run) < records.LEGS:
            run.append(action)
            running[consist] = (run, action.end)
        elif action.kind in ("move", "arrive", "task"):
            runs.append([action])
            if action.kind == "move":
                running[consist] = (runs[-1], action.end)
    return runs

"""Gives departures that have no arrival of their own to the units that are there to take them."""

from collections import defaultdict, deque
from collections.abc import Container, Hashable, Sequence
from dataclasses import dataclass, field, replace

from shuntplan._formats.tables.assembly.entries import Entry, joined_tasks, kind_of
from shuntplan._formats.tables.assembly.units import returns
from shuntplan.model.depot import amount
from shuntplan.model.spots import Spot, quoted
from shuntplan.model.timetable import Block


@dataclass
class Pairing:
    """Both hold an index of a unit -> the departure that it takes."""

    by_name: dict[int, Entry] = field(default_factory=dict)
    by_type: dict[int, Entry] = field(default_factory=dict)
    unserved: list[Entry] = field(default_factory=list)
    unlike: set[Spot] = field(default_factory=set)  # rows that were reported

    def joined(self, units: Sequence[Entry], lock_named: bool) -> list[Entry]:
        departures = self.by_name | self.by_type
        return [
            _join(unit, departures[n], lock_named and n in self.by_name)
            if n in departures
            else unit
            for n, unit in enumerate(units)
        ]


def pair(
    units: Sequence[Entry],
    departures: Sequence[Entry],
    pooled: Container[int],
    oldest_first: bool = False,
    by_name_only: bool = False,
) -> Pairing:
    """`units` come in the order in which they enter. Those with a departure keep it.

    Only the `pooled` are paired by type, and never with a departure that has a `unit` or, with
    `by_name_only`, any name. A unit that is to come back goes first. Otherwise the last to come
    does, which suits tracks, or the oldest, which leaves most time for tasks.
    """
    pairing = Pairing()
    free = {n: unit.block for n, unit in enumerate(units) if not unit.block.departure}
    departures = sorted(departures, key=lambda entry: _leaves(entry.block))
    named = _UnitsInYard({n: (units[n].key, b) for n, b in free.items() if units[n].key})
    rest: list[Entry] = []
    for entry in departures:
        waiting = named.at(entry.block, entry.key)
        alike = [n for n in waiting if kind_of(free[n]) == kind_of(entry.block)]
        if alike:
            chosen = max(alike, key=lambda n: free[n].start)
            waiting.remove(chosen)
            pairing.by_name[chosen] = entry
        elif not waiting:
            is_bound = entry.block.unit or (by_name_only and entry.key)
            (pairing.unserved if is_bound else rest).append(entry)
        elif entry.spot not in pairing.unlike:
            pairing.unlike.add(entry.spot)
            _report_unlike(units[waiting[-1]], entry)
    left = {n: block for n, block in free.items() if n in pooled and n not in pairing.by_name}
    pool = _UnitsInYard({n: (kind_of(block), block) for n, block in left.items()})
    back = {n: later for n, later in returns(units) if n in left and left[n].unit}
    for entry in rest:
        if not (waiting := pool.at(entry.block, kind_of(entry.block))):
            pairing.unserved.append(entry)
        elif back and (due := [n for n in waiting if n in back]):
            waiting.remove(chosen := min(due, key=back.__getitem__))
            pairing.by_type[chosen] = entry
        elif oldest_first:
            # Of those that stand at the start, the last is in front.
            chosen = min(waiting, key=lambda n: n if free[n].arrival else -n - 1)
            waiting.remove(chosen)
            pairing.by_type[chosen] = entry
        else:
            pairing.by_type[waiting.pop()] = entry
    return pairing


class _UnitsInYard:
    """The units of each key that have come, for departures that ask in order of time."""

    def __init__(self, units: dict[int, tuple[Hashable, Block]]) -> None:
        self._coming = deque(units.items())
        self._here: defaultdict[Hashable, deque[int]] = defaultdict(deque)

    def at(self, departing: Block, key: Hashable) -> deque[int]:
        while self._coming:
            index, (own_key, block) = self._coming[0]
            if block.arrival and block.arrival.at > _leaves(departing):
                break
            self._here[own_key].append(index)
            self._coming.popleft()
        return self._here[key]


def _leaves(block: Block) -> int:
    assert block.departure
    return block.departure.at


def _join(unit: Entry, leaving: Entry, lock: bool) -> Entry:
    return replace(unit, leaving=leaving.spot).changed(
        departure=leaving.block.departure,
        locked=lock or unit.block.locked or leaving.block.locked,
        tasks=joined_tasks(unit.block, leaving.block),
        unit=unit.block.unit or leaving.block.unit,
        departure_diagram=leaving.block.departure_diagram,
        end_track=None,
    )


def _report_unlike(unit: Entry, leaving: Entry) -> None:
    came, goes = (f"{e.block.type} of size {amount(e.block.size)}" for e in (unit, leaving))
    message = (
        f"Block {quoted(leaving.key)} departs as {goes}, "
        f"but is {came} where it comes from ({unit.spot.where or unit.spot.file})."
    )
    leaving.spot.error("unlike-halves", message, "Correct the name, the type or the size.")

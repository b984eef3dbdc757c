"""Gives departures that have no arrival of their own to the units that are there to take them."""

from collections import defaultdict, deque
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace

from shuntplan._formats.tables.assembly.entries import Entry
from shuntplan._formats.text.values import fold
from shuntplan.model.depot import amount
from shuntplan.model.spots import quoted
from shuntplan.model.timetable import Block, own_name


@dataclass
class Pairing:
    """Both hold an index of a unit -> the departure that it takes."""

    by_name: dict[int, Entry] = field(default_factory=dict)
    by_type: dict[int, Entry] = field(default_factory=dict)
    unserved: list[Entry] = field(default_factory=list)

    def joined(self, units: Sequence[Entry], lock_named: bool) -> list[Entry]:
        departures = self.by_name | self.by_type
        return [
            _join(unit, departures[n], lock_named and n in self.by_name)
            if n in departures
            else unit
            for n, unit in enumerate(units)
        ]


def pair(units: Sequence[Entry], departures: Sequence[Entry], oldest_first: bool) -> Pairing:
    """`units` come in the order in which they enter. Those with a departure keep it.

    Among like units the last to come goes first, which suits tracks, or the oldest, which
    leaves most time for tasks.
    """
    pairing = Pairing()
    free = {n: unit.block for n, unit in enumerate(units) if not unit.block.departure}
    departures = sorted(departures, key=lambda entry: _leaves(entry.block))
    named = _UnitsInYard({n: (own_name(b.name), b) for n, b in free.items() if units[n].named})
    rest, reported = [], set()
    for entry in departures:
        waiting = named.at(entry.block, own_name(entry.block.name)) if entry.named else deque()
        alike = [n for n in waiting if _kind(free[n]) == _kind(entry.block)]
        if alike:
            chosen = max(alike, key=lambda n: free[n].start)
            waiting.remove(chosen)
            pairing.by_name[chosen] = entry
        elif not waiting:
            rest.append(entry)
        elif entry.spot not in reported:
            reported.add(entry.spot)
            _report_unlike(units[waiting[-1]], entry)
    pool = _UnitsInYard({n: (_kind(b), b) for n, b in free.items() if n not in pairing.by_name})
    for entry in rest:
        if not (waiting := pool.at(entry.block, _kind(entry.block))):
            pairing.unserved.append(entry)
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


def _kind(block: Block) -> Hashable:
    return fold(block.type), block.size


def _join(unit: Entry, leaving: Entry, lock: bool) -> Entry:
    tasks = {task.name: task for task in (*unit.block.tasks, *leaving.block.tasks)}
    return replace(unit, leaving=leaving.spot).changed(
        departure=leaving.block.departure,
        locked=lock or unit.block.locked or leaving.block.locked,
        tasks=tuple(tasks.values()),
        end_track=None,
    )


def _report_unlike(unit: Entry, leaving: Entry) -> None:
    came, goes = (f"{e.block.type} of size {amount(e.block.size)}" for e in (unit, leaving))
    message = (
        f"Block {quoted(leaving.block.name)} departs as {goes}, "
        f"but is {came} where it comes from ({unit.spot.where or unit.spot.file})."
    )
    leaving.spot.error("unlike-halves", message, "Correct the name, the type or the size.")

"""Units that keep their numbers: they swap their work, and are never in the yard twice."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from shuntplan._formats.text.node import Node
from shuntplan._formats.timetable.entries import Entry
from shuntplan.model.clock import ALWAYS, Clock, Second
from shuntplan.model.spots import Unreadable, quoted, suggestion
from shuntplan.model.timetable import Block

_EXAMPLE = "{units: [U1, U2], from: 2027-01-12 05:00}"


@dataclass(frozen=True)
class Swap:
    start: Second
    successors: dict[str, Block]  # for each of two units, the other

    def applied(self, entries: Sequence[Entry]) -> list[Entry]:
        return [part for entry in entries for part in self._parts(entry)]

    def _parts(self, entry: Entry) -> Iterator[Entry]:
        """A visit that is under way keeps its unit, and its departure goes to the other."""
        block = entry.block
        if entry.key not in self.successors or all(e.at < self.start for e in block.events):
            yield entry
            return
        if block.start_track or (block.arrival and block.arrival.at < self.start):
            yield entry.remaining()
            entry = replace(entry, carried_as="").changed(arrival=None, start_track=None, tasks=())
        other = self.successors[entry.key]
        name = other.name if block.name == entry.key else block.name
        entry = replace(entry, spot=entry.spot.at("after the swap"))
        yield entry.changed(name=name, unit=other.name, type=other.type, size=other.size)


def read_swaps(
    items: Sequence[Node], entries: Sequence[Entry], second: Callable[[str], Second]
) -> list[Swap]:
    """In order of time."""
    units = {entry.key: replace(entry.block, name=entry.key) for entry in entries if entry.key}

    def unit(name: str) -> Block:
        if name not in units:
            message = f"No unit of the timetable is named {quoted(name)}."
            raise Unreadable("unknown-block", message, suggestion(name, units))
        return units[name]

    swaps = []
    for item in items:
        keys = item.fields(("units", "from"), ("units", "from"), _EXAMPLE)
        if len(keys) < 2:
            continue
        pair, start = [name.read(unit) for name in keys["units"].items()], keys["from"].read(second)
        if len(pair) != 2 or (pair[0] and pair[0] is pair[1]):
            message = "A swap is between two units."
            keys["units"].spot.error("bad-swap", message, f"Write it like {_EXAMPLE}.")
        elif pair[0] and pair[1] and start is not None:
            swaps.append(Swap(start, {pair[0].name: pair[1], pair[1].name: pair[0]}))
    return sorted(swaps, key=lambda swap: swap.start)


def returns(entries: Sequence[Entry]) -> Iterator[tuple[int, int]]:
    """The indices of each visit of a name, and of its next."""
    visits = defaultdict(list)
    for n, entry in enumerate(entries):
        if entry.key:
            visits[entry.key].append(n)
    for indices in visits.values():
        yield from pairwise(sorted(indices, key=lambda n: _comes(entries[n].block)))


def report_doubles(entries: Sequence[Entry], clock: Clock, named_leaving: set[str] | None) -> None:
    """With `named_leaving`, the names of the departures, a name in `block` counts as a unit too."""
    for first, second in ((entries[a], entries[b]) for a, b in returns(entries)):
        is_unit = bool(first.block.unit or second.block.unit)
        listed = named_leaving is not None and (
            first.key in named_leaving or first.spot != second.spot
        )
        gone = first.block.departure and first.block.departure.at <= _comes(second.block)
        if gone or not (is_unit or listed):
            continue
        came, comes = (clock.text(e.block.start) or "the start" for e in (first, second))
        message = (
            f"Unit {quoted(first.key)} is in the yard twice: it is here from {comes}, "
            f"but has not left since {came} ({first.spot.where or first.spot.file})."
        )
        other = "If the column holds no numbers, set columns: {unit: []}."
        if not is_unit:
            other = "If the names are diagrams, set matching: free."
        hint = f"Add its departure, or correct the number. {other}"
        second.spot.error("unit-twice", message, hint)


def locked_to_return(entries: Sequence[Entry]) -> list[Entry]:
    """A unit that comes back keeps its departure, or it might meet itself."""
    leaving = {a for a, b in returns(entries) if entries[a].block.unit or entries[b].block.unit}
    return [e.changed(locked=True) if n in leaving else e for n, e in enumerate(entries)]


def _comes(block: Block) -> Second:
    return block.arrival.at if block.arrival else ALWAYS

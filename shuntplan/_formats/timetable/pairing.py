"""Makes whole blocks of arrivals, departures and the units that stand at the start."""

from collections import defaultdict, deque
from collections.abc import Container, Hashable, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal

from shuntplan._formats.times.span import SET_DATES
from shuntplan._formats.timetable.entries import Entry, joined_tasks, kind_of
from shuntplan._formats.timetable.stock import report_early, report_unplaced
from shuntplan._formats.timetable.units import locked_to_return, report_doubles, returns
from shuntplan.model.clock import ALWAYS, Clock
from shuntplan.model.depot import amount
from shuntplan.model.settings import Settings
from shuntplan.model.spots import Spot, did_you_mean, quoted
from shuntplan.model.timetable import Block


def join_halves(
    stock: Sequence[Entry],
    rows: Sequence[Entry],
    are_halves: bool,
    oldest_first: bool,
    settings: Settings,
    clock: Clock,
) -> tuple[list[Entry], Settings]:
    """`stock` is carried or placed. In a blocks table, only that is paired by type."""
    whole = [(entry, True) for entry in stock] + [(entry, are_halves) for entry in rows]
    whole = [(entry, is_free) for entry, is_free in whole if not entry.lacks_origin]
    whole.sort(key=lambda unit: unit[0].block.arrival.at if unit[0].block.arrival else ALWAYS)
    units, free = [entry for entry, _ in whole], {n for n, unit in enumerate(whole) if unit[1]}
    halves = [entry for entry in (*stock, *rows) if entry.lacks_origin]
    departures = [entry for entry in halves if entry.block.departure]
    asked = settings.matching if "matching" in settings.model_fields_set else None
    pairing = pair(units, departures, free, oldest_first, by_name_only=asked == "fixed")
    reported = set()
    for entry in pairing.unserved:
        if entry.spot not in reported:  # a pattern's row is repeated
            reported.add(entry.spot)
            _report_unserved(entry, units, clock, are_halves, asked == "fixed")
    is_open = are_halves and bool(pairing.by_type)
    joined = pairing.joined(units, lock_named=is_open and not asked)
    if not (pairing.unserved or pairing.unlike):
        # A row of a blocks table has its departure, so its unit is not one that another takes.
        taken = set() if are_halves else pairing.by_name.keys() | pairing.by_type.keys()
        spare = [units[n] for n in sorted(free - taken) if units[n].block.start_track]
        _check_idle([entry for entry in halves if not entry.block.departure], spare, units)
        are_units = are_halves and (asked == "fixed" or not (asked or is_open))
        report_doubles(joined, clock, {entry.key for entry in departures} if are_units else None)
    settings = _left_to_the_plan(settings) if is_open else settings
    return (locked_to_return(joined) if settings.matching == "free" else joined), settings


def _left_to_the_plan(settings: Settings) -> Settings:
    """The user listed no pairs, so there are none to keep or prefer, unless a setting says so."""
    if "matching" not in settings.model_fields_set:
        settings = settings.model_copy(update={"matching": "free"})
    if "exchange" not in settings.weights.model_fields_set:
        weights = settings.weights.model_copy(update={"exchange": Decimal(0)})
        settings = settings.model_copy(update={"weights": weights})
    return settings


def _check_idle(idle: Sequence[Entry], spare: Sequence[Entry], units: Sequence[Entry]) -> None:
    """Rows with no event in the period must be those of units whose place is known."""
    report_unplaced([entry for entry in idle if entry.early], spare)
    known = {unit.key for unit in units}
    for name, entry in {entry.key: entry for entry in idle if not entry.early}.items():
        if name not in known:
            message = f"Block {name} has neither an arrival nor a start_track."
            hint = f"If it is in the yard, set standing: {{{name}: TRACK}}. If not, remove the row."
            entry.spot.error("missing-value", message, hint)


def _report_unserved(
    entry: Entry, units: Sequence[Entry], clock: Clock, are_halves: bool, fixed: bool
) -> None:
    block, name = entry.block, entry.key
    if entry.early:
        report_early(entry)
        return
    start = f"The departure{f' of {quoted(name)}' if name else ''} at {clock.text(block.end)}"
    where = f"set standing: {{{name}: TRACK}} or " if name else ""
    hint = f"If it stands in the yard at the start, {where}give the row a start_track."
    if block.unit or (name and fixed):
        message = f"{start} names a unit that is not in the yard then."
        known = dict.fromkeys(
            unit.key for unit in units if unit.key and unit.block.start < block.end
        )
        if name not in known and (near := did_you_mean(name, known, 0.75)):
            hint = f"{near} {hint}"
        if not block.unit:
            hint += " If any like unit may take it, remove matching: fixed."
    else:
        message = (
            f"{start} has no unit: none of type {quoted(block.type)} and size {amount(block.size)} "
            f"is {'in the yard and free by then' if are_halves else 'left standing at the start'}."
        )
    if are_halves and clock.kind == "hours":
        hint = f'If it is the next morning, set {SET_DATES}, or day_starts: "12:00". {hint}'
    elif are_halves:
        hint += " Or let the period start when the yard is empty."
    entry.spot.error("no-arrival", message, hint)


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

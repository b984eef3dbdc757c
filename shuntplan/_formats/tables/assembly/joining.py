"""Makes whole blocks of arrivals, departures and the units that stand at the start."""

from collections.abc import Sequence
from decimal import Decimal

from shuntplan._formats.tables.assembly.entries import Entry
from shuntplan._formats.tables.assembly.pairing import pair
from shuntplan._formats.tables.assembly.stock import report_early, report_unplaced
from shuntplan._formats.tables.assembly.units import locked_to_return, report_doubles
from shuntplan._formats.times.span import SET_DATES
from shuntplan.model.clock import ALWAYS, Clock
from shuntplan.model.depot import amount
from shuntplan.model.settings import Settings
from shuntplan.model.spots import nearest, quoted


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
        if name not in known and (near := nearest(name, known, 0.75)):
            hint = f"Did you mean {quoted(near)}? {hint}"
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

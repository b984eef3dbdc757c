"""Makes whole blocks of arrivals, departures and the units that the last period left."""

from collections.abc import Sequence
from decimal import Decimal

from shuntplan._formats.tables.assembly.entries import Entry
from shuntplan._formats.tables.assembly.pairing import pair
from shuntplan._formats.text.node import Node
from shuntplan._formats.text.values import Names
from shuntplan._formats.times.span import SET_DATES
from shuntplan.model.clock import Clock
from shuntplan.model.depot import Depot, amount
from shuntplan.model.settings import Settings
from shuntplan.model.spots import Spot, quoted, suggestion
from shuntplan.model.timetable import Block, own_name


def join_halves(
    entries: Sequence[Entry],
    carried: Sequence[Entry],
    are_lists: bool,
    depot: Depot | None,
    settings: Settings,
    clock: Clock,
) -> tuple[list[Entry], Settings]:
    """What two lists pair by type alone is open to the plan, unless `matching` is set."""
    left, standing = _with_carried([e for e in entries if e.block.start_track], carried)
    arriving = [entry for entry in entries if entry.block.arrival]
    arriving.sort(key=lambda entry: entry.block.arrival.at if entry.block.arrival else 0)
    halves = [entry for entry in entries if entry.lacks_origin]
    # In a blocks table, a row with no departure remains.
    units, whole = ([*left, *standing, *arriving], []) if are_lists else (left, standing + arriving)
    departures = [entry for entry in halves if entry.block.departure]
    pairing = pair(units, departures, oldest_first=bool(depot and depot.layout))
    known = {own_name(unit.block.name) for unit in left}
    staying = [e for e in halves if not e.block.departure and e.block.name not in known]
    first_of_row: dict[Spot, Entry] = {}
    for entry in pairing.unserved + staying:
        first_of_row.setdefault(entry.spot, entry)
    for entry in first_of_row.values():
        _report_unserved(entry, clock, are_lists)
    is_open = are_lists and bool(pairing.by_type)
    frees = is_open and "matching" not in settings.model_fields_set
    if frees:
        settings = settings.model_copy(update={"matching": "free"})
    if is_open and "exchange" not in settings.weights.model_fields_set:
        # The user listed no pairs, so there are none to prefer.
        weights = settings.weights.model_copy(update={"exchange": Decimal(0)})
        settings = settings.model_copy(update={"weights": weights})
    return pairing.joined(units, lock_named=frees) + whole, settings


def placed_units(entries: Sequence[Entry], standing: Node, depot: Depot) -> list[Entry]:
    """The setting `standing`. A unit has the type and size of the departure of its name."""
    rows = {own_name(e.block.name): e.block for e in reversed(entries) if not e.block.arrival}
    tracks, units = Names("track", depot.tracks), []
    for name, node in standing.entries().items():
        if name not in rows:
            message = f"No departure without an arrival is named {quoted(name)}."
            node.spot.error("unknown-block", message, suggestion(name, filter(None, rows)))
        elif track := node.read(tracks.find):
            block = Block(name, rows[name].type, rows[name].size, None, None, track)
            units.append(Entry(block, node.spot))
    return units


def _with_carried(
    standing: Sequence[Entry], carried: Sequence[Entry]
) -> tuple[list[Entry], list[Entry]]:
    """The carried units, and the standing rows that are none of them. A unit's own row wins."""
    rows, left = list(standing), []
    for unit in carried:
        name, track = own_name(unit.block.name), unit.block.start_track
        namesakes = [row for row in rows if row.named and own_name(row.block.name) == name]
        row = min(namesakes, key=lambda row: row.block.start_track != track, default=None)
        if row is None:
            left.append(unit.changed(name=name))
        elif row.block.start_track == track:
            rows.remove(row)
            left.append(row)
        else:
            message = (
                f"Block {row.block.name} is taken to stand on {row.block.start_track}, as this "
                f"row says, though carry_from or standing has it on {track}."
            )
            row.spot.warn("carried-elsewhere", message, "Empty start_track if that is not meant.")
    return left, rows


def _report_unserved(entry: Entry, clock: Clock, are_lists: bool) -> None:
    block = entry.block
    if entry.early:
        message = (
            f"Block {block.name} is in the yard when the dates start, but on no known track, "
            "so that visit is left out."
        )
        hint = "Let the dates start when the yard is empty, or set carry_from."
        entry.spot.warn("arrives-before-dates", message, hint)
        return
    assert block.departure
    who = f" of {quoted(block.name)}" if block.name else ""
    message = (
        f"The departure{who} at {clock.text(block.end)} has no unit: none of type "
        f"{quoted(block.type)} and size {amount(block.size)} is "
        f"{'in the yard and free by then' if are_lists else 'left standing at the start'}."
    )
    where = f"set standing: {{{block.name}: TRACK}} or " if block.name else ""
    hint = f"If it stands in the yard at the start, {where}give the row a start_track."
    if are_lists and clock.kind == "hours":
        hint = (
            f"If it is the next morning, set {SET_DATES}, without which a column days is ignored, "
            f'or day_starts: "12:00". {hint}'
        )
    elif are_lists:
        hint += " Or let the period start when the yard is empty."
    entry.spot.error("no-arrival", message, hint)

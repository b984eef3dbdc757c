"""What the yard holds at the start: units that are carried, placed, or listed with a track."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace

from shuntplan._formats.text.node import Node
from shuntplan._formats.text.values import Names
from shuntplan._formats.timetable.entries import Entry, joined_tasks, kind_of
from shuntplan.model.depot import Depot
from shuntplan.model.spots import quoted, suggestion
from shuntplan.model.timetable import Block, Event, own_name


def as_carried(entries: Sequence[Entry]) -> list[Entry]:
    return [
        replace(entry, carried_as=entry.block.name).changed(name=own_name(entry.block.name))
        for entry in entries
    ]


def with_placed(
    carried: Sequence[Entry],
    rows: Sequence[Entry],
    dated: Sequence[Entry],
    standing: Node,
    depot: Depot,
) -> list[Entry]:
    """The setting `standing`. A unit has the type and size of its first row, in any period."""
    first = {entry.key: entry.block for entry in reversed(rows)}
    arriving = {e.key for e in dated} - {e.key for e in dated if not e.block.arrival}
    tracks, kept, placed = Names("track", depot.tracks), list(carried), []
    for name, node in standing.entries().items():
        unit = next((e for e in kept if e.key == name and e.block.start_track), None)
        if not (unit or (name and name in first)):
            message = f"No row is named {quoted(name)}."
            node.spot.error("unknown-block", message, suggestion(name, filter(None, first)))
        elif name in arriving and not unit:
            message = f"Block {name} arrives before it departs, so it is not there at the start."
            node.spot.error("arrives-and-stands", message, "Remove it here, or add its departure.")
        elif (track := node.read(tracks.find)) and unit:
            kept.remove(unit)
            placed.append(unit.changed(start_track=track))
        elif track:
            row = first[name]
            block = Block(name, row.type, row.size, None, None, track, unit=row.unit)
            placed.append(Entry(block, node.spot))
    tracks_of = defaultdict(set)
    for entry in (*kept, *placed):
        tracks_of[entry.block.start_train].add(entry.block.start_track)
    parted = {train for train, its in tracks_of.items() if len(its) > 1}
    parted |= {entry.block.start_train for entry in kept}
    return kept + [
        e.changed(start_train="") if e.block.start_train in parted else e for e in placed
    ]


def with_own_rows(stock: Sequence[Entry], rows: Sequence[Entry]) -> tuple[list[Entry], list[Entry]]:
    """The stock, and the other rows. Where both tell of one unit or event, the row counts."""
    units, rest = [], list(rows)
    for unit in stock:
        if (row := _own_row(unit, rest)) is None:
            units.append(unit)
            continue
        rest.remove(row)
        leaving = row.block if row.block.departure else unit.block
        units.append(
            replace(row, carried_as=unit.carried_as).changed(
                departure=leaving.departure,
                departure_diagram=leaving.departure_diagram,
                tasks=joined_tasks(unit.block, row.block),
                unit=row.block.unit or unit.block.unit,
                start_train=unit.block.start_train or row.block.start_train,
            )
        )
    for n, unit in enumerate(units):
        if unit.carried_as and (again := _own_departure(unit, rest, units)):
            units[n] = replace(unit, named=True).remaining()
            if again.key != units[n].key:
                named = replace(again, named=True).changed(name=units[n].key, unit=unit.block.unit)
                rest[rest.index(again)] = named
    return units, rest


def _own_row(unit: Entry, rows: Sequence[Entry]) -> Entry | None:
    if unit.block.arrival:
        same = (row for row in rows if _is_same(unit, row, unit.block.arrival, row.block.arrival))
        return min(same, key=lambda row: row.key != unit.key, default=None)
    track = unit.block.start_track
    namesakes = (row for row in rows if row.block.start_track and row.key == unit.key)
    row = min(namesakes, key=lambda row: row.block.start_track != track, default=None)
    if row and row.block.start_track != track:
        message = (
            f"Block {row.key} stands on {row.block.start_track} by this row, "
            f"but on {track} by {'carry_from' if unit.carried_as else 'standing'}."
        )
        hint = f"Empty start_track. If it was moved, set standing: {{{row.key}: TRACK}}."
        row.spot.error("carried-elsewhere", message, hint)
    return row


def _own_departure(unit: Entry, rows: Sequence[Entry], stock: Sequence[Entry]) -> Entry | None:
    """The row that lists a carried unit's departure again, or gives it another."""
    if not unit.block.departure:
        return None
    arrivals = (e.block.start for e in (*stock, *rows) if e.key == unit.key)
    back = min((time for time in arrivals if time > unit.block.start), default=None)
    found = (
        row
        for row in rows
        if row.lacks_origin and row.block.departure and row.block.end >= unit.block.start
        if (row.key == unit.key and (back is None or row.block.end <= back))
        or (not row.key and _is_same(unit, row, unit.block.departure, row.block.departure))
    )
    return min(found, key=lambda row: (row.key != unit.key, row.block.end), default=None)


def _is_same(one: Entry, other: Entry, event: Event, its: Event | None) -> bool:
    if not its or its.time != event.time or kind_of(one.block) != kind_of(other.block):
        return False
    same_train = (its.train, its.platform) == (event.train, event.platform)
    return one.key == other.key or (same_train and not other.key)


def report_unplaced(present: Sequence[Entry], stock: Sequence[Entry]) -> None:
    """`present` came before the dates start and are still there. `stock` must account for them."""
    lacking = Counter(kind_of(e.block) for e in present) - Counter(kind_of(e.block) for e in stock)
    known = {entry.key for entry in stock}
    for entry in sorted(present, key=lambda entry: bool(entry.key) and entry.key in known):
        if lacking[kind_of(entry.block)]:
            lacking[kind_of(entry.block)] -= 1
            report_early(entry)


def report_early(entry: Entry) -> None:
    message = (
        f"Block {entry.block.name} is in the yard when the dates start, but on no known track."
    )
    how = (
        f"set standing: {{{entry.key}: TRACK}}" if entry.key else "give it a row with a start_track"
    )
    hint = f"To say where it stands, {how}. Or set carry_from, or start when the yard is empty."
    entry.spot.error("arrives-before-dates", message, hint)

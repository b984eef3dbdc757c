"""stays.csv, as the solver or a planner wrote it."""

from collections import defaultdict
from collections.abc import Callable
from typing import Any, TypeVar

from shuntplan._formats.tables.record import read_end
from shuntplan._formats.tables.schema import Schema
from shuntplan._formats.tables.table import read_table
from shuntplan._formats.tables.taken import departures_taken
from shuntplan._formats.text.formulas import escape
from shuntplan._formats.text.source import as_source
from shuntplan._formats.text.values import Names
from shuntplan._formats.times.moments import read_moment
from shuntplan.model import limits
from shuntplan.model.case import Case
from shuntplan.model.clock import ALWAYS, FOREVER
from shuntplan.model.plan import Plan, Stay
from shuntplan.model.spots import Report, Spot, Unreadable, nearest, quoted

_T = TypeVar("_T")
_SCHEMA = Schema(("block", "place", "from", "to"), ("enter", "leave"), 5 * limits.BLOCKS)


def read_plan(case: Case, stays_csv: Any) -> Plan:
    """Reads a plan, valid or not, from a path or a DataFrame. Its rows may come in any order.

    Raises InputError for what cannot be read, and for unknown blocks and places.
    """
    report = Report()
    source = as_source(stays_csv, "stays")
    spot = report.file(source)
    table = read_table(source, _SCHEMA.with_aliases(case.settings.columns), spot)
    places = Names("place", [*case.depot.tracks, *case.depot.platforms])
    routes: defaultdict[str, list[Stay]] = defaultdict(list)
    unparked = set()
    for number, cells in table.records() if table else ():
        row, name = spot.at(f"row {number}"), cells["block"]
        if name not in case.by_name and escape(name) in case.by_name:
            name = cells["block"] = escape(name)  # the apostrophe is the name's own
        if name not in case.by_name:
            near = nearest(name, case.by_name, cutoff=0.75)
            message = f"Block {quoted(name)} is not in the timetable."
            row.error("unknown-block", message, f"Did you mean {quoted(near)}?" if near else "")
        elif not cells["place"]:
            unparked.add(name)
        elif stay := _stay(case, cells, places, row):
            routes[name].append(stay)
    report.finish()
    stays = tuple(
        stay
        for block in case.blocks
        for stay in sorted(routes[block.name], key=lambda stay: (stay.start, stay.end))
    )
    listed = tuple(block.name for block in case.blocks if block.name in unparked)
    return Plan(stays, listed, departures_taken(case, {stay.block: stay for stay in stays}))


def _stay(case: Case, cells: dict[str, str], places: Names, row: Spot) -> Stay | None:
    def read(column: str, convert: Callable[[str], _T], empty: _T) -> _T:
        try:
            return convert(cells[column]) if cells.get(column) else empty
        except Unreadable as reason:
            row.at(column).refuse(reason)
            return empty

    block = case.by_name[cells["block"]]
    place = read("place", places.find, "")
    start = read("from", lambda text: read_moment(case, text, (block.start, block.end)), ALWAYS)
    end = read("to", lambda text: read_moment(case, text, (start, block.end)), FOREVER)
    enter, leave = read("enter", read_end, None), read("leave", read_end, None)
    return Stay(block.name, place, start, end, enter, leave) if place else None

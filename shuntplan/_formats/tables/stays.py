"""stays.csv, as the solver or a planner wrote it."""

from collections import defaultdict
from functools import partial
from typing import Any

from shuntplan._formats.tables.record import TableRow, read_end, records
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
from shuntplan.model.spots import Report, nearest, quoted
from shuntplan.model.timetable import Block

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
    for row in records(table, _SCHEMA, spot) if table else ():
        name = row.cells["block"]
        if name not in case.by_name and escape(name) in case.by_name:
            name = escape(name)  # the apostrophe is the name's own
        if name not in case.by_name:
            near = nearest(name, case.by_name, cutoff=0.75)
            message = f"Block {quoted(name)} is not in the timetable."
            hint = f"Did you mean {quoted(near)}?" if near else ""
            row.spot.error("unknown-block", message, hint)
        elif not row.cells["place"]:
            unparked.add(name)
        elif stay := _stay(case, case.by_name[name], row, places):
            routes[name].append(stay)
    report.finish()
    stays = tuple(
        stay
        for block in case.blocks
        for stay in sorted(routes[block.name], key=lambda stay: (stay.start, stay.end))
    )
    listed = tuple(block.name for block in case.blocks if block.name in unparked)
    return Plan(stays, listed, departures_taken(case, {stay.block: stay for stay in stays}))


def _stay(case: Case, block: Block, row: TableRow, places: Names) -> Stay | None:
    place = row.read("place", places.find, needed=True)
    first = row.read("from", partial(read_moment, case, within=(block.start, block.end)))
    start = ALWAYS if first is None else first
    last = row.read("to", partial(read_moment, case, within=(start, block.end)))
    end = FOREVER if last is None else last
    enter, leave = row.read("enter", read_end), row.read("leave", read_end)
    return Stay(block.name, place, start, end, enter, leave) if place else None

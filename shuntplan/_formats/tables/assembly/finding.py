"""Finds a period's timetable: one blocks table, or a list of arrivals and one of departures."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from shuntplan._formats.tables import periods
from shuntplan._formats.tables.columns import blocks_schema, list_schemas
from shuntplan._formats.tables.grids.grid import Grid
from shuntplan._formats.tables.schema import Schema
from shuntplan._formats.tables.table import choose_grid, holds, open_grids
from shuntplan._formats.text.source import Source, as_source
from shuntplan.model.settings import Interval, Settings, Sheets
from shuntplan.model.spots import Report, Spot, Unreadable, listed, quoted

Found = list[tuple[Grid, Schema, Spot]]

_NAME_BOTH = "Name both in the override file, like sheets: {arrivals: In, departures: Out}."
_SHEET_NAMES = (
    re.compile(r"(?i)arriv|ankomst|ank[uü]nft|\barrs?\b|\binbound|^ins?$"),
    re.compile(r"(?i)depart(?!m)|afgang|vertrek|abfahrt|\bdeps?\b|\boutbound|^outs?$"),
)


def find_timetable(given: Any, has_layout: bool, settings: Settings, report: Report) -> Found:
    """Empty if it was reported. `given` is a source, or a pair of them."""
    single = blocks_schema(has_layout, settings.dates != Interval()).with_aliases(settings.columns)
    lists = [schema.with_aliases(settings.columns) for schema in list_schemas(has_layout)]
    if isinstance(given, tuple | list) and len(given) == 2:
        return _two_sources(list(map(as_source, given, periods.SIDES)), lists, settings, report)
    source = as_source(given, "blocks")
    spot = report.file(source)
    try:
        if isinstance(source, Path) and periods.is_list(source):
            if len(files := periods.files_of(source)) == 2:
                return _two_sources(files, lists, settings, report)
            if not holds(open_grids(source, single), single):
                raise _lone_list(source)
        grids = open_grids(source, single)
        if isinstance(source, Path) and not holds(grids, single):
            period, _, kind = source.stem.rpartition(".")
            if kind.lower() == "passing":
                message = f"No period is named {quoted(period)}, so these trains pass none."
                raise Unreadable("missing-file", message, "Name the file after its timetable.")
        if sheets := _two_sheets(grids, single, settings):
            spots = (spot.at(f"sheet {quoted(grid.sheet or '')}") for grid in sheets)
            return list(zip(sheets, lists, spots, strict=True))
        if len(grids) > 1:
            single = replace(
                single, note=f"If two sheets list arrivals and departures: {_NAME_BOTH}"
            )
        return [(choose_grid(grids, single, settings.sheet), single, spot)]
    except Unreadable as reason:
        spot.refuse(reason)
        return []


def _lone_list(path: Path) -> Unreadable:
    twin = periods.twin_of(path)
    fault = "is a blocks table, not a list" if twin.exists() else "is missing"
    message = f"Its other half, {twin.name}, {fault}."
    return Unreadable("missing-file", message, "A period needs both lists.")


def _two_sources(
    sources: Sequence[Source], schemas: list[Schema], settings: Settings, report: Report
) -> Found:
    found: Found = []
    for source, schema, side in zip(sources, schemas, periods.SIDES, strict=True):
        try:
            grid = choose_grid(open_grids(source, schema), schema, getattr(settings.sheets, side))
            found.append((grid, schema, report.file(source)))
        except Unreadable as reason:
            report.file(source).refuse(reason)
    return found if len(found) == 2 else []


def _two_sheets(grids: list[Grid], single: Schema, settings: Settings) -> list[Grid]:
    """Empty unless the timetable is two sheets. A blocks table outranks their names."""
    wanted = (settings.sheets.arrivals, settings.sheets.departures)
    shown = [grid for grid in grids if grid.sheet and grid.visible]
    by_name = [[g for g in shown if name.search(g.sheet or "")] for name in _SHEET_NAMES]
    if settings.sheets == Sheets():
        if settings.sheet or not all(by_name) or by_name[0] == by_name[1] or holds(shown, single):
            return []
    elif not shown:
        return []
    try:
        sheets = [
            choose_grid(grids, single, name) if name else _only(candidates, side)
            for name, candidates, side in zip(wanted, by_name, periods.SIDES, strict=True)
        ]
    except Unreadable:
        if holds(shown, single):  # `sheets` in config.yaml may be meant for other workbooks
            return []
        raise
    if sheets[0] is sheets[1]:
        message = f"The sheet {quoted(sheets[0].sheet or '')} cannot hold both lists."
        raise Unreadable("ambiguous-sheet", message, "Correct the setting sheets.")
    return sheets


def _only(grids: list[Grid], side: str) -> Grid:
    if len(grids) == 1:
        return grids[0]
    names = listed(quoted(grid.sheet or "") for grid in grids)
    message = f"The sheets {names} may each hold" if grids else "No sheet is named after"
    raise Unreadable("ambiguous-sheet", f"{message} the {side}.", _NAME_BOTH)

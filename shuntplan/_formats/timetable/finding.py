"""Finds a period's timetable: a table of blocks or of spells, or two lists."""

import re
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from shuntplan._formats.tables import periods
from shuntplan._formats.tables.blocks import read_size
from shuntplan._formats.tables.columns import (
    SPELL_TIMES,
    TITLE_ROWS,
    Schema,
    blocks_schema,
    list_schemas,
    spells_schema,
)
from shuntplan._formats.tables.grids.grid import Grid
from shuntplan._formats.tables.kind import TableKind
from shuntplan._formats.tables.table import choose_grid, header_of, holds, open_grids
from shuntplan._formats.text.source import Source, as_source
from shuntplan._formats.times.timeline import Cell, read_cells
from shuntplan.model.settings import Settings, Sheets
from shuntplan.model.spots import Report, Spot, Unreadable, listed, quoted

Found = list[tuple[Grid, Schema, Spot]]

_NAME_BOTH = "Name both in the override file, like sheets: {arrivals: In, departures: Out}."
_SHEET_NAMES = (
    re.compile(r"(?i)arriv|ankomst|ank[uü]nft|\barrs?\b|\binbound|^ins?$"),
    re.compile(r"(?i)depart(?!m)|afgang|vertrek|abfahrt|\bdeps?\b|\boutbound|^outs?$"),
)


def find_timetable(given: Any, kind: TableKind, settings: Settings, report: Report) -> Found:
    """Empty if it was reported. `given` is a source, or a pair of them."""
    schemas = (
        blocks_schema(kind.columns),
        spells_schema(kind.columns),
        *list_schemas(kind.columns),
    )
    single, spells, *lists = (
        (schema.with_one_platform() if kind.only_platform else schema).with_aliases(
            settings.columns
        )
        for schema in schemas
    )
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
            period, _, ending = source.stem.rpartition(".")
            if ending.lower() == "passing":
                message = f"No period is named {quoted(period)}, so these trains pass none."
                raise Unreadable("missing-file", message, "Name the file after its timetable.")
        if sheets := _two_sheets(grids, single, settings):
            spots = (spot.at(f"sheet {quoted(grid.sheet or '')}") for grid in sheets)
            found = list(zip(sheets, lists, spots, strict=True))
        else:
            if not holds(grids, single) and any(_has_spells(grid, spells) for grid in grids):
                single, grids = spells, open_grids(source, spells)
            elif len(grids) > 1:
                note = f"If two sheets list arrivals and departures: {_NAME_BOTH}"
                single = replace(single, note=note)
            found = [(choose_grid(grids, single, settings.sheet), single, spot)]
        _refuse_other_sheets(grids, found, settings)
        return found
    except Unreadable as reason:
        spot.refuse(reason)
        return []


def _has_spells(grid: Grid, spells: Schema) -> bool:
    return any(name in SPELL_TIMES for name, _ in spells.columns(header_of(grid, spells).cells))


def _refuse_other_sheets(grids: Sequence[Grid], found: Found, settings: Settings) -> None:
    """Rows like the timetable's would be lost there, unless they are a table that is not meant."""
    is_chosen = bool(settings.sheet) or settings.sheets != Sheets()
    for other in (g for g in grids if g.visible and all(g is not grid for grid, _, _ in found)):
        for grid, schema, _ in found:
            own = header_of(other, schema)
            has_times = any(name.endswith("time") for name, _ in schema.columns(own.cells))
            if own.named > 1 and (is_chosen or not has_times):
                continue
            if number := _first_like_row(other, header_of(grid, schema).cells, schema):
                message = (
                    f"The sheet {quoted(other.sheet or '')} has rows like those of "
                    f"{quoted(grid.sheet or '')}, from row {number}, and is not read."
                )
                hint = "Put them on one sheet. If they are no part of the timetable, hide theirs."
                raise Unreadable("unread-sheet", message, hint)


def _first_like_row(sheet: Grid, header: list[str], schema: Schema) -> int | None:
    """One with a type, a size and a time where the header has them, or as far from the margin."""
    columns = dict(schema.columns(header))
    times = [n for name, n in columns.items() if name.endswith("time")]
    if schema.missing(header):
        return None
    for number, cells in sheet.rows(TITLE_ROWS):
        for shift in {0, _margin(cells) - _margin(header)}:
            cell = defaultdict(str, {n - shift: text.strip() for n, text in enumerate(cells)})
            with suppress(Unreadable):
                typed = [Cell(cell[n], Report().file("")) for n in times]
                if (
                    cell[columns["type"]]
                    and read_size(cell[columns["size"]])
                    and any(read_cells(typed))
                ):
                    return number
    return None


def _margin(cells: Sequence[str]) -> int:
    return next((n for n, cell in enumerate(cells) if cell.strip()), 0)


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
            grids = open_grids(source, schema)
            grid = choose_grid(grids, schema, getattr(settings.sheets, side))
            _refuse_other_sheets(grids, [(grid, schema, report.file(source))], settings)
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

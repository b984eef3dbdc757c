"""plan.xlsx: the drivers' work list, and a sheet for each track."""

import io
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from pathlib import Path

from xlsxwriter import Workbook
from xlsxwriter.worksheet import Worksheet

from shuntplan._formats.files import replacing
from shuntplan._reports.views.calendar import NOT_PARKED
from shuntplan._reports.views.report import Report
from shuntplan._reports.views.verdict import Verdict
from shuntplan._reports.views.yard import entry_order
from shuntplan.model.clock import ALWAYS, EPOCH, FOREVER, Clock, Minute, to_datetime

_NAME_LENGTH = 31  # of a sheet, in UTF-16 units
_FIRST_DATE = datetime(1900, 3, 1)  # spreadsheets misread earlier ones

_Cell = str | Decimal | datetime


def write_workbook(path: Path, report: Report) -> None:
    content = io.BytesIO()
    with Workbook(content, {"in_memory": True}) as workbook:
        # A fixed date keeps the file the same from run to run.
        workbook.set_properties({"title": report.case.name, "created": EPOCH})
        sheets = _Sheets(workbook)
        _work_list(sheets, report)
        _unparked(sheets, report)
        _places(sheets, report)
    with replacing(path) as scratch:
        scratch.write_bytes(content.getvalue())


def _work_list(sheets: "_Sheets", report: Report) -> None:
    header = ("Time", "Block", "Train", "From", "To", "Event", "Type", "Size", "Note")
    rows = [
        (
            *(_time(report.case.clock, step.time), step.block.name, step.train),
            *(step.source, step.target, step.action, step.block.type, step.block.size, step.note),
        )
        for step in report.steps
        if step.time != ALWAYS
    ]
    sheets.add("Work list", header, rows)


def _unparked(sheets: "_Sheets", report: Report) -> None:
    rows, clock = [], report.case.clock
    for item in Verdict(report).unparked:
        block = report.blocks[item.block]
        times = _time(clock, block.start), _time(clock, block.end)
        rows.append((block.name, block.type, block.size, *times, item.why))
    if rows:
        sheets.add("Not parked", ("Block", "Type", "Size", "From", "To", "Reason"), rows)


def _places(sheets: "_Sheets", report: Report) -> None:
    """Every track, and the platforms on which something stays."""
    case, routes = report.case, report.plan.routes()
    rows: dict[str, list[list[_Cell]]] = {name: [] for name in case.depot.tracks}
    for stay in entry_order(case, report.plan):
        block, route = report.blocks[stay.block], routes[stay.block]
        way = [
            block.arrival.platform if block.arrival else "stands at the start",
            *(leg.place for leg in route),
            block.departure.platform if block.departure else "remains",
        ]
        leg = route.index(stay)
        arrival = block.arrival if stay is route[0] else None
        departure = block.departure if stay is route[-1] else None
        rows.setdefault(stay.place, []).append(
            [
                *(block.name, block.type, block.size),
                *(_time(case.clock, stay.start), _time(case.clock, stay.end)),
                *(way[leg], arrival.train if arrival else ""),
                *(way[leg + 2], departure.train if departure else ""),
                *(stay.enter or "", stay.leave or ""),
            ]
        )
    header = ["Block", "Type", "Size", "From", "To", "Comes from", "Arrival train", "Goes to"]
    for place, stays in rows.items():
        track = case.depot.tracks.get(place)
        ends = ["Enters at", "Leaves at"] if track and track.ends == 2 else []
        sheets.add(place, [*header, "Departure train", *ends], stays)


def _time(clock: Clock, minute: Minute) -> _Cell:
    dated = clock.kind == "dates" and minute not in (ALWAYS, FOREVER)
    if dated and to_datetime(minute) >= _FIRST_DATE:
        return to_datetime(minute)
    return clock.text(minute)


@dataclass
class _Sheets:
    workbook: Workbook

    def __post_init__(self) -> None:
        add = self.workbook.add_format
        self._header = add({"bold": True, "bg_color": "#E8ECF0", "bottom": 1})
        self._date = add({"num_format": "ddd yyyy-mm-dd hh:mm", "align": "left"})
        self._number = add({"align": "left"})
        self._text = add({"num_format": "@", "valign": "top"})  # stays text when it is edited
        self._long = add({"text_wrap": True, "valign": "top"})
        self._alarm = add({"bold": True, "font_color": "#B3261E"})
        self._taken = {"history"}  # a name that Excel keeps for itself

    def add(self, name: str, header: Sequence[str], rows: Sequence[Sequence[_Cell]]) -> None:
        sheet = self.workbook.add_worksheet(self._unique(name))
        sheet.write_row(0, 0, header, self._header)
        for column, title in enumerate(header):
            sheet.set_column(column, column, _width([title, *(row[column] for row in rows)]))
        for index, row in enumerate(rows, 1):
            for column, cell in enumerate(row[: len(header)]):
                self._write(sheet, index, column, cell)
        sheet.freeze_panes(1, 0)
        sheet.autofilter(0, 0, len(rows), len(header) - 1)
        sheet.repeat_rows(0)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        sheet.set_footer("&L&A&RPage &P of &N")

    def _write(self, sheet: Worksheet, row: int, column: int, cell: _Cell) -> None:
        if isinstance(cell, datetime):
            sheet.write_datetime(row, column, cell, self._date)
        elif isinstance(cell, Decimal):
            sheet.write_number(row, column, float(cell), self._number)
        elif cell.startswith("<r>") and cell.endswith("</r>"):
            # XlsxWriter would take this for markup of its own, unless it comes in pieces.
            sheet.write_rich_string(row, column, cell[0], cell[1], cell[2:], self._text)
        elif cell:
            style = self._long if len(cell) > 80 else self._text
            sheet.write_string(row, column, cell, self._alarm if cell == NOT_PARKED else style)

    def _unique(self, name: str) -> str:
        safe = re.sub(r"[\[\]:*?/\\\x00-\x1f]", "_", name)
        attempt = 1
        while True:
            suffix = f" ({attempt})" if attempt > 1 else ""
            units = safe.encode("utf-16-le")[: 2 * (_NAME_LENGTH - len(suffix))]
            candidate = re.sub("^'|'$", "_", units.decode("utf-16-le", "ignore")) + suffix
            if candidate.lower() not in self._taken:
                self._taken.add(candidate.lower())
                return candidate
            attempt += 1


def _width(cells: Iterable[_Cell]) -> int:
    """In characters, with room for the filter's button."""
    return min(max(len(str(cell)) for cell in cells) + 4, 80)

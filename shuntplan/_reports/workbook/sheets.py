"""Sheets of rows that print well, and in which text stays text."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal

from xlsxwriter import Workbook
from xlsxwriter.worksheet import Worksheet

from shuntplan._reports.views.words import NOT_PARKED
from shuntplan.model.clock import ALWAYS, FOREVER, Clock, Minute, to_datetime

_NAME_LENGTH = 31  # of a sheet, in UTF-16 units
_TITLE_LENGTH = 120  # a printed heading holds 255 characters, and an ampersand takes two
_FIRST_DATE = datetime(1900, 3, 1)  # spreadsheets misread earlier ones

Cell = str | Decimal | datetime


def time_cell(clock: Clock, minute: Minute) -> Cell:
    dated = clock.kind == "dates" and minute not in (ALWAYS, FOREVER)
    if dated and to_datetime(minute) >= _FIRST_DATE:
        return to_datetime(minute)
    return clock.text(minute)


@dataclass
class SheetWriter:
    workbook: Workbook
    title: str  # heads every printed sheet

    def __post_init__(self) -> None:
        add = self.workbook.add_format
        self._header = add({"bold": True, "bg_color": "#E8ECF0", "bottom": 1})
        self._date = add({"num_format": "ddd yyyy-mm-dd hh:mm", "align": "left"})
        self._second = add({"num_format": "ddd yyyy-mm-dd hh:mm:ss", "align": "left"})
        self._number = add({"align": "left"})
        self._text = add({"num_format": "@", "valign": "top"})  # stays text when it is edited
        self._long = add({"text_wrap": True, "valign": "top"})
        self._alarm = add({"bold": True, "font_color": "#B3261E"})
        self._taken = {"history"}  # a name that Excel keeps for itself

    def add(self, name: str, header: Sequence[str], rows: Sequence[Sequence[Cell]]) -> None:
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
        sheet.set_header("&L" + self.title[:_TITLE_LENGTH].replace("&", "&&"))
        sheet.set_footer("&L&A&RPage &P of &N")

    def _write(self, sheet: Worksheet, row: int, column: int, cell: Cell) -> None:
        if isinstance(cell, datetime):
            sheet.write_datetime(row, column, cell, self._second if cell.second else self._date)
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


def _width(cells: Iterable[Cell]) -> int:
    """In characters, with room for the filter's button."""
    return min(max(len(str(cell)) for cell in cells) + 4, 80)

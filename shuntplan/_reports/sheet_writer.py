"""Sheets of rows that print well, and in which text stays text."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from decimal import Decimal
from math import ceil

from xlsxwriter import Workbook
from xlsxwriter.format import Format
from xlsxwriter.worksheet import Worksheet

from shuntplan._reports.views.nights import sheet_time
from shuntplan._reports.views.words import NOT_PARKED
from shuntplan.model.clock import ALWAYS, FOREVER, Clock, Minute

_NAME_LENGTH = 31  # of a sheet, in UTF-16 units
_TITLE_LENGTH = 120  # a printed heading holds 255 characters, and an ampersand takes two
_FIRST_DATE = datetime(1900, 3, 1)  # spreadsheets misread earlier ones
_WIDEST, _BUTTON = 60, 4  # in characters: a column, and the room for its filter
_LINE_HEIGHT = 16

Cell = str | Decimal | datetime


class Alarm(str):
    """Text that stands out."""


def time_cell(clock: Clock, minute: Minute) -> Cell:
    """A date cell cannot tell the two passes of a repeated hour apart, so those are text."""
    if minute in (ALWAYS, FOREVER):
        return ""
    if clock.kind != "dates":
        return sheet_time(replace(clock, days=8), minute)
    shown = clock.to_datetime(60 * minute)
    if clock.season(60 * minute) or shown < _FIRST_DATE:
        return replace(clock, days=8).short(minute)
    return shown


@dataclass
class SheetWriter:
    workbook: Workbook
    title: str  # heads every printed sheet

    def __post_init__(self) -> None:
        add = self.workbook.add_format
        self._header = add({"bold": True, "bg_color": "#E8ECF0", "bottom": 1})
        self._date = add({"num_format": "ddd yyyy-mm-dd hh:mm", "align": "left", "valign": "top"})
        self._caption = add({"bold": True, "font_size": 12})
        self._number = add({"align": "left"})
        self._text = add({"num_format": "@", "valign": "top"})  # stays text when it is edited
        self._long = add({"text_wrap": True, "valign": "top"})
        self._alarm = add({"bold": True, "font_color": "#B3261E", "valign": "top"})
        self._taken = {"history"}  # a name that Excel keeps for itself

    def add(
        self,
        name: str,
        header: Sequence[str],
        rows: Sequence[Sequence[Cell]],
        captions: Sequence[str] = (),
    ) -> Worksheet:
        """A sheet with `captions` is to be handed out. One without is a plain table."""
        sheet = self.workbook.add_worksheet(self._unique(name))
        lines = [*captions[:1], f"{self.title}.", *captions[1:]] if captions else []
        widths = [_width([title, *(row[n] for row in rows)]) for n, title in enumerate(header)]
        for index, line in enumerate(lines):
            style = self._long if index else self._caption
            sheet.merge_range(index, 0, index, len(header) - 1, "", style)
            self._write_text(sheet, index, 0, line, style)
            sheet.set_row(index, _LINE_HEIGHT * ceil(len(line) / sum(widths)))
        top = len(lines)
        sheet.write_row(top, 0, header, self._header)
        for column, width in enumerate(widths):
            sheet.set_column(column, column, width)
        for index, row in enumerate(rows, top + 1):
            for column, cell in enumerate(row[: len(header)]):
                self._write(sheet, index, column, cell)
        sheet.freeze_panes(top + 1, 0)
        sheet.autofilter(top, 0, top + len(rows), len(header) - 1)
        sheet.repeat_rows(0, top)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        sheet.set_header("&L" + self.title[:_TITLE_LENGTH].replace("&", "&&"))
        sheet.set_footer("&L&A&RPage &P of &N")
        return sheet

    def _write(self, sheet: Worksheet, row: int, column: int, cell: Cell) -> None:
        if isinstance(cell, datetime):
            sheet.write_datetime(row, column, cell, self._date)
        elif isinstance(cell, Decimal):
            sheet.write_number(row, column, float(cell), self._number)
        elif cell:
            style = self._long if len(cell) > _WIDEST - _BUTTON else self._text
            alarming = isinstance(cell, Alarm) or cell == NOT_PARKED
            self._write_text(sheet, row, column, cell, self._alarm if alarming else style)

    def _write_text(
        self, sheet: Worksheet, row: int, column: int, text: str, style: Format
    ) -> None:
        if text.startswith("<r>") and text.endswith("</r>"):
            # XlsxWriter would take this for markup of its own, unless it comes in pieces.
            sheet.write_rich_string(row, column, text[0], text[1], text[2:], style)
        else:
            sheet.write_string(row, column, text, style)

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
    return min(max(len(str(cell)) for cell in cells) + _BUTTON, _WIDEST)

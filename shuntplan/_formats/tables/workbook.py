"""The sheets of an .xlsx file as rows of text, with dates and times in ISO form."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, datetime, time, timedelta
from typing import Any

from shuntplan._formats.text import limits
from shuntplan._formats.text.report import Unreadable

UNCALCULATED = "#UNCALCULATED"  # leads the text of a formula that has no value
_DAY_ZERO = datetime(1899, 12, 31)  # of the serial numbers in January 1900
_FORMULA_WITHOUT_VALUE = re.compile(rb"(?:</f>|<f\b[^<>]*/>)(?:<v ?/>|<v></v>)?</c>")
_HALF_SECOND = timedelta(milliseconds=500)


class Sheet:
    def __init__(self, values: Any, formulas: Any) -> None:
        self.name: str = values.title
        self.visible: bool = values.sheet_state == "visible"
        self._values, self._formulas = values, formulas

    def filled_rows(self) -> int:
        """Counted in the XML, which is far quicker than reading the cells."""
        with self._values._get_source() as source:
            return sum(b"<v>" in row or b"<is>" in row for row in source.read().split(b"</row>"))

    def rows(self) -> Iterator[tuple[int, list[str]]]:
        """The rows that hold something, each with its number."""
        formulas = _cells(self._formulas) if self._formulas else None
        for number, row in enumerate(_cells(self._values), 1):
            if number > limits.ROWS:
                raise Unreadable("too-large", f"The sheet has more than {limits.ROWS:,} rows.")
            texts = [_text(cell) for cell in row[: limits.COLUMNS + 1]]
            for n, cell in enumerate(next(formulas)[: len(texts)] if formulas else ()):
                # A formula never calculated must not pass for an empty cell.
                if cell.data_type == "f" and not texts[n] and row[n].data_type == "n":
                    texts[n] = f"{UNCALCULATED}{cell.value}"
            while texts and not texts[-1]:
                texts.pop()
            if texts:
                yield number, texts


@contextmanager
def open_sheets(data: bytes) -> Iterator[list[Sheet]]:
    from openpyxl import load_workbook

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of styles and extensions, which are not read
            uncalculated = _inspect(data)
            values = load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            formulas = load_workbook(io.BytesIO(data), read_only=True) if uncalculated else None
            yield [Sheet(s, formulas[s.title] if formulas else None) for s in values.worksheets]
    except (Unreadable, MemoryError):
        raise
    except Exception as error:  # openpyxl lets through whatever a damaged file causes
        raise Unreadable(
            "bad-workbook",
            "The file is not a readable .xlsx workbook: it may be damaged, protected by a "
            "password, or in another format.",
            "Save it again as .xlsx or CSV.",
        ) from error


def _inspect(data: bytes) -> bool:
    """Refuses a workbook that unpacks too large. True if a formula may lack its value."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        # zipfile never returns more of a member than its stated size.
        if sum(member.file_size for member in archive.infolist()) > limits.UNPACKED_BYTES:
            limit = limits.UNPACKED_BYTES >> 20
            raise Unreadable("too-large", f"The workbook unpacks to more than {limit} MB.")
        uncalculated = False
        for name in archive.namelist():
            if name.endswith((".xml", ".rels")):
                part = archive.read(name)
                if b"<!ENTITY" in part[:100_000].replace(b"\0", b""):
                    raise Unreadable("bad-workbook", "The workbook defines XML entities.")
                uncalculated = uncalculated or bool(_FORMULA_WITHOUT_VALUE.search(part))
        return uncalculated


def _cells(sheet: Any) -> Iterator[Any]:
    sheet.reset_dimensions()  # some programs state a wrong size
    return iter(sheet.iter_rows())


def _text(cell: Any) -> str:
    value = cell.value
    if value is None or isinstance(value, str | bool):
        return "" if value is None else str(value)
    if isinstance(value, int | float):
        if re.fullmatch(r"0+", cell.number_format or "") and value == int(value):
            return f"{int(value):0{len(cell.number_format)}}"  # 7 shown as 07
        return f"{value:.15g}"
    if isinstance(value, datetime) and value.year < 1905:  # a time past 24:00, shown as a date
        value = value - (_DAY_ZERO if value.year < 1904 else datetime(1904, 1, 1))
    elif isinstance(value, time):
        value = datetime.combine(date.min, value) - datetime.min
    if isinstance(value, timedelta):
        minutes, seconds = divmod((value + _HALF_SECOND) // timedelta(seconds=1), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}" + (f":{seconds:02}" if seconds else "")
    if isinstance(value, datetime):
        return f"{value + _HALF_SECOND:%Y-%m-%d %H:%M:%S}".removesuffix(":00")
    return str(value)

"""The sheets of an .xlsx file as rows of text, with dates and times in ISO form.

openpyxl reads them rather than the quicker calamine, which gives neither a cell's format (so 7
shown as 07 would be renamed) nor a formula that lacks its value. But it refuses a whole file over
a style, a filter or a print range that it does not expect, does not know Strict Open XML, and
spends as long on a blank cell as on a filled one. So a workbook is first cut down to what gives
its cells a value.
"""

import io
import re
import warnings
import zipfile
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import datetime
from functools import partial
from itertools import islice
from typing import Any

from shuntplan._formats.tables.columns import Row
from shuntplan._formats.tables.grids.grid import UNCALCULATED, Grid
from shuntplan._formats.text.source import as_text
from shuntplan.model import limits
from shuntplan.model.spots import Unreadable

_DAY_ZERO = datetime(1899, 12, 31)  # of the serial numbers in January 1900
_ESCAPED = re.compile(r"_x00(0[9AD]|[2-7][0-9A-F])_", re.IGNORECASE)

_STRICT = {
    b"purl.oclc.org/ooxml/spreadsheetml/main": (
        b"schemas.openxmlformats.org/spreadsheetml/2006/main"
    ),
    b"purl.oclc.org/ooxml/officeDocument/relationships": (
        b"schemas.openxmlformats.org/officeDocument/2006/relationships"
    ),
}
_KEPT = {
    b"workbook": (b"workbookPr", b"sheets"),
    b"styleSheet": (b"numFmts", b"cellXfs"),
    b"worksheet": (b"sheetData",),
}
_ROOT = re.compile(rb"<(\w+:|)(\w+)[^<>]*>")
# In these, ~ stands for the prefix of the part's namespace.
_MERGED = rb"""<~mergeCell\s+ref=["']([A-Z]+\d+:[A-Z]+\d+)"""
_UNNUMBERED_ROW = rb"<~row(?![^<>]*\sr=)[\s/>]"
_BLANK_ROW = rb"<~row\s[^<>]*+(?:(?<=/)>|>(?:\s*+<~c\b[^<>]*+(?:(?<=/)>|></~c>))*+\s*+</~row>)"
_FORMULA = (
    rb"<~c\b([^<>]*+)>\s*+<~f\b[^<>]*+(?:(?<=/)>|>[^<]*+</~f>)\s*+(<~v\s*/>|<~v></~v>)?\s*+</~c>"
)
_CELL_TYPE = re.compile(rb"""\st=["'](\w+)["']""")


def is_workbook(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def sheet_grids(data: bytes) -> list[Grid]:
    from openpyxl import load_workbook
    from openpyxl.utils.datetime import WINDOWS_EPOCH

    with _refusing_damage():
        parts = cut_down(data)
        book = load_workbook(parts.archive, read_only=True, data_only=True, keep_links=False)
        return [
            Grid(
                partial(_rows, sheet, parts.merged.get(sheet._worksheet_path, [])),
                sheet.title,
                sheet.sheet_state == "visible",
                parts.filled.get(sheet._worksheet_path, 0),
                serial_shift=(book.epoch - WINDOWS_EPOCH).days,
            )
            for sheet in book.worksheets
        ]


@contextmanager
def _refusing_damage() -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of styles and extensions, which are not read
            yield
    except (Unreadable, MemoryError):
        raise
    except Exception as error:  # openpyxl lets through whatever a damaged file causes
        raise Unreadable(
            "bad-workbook",
            "The file is not a readable .xlsx workbook: it may be damaged, protected by a "
            "password, or in another format.",
            "Save it again as .xlsx or CSV.",
        ) from error


def _rows(sheet: Any, merged: list[str], most: int | None) -> list[Row]:
    with _refusing_damage():
        rows = dict(islice(_filled_rows(sheet), most))
        _fill_merged(rows, merged)
        return list(rows.items())


def _filled_rows(sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()
    for number, row in enumerate(sheet.iter_rows(), 1):
        if number > limits.ROWS:
            raise Unreadable("too-large", f"The sheet has more than {limits.ROWS:,} rows.")
        texts = [_text(cell) for cell in row[: limits.COLUMNS + 1]]
        while texts and not texts[-1]:
            texts.pop()
        if texts:
            yield number, texts


def _fill_merged(rows: dict[int, list[str]], merged: list[str]) -> None:
    """A merged cell holds for each of its rows, unless that row is otherwise empty."""
    from openpyxl.utils.cell import range_boundaries

    numbers = list(rows)
    for reference in merged:
        left, top, _, bottom = range_boundaries(reference)
        if value := rows.get(top, [])[left - 1 : left]:
            for number in numbers[bisect_right(numbers, top) : bisect_left(numbers, bottom + 1)]:
                cells = rows[number]
                cells += [""] * (left - len(cells))
                cells[left - 1] = cells[left - 1] or value[0]


def _text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, str):
        return _ESCAPED.sub(lambda code: chr(int(code[1], 16)), value)
    if type(value) in (int, float):
        if re.fullmatch(r"0+", cell.number_format or "") and value == int(value):
            return f"{int(value):0{len(cell.number_format)}}"  # 7 shown as 07
        return f"{value:.15g}"
    if isinstance(value, datetime) and value.year < 1905:  # a time past 24:00, shown as a date
        value = value - (_DAY_ZERO if value.year < 1904 else datetime(1904, 1, 1))
    return as_text(value)


@dataclass
class Parts:
    archive: io.BytesIO = field(default_factory=io.BytesIO)
    # By the path of a sheet in the archive:
    merged: dict[str, list[str]] = field(default_factory=dict)
    filled: dict[str, int] = field(default_factory=dict)


def cut_down(data: bytes) -> Parts:
    parts = Parts()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(parts.archive, "w") as new:
        # zipfile never returns more of a member than its stated size.
        if sum(member.file_size for member in old.infolist()) > limits.UNPACKED_BYTES:
            limit = limits.UNPACKED_BYTES >> 20
            raise Unreadable("too-large", f"The workbook unpacks to more than {limit} MB.")
        for name in old.namelist():
            if name.endswith((".xml", ".rels")) and not name.startswith("docProps/"):
                new.writestr(name, _part(old.read(name), name, parts))
    return parts


def _part(xml: bytes, name: str, parts: Parts) -> bytes:
    if b"<!ENTITY" in xml[:100_000].replace(b"\0", b""):
        raise Unreadable("bad-workbook", "The workbook defines XML entities.")
    for strict, usual in _STRICT.items():
        xml = xml.replace(strict, usual)
    root = _ROOT.search(xml)
    if not root or root[2] not in _KEPT:
        return xml
    prefix, kind = root.groups()
    kept = b"".join(_element(xml, prefix + tag) for tag in _KEPT[kind])
    if kind == b"worksheet":
        parts.merged[name] = [ref.decode() for ref in _pattern(_MERGED, prefix).findall(xml)]
        kept = _cells(kept, prefix)
        values = _pattern(rb"</~(?:v|is)>", prefix).search
        parts.filled[name] = sum(bool(values(row)) for row in kept.split(b"</%srow>" % prefix))
        kept = b'<%sdimension ref="A1"/>%s' % (prefix, kept)  # or openpyxl parses all to find it
    return b"%s%s</%s%s>" % (xml[: root.end()], kept, prefix, kind)


def _pattern(pattern: bytes, prefix: bytes) -> re.Pattern[bytes]:
    return re.compile(pattern.replace(b"~", prefix))


def _element(xml: bytes, tag: bytes) -> bytes:
    if not (start := re.search(rb"<%s\b[^<>]*>" % tag, xml)):
        return b""
    if start[0].endswith(b"/>"):
        return start[0]
    return xml[start.start() : xml.index(end := b"</%s>" % tag, start.end())] + end


def _cells(xml: bytes, prefix: bytes) -> bytes:
    def marked(formula: re.Match[bytes]) -> bytes:
        if formula[2] and b"str" in _CELL_TYPE.findall(formula[1]):
            return formula[0]  # its value is the empty text
        cell = b'<~c%s t="str"><~v>%s</~v></~c>'.replace(b"~", prefix)
        return cell % (_CELL_TYPE.sub(b"", formula[1]), UNCALCULATED.encode())

    if not _pattern(_UNNUMBERED_ROW, prefix).search(xml):
        xml = _pattern(_BLANK_ROW, prefix).sub(b"", xml)
    return _pattern(_FORMULA, prefix).sub(marked, xml)

"""Cuts a workbook down to what gives its cells a value, before openpyxl sees it.

openpyxl refuses a whole file over a style, a filter or a print range that it does not expect,
does not know Strict Open XML, and spends as long on a blank cell as on a filled one.
"""

import io
import re
import zipfile
from dataclasses import dataclass, field

from shuntplan.model import limits
from shuntplan.model.spots import Unreadable

UNCALCULATED = "#UNCALCULATED"  # the text of a formula that has no value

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

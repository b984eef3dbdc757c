"""Reads a file of bounded size, in whichever encoding it was saved."""

import codecs
import re
from pathlib import Path

from shuntplan.model import limits
from shuntplan.model.spots import Unreadable

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f]")


def read_bytes(path: Path, limit: int = limits.FILE_BYTES) -> bytes:
    try:
        if path.exists() and not path.is_file():
            raise Unreadable("unreadable-file", "This is not a file.")
        with path.open("rb") as file:
            data = file.read(limit + 1)
    except OSError as error:
        raise Unreadable("unreadable-file", f"Cannot read it: {error.strerror}.") from None
    if len(data) > limit:
        raise Unreadable("too-large", f"The file is larger than the limit of {limit >> 20} MB.")
    return data


def decode(data: bytes) -> str:
    """The text, with every kind of line end as a newline."""
    for encoding in _encodings(data):
        try:
            text = data.decode(encoding).lstrip("\ufeff").rstrip("\x1a")
        except UnicodeError:
            continue
        text = text.replace("\r\n", "\n").replace("\r", "\n")
        if control := _CONTROL.search(text):
            line = text.count("\n", 0, control.start()) + 1
            message = f"Line {line} holds the control character {control[0]!r}."
            raise Unreadable("not-text", message, "Is the file damaged, or not a text file?")
        return text
    raise Unreadable(
        "not-text",
        "The file is damaged, or is not text in UTF-8, UTF-16 or Windows-1252.",
        "Save it again as UTF-8.",
    )


def _encodings(data: bytes) -> list[str]:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return [encoding]
    start = data[:400]
    if start.count(0) > len(start) // 4:
        return ["utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"]
    return ["utf-8", "cp1252"]

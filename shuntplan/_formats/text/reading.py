"""Reads a file of bounded size, in whichever encoding it was saved."""

import re
from math import inf
from pathlib import Path

from shuntplan.model import limits
from shuntplan.model.spots import Unreadable

_ENCODINGS = ["utf_8", "utf_16", "cp1252"]  # as spreadsheets and editors save text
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
    from charset_normalizer import from_bytes

    # Its scores misjudge short tables, so it gets one character to score: what decodes, counts.
    found = from_bytes(
        data,
        steps=1,
        chunk_size=1,
        threshold=inf,
        cp_isolation=_ENCODINGS,
        preemptive_behaviour=False,
    ).best()
    if found is None:
        message = "The file is damaged, or is not text in UTF-8, UTF-16 or Windows-1252."
        raise Unreadable("not-text", message, "Save it again as UTF-8.")
    text = str(found).lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")
    if control := _CONTROL.search(text):
        line = text.count("\n", 0, control.start()) + 1
        message = f"Line {line} holds the control character {control[0]!r}."
        raise Unreadable("not-text", message, "If the file is not damaged, save it again as UTF-8.")
    return text

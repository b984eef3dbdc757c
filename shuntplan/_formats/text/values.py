"""Names, numbers and yes or no, as planners type them."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from decimal import Decimal
from functools import cache, partial

from shuntplan.model import limits
from shuntplan.model.spots import Unreadable, quoted, suggestion

_YES = {"yes", "y", "true", "t", "1", "ja", "j", "x", "on", "sand", "waar", "wahr"}
_NO = {"no", "n", "false", "f", "0", "nej", "nee", "nein", "off", "falsk", "onwaar", "falsch", "-"}
_NUMBER = re.compile(r"[+-]?(\d{1,20}([.,]\d{0,30})?|[.,]\d{1,30})([eE][+-]?\d{1,2})?", re.ASCII)
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff\u00ad"))
_FLOAT_NOISE = Decimal("0.00002")  # wide enough for single precision: 83.80000305


def tidy(text: str) -> str:
    """Without the differences that nobody can see."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", text).translate(_INVISIBLE)
    return " ".join(text.split())


def is_nothing(text: str) -> bool:
    return text in ("", "-", "\u2013", "\u2014")


def fold(text: str) -> str:
    return tidy(text).casefold().replace(" ", "")


def without_point(text: str) -> str:
    """`7` for `7.0`, as pandas writes the whole numbers of a column that has gaps."""
    return text[:-2] if re.fullmatch(r"\d+[.,]0", text) else text


def name(text: str) -> str:
    if not text:
        raise Unreadable("missing-value", "The name is empty.")
    if len(text) > limits.NAME_LENGTH:
        message = f"{quoted(text)} is longer than the limit of {limits.NAME_LENGTH} characters."
        raise Unreadable("too-large", message)
    if any(unicodedata.category(char) in ("Cc", "Cs") or char in "\ufffe\uffff" for char in text):
        raise Unreadable("bad-name", f"{quoted(text)} holds a control character.")
    return text


def flag(text: str) -> bool:
    word = re.sub(r"(?<=^[01])[.,]0+$", "", text.casefold())
    if word in _YES or word in _NO:
        return word in _YES
    raise Unreadable("bad-flag", f"{quoted(text)} is neither yes nor no.", "Write yes or no.")


def number(text: str) -> Decimal:
    if not _NUMBER.fullmatch(text):
        hint = "Write one such as 4 or 42.6, with no unit."
        raise Unreadable("bad-number", f"{quoted(text)} is not a number.", hint)
    return Decimal(text.replace(",", "."))


def whole(text: str, least: int, most: int) -> int:
    value = number(text)
    if not least <= value <= most or value != int(value):
        message = f"{quoted(text)} is not a whole number from {least} to {most}."
        raise Unreadable("bad-number", message)
    return int(value)


def amount(text: str, places: int = 3) -> Decimal:
    """A size, capacity or cost: exact, once a spreadsheet's float noise is gone."""
    value = number(text)
    if not 0 <= value <= limits.AMOUNT:
        raise Unreadable("bad-number", f"{quoted(text)} is not from 0 to {limits.AMOUNT:,}.")
    rounded = round(value, places)
    if abs(value - rounded) > _FLOAT_NOISE:
        message = f"{quoted(text)} has more than {places} decimals."
        raise Unreadable("bad-number", message, "Round it.")
    return Decimal(f"{abs(rounded).normalize():f}")


class Names:
    """Finds a name whatever its case and spaces, as long as only one fits."""

    def __init__(self, kind: str, names: Iterable[str], unknown: str = "", hint: str = "") -> None:
        """`unknown` is the message, with {} for the text. The `hint` is for where there is none."""
        self._code, self._hint = f"unknown-{kind}".replace(" ", "-"), hint
        self._unknown = unknown or f"{{}} is not a {kind} of this depot."
        self._exact = dict.fromkeys(names)
        self._suggestion = cache(partial(suggestion, choices=self._exact))
        self._folded: dict[str, str | None] = {}
        for known in self._exact:
            self._folded[fold(known)] = None if fold(known) in self._folded else known

    def __iter__(self) -> Iterator[str]:
        return iter(self._exact)

    def get(self, text: str) -> str | None:
        if text in self._exact:
            return text
        return self._folded.get(fold(text)) or self._folded.get(without_point(text))

    def find(self, text: str) -> str:
        if found := self.get(text):
            return found
        hint = self._suggestion(text) or self._hint
        raise Unreadable(self._code, self._unknown.format(quoted(text)), hint)

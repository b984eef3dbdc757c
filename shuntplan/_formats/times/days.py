"""The days of the week on which a row runs."""

import re
from collections.abc import Iterable

from shuntplan._formats.text.values import without_point
from shuntplan._formats.times.time_text import WEEKDAY_NAMES
from shuntplan.model.spots import Unreadable, quoted

Days = frozenset[int]  # Monday is 0

EVERY_DAY: Days = frozenset(range(7))
_BUT_SUNDAY: Days = frozenset(range(6))  # "every weekday" in British codes
_WORDS = {
    **dict.fromkeys(("daily", "every day", "dagligt", "dagelijks", "täglich"), EVERY_DAY),
    **dict.fromkeys(("weekend", "weekends"), frozenset({5, 6})),
    "ewd": _BUT_SUNDAY,
}
_LETTERS = {"th": 3, "tu": 1, "sa": 5, "su": 6, "m": 0, "t": 1, "w": 2, "f": 4, "s": 5}
_LETTER = re.compile("|".join(_LETTERS))
_CODE = re.compile(rf"((?:{_LETTER.pattern}){{1,7}})([ox])")  # only, or excepted
_NAMES = WEEKDAY_NAMES | {"m": 0, "w": 2, "f": 4} | {str(day + 1): day for day in range(7)}
_PARTS = re.compile(r"[^ ,;/+&]+")
# After a Danish day, "to" is Thursday.
_TO = re.compile(r"\b((?:mo|tu|we|th|fr|sa|su)[a-z]*|[mwf])\.? to ")
_DASH = re.compile(r" ?[-\u2013] ?| (?:through|til|tot|t/m|bis) ")
_MARKS = re.compile(r"[m1yx.n-][t2yx.n-][w3yx.n-][t4yx.n-][f5yx.n-][s6yx.n-][s7yx.n-]")


class DaysColumn:
    """Reads a cell by the company that it keeps, where it could mean two things."""

    def __init__(self, texts: Iterable[str]) -> None:
        texts = {part for text in texts for part in _PARTS.findall(without_point(text).casefold())}
        self._masks = any(re.fullmatch(r"[01]{2,7}", text) for text in texts)
        self._codes = any(_CODE.fullmatch(text) and text not in _NAMES for text in texts)
        self._names = bool(texts & {"sa", "lø", "ti", "on", "di", "mi"})

    def read(self, text: str) -> Days:
        plain = _DASH.sub("-", _TO.sub(r"\1-", without_point(text).casefold()))
        if plain in _WORDS:
            return _WORDS[plain]
        if self._masks and re.fullmatch(r"[01]{1,7}", plain):  # a spreadsheet drops the first zeros
            return frozenset(day for day, mark in enumerate(plain.zfill(7)) if mark == "1")
        if _MARKS.fullmatch(plain):
            return frozenset(day for day, mark in enumerate(plain) if mark not in ".n-")
        # SO and TO are codes, but So is Sunday in German and To is Thursday in Danish.
        as_code = self._codes or (text.isupper() and not self._names)
        parts = list(plain) if plain.isdecimal() else _PARTS.findall(plain)
        days = [_part(part, as_code) for part in parts]
        # "MX SX" would otherwise add up to the very days that it excepts.
        if not (days and all(days)) or sum(part.endswith("x") for part in parts) > 1:
            hint = "Write them like Mo-Fr, Sa Su, 1111100, or a code such as SX or FO."
            raise Unreadable("bad-days", f"{quoted(text)} does not name days of the week.", hint)
        return frozenset().union(*days)


def _part(text: str, as_code: bool) -> Days:
    """Empty if it cannot be read."""
    code = _CODE.fullmatch(text)
    if code and (as_code or text not in _NAMES):
        named = frozenset(_LETTERS[letter] for letter in _LETTER.findall(code[1]))
        return named if code[2] == "o" else _BUT_SUNDAY - named
    ends = [end.rstrip(".") for end in text.split("-")]
    if len(ends) > 2 or not all(end in _NAMES for end in ends):
        return frozenset()
    first, last = _NAMES[ends[0]], _NAMES[ends[-1]]
    return frozenset((first + n) % 7 for n in range((last - first) % 7 + 1))

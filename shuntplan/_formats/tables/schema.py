"""The columns that a kind of table has, and which row of a file names them."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import islice
from typing import NamedTuple

from shuntplan._formats.text.values import fold
from shuntplan.model.spots import listed

Row = tuple[int, list[str]]  # its number as a spreadsheet shows it, and its cells

TITLE_ROWS = 100  # the header is among so many first rows
# As in "Tasks (min)". One that changes what the cells mean is part of the header.
_ASIDE = re.compile(
    r"(?i)[(\[](?!.*\b(utc|gmt|z|h|hrs?|hours?|s|secs?|seconds?)\b(?!:)).*[)\]]\s*$"
)


class Header(NamedTuple):
    number: int
    cells: list[str]
    named: int  # how many of the required columns

    @property
    def rank(self) -> tuple[int, int]:
        """Where hardly any column is recognised, the row with most words is the likeliest."""
        words = sum(any(map(str.isalpha, cell)) for cell in self.cells)
        return (self.named, 0) if self.named > 1 else (0, words)


@dataclass(frozen=True)
class Schema:
    required: tuple[str, ...]
    optional: tuple[str, ...]
    most_rows: int
    aliases: Mapping[str, Sequence[str]] = field(default_factory=dict)  # the setting `columns`
    also: Mapping[str, str] = field(default_factory=dict)  # a column's second name of our own
    synonyms: Mapping[str, str] = field(default_factory=dict)  # keys of headers, between spaces
    instead: Mapping[str, str] = field(default_factory=dict)  # what makes a required one needless
    note: str = ""  # for whoever finds columns missing

    def with_aliases(self, aliases: Mapping[str, Sequence[str]] | None) -> "Schema":
        return replace(self, aliases=aliases or {})

    def ignores(self, column: str) -> bool:
        """The user gives it no header at all."""
        return self.aliases.get(column) == ()

    def with_one_platform(self) -> "Schema":
        spared = tuple(name for name in self.required if name.endswith("platform"))
        required = tuple(name for name in self.required if name not in spared)
        return replace(self, required=required, optional=spared + self.optional)

    @property
    def needs(self) -> str:
        return f"It needs a header row with {listed(self.required)}."

    def columns(self, header: Sequence[str]) -> list[tuple[str, int]]:
        """What the user says a header means outranks its own name, and that a synonym."""
        keys = [header_key(cell) for cell in header]
        names = [name for name in self.required + self.optional if not self.ignores(name)]
        found: dict[str, list[int]] = {}

        def claim(texts: Callable[[str], Iterable[str]], among: Sequence[str]) -> None:
            taken = {n for columns in found.values() for n in columns}
            for name in names:
                wanted = set(map(header_key, texts(name)))
                if at := [n for n, key in enumerate(among) if key in wanted and n not in taken]:
                    found.setdefault(name, at)

        claim(lambda name: self.aliases.get(self.also.get(name, ""), ()), keys)
        claim(lambda name: self.aliases.get(name, ()), keys)
        claim(lambda name: (name, self.also.get(name, name)), keys)
        bare = [header_key(_ASIDE.sub("", cell)) for cell in header]
        claim(lambda name: (name, self.also.get(name, name)), bare)
        claim(lambda name: self.synonyms.get(name, "").split(), bare)
        return [(name, n) for name in names for n in found.get(name, ())]

    def width(self, header: Sequence[str]) -> int:
        """How many cells a row needs, since what it lacks beyond them may be empty."""
        needed = (*self.required, "days")
        columns = self.columns(header)
        return max((n + 1 for c, n in columns if c in needed or c.endswith("platform")), default=0)

    def missing(self, header: Sequence[str]) -> list[str]:
        named = dict(self.columns(header))
        return [name for name in self.required if not named.keys() & {name, self.instead.get(name)}]

    def header(self, rows: Iterable[Row]) -> Header:
        best = Header(0, [], 0)
        for number, cells in islice(rows, TITLE_ROWS):
            row = Header(number, cells, len(self.required) - len(self.missing(cells)))
            if row.named == len(self.required):
                return row
            best = max(best, row, key=lambda header: header.rank)
        return best


@lru_cache(maxsize=4096)
def header_key(header: str) -> str:
    return re.sub(r"[\W_]+", "", fold(header)) or header.strip()

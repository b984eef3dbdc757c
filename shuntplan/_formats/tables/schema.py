"""The columns that a kind of table has, and which row of a file names them."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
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
        keys = {False: list(map(header_key, header)), True: list(map(_bare_key, header))}
        found: dict[str, list[int]] = {}
        for is_bare, names_of in self._spellings:
            taken = {n for columns in found.values() for n in columns}
            claims = defaultdict(list)
            for n, key in enumerate(keys[is_bare]):
                for name in () if n in taken else names_of.get(key, ()):
                    claims[name].append(n)
            found = claims | found
        return [(name, n) for name in self.required + self.optional for n in found.get(name, ())]

    @cached_property
    def _spellings(self) -> list[tuple[bool, dict[str, list[str]]]]:
        """What the user says a header means outranks its own name, and that a synonym.

        For each rank: whether a remark in the header is passed over, and the columns of each key.
        """

        def names_of(texts: Callable[[str], Iterable[str]]) -> dict[str, list[str]]:
            names = defaultdict(list)
            for name in self.required + self.optional:
                for key in () if self.ignores(name) else set(map(header_key, texts(name))):
                    names[key].append(name)
            return names

        own = names_of(lambda name: (name, self.also.get(name, name)))
        return [
            (False, names_of(lambda name: self.aliases.get(self.also.get(name, ""), ()))),
            (False, names_of(lambda name: self.aliases.get(name, ()))),
            (False, own),
            (True, own),
            (True, names_of(lambda name: self.synonyms.get(name, "").split())),
        ]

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


def _bare_key(header: str) -> str:
    return header_key(_ASIDE.sub("", header))


@lru_cache(maxsize=4096)
def header_key(header: str) -> str:
    return re.sub(r"[\W_]+", "", fold(header)) or header.strip()

"""The columns that a kind of table has, and which row of a file names them."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import NamedTuple

from shuntplan._formats.text.values import fold
from shuntplan.model.spots import listed

Row = tuple[int, list[str]]  # its number as a spreadsheet shows it, and its cells

TITLE_ROWS = 100  # the header is among so many first rows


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
    note: str = ""  # for whoever finds columns missing

    def with_aliases(self, aliases: Mapping[str, Sequence[str]] | None) -> "Schema":
        return replace(self, aliases=aliases or {})

    @property
    def needs(self) -> str:
        return f"It needs a header row with {listed(self.required)}."

    def columns(self, header: Sequence[str]) -> list[tuple[str, int]]:
        """What the user says a header means outranks what its own name says."""
        at: dict[str, list[int]] = {}
        for n, cell in enumerate(header):
            at.setdefault(header_key(cell), []).append(n)

        def find(headers: Iterable[str]) -> list[int]:
            return sorted({n for text in headers for n in at.get(header_key(text), ())})

        names = self.required + self.optional
        said = {
            name: find(self.aliases.get(self.also.get(name, ""), ()))
            or find(self.aliases.get(name, ()))
            for name in names
        }
        claimed = {n for found in said.values() for n in found}
        return [
            (name, n)
            for name in names
            for n in said[name] or sorted({*find({name, self.also.get(name, name)})} - claimed)
        ]

    def width(self, header: Sequence[str]) -> int:
        """How many cells a row needs to reach every required column."""
        return max((n + 1 for name, n in self.columns(header) if name in self.required), default=0)

    def missing(self, header: Sequence[str]) -> list[str]:
        named = dict(self.columns(header))
        return [name for name in self.required if name not in named]

    def header(self, rows: Iterable[Row]) -> Header:
        best = Header(0, [], 0)
        for number, cells in islice(rows, TITLE_ROWS):
            row = Header(number, cells, len(self.required) - len(self.missing(cells)))
            if row.named == len(self.required):
                return row
            best = max(best, row, key=lambda header: header.rank)
        return best


def header_key(header: str) -> str:
    return re.sub(r"[\W_]+", "", fold(header)) or header.strip()

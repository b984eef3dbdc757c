"""The columns of each kind of table, the headers that they go by, and which row names them."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from itertools import islice
from typing import NamedTuple

from shuntplan._formats.text.values import fold
from shuntplan.model import limits
from shuntplan.model.spots import listed

Row = tuple[int, list[str]]  # its number as a spreadsheet shows it, and its cells

TITLE_ROWS = 100  # the header is among so many first rows
# As in "Tasks (min)". One that changes what the cells mean is part of the header.
_ASIDE = re.compile(
    r"(?i)[(\[](?!.*\b(utc|gmt|z|h|hrs?|hours?|s|secs?|seconds?)\b(?!:)).*[)\]]\s*$"
)
ARRIVAL_COLUMNS = (
    *("arrival_time", "arrival_platform", "arrival_train", "arrival_position"),
    *("detached", "arrival_window"),
)
DEPARTURE_COLUMNS = (
    *("departure_time", "departure_platform", "departure_train", "departure_position"),
    *("attached", "departure_window"),
)
SHUNTING_COLUMNS = ("arrival_end", "departure_end", "tasks", "end_track")
# As we write a blocks table. Stored plans have these too, so a change needs a new format.
PLAIN_COLUMNS = (
    "block",
    "type",
    "size",
    *ARRIVAL_COLUMNS,
    *DEPARTURE_COLUMNS,
    "start_track",
    "locked",
)
UNIT_COLUMNS = ("unit", "arrival_diagram", "departure_diagram")
SPELL_TIMES = ("off_time", "on_time")
_REQUIRED = ("block", "type", "size", *ARRIVAL_COLUMNS[:2], *DEPARTURE_COLUMNS[:2])
_OF_ANY = ("start_track", "locked", "unit", "date", "days")
_OWN_DATES = ("arrival_date", "departure_date")
_OPTIONAL = (*ARRIVAL_COLUMNS[2:], *DEPARTURE_COLUMNS[2:], *_OF_ANY, *_OWN_DATES)
_OF_A_LIST = ("time", "platform", "train", "position")
_OF_A_SPELL = {
    f"{side}_{what}": f"{event}_{what}"
    for side, event in (("off", "departure"), ("on", "arrival"))
    for what in _OF_A_LIST[1:]
}
_SYNONYMS = {
    "unit": "unitno unitnumber",
    "date": "datum dato",
    "days": "day daysrun rundays runningdays operatingdays daysofoperation daysofweek runson",
    "tasks": "task tasklist tasksmin tasksmins tasksminutes tasksinminutes",
}
_SPELL_SYNONYMS = _SYNONYMS | {
    "block": "diagram",
    "type": "class",
    "size": "length cars",
    "off_time": "offdepot",
    "on_time": "ondepot",
    "off_train": "headcodeout",
    "on_train": "headcodein",
}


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


PASSING = Schema(
    ("from", "to", "uses"), ("train", "days", "date"), limits.BLOCKS, synonyms=_SYNONYMS
)
EVERY_COLUMN = (
    *(*_REQUIRED, *_OPTIONAL, *SHUNTING_COLUMNS, *_OF_A_LIST),
    *(*SPELL_TIMES, *_OF_A_SPELL, *PASSING.required),
)


def blocks_schema(more: Sequence[str] = ()) -> Schema:
    return Schema(
        _REQUIRED,
        (*_OPTIONAL, *more),
        limits.BLOCKS,
        synonyms=_SYNONYMS,
        instead={"block": "unit"},
    )


def list_schemas(more: Sequence[str] = ()) -> list[Schema]:
    """For the arrivals and the departures. `also` has the names that a blocks table would use."""
    sides = (
        (ARRIVAL_COLUMNS, ("arrival_end", "tasks", "end_track")),
        (DEPARTURE_COLUMNS, ("departure_end", "tasks")),
    )
    return [
        Schema(
            ("type", "size", *_OF_A_LIST[:2]),
            ("block", *_OF_A_LIST[2:], *own[4:], *_OF_ANY, *(c for c in more if c in its)),
            limits.BLOCKS,
            also=dict(zip(_OF_A_LIST, own, strict=False)) | {"date": date},
            synonyms=_SYNONYMS,
        )
        for (own, its), date in zip(sides, _OWN_DATES, strict=True)
    ]


def spells_schema(more: Sequence[str] = ()) -> Schema:
    """A row for each spell in service: the unit leaves, and comes back."""
    optional = ("block", *_OF_A_SPELL, *ARRIVAL_COLUMNS[4:], *DEPARTURE_COLUMNS[4:], *_OF_ANY)
    return Schema(
        ("type", "size", *SPELL_TIMES, "platform"),
        (*optional, *more),
        limits.BLOCKS,
        also=_OF_A_SPELL,
        synonyms=_SPELL_SYNONYMS,
        instead={"platform": "off_platform"},
    )

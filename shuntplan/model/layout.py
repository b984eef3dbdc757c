"""How a yard's places are joined, and who and what works in it."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property

from shuntplan.model.clock import DAY_SECONDS, Second
from shuntplan.model.plan import End


@dataclass(frozen=True)
class Section:
    """A track or a platform, as moves see it."""

    name: str
    length: Decimal  # what fits on it
    seconds: int  # that it adds to a route
    parking: bool = True  # false for every platform
    reversing: bool = True
    line: End | None = None  # of a platform: the end by which trains come and go


@dataclass(frozen=True)
class Junction:
    """A link is another junction's name, or a place's end such as `52.A`."""

    name: str
    a: tuple[str, ...]
    b: tuple[str, ...]
    seconds: int
    crossing: bool = False

    def onward(self, link: str) -> tuple[str, ...]:
        """The links by which a train that came by `link` may leave."""
        if link not in (*self.a, *self.b):
            return ()
        near, far = (self.a, self.b) if link in self.a else (self.b, self.a)
        return (far[near.index(link)],) if self.crossing else far


@dataclass(frozen=True)
class UnitTimes:
    """In seconds."""

    change_ends: int = 0
    walk_through: int = 0
    split: int = 0
    couple: int = 0


@dataclass(frozen=True)
class Hours:
    """Seconds after midnight, every day. They span midnight unless they start before they end."""

    start: int
    end: int

    @property
    def seconds(self) -> int:
        return (self.end - self.start) % DAY_SECONDS or DAY_SECONDS

    def spans(self, first: Second, last: Second) -> Iterator[tuple[Second, Second]]:
        """Each day's start and end, for the days that touch `first` to `last`."""
        start = first - (first - self.start) % DAY_SECONDS
        for opens in range(start, last + 1, DAY_SECONDS):
            if opens + self.seconds >= first:
                yield opens, opens + self.seconds


@dataclass(frozen=True)
class Facility:
    name: str
    tracks: tuple[str, ...]
    tasks: tuple[str, ...]
    at_once: int = 1
    open: Hours | None = None  # None is always


@dataclass(frozen=True)
class Crew:
    drivers: int = 1  # where there are no shifts
    shifts: dict[str, Hours] = field(default_factory=dict)
    walk: int = 0  # seconds between two actions that share no block


@dataclass(frozen=True)
class Layout:
    """Names are unique across places and junctions. Platforms come before tracks."""

    sections: dict[str, Section]
    junctions: dict[str, Junction]
    types: dict[str, UnitTimes] = field(default_factory=dict)
    facilities: dict[str, Facility] = field(default_factory=dict)
    crew: Crew = field(default_factory=Crew)

    def end_of(self, link: str) -> tuple[str, End] | None:
        """The place and the end that a link names, unless it names a junction or nothing."""
        place, _, end = link.rpartition(".")
        if link in self.junctions or place not in self.sections or end not in ("A", "B"):
            return None
        return place, "A" if end == "A" else "B"

    @cached_property
    def junction_at(self) -> dict[str, str]:
        """The junction that lists each end, such as `52.A`. The other ends are buffer stops."""
        links = ((link, j.name) for j in self.junctions.values() for link in (*j.a, *j.b))
        return {link: name for link, name in links if link not in self.junctions}

    def deepest_end(self, place: str) -> End:
        """From where standing blocks are listed: the buffer stop, or end B if there is none."""
        only_b = f"{place}.B" in self.junction_at and f"{place}.A" not in self.junction_at
        return "A" if only_b else "B"

    def times(self, kind: str) -> UnitTimes:
        return self.types.get(kind, UnitTimes())

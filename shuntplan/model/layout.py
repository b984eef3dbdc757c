"""How a yard's places are joined, and who and what works in it."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property
from typing import Literal

from shuntplan.model.clock import DAY_SECONDS, Clock, Second
from shuntplan.model.plan import End

Point = tuple[float, float]  # in metres
Heading = Literal["any", "forwards", "backwards"]  # how one-way places may be passed


@dataclass(frozen=True)
class Section:
    """A track or a platform, as moves see it."""

    name: str
    length: Decimal  # what fits on it
    seconds: int  # that it adds to a route
    parking: bool = True  # false for every platform
    reversing: bool = True
    line: End | None = None  # of a platform: the end by which trains come and go
    entry: End | None = None  # of a one-way place: moves enter by this end, and leave by the other
    electrified: bool = True
    max_stay: int | None = None  # seconds
    shunting: bool = True  # if not, no move runs through, and what is driven onto it only departs
    at: Point | None = None  # its middle; all places have one, or none
    path: tuple[Point, ...] = ()  # from end A to end B


@dataclass(frozen=True)
class Junction:
    """A link is another junction's name, or a place's end such as `52.A`."""

    name: str
    a: tuple[str, ...]
    b: tuple[str, ...]
    seconds: int
    crossing: bool = False
    at: Point | None = None

    def onward(self, link: str) -> tuple[str, ...]:
        """The links by which a train that came by `link` may leave."""
        if link not in (*self.a, *self.b):
            return ()
        near, far = (self.a, self.b) if link in self.a else (self.b, self.a)
        return (far[near.index(link)],) if self.crossing else far


@dataclass(frozen=True)
class UnitType:
    """Times are in seconds."""

    change_ends: int = 0
    walk_through: int = 0
    split: int = 0
    couple: int = 0
    start_up: int | None = None  # without one, it is never cold
    family: str | None = None
    electric: bool = True


@dataclass(frozen=True)
class TaskRule:
    weight: Decimal | None = None  # if left undone, in place of `weights.undone`
    required: bool = False
    after: tuple[str, ...] = ()


_NO_TIMES, _NO_RULE = UnitType(), TaskRule()


@dataclass(frozen=True)
class Hours:
    """Seconds after midnight, every day. They span midnight unless they start before they end."""

    start: int
    end: int

    @property
    def seconds(self) -> int:
        return (self.end - self.start) % DAY_SECONDS or DAY_SECONDS

    def spans(self, first: Second, last: Second, clock: Clock) -> Iterator[tuple[Second, Second]]:
        """Each day's start and end, for the days that touch `first` to `last`."""
        return clock.daily(self.start, self.seconds, first, last)


@dataclass(frozen=True)
class Shift(Hours):
    days: frozenset[int] | None = None  # on which it starts, with Monday as 0; None is all
    break_seconds: int = 0
    break_within: Hours | None = None  # None is the shift less its first and last two hours

    def spans(self, first: Second, last: Second, clock: Clock) -> Iterator[tuple[Second, Second]]:
        every = super().spans(first, last, clock)
        return (s for s in every if self.days is None or clock.weekday(s[0]) in self.days)


@dataclass(frozen=True)
class Facility:
    name: str
    tracks: tuple[str, ...]
    tasks: tuple[str, ...]
    at_once: int = 1
    open: tuple[Hours, ...] = ()  # a task lies within one of them; none is always
    driver: bool = False  # each task holds a driver
    protected: bool = False  # nothing is shunted on a track while a task runs there


@dataclass(frozen=True)
class Crew:
    drivers: int = 1  # where there are no shifts
    shifts: dict[str, Shift] = field(default_factory=dict)
    walk: int = 0  # seconds between two actions that share no block
    walk_speed: float = 1.2  # metres a second


@dataclass(frozen=True)
class Layout:
    """Names are unique across places and junctions. Platforms come before tracks."""

    sections: dict[str, Section]
    junctions: dict[str, Junction]
    types: dict[str, UnitType] = field(default_factory=dict)
    facilities: dict[str, Facility] = field(default_factory=dict)
    crew: Crew = field(default_factory=Crew)
    tasks: dict[str, TaskRule] = field(default_factory=dict)
    headway: int | None = None  # seconds; without it a move holds its whole route for all its time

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

    def rule_of(self, task: str) -> TaskRule:
        return self.tasks.get(task) or _NO_RULE

    def type_of(self, kind: str) -> UnitType:
        return self.types.get(kind) or _NO_TIMES


def reached_from(
    layout: Layout, start: str, heading: Heading = "any", turning: Collection[str] | None = None
) -> set[str]:
    """Trains change direction on the places in `turning`, or on all. Linear in the layout's size.

    Going backwards gives the places from which a train can get to `start`.
    """

    def admits(place: str, end: str, entering: bool) -> bool:
        entry = layout.sections[place].entry
        with_the_road = (end == entry) == entering
        return heading == "any" or entry is None or with_the_road == (heading == "forwards")

    def exits(place: str, ends: Collection[str]) -> list[tuple[str, str]]:
        links = (f"{place}.{end}" for end in ends if admits(place, end, entering=False))
        return [(link, layout.junction_at[link]) for link in links if link in layout.junction_at]

    places, seen, steps = {start}, set(), exits(start, "AB")
    while steps:
        if (step := steps.pop()) in seen:
            continue
        seen.add(step)
        came_by, here = step
        if not (entered := layout.end_of(here)):
            steps += [(here, link) for link in layout.junctions[here].onward(came_by)]
        elif admits(*entered, entering=True):
            place, end = entered
            places.add(place)
            turns = turning is None or place in turning
            steps += exits(place, [way for way in "AB" if way != end or turns])
    return places


@dataclass(frozen=True)
class Route:
    """A way through a layout, driven in one direction."""

    source: str
    leave: End
    target: str
    enter: End
    steps: tuple[str, ...]  # as in an action: every end and junction passed
    through: tuple[str, ...]  # the places that must be empty
    seconds: int

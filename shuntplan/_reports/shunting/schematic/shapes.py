"""A drawn yard, in pixels from its top left corner."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby, pairwise
from typing import Any, NamedTuple

from shuntplan.model.depot import amount
from shuntplan.model.layout import Layout, Point, Section
from shuntplan.model.polyline import Polyline

CHARACTER = 6.2  # a generous mean width in a place's label
LINE = 44  # drawn of the line beyond a platform
MARGIN = 24
_LONGEST_NOTE = 44  # characters


@dataclass(frozen=True)
class Berth:
    """The stretch on which a place's blocks stand."""

    layout: Layout
    section: Section
    points: Sequence[Point]  # from end A to end B

    @cached_property
    def line(self) -> Polyline:
        return Polyline([complex(*point) for point in self.points])

    @property
    def scale(self) -> float:
        return self.line.length / float(self.section.length or 1)

    @property
    def facilities(self) -> list[str]:
        return [f.name for f in self.layout.facilities.values() if self.section.name in f.tracks]

    @property
    def stops(self) -> list[str]:
        """The ends with a buffer stop."""
        name, line = self.section.name, self.section.line
        return [e for e in "AB" if f"{name}.{e}" not in self.layout.junction_at and e != line]

    @property
    def note(self) -> str:
        section = self.section
        traits = {
            "no reversing": not section.reversing,
            "no wires": not section.electrified,
            f"line at {section.line}": f"{section.name}.{section.line}" in self.layout.junction_at,
        }
        others = (name for name in self.facilities if name != section.name)
        note = " · ".join([amount(section.length), *others, *filter(traits.get, traits)])
        return note if len(note) <= _LONGEST_NOTE else f"{note[: _LONGEST_NOTE - 1]}…"


class Compass(NamedTuple):
    """How a yard that is drawn as it lies was turned and scaled."""

    north: float  # degrees clockwise from the right
    scale: float  # pixels for a metre from left to right
    stretch: float  # times as many from top to bottom


@dataclass(frozen=True)
class Schematic:
    layout: Layout
    width: float
    height: float
    scale: float  # the most pixels for a unit of size
    berths: dict[str, Berth]
    junctions: dict[str, Point]
    # From each step of a route to the next, both ways. The line beyond a platform is "".
    lines: dict[tuple[str, str], list[Point]]
    compass: Compass | None = None

    def way(self, steps: Sequence[str]) -> list[Point]:
        return distinct(point for pair in pairwise(steps) for point in self.lines[pair])

    def data(self, routes: Iterable[Sequence[str]]) -> dict[str, Any]:
        """What the page's scripts need to put trains on it."""
        return {
            "scale": self.scale,
            "crowded": bool(self.compass),
            "berths": {name: [berth.points, berth.scale] for name, berth in self.berths.items()},
            "junctions": self.junctions,
            "ways": [self.way(route) for route in routes],
        }


def distinct(points: Iterable[Point]) -> list[Point]:
    return [point for point, _ in groupby((round(x, 1), round(y, 1)) for x, y in points)]

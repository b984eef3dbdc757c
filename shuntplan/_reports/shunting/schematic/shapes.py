"""The lines of a schematic, in pixels from its top left corner."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise
from math import cos, dist, pi, sin
from statistics import median
from typing import Any

from shuntplan._reports.shunting.schematic.network import Connection, Joint, Rail, network_of
from shuntplan._reports.shunting.schematic.placing import (
    BEND,
    ROW,
    Placement,
    place,
    places_in_series,
)
from shuntplan.model.depot import Depot, amount
from shuntplan.model.layout import Layout, Section

Point = tuple[float, float]

_IN_ALL = 560  # the median place gets its share of this among the places that lie in series
_USUAL = (120, 210)  # and is drawn within these lengths
_LONGEST = 420
_SHORTEST = 24
CHARACTER = 6.2  # a generous mean width in a place's label
_LONGEST_NOTE = 44  # characters
_LEAD = 10  # between a place and a switch
_LINE = 44  # drawn of the line beyond a platform
_MARGIN = 24
_BEND_STEPS = 8


@dataclass(frozen=True)
class Berth:
    """The level stretch on which a place's blocks stand."""

    section: Section
    a: float  # the x of end A
    b: float
    y: float
    note: str
    facilities: tuple[str, ...]
    stops: tuple[str, ...]  # the ends with a buffer stop

    @property
    def scale(self) -> float:
        return abs(self.b - self.a) / float(self.section.length or 1)


@dataclass(frozen=True)
class Schematic:
    layout: Layout
    width: float
    height: float
    scale: float  # pixels for a unit of size; less on a place too long to be drawn so
    berths: dict[str, Berth]
    junctions: dict[str, Point]
    # From each step of a route to the next, both ways. The line beyond a platform is "".
    lines: dict[tuple[str, str], list[Point]]

    def way(self, steps: Sequence[str]) -> list[Point]:
        return _distinct([point for pair in pairwise(steps) for point in self.lines[pair]])

    def data(self, routes: Iterable[Sequence[str]]) -> dict[str, Any]:
        """What the page's scripts need to put trains on it."""
        return {
            "scale": self.scale,
            "berths": {name: [b.a, b.b, b.y, b.scale] for name, b in self.berths.items()},
            "junctions": self.junctions,
            "ways": [self.way(route) for route in routes],
        }


def schematic_of(depot: Depot) -> Schematic:
    layout = depot.layout
    assert layout
    lengths = [float(section.length) for section in layout.sections.values() if section.length]
    network = network_of(layout)
    usual = min(max(_IN_ALL / places_in_series(network), _USUAL[0]), _USUAL[1])
    scale = usual / median(lengths or [1])
    drawn = {
        name: round(min(max(float(section.length) * scale, _SHORTEST), _LONGEST))
        for name, section in layout.sections.items()
    }
    notes = {name: _note(layout, section) for name, section in layout.sections.items()}
    spans = {
        name: max(drawn[name], round(CHARACTER * len(f"{name} {notes[name]}"))) for name in drawn
    }
    rooms = {name: span + 2 * _LEAD for name, span in spans.items()}
    for joint in network.sides:
        if joint.kind == "line":
            rooms[joint.name[:-2]] += _LINE
    canvas = _Canvas(place(layout, network, rooms))
    berths: dict[str, Berth] = {}
    lines: dict[tuple[str, str], list[Point]] = {}
    for connection in network.courses:
        if section := connection.section:
            name = section.name
            a, b, y = canvas.stand(connection, drawn[name], spans[name])
            stops = (
                port.joint.name[-1] for port in connection.ports if port.joint.kind == "buffer"
            )
            berths[name] = Berth(
                section, a, b, y, notes[name], _facilities(layout, name), (*stops,)
            )
            lines |= canvas.leads(connection, berths[name])
        else:
            lines[connection.start.joint.name, connection.end.joint.name] = canvas.trace(connection)
    lines |= {(end, start): points[::-1] for (start, end), points in lines.items()}
    junctions = {
        joint.name: canvas.spot(joint) for joint in network.sides if joint.kind == "junction"
    }
    return Schematic(layout, *canvas.size(), scale, berths, junctions, lines)


def _facilities(layout: Layout, place: str) -> tuple[str, ...]:
    return tuple(name for name, facility in layout.facilities.items() if place in facility.tracks)


def _note(layout: Layout, section: Section) -> str:
    others = (name for name in _facilities(layout, section.name) if name != section.name)
    traits = {
        "no reversing": not section.reversing,
        f"line at {section.line}": f"{section.name}.{section.line}" in layout.junction_at,
    }
    note = " · ".join([amount(section.length), *others, *filter(traits.get, traits)])
    return note if len(note) <= _LONGEST_NOTE else f"{note[: _LONGEST_NOTE - 1]}…"


def _distinct(points: Sequence[Point]) -> list[Point]:
    return [point for point, _ in groupby((round(x, 1), round(y, 1)) for x, y in points)]


def length_of(points: Sequence[Point]) -> float:
    return sum(dist(*pair) for pair in pairwise(points))


class _Canvas:
    def __init__(self, placement: Placement) -> None:
        self._placement = placement
        reach = {joint: BEND * (joint.kind == "bend") for joint in placement.x}
        self._left = min((x - reach[joint] for joint, x in placement.x.items()), default=0)
        self._right = max((x + reach[joint] for joint, x in placement.x.items()), default=0)

    def size(self) -> Point:
        x, y = self._point(self._right, max(self._placement.row.values(), default=0))
        return x + _MARGIN, y + _MARGIN

    def _point(self, x: float, row: float) -> Point:
        return x - self._left + _MARGIN, row * ROW + _MARGIN

    def spot(self, joint: Joint) -> Point:
        return self._point(self._placement.x[joint], self._placement.joint_row[joint])

    def _approach(self, rail: Rail, joint: Joint) -> list[Point]:
        """From the joint to where the rail is level."""
        spot = self.spot(joint)
        corner = self._point(self._placement.corner(rail, joint), self._placement.row[rail])
        if joint.kind != "bend":
            return [spot, corner]
        out, rise = -BEND if joint == rail.left else BEND, corner[1] - spot[1]
        straight = rise - max(-ROW, min(rise, ROW))
        angles = (step / _BEND_STEPS * pi / 2 for step in range(_BEND_STEPS + 1))
        x, y = spot
        arc = [
            (x + out * cos(angle), y + straight + (rise - straight) * sin(angle))
            for angle in angles
        ]
        return [(x + out, y), *arc]

    def _halves(self, connection: Connection) -> Iterator[tuple[Rail, list[Point], list[Point]]]:
        """The points of each rail before its level stretch, and those after."""
        for rail, rightwards in self._placement.network.courses[connection]:
            start, end = (rail.left, rail.right)[:: 1 if rightwards else -1]
            yield rail, self._approach(rail, start), self._approach(rail, end)[::-1]

    def trace(self, connection: Connection) -> list[Point]:
        return _distinct([p for _, first, last in self._halves(connection) for p in first + last])

    def stand(self, connection: Connection, length: int, span: int) -> tuple[float, float, float]:
        """The x of ends A and B, and the y. `span` is what the place needs with its label."""
        course = self._placement.network.courses[connection]
        rail, rightwards = next(step for step in course if step[0].section)
        left, right = self._placement.room[rail]
        left += _LINE * (rail.left.kind == "line")
        right -= _LINE * (rail.right.kind == "line")
        middle = (left + right) / 2
        if (rail.left.kind == "buffer") != (rail.right.kind == "buffer"):
            middle = left + span / 2 if rail.left.kind == "buffer" else right - span / 2
        x, y = self._point(middle, self._placement.row[rail])
        half = length / 2 if rightwards else -length / 2
        return x - half, x + half, y

    def leads(self, connection: Connection, berth: Berth) -> dict[tuple[str, str], list[Point]]:
        name, a, b = berth.section.name, (berth.a, berth.y), (berth.b, berth.y)
        before: list[Point] = []
        after: list[Point] = []
        for rail, first, last in self._halves(connection):
            if rail.section:
                before, after = [*before, *first, a], [b, *last]
            else:
                (after or before).extend(first + last)
        lines = {(f"{name}.A", f"{name}.B"): [a, b]}
        for end, port, points in zip("AB", connection.ports, (before[::-1], after), strict=True):
            if port.joint.kind != "buffer":
                beyond = port.joint.name if port.joint.kind == "junction" else ""
                lines[f"{name}.{end}", beyond] = _distinct(points)
        return lines

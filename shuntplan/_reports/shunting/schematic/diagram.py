"""A diagram of a yard, worked out from how its tracks are joined."""

from collections.abc import Iterator
from math import cos, pi, sin
from statistics import median

from shuntplan._reports.shunting.schematic.network import Connection, Joint, Rail, network_of
from shuntplan._reports.shunting.schematic.placing import BEND, ROW, Placement, places_in_series
from shuntplan._reports.shunting.schematic.shapes import (
    CHARACTER,
    LINE,
    MARGIN,
    Berth,
    Schematic,
    distinct,
)
from shuntplan.model.layout import Layout, Point

_IN_ALL = 560  # the median place gets its share of this among the places that lie in series
_USUAL = (120, 210)  # and is drawn within these lengths
_LONGEST = 420
_SHORTEST = 24
_LEAD = 10  # between a place and a switch
_BEND_STEPS = 8


def diagram_of(layout: Layout) -> Schematic:
    lengths = [float(section.length) for section in layout.sections.values() if section.length]
    network = network_of(layout)
    usual = min(max(_IN_ALL / places_in_series(network), _USUAL[0]), _USUAL[1])
    scale = usual / median(lengths or [1])
    drawn = {
        name: round(min(max(float(section.length) * scale, _SHORTEST), _LONGEST))
        for name, section in layout.sections.items()
    }
    notes = {name: Berth(layout, section, ()).note for name, section in layout.sections.items()}
    spans = {
        name: max(drawn[name], round(CHARACTER * len(f"{name} {notes[name]}"))) for name in drawn
    }
    rooms = {name: span + 2 * _LEAD for name, span in spans.items()}
    for joint in network.sides:
        if joint.kind == "line":
            rooms[joint.name[:-2]] += LINE
    canvas = _Canvas(Placement(layout, network, rooms))
    berths: dict[str, Berth] = {}
    lines: dict[tuple[str, str], list[Point]] = {}
    for connection in network.courses:
        if section := connection.section:
            name = section.name
            berths[name] = Berth(
                layout, section, canvas.stand(connection, drawn[name], spans[name])
            )
            lines |= canvas.leads(connection, berths[name])
        else:
            lines[connection.start.joint.name, connection.end.joint.name] = canvas.trace(connection)
    lines |= {(end, start): points[::-1] for (start, end), points in lines.items()}
    junctions = {
        joint.name: canvas.spot(joint) for joint in network.sides if joint.kind == "junction"
    }
    return Schematic(layout, *canvas.size(), scale, berths, junctions, lines)


class _Canvas:
    def __init__(self, placement: Placement) -> None:
        self._placement = placement
        reach = {joint: BEND * (joint.kind == "bend") for joint in placement.x}
        self._left = min((x - reach[joint] for joint, x in placement.x.items()), default=0)
        self._right = max((x + reach[joint] for joint, x in placement.x.items()), default=0)

    def size(self) -> Point:
        x, y = self._point(self._right, max(self._placement.row.values(), default=0))
        return x + MARGIN, y + MARGIN

    def _point(self, x: float, row: float) -> Point:
        return x - self._left + MARGIN, row * ROW + MARGIN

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
        return distinct([p for _, first, last in self._halves(connection) for p in first + last])

    def stand(self, connection: Connection, length: int, span: int) -> list[Point]:
        """Ends A and B. `span` is what the place needs with its label."""
        course = self._placement.network.courses[connection]
        rail, rightwards = next(step for step in course if step[0].section)
        left, right = self._placement.room[rail]
        left += LINE * (rail.left.kind == "line")
        right -= LINE * (rail.right.kind == "line")
        middle = (left + right) / 2
        if (rail.left.kind == "buffer") != (rail.right.kind == "buffer"):
            middle = left + span / 2 if rail.left.kind == "buffer" else right - span / 2
        x, y = self._point(middle, self._placement.row[rail])
        half = length / 2 if rightwards else -length / 2
        return [(x - half, y), (x + half, y)]

    def leads(self, connection: Connection, berth: Berth) -> dict[tuple[str, str], list[Point]]:
        name, (a, b) = berth.section.name, berth.points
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
                lines[f"{name}.{end}", beyond] = distinct(points)
        return lines

"""A schematic as SVG paths, and free spots for the junctions' names."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise, product
from math import ceil, dist

from shuntplan._reports.shunting.schematic.shapes import CHARACTER, Point, Schematic

_CURVE = 9  # how far before a corner a rail starts to turn
_CELL = 3  # of the grid that says where there is ink
_NAME_WIDTH, _NAME_HEIGHT = 5.2, 7  # of a character in a junction's name
# Where a junction's name may go, best first: which side it extends to, and how far off it starts.
_NAME_SPOTS = (
    *((0, 0, dy) for dy in (-10, 10)),
    *((side, side * dx, dy) for dx, dy in ((2, 10), (2, -10), (9, 9), (9, -9)) for side in (-1, 1)),
    *((side, side * 11, 0) for side in (-1, 1)),
    *((0, 0, dy) for dy in (-15, 15, -21, 21, -27, 27)),
    *((side, 0, dy) for dy in (15, -15, 21, -21) for side in (-1, 1)),
)


@dataclass(frozen=True)
class Ink:
    schematic: Schematic

    @property
    def rails(self) -> str:
        """All but the places themselves. They stop short of the junctions, which draw their own."""
        junctions, paths = self.schematic.junctions, []
        for (start, end), points in self.schematic.lines.items():
            if start and start < end and (start in junctions or end in junctions):
                first = _towards(points[0], points[1]) if start in junctions else points[0]
                last = _towards(points[-1], points[-2]) if end in junctions else points[-1]
                paths.append(_rounded([first, *points[1:-1], last]))
        return "".join(paths)

    def blades(self, name: str) -> str:
        """A curve for each way through a junction, so that a slip differs from a crossing."""
        junction, centre = self.schematic.layout.junctions[name], self.schematic.junctions[name]
        tips = {
            link: _text(_towards(centre, self.schematic.lines[name, link][1]))
            for link in (*junction.a, *junction.b)
        }
        pairs = ((a, b) for a in junction.a for b in junction.onward(a))
        return "".join(dict.fromkeys(f"M{tips[a]}Q{_text(centre)} {tips[b]}" for a, b in pairs))

    @property
    def lines_out(self) -> list[list[Point]]:
        """From each platform to the line, where no junction lies between."""
        return [points for (_, end), points in self.schematic.lines.items() if not end]

    @property
    def names(self) -> Iterator[tuple[str, Point]]:
        """The middle of each junction's name, where there is room for it."""
        schematic = self.schematic
        inked = {cell for points in schematic.lines.values() for cell in _under(points)}
        for berth in schematic.berths.values():
            x, label = (berth.a + berth.b) / 2, f"{berth.section.name} {berth.note}"
            inked.update(_cells((x, berth.y - 14), CHARACTER * len(label), 10))
            inked.update(_cells((x, berth.y), abs(berth.b - berth.a) + 10, 16))
        for name, spot in schematic.junctions.items():
            width = _NAME_WIDTH * len(name)
            for side, dx, dy in _NAME_SPOTS:
                middle = spot[0] + dx + side * width / 2, spot[1] + dy
                cells = set(_cells(middle, width, _NAME_HEIGHT))
                if not cells & inked and self._is_plainly_of(spot, middle, width):
                    inked |= cells
                    yield name, middle
                    break

    def _is_plainly_of(self, spot: Point, middle: Point, width: float) -> bool:
        """Whether a name lies within the drawing, and no other junction is about as near."""
        left, right = middle[0] - width / 2, middle[0] + width / 2

        def away(point: Point) -> float:
            return dist(point, (min(max(point[0], left), right), middle[1]))

        others = (other for other in self.schematic.junctions.values() if other != spot)
        inside = left >= 0 and right <= self.schematic.width
        return inside and all(away(other) > away(spot) + 3 for other in others)


def _cells(middle: Point, width: float, height: float) -> Iterable[tuple[int, int]]:
    def covered(centre: float, size: float) -> range:
        return range(int((centre - size / 2) // _CELL), int((centre + size / 2) // _CELL) + 1)

    return product(covered(middle[0], width), covered(middle[1], height))


def _under(points: Sequence[Point]) -> Iterator[tuple[int, int]]:
    for (x1, y1), (x2, y2) in pairwise(points):
        steps = ceil(dist((x1, y1), (x2, y2)) / 2) or 1
        for share in (step / steps for step in range(steps + 1)):
            yield int((x1 + share * (x2 - x1)) // _CELL), int((y1 + share * (y2 - y1)) // _CELL)


def _towards(start: Point, end: Point) -> Point:
    share = min(_CURVE / dist(start, end), 0.5)
    return start[0] + share * (end[0] - start[0]), start[1] + share * (end[1] - start[1])


def _text(point: Point) -> str:
    return f"{round(point[0], 1):g},{round(point[1], 1):g}"


def _rounded(points: Sequence[Point]) -> str:
    corners = (
        f"L{_text(_towards(corner, before))}Q{_text(corner)} {_text(_towards(corner, after))}"
        for before, corner, after in zip(points, points[1:], points[2:], strict=False)
    )
    return f"M{_text(points[0])}{''.join(corners)}L{_text(points[-1])}"

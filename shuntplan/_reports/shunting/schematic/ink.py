"""A drawn yard as SVG paths, and free spots for its names."""

import re
from cmath import phase
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import pairwise, product
from math import ceil, degrees, dist
from typing import NamedTuple

from shuntplan._reports.shunting.schematic.shapes import CHARACTER, Berth, Schematic
from shuntplan.model.depot import amount
from shuntplan.model.layout import Point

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
_ABOVE = 14  # a diagram's label over its place
_LABEL_HEIGHT = 11
_THROAT = 0.12  # the share of a track at either end where others crowd it
_LABEL_STEP = 10  # between the spots that are tried for a label on its track

_Cells = set[tuple[int, int]]


class Label(NamedTuple):
    name: str
    note: str
    middle: complex
    along: complex  # its direction, of length 1

    @property
    def width(self) -> float:
        return CHARACTER * len(f"{self.name} {self.note}".strip())

    @property
    def cells(self) -> _Cells:
        return _cells(self.middle, self.width, _LABEL_HEIGHT, self.along)

    @property
    def transform(self) -> str:
        return _transform(self.middle, self.along if self.along.real >= 0 else -self.along)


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

    @staticmethod
    def path(points: Sequence[Point]) -> str:
        return "M" + "L".join(map(_text, points))

    @staticmethod
    def tip(points: Sequence[Point]) -> str:
        """The transform to the last point, with x pointing on."""
        return _transform(complex(*points[-1]), complex(*points[-1]) - complex(*points[-2]))

    @staticmethod
    def beyond(points: Sequence[Point], buffer_stop: bool) -> Point:
        """Where the last point's letter goes: behind its buffer stop, or over the rail."""
        last, step = complex(*points[-1]), complex(*points[-1]) - complex(*points[-2])
        step /= abs(step)
        spot = last + step * (9 if buffer_stop else 4 - 6j * (1 if step.real > 0 else -1))
        return round(spot.real, 1), round(spot.imag, 1)

    @staticmethod
    def along(berth: Berth, distance: float) -> str:
        """The transform to so far from end A, with x pointing to end B."""
        return _transform(*_pose(berth, distance, 1))

    @cached_property
    def labels(self) -> list[Label]:
        """Those of the places: above each in a diagram, and on it where tracks lie close."""
        berths = self.schematic.berths
        if not self.schematic.compass:
            return [
                Label(name, berth.note, berth.line.at(berth.line.length / 2) - _ABOVE * 1j, 1)
                for name, berth in berths.items()
            ]
        taken, labels = _Cells(), []

        def clashes(label: Label, own: _Cells) -> int:
            return sum(3 * (c in taken) + (c in self._inked and c not in own) for c in label.cells)

        for berth in sorted(berths.values(), key=lambda berth: berth.line.length):
            own, tried = _under(berth.points), list(_labels_on(berth))
            free = next((label for label in tried if not clashes(label, own)), None)
            labels.append(free or min(tried, key=partial(clashes, own=own)))
            taken |= labels[-1].cells
        return labels

    @cached_property
    def _inked(self) -> _Cells:
        lines = self.schematic.lines
        return _Cells().union(*(_under(lines[ends]) for ends in lines if ends[0] < ends[1]))

    @property
    def names(self) -> Iterator[tuple[str, Point]]:
        """The middle of each junction's name, where there is room for it."""
        inked = self._inked.union(*(label.cells for label in self.labels))
        for berth in self.schematic.berths.values():
            for start, end in pairwise(berth.line.points):
                length = abs(end - start)
                inked |= _cells((start + end) / 2, length + 10, 16, (end - start) / length)
        for name, spot in self.schematic.junctions.items():
            width = _NAME_WIDTH * len(name)
            for side, dx, dy in _NAME_SPOTS:
                middle = spot[0] + dx + side * width / 2, spot[1] + dy
                cells = _cells(complex(*middle), width, _NAME_HEIGHT)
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


def _labels_on(berth: Berth) -> Iterator[Label]:
    """Best first: with its length, and near the end that units fill last."""
    name, length = berth.section.name, berth.line.length
    from_b = berth.layout.deepest_end(name) == "A"
    if 2 * CHARACTER * len(name) > length:
        name = re.sub(r"([^\W\d]{2})[^\W\d]{2,} ?", r"\1.", name)
    for note in (amount(berth.section.length), ""):
        width = Label(name, note, 0, 1).width
        if not note or 3 * width < length:
            first = min(width / 2 + _THROAT * length, length / 2)
            for near in range(round(first), round(length - first) + 1, _LABEL_STEP):
                yield Label(name, note, *_pose(berth, length - near if from_b else near, width))


def _pose(berth: Berth, distance: float, width: float) -> tuple[complex, complex]:
    """The middle and the direction of something so wide on a place."""
    start, end = (berth.line.at(max(0, distance + side * width / 2)) for side in (-1, 1))
    return berth.line.at(distance), (end - start) / abs(end - start) if end != start else 1


def _cells(middle: complex, width: float, height: float, along: complex = 1) -> _Cells:
    def across(size: float) -> Iterable[float]:
        steps = ceil(size / 2) or 1
        return (size * (step / steps - 0.5) for step in range(steps + 1))

    spots = (middle + along * complex(x, y) for x, y in product(across(width), across(height)))
    return {(int(spot.real // _CELL), int(spot.imag // _CELL)) for spot in spots}


def _under(points: Sequence[Point]) -> _Cells:
    cells = _Cells()
    for start, end in pairwise(complex(*point) for point in points):
        if start != end:
            cells |= _cells(
                (start + end) / 2, abs(end - start), 0, (end - start) / abs(end - start)
            )
    return cells


def _towards(start: Point, end: Point) -> Point:
    share = _CURVE / max(dist(start, end), 2 * _CURVE)
    return start[0] + share * (end[0] - start[0]), start[1] + share * (end[1] - start[1])


def _text(point: Point) -> str:
    return f"{round(point[0], 1):g},{round(point[1], 1):g}"


def _transform(spot: complex, along: complex) -> str:
    return f"translate({_text((spot.real, spot.imag))}) rotate({round(degrees(phase(along)), 1):g})"


def _rounded(points: Sequence[Point]) -> str:
    corners = (
        f"L{_text(_towards(corner, before))}Q{_text(corner)} {_text(_towards(corner, after))}"
        for before, corner, after in zip(points, points[1:], points[2:], strict=False)
    )
    return f"M{_text(points[0])}{''.join(corners)}L{_text(points[-1])}"

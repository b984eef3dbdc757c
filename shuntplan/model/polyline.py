"""A line through some points of the plane, each a complex number."""

from bisect import bisect_right
from collections.abc import Sequence
from itertools import accumulate, pairwise


class Polyline:
    def __init__(self, points: Sequence[complex]) -> None:
        self.points = points
        self._marks = [0, *accumulate(abs(end - start) for start, end in pairwise(points))]
        self.length = self._marks[-1]

    def at(self, metres: float) -> complex:
        """So far along it, but no further than its end."""
        if metres >= self.length:
            return self.points[-1]
        index = bisect_right(self._marks, metres) - 1
        share = (metres - self._marks[index]) / (self._marks[index + 1] - self._marks[index])
        return self.points[index] + share * (self.points[index + 1] - self.points[index])

    def between(self, first: float, last: float) -> list[complex]:
        corners = (
            p for p, mark in zip(self.points, self._marks, strict=True) if first < mark < last
        )
        return [self.at(first), *corners, self.at(last)]


def simplified(points: Sequence[complex], tolerance: float) -> list[complex]:
    """By Douglas and Peucker's method."""
    first, last = points[0], points[-1]
    offsets = [_distance(point, first, last) for point in points[1:-1]]
    if max(offsets, default=0) <= tolerance:
        return [first, last]
    far = 1 + offsets.index(max(offsets))
    return simplified(points[: far + 1], tolerance)[:-1] + simplified(points[far:], tolerance)


def _distance(point: complex, start: complex, end: complex) -> float:
    share = ((point - start) / (end - start)).real if end != start else 0
    return abs(start + min(max(share, 0), 1) * (end - start) - point)

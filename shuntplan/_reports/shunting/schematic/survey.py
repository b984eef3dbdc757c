"""A yard as it lies, from the paths of its places.

Tracks are hundreds of metres long and a few apart. So, as on a railway's own plans, the yard is
turned to run across the page, and distances across the tracks are drawn larger.
"""

from cmath import phase, sqrt
from collections.abc import Sequence
from itertools import pairwise
from math import degrees
from statistics import median

import numpy as np

from shuntplan._reports.shunting.schematic.shapes import (
    LINE,
    MARGIN,
    Berth,
    Compass,
    Schematic,
    distinct,
)
from shuntplan.model.layout import Layout, Point, Section
from shuntplan.model.polyline import Polyline

_STRETCHES = (1, 1.5, 2, 3, 4)
_PITCH = 14  # pixels between neighbouring tracks: room for a unit on each
_CROWDED = 0.25  # the share of the tracks that may lie closer
_USUAL = 120  # the least pixels for the median place
_PAGE = (1200, 900)
_LARGEST = 4_000
_LONGEST_PLATFORM = 240
_BORDER = MARGIN + LINE
_PROBES = (0.3, 0.5, 0.7)  # where along a track its neighbours are looked for
_SETTLING = 30  # rounds in which junctions without a position move to amid their links


def survey_of(layout: Layout) -> Schematic:
    paths, spots = _positions(layout)
    steps = [end - start for path in paths.values() for start, end in pairwise(path)]
    axis = sqrt(sum(step * step / abs(step) for step in steps if step)) or 1
    axis /= abs(axis)
    tracks = [path for name, path in paths.items() if not layout.sections[name].line]
    stretch, scale = _proportions([np.array(path) / axis for path in tracks])

    def project(point: complex) -> complex:
        return scale * complex((point / axis).real, -stretch * (point / axis).imag)

    paths = {name: [*map(project, path)] for name, path in paths.items()}
    longest = max(_LONGEST_PLATFORM, median(Polyline(path).length for path in paths.values()))
    paths = {name: _cropped(layout, name, path, longest) for name, path in paths.items()}
    spots = {name: project(spot) for name, spot in spots.items()}
    every = np.concatenate([*paths.values(), list(spots.values())])
    corner = complex(every.real.min(), every.imag.min()) - _BORDER * (1 + 1j)

    def pixel(point: complex) -> Point:
        return round((point - corner).real, 1), round((point - corner).imag, 1)

    junctions = {name: pixel(spot) for name, spot in spots.items()}
    berths = {
        name: Berth(layout, layout.sections[name], _visible(distinct(map(pixel, path))))
        for name, path in paths.items()
    }
    return Schematic(
        layout,
        round(np.ptp(every.real) + 2 * _BORDER),
        round(np.ptp(every.imag) + 2 * _BORDER),
        max(berth.scale for berth in berths.values()),
        berths,
        junctions,
        _lines(layout, berths, junctions),
        Compass(degrees(phase(project(1j))), scale, stretch),
    )


def _cropped(layout: Layout, place: str, points: list[complex], longest: float) -> list[complex]:
    """A platform that leads far out would leave most of the page empty, so it is drawn shorter."""
    end, line = layout.sections[place].line, Polyline(points)
    spare = line.length - longest
    if not end or f"{place}.{end}" in layout.junction_at or spare <= 0:
        return points
    return line.between(spare, line.length) if end == "A" else line.between(0, longest)


def _visible(points: list[Point]) -> list[Point]:
    return points if points[1:] else [*points, (points[0][0] + 1, points[0][1])]


def _lines(
    layout: Layout, berths: dict[str, Berth], junctions: dict[str, Point]
) -> dict[tuple[str, str], list[Point]]:
    lines: dict[tuple[str, str], list[Point]] = {}
    spots = dict(junctions)
    for name, berth in berths.items():
        lines[f"{name}.A", f"{name}.B"] = list(berth.points)
        spots[f"{name}.A"], spots[f"{name}.B"] = berth.points[0], berth.points[-1]
        if (end := berth.section.line) and f"{name}.{end}" not in layout.junction_at:
            last, before = berth.line.points[:: 1 if end == "A" else -1][:2]
            far = last + LINE * (last - before) / abs(last - before)
            lines[f"{name}.{end}", ""] = distinct((p.real, p.imag) for p in (last, far))
    for name, junction in layout.junctions.items():
        lines |= {(name, link): [spots[name], spots[link]] for link in (*junction.a, *junction.b)}
    return lines | {(end, start): points[::-1] for (start, end), points in lines.items()}


def _positions(layout: Layout) -> tuple[dict[str, list[complex]], dict[str, complex]]:
    """Of places and junctions. What a person has added without one is fitted in."""
    sections, junctions = layout.sections.values(), layout.junctions.values()
    paths = {s.name: [complex(*point) for point in s.path] for s in sections if s.path}
    spots = {j.name: complex(*j.at) for j in junctions if j.at}
    for section in sections:
        ends = paths.get(section.name) or [complex(*section.at or (0, 0))]
        spots[f"{section.name}.A"], spots[f"{section.name}.B"] = ends[0], ends[-1]
    loose = [junction for junction in junctions if not junction.at]
    for junction in loose * _SETTLING:
        sides = ([spots[k] for k in side if k in spots] for side in (junction.a, junction.b))
        if middles := [sum(side) / len(side) for side in sides if side]:
            spots[junction.name] = sum(middles) / len(middles)
    spots = {j.name: spots.get(j.name, next(iter(spots.values()))) for j in junctions}
    metres = median(
        Polyline(paths[s.name]).length / float(s.length or 1) for s in sections if s.path
    )
    paths = {s.name: paths.get(s.name) or _straight(layout, s, spots, metres) for s in sections}
    return paths, spots


def _straight(
    layout: Layout, section: Section, spots: dict[str, complex], metres: float
) -> list[complex]:
    """Through its middle, towards its junctions. `metres` is for a unit of size."""
    middle = complex(*section.at or (0, 0))
    a, b = (spots.get(layout.junction_at.get(f"{section.name}.{e}", ""), middle) for e in "AB")
    half = ((b - a) / abs(b - a) if a != b else 1) * metres * float(section.length) / 2
    return [middle - half, middle + half]


def _proportions(paths: Sequence[np.ndarray]) -> tuple[float, float]:
    """The stretch and the scale. The stretch grows only while it makes the drawing much smaller."""
    best = (float("inf"), 1.0, 1.0)
    for stretch in _STRETCHES:
        lines = [Polyline(list(path.real + 1j * stretch * path.imag)) for path in paths]
        points = np.concatenate([line.points for line in lines])
        width, height = max(np.ptp(points.real), 1), max(np.ptp(points.imag), 1)
        fitting = min(_PAGE[0] / width, _PAGE[1] / height)
        usual = max(median(line.length for line in lines), 1)
        needed = max(_PITCH / _pitch(lines), _USUAL / usual)
        scale = min(max(needed, min(fitting, 2 * needed)), _LARGEST / max(width, height))
        # A page scrolls down more easily than sideways.
        overflow = max(1, needed * width / _PAGE[0], needed * height / _PAGE[1] / 1.5)
        if overflow < 0.9 * best[0]:
            best = overflow, stretch, float(scale)
    return best[1:]


def _pitch(lines: Sequence[Polyline]) -> float:
    """How far apart all but the most crowded tracks lie."""
    starts = np.concatenate([line.points[:-1] for line in lines])
    steps = np.concatenate([line.points[1:] for line in lines]) - starts
    steps[steps == 0] = 1e-9
    owners = np.repeat(range(len(lines)), [len(line.points) - 1 for line in lines])
    gaps = []
    for index, line in enumerate(lines):
        offsets = np.array([[line.at(share * line.length)] for share in _PROBES]) - starts
        away = np.abs(offsets - np.clip((offsets / steps).real, 0, 1) * steps)
        gaps.append(np.median(np.where(owners == index, 1e9, away).min(axis=1)))
    return max(float(np.quantile(gaps, _CROWDED)), 0.1)

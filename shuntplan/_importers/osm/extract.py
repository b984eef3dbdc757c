"""The railway ways of a .osm or .osm.pbf file."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from math import cos, radians, sin, sqrt
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import osmium
from osmium.filter import KeyFilter, TagFilter

from shuntplan.model import limits
from shuntplan.model.spots import Unreadable, quoted

RAILS = ("rail", "light_rail", "subway", "tram", "narrow_gauge", "monorail", "preserved")
TURNTABLES = ("turntable", "traverser")
BOX_HINT = "Give the depot's edges in degrees, like --box 6.979,50.939,6.999,50.952."
_MOST_WAYS = 10_000
_MARGIN = 0.005  # degrees around the box, for the lines that lead to it
_RADIUS, _ECCENTRICITY_SQUARED = 6_378_137, 0.00669438  # WGS 84

Tags = dict[str, str]


class Box(NamedTuple):
    west: float
    south: float
    east: float
    north: float

    def holds(self, degrees: complex, margin: float = 0) -> bool:
        return (
            self.west - margin <= degrees.real <= self.east + margin
            and self.south - margin <= degrees.imag <= self.north + margin
        )

    def __str__(self) -> str:
        return ",".join(f"{edge:.4f}" for edge in self)


def read_box(text: str) -> Box:
    try:
        box = Box(*map(float, text.split(",")))
    except (TypeError, ValueError):
        raise Unreadable("bad-box", f"{quoted(text)} is not four numbers.", BOX_HINT) from None
    if not (-180 <= box.west < box.east <= 180 and -90 <= box.south < box.north <= 90):
        message = f"{quoted(text)} is not west, south, east and north, in that order."
        raise Unreadable("bad-box", message, BOX_HINT)
    return box


@dataclass(frozen=True, eq=False)
class MapWay:
    id: int
    nodes: list[int]
    tags: Tags
    in_box: bool


@dataclass
class Extract:
    ways: list[MapWay] = field(default_factory=list)
    degrees: dict[int, complex] = field(default_factory=dict)  # lacks what an export clipped off
    tags: dict[int, Tags] = field(default_factory=dict)  # of nodes

    def origin(self) -> complex:
        """Amid the yard's tracks, where the flat map is truest."""
        ways = [way for way in self.ways if "service" in way.tags] or self.ways
        spots = [self.degrees[n] for way in ways for n in way.nodes if n in self.degrees]
        east, north = median(spot.real for spot in spots), median(spot.imag for spot in spots)
        return complex(round(east, 3), round(north, 3))

    def points(self) -> dict[int, complex]:
        """Metres east and north of the origin."""
        origin = self.origin()
        squashed = 1 - _ECCENTRICITY_SQUARED * sin(radians(origin.imag)) ** 2
        east = radians(_RADIUS) * cos(radians(origin.imag)) / sqrt(squashed)
        north = radians(_RADIUS) * (1 - _ECCENTRICITY_SQUARED) / squashed**1.5
        return {
            node: complex((spot - origin).real * east, (spot - origin).imag * north)
            for node, spot in self.degrees.items()
        }


def read_extract(path: Path, box: Box | None) -> Extract:
    """Raises Unreadable."""
    if not box and (size := path.stat().st_size) > limits.FILE_BYTES:
        message = f"A map of {size >> 20:,} MB holds more than one depot."
        raise Unreadable("no-box", message, BOX_HINT)
    try:
        # osmium would fetch a name that starts like a URL; an absolute one never does.
        extract = _read(path.absolute(), box)
    except (RuntimeError, ValueError, osmium.InvalidLocationError) as error:
        message = f"Cannot read the map: {str(error).rstrip('.')}."
        hint = "Give a whole file whose name ends in .osm or .osm.pbf. Was its download cut off?"
        raise Unreadable("bad-map", message, hint) from None
    if not any(way.in_box and way.tags["railway"] in RAILS for way in extract.ways):
        if box:
            hint = "Its order is west, south, east, north, so a longitude comes first."
            raise Unreadable("no-railway", f"The map has no railway in the box {box}.", hint)
        hint = "Export the ways with railway=rail, light_rail, subway or tram."
        raise Unreadable("no-railway", "The map has no railway.", hint)
    return extract


def _read(path: Path, box: Box | None) -> Extract:
    extract, located = Extract(), set()
    for way, degrees in _located_ways(path):
        located.add(bool(spots := degrees.values()))
        if any(not box or box.holds(spot, _MARGIN) for spot in spots):
            in_box = not box or any(map(box.holds, spots))
            extract.ways.append(MapWay(way.id, [n.ref for n in way.nodes], dict(way.tags), in_box))
            extract.degrees |= degrees
        if len(extract.ways) > _MOST_WAYS:
            message = f"More than {_MOST_WAYS:,} railway ways are more than one depot."
            raise Unreadable("no-box", message, BOX_HINT)
    if located == {False}:
        hint = "Export them with their nodes. In Overpass, end the query in (._;>;); out;"
        raise Unreadable("no-nodes", "The map has railway ways, but none of their nodes.", hint)
    tagged = osmium.FileProcessor(path, osmium.osm.NODE).with_filter(KeyFilter("railway"))
    extract.tags = {node.id: dict(node.tags) for node in tagged if node.id in extract.degrees}
    extract.ways = sorted({way.id: way for way in extract.ways}.values(), key=lambda way: way.id)
    return extract


def _located_ways(path: Path) -> Iterator[tuple[Any, dict[int, complex]]]:
    """Each with where its nodes are. Those of the whole file wait on disk, not in memory."""
    railways = TagFilter(*(("railway", kind) for kind in (*RAILS, *TURNTABLES)))
    with TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        index = osmium.index.create_map(f"sparse_file_array,{Path(scratch, 'nodes')}")
        locator = osmium.NodeLocationsForWays(index)
        locator.ignore_errors()
        with osmium.io.Reader(path, osmium.osm.NODE) as nodes:  # which may follow the ways
            osmium.apply(nodes, locator)
        drawn: dict[int, Any] | None = None
        ways: Any = osmium.FileProcessor(path, osmium.osm.WAY).with_filter(railways)
        for way in (way for way in ways.with_filter(locator) if way.visible):
            located = {node.ref: node.location for node in way.nodes}
            if min(located, default=0) < 0:
                drawn = _drawn_nodes(path) if drawn is None else drawn
                located |= {ref: drawn[ref] for ref in located if ref in drawn}
            yield way, {ref: complex(at.lon, at.lat) for ref, at in located.items() if at.valid()}


def _drawn_nodes(path: Path) -> dict[int, Any]:
    """What an editor has not uploaded has negative ids, which osmium's index does not hold."""
    nodes: Any = osmium.FileProcessor(path, osmium.osm.NODE)
    return {node.id: node.location for node in nodes if node.id < 0}

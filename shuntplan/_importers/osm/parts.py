"""A yard's platforms, tracks and junctions, named and with their keys of depot.yaml."""

import re
from cmath import sqrt
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import count
from typing import Any

from shuntplan._importers.osm.network import Fork, Strand, StrandEnd
from shuntplan._importers.osm.yard import MappedYard, clear_metres, is_stabling
from shuntplan.model.polyline import Polyline, simplified

_NAME_TAGS = ("railway:track_ref", "ref", "name")
_LONGEST_NAME = 40
_PATH_TOLERANCE = 0.2  # metres


@dataclass
class NamedPart:
    name: str
    source: str  # its ids on the map
    keys: dict[str, Any] = field(default_factory=dict)
    comments: dict[str, str] = field(default_factory=dict)  # after some of the keys


class NamedParts:
    def __init__(self, yard: MappedYard, speed: float) -> None:
        """`speed` is in metres a second."""
        self._yard, self._speed = yard, speed
        self._taken: set[str] = set()
        self._links: dict[StrandEnd, str] = {}  # what the junction at each leg lists for it
        self._leads = Counter[StrandEnd]()  # the metres of each leg that belong to no place
        self._has_wires = any(strand.wired for strand in yard.tracks)
        self.platforms: list[NamedPart] = []
        self.tracks: dict[Strand, NamedPart] = {}
        self.junctions: dict[Fork | Strand, NamedPart] = {}
        lines = yard.tracks | {s: s.line for s in yard.links if self._bars_electric_units(s)}
        self.mapped_names = self._mapped_names()
        for strand in self._across(lines):
            self._add_track(strand, lines[strand])
        for gate in yard.gates:
            part = self._place(self._numbered("G"), gate.leg.strand, gate.length)
            part.keys = {"length": int(gate.length), "line": "A", **part.keys}
            part.keys["path"] = _path(gate.line.points[::-1])
            self._links[gate.leg] = f"{part.name}.B"
            self.platforms.append(part)
        self._add_junctions([strand for strand in yard.links if strand not in lines])

    def _bars_electric_units(self, link: Strand) -> bool:
        """Only a place can lack wires, so such a link becomes one where the wires end."""
        beside = self._yard.network.neighbours(link)
        return self._has_wires and not link.wired and any(strand.wired for strand in beside)

    def _unique(self, name: str) -> str:
        return self._take_first(f"{name}-{n}" if n > 1 else name for n in count(1))

    def _numbered(self, prefix: str) -> str:
        return self._take_first(f"{prefix}{n}" for n in count(1))

    def _take_first(self, names: Iterable[str]) -> str:
        name = next(name for name in names if name.casefold() not in self._taken)
        self._taken.add(name.casefold())
        return name

    def _mapped_names(self) -> dict[Strand, str]:
        """Where a name repeats, the longest track has it plain."""
        lines = (way for way in self._yard.network.extract.ways if "service" not in way.tags)
        of_lines = {(key, way.tags.get(key)) for way in lines for key in _NAME_TAGS[1:]}

        def names(strand: Strand) -> Iterable[str]:
            for key in _NAME_TAGS:
                for text, _ in strand.metres_by(key).most_common():
                    line_number = key == "ref" and re.fullmatch(r"\d{4,}", text)
                    if (key, text) not in of_lines and not line_number and (name := _plain(text)):
                        yield name

        tracks = sorted(self._yard.tracks, key=lambda strand: -strand.line.length)
        found = {strand: next(iter(names(strand)), "") for strand in tracks}
        return {strand: self._unique(name) for strand, name in found.items() if name}

    def _across(self, lines: dict[Strand, Polyline]) -> list[Strand]:
        """From one side of the yard to the other, so that neighbours get the next number."""
        chords = (line.points[-1] - line.points[0] for line in lines.values())
        axis = sqrt(sum(chord * chord for chord in chords)) or 1
        return sorted(lines, key=lambda s: -(lines[s].at(lines[s].length / 2) / axis).imag)

    def _place(self, name: str, strand: Strand, length: float) -> NamedPart:
        part = NamedPart(name, _ways(strand), {"seconds": self._seconds(length)})
        if self._has_wires and not strand.wired:
            part.keys["electrified"] = False
        return part

    def _add_track(self, strand: Strand, line: Polyline) -> None:
        """End A is the one with a junction, or else the one nearer to the first entrance."""
        entrance = self._yard.gates[0].line.points[0]
        onward = self._yard.network.onward
        a, b = sorted(
            strand.legs, key=lambda leg: (not onward(leg), abs(line.points[leg.end] - entrance))
        )
        is_link = strand not in self._yard.tracks
        name = self.mapped_names.get(strand) or self._numbered("T" if strand.in_yard else "L")
        part = self.tracks[strand] = self._place(name, strand, line.length)
        part.keys = {"capacity": max(1, int(line.length)), **part.keys}
        clear = int(clear_metres(self._yard.network, strand))
        if not is_link and clear < int(line.length):
            part.comments["capacity"] = f"  # {clear} between the fouling points"
        dead_end = strand.in_yard and not onward(b)
        if is_link or not (is_stabling(strand) or dead_end):
            part.keys["parking"] = False
        if is_link or not strand.in_yard:
            part.keys["reversing"] = False
        part.keys["path"] = _path(line.points[::-1] if a.end else line.points)
        for leg, end in ((a, "A"), (b, "B")):
            self._links[leg] = f"{name}.{end}"
            self._leads[leg] = round(abs(line.points[leg.end] - strand.line.points[leg.end]))

    def _add_junctions(self, links: list[Strand]) -> None:
        network = self._yard.network
        legs = dict.fromkeys([*self._links, *(leg for strand in links for leg in strand.legs)])
        legs = {leg: None for leg in legs if any(on in legs for on in network.onward(leg))}
        entrance = self._yard.gates[0].line.points[0]
        forks = sorted(
            dict.fromkeys(network.fork_at[leg] for leg in legs),
            key=lambda fork: abs(network.points[fork.node] - entrance),
        )
        refs = {fork: _plain(network.tags(fork.node).get("ref", "")) for fork in forks}
        names = {f: self._unique(f"W{r}" if r[0].isdigit() else r) for f, r in refs.items() if r}
        for fork in forks:
            name = names.get(fork) or self._numbered("X" if fork.crossing else "W")
            self.junctions[fork] = NamedPart(name, f"node {fork.node}")
        joined: set[frozenset[str]] = set()
        for strand in links:
            self._add_link(strand, joined)
        for fork in forks:
            a, b = ([self._links[leg] for leg in side if leg in legs] for side in fork.sides)
            keys = self.junctions[fork].keys = {"A": a, "B": b}
            if fork.crossing and a[1:]:
                keys["crossing"] = True
            mean_lead = sum(self._leads[leg] for leg in fork.legs) / len(a + b)
            keys["seconds"] = self._seconds(2 * mean_lead)
            keys["at"] = _point(network.points[fork.node])

    def _add_link(self, strand: Strand, joined: set[frozenset[str]]) -> None:
        """A layout has one link between two junctions, so a second gets a joint in its middle."""
        ends = [self.junctions[self._yard.network.fork_at[leg]].name for leg in strand.legs]
        listed = ends[::-1]
        if frozenset(ends) in joined:
            keys = {"A": ends[:1], "B": ends[1:], "seconds": 0}
            keys["at"] = _point(strand.line.at(strand.line.length / 2))
            joint = self.junctions[strand] = NamedPart(self._numbered("J"), _ways(strand), keys)
            listed = [joint.name] * 2
        joined.add(frozenset(ends))
        for leg, name in zip(strand.legs, listed, strict=True):
            self._links[leg], self._leads[leg] = name, round(strand.line.length / 2)

    def _seconds(self, metres: float) -> int:
        return max(1, round(metres / self._speed))


def _ways(strand: Strand) -> str:
    return "way " + ", ".join(dict.fromkeys(str(way.id) for way in strand.ways))


def _plain(text: str) -> str:
    """The first of a tag's values, without what a layout uses to join names."""
    first = " ".join(text.split(";")[0].split())
    return re.sub(r"[^\w ()'/-]+", "-", first)[:_LONGEST_NAME].strip(" -")


def _point(point: complex) -> list[float]:
    return [round(point.real, 1), round(point.imag, 1)]


def _path(points: Sequence[complex]) -> list[list[float]]:
    return [_point(point) for point in simplified(points, _PATH_TOLERANCE)]

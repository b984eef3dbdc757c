"""Writes a new depot.yaml, and says what was guessed or left out."""

import re
import shlex
from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from shuntplan._formats.depot.places import load_depot
from shuntplan._formats.files import write_text
from shuntplan._importers.osm.extract import Box, read_extract
from shuntplan._importers.osm.network import Fork, MapNetwork, Strand
from shuntplan._importers.osm.parts import NamedPart, NamedParts
from shuntplan._importers.osm.yard import (
    TO_FOULING_POINT,
    MappedYard,
    clear_metres,
    find_yard,
    metres_of,
)
from shuntplan._importers.writing import comment, refuse_existing, verify
from shuntplan.model.spots import Report, Unreadable, listed

CREDIT = "© OpenStreetMap contributors, ODbL 1.0"
_MOST_IDS = 4  # in one remark
_HEADWAY = 30
_TO_FINISH = """\
# Your fleets, by the types of the timetable. Times are in seconds.
# types:
#   EMU: {{change_ends: 120, walk_through: 60, split: 120, couple: 180}}
#   DMU: {{change_ends: 120, electric: false}}

# Where the timetable's tasks are done.
# facilities:
#   cleaning: {{tracks: [{track}], tasks: [clean], at_once: 2, open: "21:00-05:00"}}

# Who drives. Without this key there is one driver, at all hours.
# crew:
#   shifts: {{late: "15:00-23:00", night: "22:00-07:00"}}
"""


class MapOptions(NamedTuple):
    box: Box | None
    way: int | None
    margin: int  # metres
    speed: int  # km/h


def import_map(path: Path, wanted: MapOptions, depot_file: Path) -> list[str]:
    """Returns the lines to print. If it raises InputError, nothing was written."""
    refuse_existing([depot_file], "Choose another --depot, or move the file away.")
    report = Report()
    try:
        yard = find_yard(MapNetwork(read_extract(path, wanted.box)), wanted.margin, wanted.way)
    except Unreadable as reason:
        report.file(path).refuse(reason)
    report.finish()
    parts, name = NamedParts(yard, wanted.speed / 3.6), depot_file.parent.name
    remarks = [
        *(f"Guessed: {remark}" for remark in _guesses(yard, parts, wanted)),
        *(f"Left out: {remark}" for remark in _left_out(yard)),
    ]
    text = _depot_text(name, yard, parts, remarks)
    verify([text], load_depot, path, "Take a smaller --box, or one yard with --way.")
    write_text(depot_file, text)
    stabling = [
        part.keys["capacity"] for part in parts.tracks.values() if "parking" not in part.keys
    ]
    return [
        f"Wrote {depot_file}. Tracks to park on: {len(stabling)}, with {sum(stabling):,} m. "
        f"Platforms: {len(parts.platforms)}. Junctions: {len(parts.junctions)}. Map: {CREDIT}.",
        *remarks,
        f"Look at it with: {shlex.join(['shuntplan', 'draw', str(depot_file)])}",
        "Then add your types, facilities and crew to it, and a timetable beside it.",
    ]


def _guesses(yard: MappedYard, parts: NamedParts, wanted: MapOptions) -> Iterator[str]:
    network = yard.network
    if yard.guessed_gate:
        gate = parts.platforms[0]
        yield f"No running line reaches the yard here, so the end of {gate.source} is its entrance."
    gates = zip(yard.gates, parts.platforms, strict=True)
    if on_line := [part for gate, part in gates if not gate.leg.strand.in_yard]:
        yield f"On the running line, and as long as a usual track: {_named(on_line)}."
    clear = sum(clear_metres(network, strand) for strand in yard.tracks)
    if (more := round(sum(line.length for line in yard.tracks.values()) - clear)) > 0:
        yield (
            f"A switch takes at most {wanted.margin} m off a track. By the map's angles, "
            f"{more:,} m of the capacities lie beyond the fouling points. Check them against "
            f"your own, or import with --margin {TO_FOULING_POINT}."
        )
    yield f"Moves run at {wanted.speed} km/h (--speed), and may follow each other by {_HEADWAY} s."
    guessed = defaultdict(list)
    for fork, part in parts.junctions.items():
        if isinstance(fork, Fork) and fork.guess and len(part.keys["A"] + part.keys["B"]) > 2:
            guessed[fork.guess].append(part)
    for kind, own in guessed.items():
        yield f"By its legs, each of these is a {kind}: {_named(own)}."
    kept = [*yard.tracks, *yard.links]
    if line := [strand for strand in kept if not strand.in_yard]:
        yield f"Moves may use the running line at {_ways(line)}. List its trains as passing trains."
    if untagged := [s for s in kept if not network.untagged.isdisjoint(s.ways)]:
        yield f"Though it has no service tag, {_ways(untagged)} belongs to the yard."
    if not any(strand.wired for strand in yard.tracks):
        yield "No track has wires, so every type is taken to need none."
    elif silent := [s for s in yard.tracks if s.wired and "" in s.metres_by("electrified")]:
        yield f"Wires, where the map is silent: {_named(parts.tracks[s] for s in silent)}."
    if unnamed := len(yard.tracks) - len(parts.mapped_names):
        yield f"The map has no number for {unnamed} of the tracks, so they have names like T1."


def _left_out(yard: MappedYard) -> Iterator[str]:
    network, kept = yard.network, [*yard.tracks, *yard.links]
    nodes = {node for strand in kept for node in strand.nodes}
    if clipped := [way.id for node, way in network.clipped.items() if node in nodes]:
        yield (
            f"The file lacks nodes of {_ids('way', clipped)}, as a clipped export does, so tracks "
            "end early. Export whole ways."
        )
    beyond = (on for strand in kept for leg in strand.legs for on in network.onward(leg))
    if cut := [
        leg.strand.ways[leg.end].id for leg in beyond if not (leg.strand.in_yard or leg.on_line)
    ]:
        yield f"The yard goes on outside the box, at {_ids('way', cut)}."
    if turntables := [way.id for way in network.turntables if nodes.intersection(way.nodes)]:
        yield f"Tracks end at the turntable or traverser of {_ids('way', turntables)}."
    if sharp := sorted({leg.node for leg in network.too_sharp} & nodes):
        yield f"Rails meet at too sharp an angle to be joined, at {_ids('node', sharp)}."
    if yard.unreached:
        metres = metres_of(yard.unreached)
        yield f"No train can get to {metres:,.0f} m of track: {_ways(yard.unreached)}."
    if yard.others:
        each = (f"way {part[0].ways[0].id} ({metres_of(part):,.0f} m)" for part in yard.others)
        yield f"Other sidings, each of which --way imports: {listed(each, _MOST_IDS)}."


def _ids(kind: str, ids: Iterable[int]) -> str:
    return f"{kind} {listed(map(str, dict.fromkeys(ids)), _MOST_IDS)}"


def _ways(strands: Iterable[Strand]) -> str:
    return _ids("way", (strand.ways[0].id for strand in strands))


def _named(parts: Iterable[NamedPart]) -> str:
    return listed((f"{part.name} ({part.source.split(',')[0]})" for part in parts), _MOST_IDS)


def _depot_text(name: str, yard: MappedYard, parts: NamedParts, remarks: list[str]) -> str:
    origin = yard.network.extract.origin()
    tracks = sorted(parts.tracks.values(), key=lambda part: _natural(part.name))
    longest = max(tracks, key=lambda part: ("parking" not in part.keys, part.keys["capacity"]))

    def entries(some: Iterable[NamedPart]) -> Iterator[str]:
        for part in some:
            yield f"  {_flow(part.name)}:  # {part.source}"
            for key, value in part.keys.items():
                yield f"    {key}: {_flow(value)}{part.comments.get(key, '')}"

    lines = [
        comment([f"Tracks and switches: {CREDIT}, openstreetmap.org/copyright", *remarks]),
        f"name: {_flow(name)}",
        "unit: metres",
        f"credit: {_flow(CREDIT)}",
        f"timing: {{headway: {_HEADWAY}}}",
        "",
        _TO_FINISH.format(track=_flow(longest.name)),
        "# The entrances, where the timetable's trains arrive and depart. The first reaches most.",
        f"# Points are metres east and north of longitude {origin.real}, latitude {origin.imag}.",
        "platforms:",
        *entries(parts.platforms),
        "\n# The map lacks your rules: add `parking: false` or `direction: A-B` to a track.",
        "tracks:",
        *entries(tracks),
        "\n# A train that enters a junction by one side leaves it by the other.",
        "layout:",
        *(f"  {_flow(p.name)}: {_flow(p.keys)}  # {p.source}" for p in parts.junctions.values()),
    ]
    return "\n".join(lines) + "\n"


def _natural(name: str) -> list[str]:
    return [piece.zfill(9) if piece.isdigit() else piece for piece in re.split(r"(\d+)", name)]


def _flow(value: Any) -> str:
    style: dict[str, Any] = {"default_flow_style": True, "allow_unicode": True, "sort_keys": False}
    return yaml.safe_dump([value], width=float("inf"), **style).strip()[1:-1]

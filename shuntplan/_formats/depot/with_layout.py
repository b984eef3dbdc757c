"""A depot that has a `layout`."""

import re
from dataclasses import replace
from decimal import Decimal

from shuntplan._formats.depot import fields
from shuntplan._formats.depot.junctions import read_junctions
from shuntplan._formats.depot.resources import read_crew, read_facilities, read_tasks, read_types
from shuntplan._formats.text.node import Keys, Node
from shuntplan._formats.text.values import Names
from shuntplan.model import contradictions, limits
from shuntplan.model.clock import DAY
from shuntplan.model.depot import Depot, Platform, Track, amount
from shuntplan.model.layout import Layout, Point, Section, reached_from
from shuntplan.model.plan import End
from shuntplan.model.polyline import Polyline
from shuntplan.model.spots import Unreadable, listed, quoted

MOST_PLACES = 250
DEPOT_KEYS = ("layout", "timing", "types", "facilities", "tasks", "crew")
_PLACE_KEYS = ("seconds", "reversing", "direction", "electrified", "max_stay", "at", "path")
PLATFORM_KEYS = ("length", "line", "shunting", *_PLACE_KEYS)
TRACK_KEYS = ("parking", *_PLACE_KEYS)
_TRACK_SECONDS, _SWITCH_SECONDS = 60, 30
_PLATFORM = "P1: {capacity: 0, length: 255, line: A}"
_TIMING = "timing: {track: 60, switch: 30}"
_TRACK = "S1: {capacity: 300}"


def read_yard(keys: Keys, platform_nodes: Keys, track_nodes: Keys) -> Depot | None:
    """The depot, as yet without its name and unit. None if the junctions cannot be trusted."""
    if not (platform_nodes and track_nodes and platform_nodes.keys().isdisjoint(track_nodes)):
        return None
    nodes, report = platform_nodes | track_nodes, keys["layout"].spot.report
    start = report.errors
    for name, node in nodes.items():
        node.attempt(fields.listable, name)
    own = {name: _platform_keys(node) for name, node in platform_nodes.items()}
    own |= {name: _track_keys(node) for name, node in track_nodes.items()}
    timing = Keys()
    if "timing" in keys:
        timing = keys["timing"].fields(("track", "switch", "headway"), (), _TIMING)
    seconds = timing.whole("track", _TRACK_SECONDS)
    switch = timing.whole("switch", _SWITCH_SECONDS)
    errors = report.errors
    junctions = read_junctions(keys["layout"], nodes, switch)
    sound = report.errors == errors
    linked = {link for junction in junctions.values() for link in (*junction.a, *junction.b)}
    sections, platforms = {}, {}
    for name, node in platform_nodes.items():
        free = [end for end in "AB" if f"{name}.{end}" not in linked] if sound else ["A"]
        platforms[name], sections[name] = _platform(name, node, own[name], seconds, free)
    for name in track_nodes:
        section = _section(name, own[name], fields.amount(own[name]), seconds)
        sections[name] = replace(section, parking=own[name].flag("parking", True))
    placed = report.errors == start
    facilities = read_facilities(keys.get("facilities"), Names("place", nodes))
    layout = Layout(
        sections,
        junctions,
        read_types(keys.get("types")),
        facilities,
        read_crew(keys.get("crew")),
        read_tasks(keys.get("tasks"), facilities),
        timing.whole("headway", 0, least=1) or None,
    )
    if placed:
        fields.refuse(contradictions.of_places(layout), nodes)
    reach = _reach(layout, platform_nodes, track_nodes) if sound else {}
    tracks = {}
    for name in track_nodes:
        ends = 2 if {f"{name}.A", f"{name}.B"} <= linked else 1
        track = Track(name, sections[name].length, reach.get(name, ()), ends=ends)
        tracks[name] = _track(track, own[name], Names("platform", platforms))
    return Depot("", platforms, tracks, layout=layout) if sound else None


def _platform_keys(node: Node) -> Keys:
    return node.fields(("capacity", *PLATFORM_KEYS), ("length",), _PLATFORM)


def _track_keys(node: Node) -> Keys:
    known = ("capacity", "platforms", "penalty", "ends", "through", "types", *TRACK_KEYS)
    keys = node.fields((*known, "shunting"), ("capacity",), _TRACK)
    if shunting := keys.pop("shunting", None):
        hint = "Remove it. To keep moves off a track, close it in the override file."
        shunting.spot.error("unknown-key", "'shunting' is only for a platform.", hint)
    if keys.flag("through", False):
        message = "'through' means nothing with a layout, where a train may take any route."
        hint = "Remove it. With reversing: false, no train turns back on the track."
        keys["through"].spot.error("not-with-layout", message, hint)
    return keys


def _section(name: str, keys: Keys, length: Decimal, seconds: int) -> Section:
    path = _path(keys["path"]) if "path" in keys else ()
    longest = limits.PERIOD_DAYS * DAY
    return Section(
        name,
        length,
        keys.whole("seconds", seconds),
        parking=False,
        reversing=keys.flag("reversing", True),
        entry=keys.read("direction", _entry),
        electrified=keys.flag("electrified", True),
        max_stay=60 * keys.whole("max_stay", 0, 1, longest) or None,
        shunting=keys.flag("shunting", True),
        at=fields.point(keys["at"]) if "at" in keys else _middle(path),
        path=path,
    )


def _entry(text: str) -> End:
    ends = re.fullmatch(r"(A|B) ?(?:[-\u2013>\u2192]|->|TO) ?(A|B)", text.upper())
    if not ends or ends[1] == ends[2]:
        hint = "Write A-B or B-A. Leave the key out where trains run both ways."
        raise Unreadable("bad-direction", f"{quoted(text)} is not a direction.", hint)
    return _end(ends[1])


def _path(node: Node) -> tuple[Point, ...]:
    items = node.items()
    if len(items) < 2 or not all(isinstance(item.value, list) for item in items):
        hint = "Write them in metres from end A to end B: [[0, 0], [250, 10]]."
        node.spot.error("bad-point", "A path is two points or more.", hint)
        return ()
    return tuple(filter(None, map(fields.point, items)))


def _middle(path: tuple[Point, ...]) -> Point | None:
    if not path:
        return None
    line = Polyline([complex(*point) for point in path])
    middle = line.at(line.length / 2)
    return middle.real, middle.imag


def _platform(
    name: str, node: Node, keys: Keys, seconds: int, free_ends: list[str]
) -> tuple[Platform, Section]:
    errors = node.spot.report.errors
    length = fields.amount(keys, "length")
    capacity = fields.amount(keys) if "capacity" in keys else Decimal(0)
    if capacity > length and node.spot.report.errors == errors:
        message = f"{name} may park {amount(capacity)}, but only {amount(length)} fit on it."
        keys["capacity"].spot.warn("capacity-above-length", message, "The length holds.")
    if "line" in keys:
        line = keys["line"].read(_end) or "A"
    else:
        line = _end(free_ends[0] if free_ends else "A")
        if not free_ends:
            message = f"Junctions list both ends of {name}, so it needs a 'line'."
            hint = "Add line: A or line: B, the end by which trains arrive and depart."
            node.spot.error("missing-key", message, hint)
    return Platform(name, capacity), replace(_section(name, keys, length, seconds), line=line)


def _end(text: str) -> End:
    if text.upper() not in ("A", "B"):
        raise Unreadable("bad-end", f"{quoted(text)} is not an end.", "Write A or B.")
    return "A" if text.upper() == "A" else "B"


def _reach(layout: Layout, platforms: Keys, tracks: Keys) -> dict[str, tuple[str, ...]]:
    """The platforms from which a train can get to each track."""
    joined = {name: reached_from(layout, name) for name in platforms}
    turning = {name for name, section in layout.sections.items() if section.reversing}
    driven = set().union(*(reached_from(layout, name, "forwards", turning) for name in platforms))
    for name, node in platforms.items():
        if joined[name] == {name}:
            message = f"No route leads from platform {name} to another place."
            node.spot.error("unreachable-place", message, "List one of its ends in the layout.")
    if all(len(places) == 1 for places in joined.values()):
        return {}
    reach = {name: tuple(p for p in platforms if name in joined[p]) for name in tracks}
    for name, node in tracks.items():
        if {f"{name}.A", f"{name}.B"}.isdisjoint(layout.junction_at):
            message = f"No route leads from a platform to track {name}."
            hint = f"List {name}.A or {name}.B in a junction that trains can reach."
            node.spot.error("unreachable-place", message, hint)
    if unused := [name for name in tracks if name not in driven]:
        message = f"No train can be driven from a platform to {listed(unused)}."
        hint = "If one can, check the junctions' sides, `direction` and `reversing` on the way."
        tracks[unused[0]].spot.warn("unreachable-place", message, hint)
    return reach


def _track(track: Track, keys: Keys, platforms: Names) -> Track:
    """Adds what the file says of the track. What follows from the layout is only compared."""
    said = (
        fields.names(keys, "platforms", platforms.find) if "platforms" in keys else track.platforms
    )
    if track.platforms and set(said) != set(track.platforms):
        fact = f"joins {track.name} to {listed(track.platforms)}"
        _outranked(keys["platforms"], fact, forbids=not set(said) >= set(track.platforms))
    if (ends := keys.whole("ends", track.ends, 1, 2)) != track.ends:
        fact = f"gives {track.name} {'two ends' if track.ends == 2 else 'one end'}"
        _outranked(keys["ends"], fact, forbids=ends < track.ends)
    return fields.with_preferences(track, keys)


def _outranked(node: Node, fact: str, forbids: bool) -> None:
    """An error if a plan by the layout could do what the key forbids."""
    report = node.spot.error if forbids else node.spot.warn
    report("follows-from-layout", f"The layout {fact}.", "Remove this key, or correct the layout.")

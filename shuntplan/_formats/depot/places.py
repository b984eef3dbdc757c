"""depot.yaml, and its platforms and tracks where it has no layout."""

from collections.abc import Collection
from dataclasses import replace
from pathlib import Path

from shuntplan._formats.depot import fields, with_layout
from shuntplan._formats.text import values
from shuntplan._formats.text.node import Keys, Node
from shuntplan._formats.text.values import Names
from shuntplan._formats.text.yaml_file import load_yaml
from shuntplan.model import limits
from shuntplan.model.depot import Depot, Platform, Track
from shuntplan.model.spots import Report, quoted

DEPOT_KEYS = ("name", "unit", "credit", "platforms", "tracks")
TRACK_KEYS = ("capacity", "platforms", "penalty", "ends", "through", "types")
_PLATFORM = "P1: {capacity: 8}"
_TRACK = "S1: {capacity: 8, platforms: [P1]}"


def read_depot(path: Path, report: Report) -> Depot | None:
    top = load_yaml(path, report)
    return depot_from(top, path.absolute().parent.name) if top else None


def load_depot(path: Path) -> Depot:
    """Raises InputError."""
    report = Report()
    depot = read_depot(path, report)
    report.finish()
    assert depot
    return depot


def depot_from(top: Node, default_name: str) -> Depot | None:
    """None if not even the names can be trusted.

    A value that was reported is replaced by one that allows everything, so no pin fails on it.
    """
    example = f"platforms: {{{_PLATFORM}}} and tracks: {{{_TRACK}}}"
    keys = top.fields((*DEPOT_KEYS, *with_layout.DEPOT_KEYS), ("platforms", "tracks"), example)
    platforms = _places(keys.get("platforms"), _PLATFORM)
    tracks = _places(keys.get("tracks"), _TRACK)
    most, read = (
        (with_layout.MOST_PLACES, with_layout.read_yard)
        if "layout" in keys
        else (limits.PLACES, _without_layout)
    )
    if not fields.within_limit(top, len(platforms) + len(tracks), most, "tracks and platforms"):
        return None
    depot = read(keys, platforms, tracks)
    for name in tracks:
        if name in platforms:
            message = f"{quoted(name)} is both a track and a platform."
            tracks[name].spot.error("duplicate-place", message, "Rename one of them.")
    name = keys.read("name", values.name) or default_name
    unit, credit = keys.read("unit", values.name) or "cars", keys.read("credit", values.name) or ""
    return depot and replace(depot, name=name, unit=unit, credit=credit)


def _places(node: Node | None, example: str) -> Keys:
    if node and not node.value:
        node.spot.error("missing-key", "At least one is needed.", f"Write it like {example}.")
    return fields.named(node, example)


def _refuse_layout_keys(keys: Keys, refused: Collection[str]) -> None:
    for key in (key for key in keys if key in refused):
        message = f"{quoted(key)} means nothing in a depot without a layout."
        keys[key].spot.error("needs-layout", message, "Remove it, or add the key 'layout'.")


def _without_layout(top: Keys, platform_nodes: Keys, track_nodes: Keys) -> Depot | None:
    _refuse_layout_keys(top, with_layout.DEPOT_KEYS)
    platforms = {}
    for name, node in platform_nodes.items():
        keys = node.fields(("capacity", *with_layout.PLATFORM_KEYS), ["capacity"], _PLATFORM)
        _refuse_layout_keys(keys, with_layout.PLATFORM_KEYS)
        platforms[name] = Platform(name, fields.amount(keys))
    known = Names("platform", platforms) if platforms else None
    tracks = {name: _track(name, node, known) for name, node in track_nodes.items()}
    return Depot("", platforms, tracks) if platforms and tracks else None


def _track(name: str, node: Node, platforms: Names | None) -> Track:
    keys = node.fields((*TRACK_KEYS, *with_layout.TRACK_KEYS), ("capacity", "platforms"), _TRACK)
    _refuse_layout_keys(keys, with_layout.TRACK_KEYS)
    errors = node.spot.report.errors
    reach = fields.names(keys, "platforms", platforms.find) if platforms else ()
    if platforms and (node.spot.report.errors > errors or "platforms" not in keys):
        reach = tuple(platforms)
    ends = keys["ends"].read(lambda text: values.whole(text, 1, 2)) if "ends" in keys else 1
    through = keys.flag("through", False)
    if through and ends == 1:
        message = "A track that is run through needs two ends."
        keys["through"].spot.error("through-dead-end", message, "Add ends: 2.")
    track = Track(name, fields.amount(keys), reach, ends=ends or 1, through=through)
    return fields.with_preferences(track, keys)

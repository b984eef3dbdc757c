"""depot.yaml."""

import re
from decimal import Decimal
from pathlib import Path

from shuntplan._formats.text import limits, values
from shuntplan._formats.text.node import Node
from shuntplan._formats.text.report import Report, Unreadable, quoted
from shuntplan._formats.text.values import Names
from shuntplan._formats.text.yaml_file import load_yaml
from shuntplan.model.depot import Depot, Platform, Track

DEPOT_KEYS = ("name", "unit", "platforms", "tracks")
TRACK_KEYS = ("capacity", "platforms", "penalty", "ends", "through", "types")
_PLATFORM = "P1: {capacity: 8}"
_TRACK = "S1: {capacity: 8, platforms: [P1]}"


def read_depot(path: Path, report: Report) -> Depot | None:
    """None if not even the names can be trusted.

    A value that was reported is replaced by one that allows everything, so no pin fails on it.
    """
    top = load_yaml(path, report)
    if top is None:
        return None
    example = f"platforms: {{{_PLATFORM}}} and tracks: {{{_TRACK}}}"
    keys = top.fields(DEPOT_KEYS, ("platforms", "tracks"), example)
    platform_nodes = _places(keys.get("platforms"), _PLATFORM)
    track_nodes = _places(keys.get("tracks"), _TRACK)
    if (count := len(platform_nodes) + len(track_nodes)) > limits.PLACES:
        message = f"{count:,} tracks and platforms are more than the limit of {limits.PLACES:,}."
        top.spot.error("too-large", message)
        return None
    platforms = {
        name: Platform(name, _amount(node.fields(["capacity"], ["capacity"], _PLATFORM)))
        for name, node in platform_nodes.items()
    }
    known = Names("platform", platforms) if platforms else None
    tracks = {name: _track(name, node, known) for name, node in track_nodes.items()}
    for name in tracks:
        if name in platforms:
            message = f"{quoted(name)} is both a track and a platform."
            track_nodes[name].spot.error("duplicate-place", message, "Rename one of them.")
    texts = {key: keys[key].read(values.name) for key in ("name", "unit") if key in keys}
    if not platforms or not tracks:
        return None
    name = texts.get("name") or path.absolute().parent.name
    return Depot(name, platforms, tracks, texts.get("unit") or "cars")


def _places(node: Node | None, example: str) -> dict[str, Node]:
    if node is None:
        return {}
    if not node.value:
        node.spot.error("missing-key", "At least one is needed.", f"Write it like {example}.")
    places = node.entries(example)
    return {name: place for name, place in places.items() if place.attempt(values.name, name)}


def _track(name: str, node: Node, platforms: Names | None) -> Track:
    keys = node.fields(TRACK_KEYS, ("capacity", "platforms"), _TRACK)
    errors = node.spot.report.errors
    reach = _names(keys["platforms"], platforms) if platforms and "platforms" in keys else ()
    if platforms and (node.spot.report.errors > errors or "platforms" not in keys):
        reach = tuple(platforms)
    ends = keys["ends"].read(lambda text: values.whole(text, 1, 2)) if "ends" in keys else 1
    through = "through" in keys and bool(keys["through"].read(values.flag))
    if through and ends == 1:
        message = "A track that is run through needs two ends."
        keys["through"].spot.error("through-dead-end", message, "Add ends: 2.")
    types = _names(keys["types"], None) if "types" in keys else None
    penalty = _amount(keys, "penalty", places=2) if "penalty" in keys else Decimal(0)
    return Track(name, _amount(keys), reach, penalty, ends or 1, through, types)


def _names(node: Node, known: Names | None) -> tuple[str, ...]:
    names = (item.read(known.find if known else values.name) for item in node.items())
    return tuple(dict.fromkeys(name for name in names if name))


def _amount(keys: dict[str, Node], key: str = "capacity", places: int = 3) -> Decimal:
    def convert(text: str) -> Decimal:
        if re.fullmatch(r"[1-9]\d{0,2},\d{3}", text):
            hint = f"Write {text.replace(',', '')} or {text.replace(',', '.')}."
            raise Unreadable("bad-number", f"{quoted(text)} may be thousands or decimals.", hint)
        return values.amount(text, places)

    value = keys[key].read(convert) if key in keys else None
    return limits.AMOUNT if value is None else value

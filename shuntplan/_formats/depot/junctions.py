"""The key `layout`: junctions, and the links between them and the ends of places."""

from collections.abc import Collection, Mapping
from functools import partial

from shuntplan._formats.depot import fields
from shuntplan._formats.text.node import Node
from shuntplan._formats.text.values import Names
from shuntplan.model.layout import Junction
from shuntplan.model.spots import Spot, Unreadable, did_you_mean, quoted

MOST_JUNCTIONS = 2_000
_EXAMPLE = "W1: {A: [P1.B], B: [S1.A, S2.A]}"

_Links = dict[str, Spot]  # where each link of one junction is listed


def read_junctions(node: Node, places: Collection[str], seconds: int) -> dict[str, Junction]:
    nodes = fields.named(node, _EXAMPLE)
    if not node.value:
        node.spot.error("missing-key", "A layout needs a junction.", f"Write it like {_EXAMPLE}.")
    if not fields.within_limit(node, len(nodes), MOST_JUNCTIONS, "junctions"):
        return {}
    ends = dict.fromkeys(f"{place}.{end}" for place in places for end in "AB")
    find = partial(_link, Names("link", [*nodes, *ends]), Names("place", places))
    junctions, links = {}, {}
    for name, entry in nodes.items():
        entry.attempt(fields.listable, name)
        if name in places or name in ends:
            what = "a place" if name in places else "the end of a place"
            message = f"{quoted(name)} is both a junction and {what}."
            entry.spot.error("duplicate-place", message, "Rename one of them.")
        errors = node.spot.report.errors
        junctions[name], spots = _junction(name, entry, find, seconds)
        if node.spot.report.errors == errors:
            links[name] = spots
    _check_links(links, ends)
    return junctions


def _link(links: Names, places: Names, text: str) -> str:
    if link := links.get(text):
        return link
    if place := places.get(text):
        message = f"{quoted(text)} does not say which end of that place is meant."
        raise Unreadable("unknown-link", message, f"Write {place}.A or {place}.B.")
    hint = did_you_mean(text, links) or "Name a junction, or an end such as S1.A."
    raise Unreadable("unknown-link", f"{quoted(text)} is no junction or end of a place.", hint)


def _junction(name: str, node: Node, find: partial[str], seconds: int) -> tuple[Junction, _Links]:
    keys = node.fields(("A", "B", "crossing", "seconds", "at"), ("A", "B"), _EXAMPLE)
    errors = node.spot.report.errors
    sides: dict[str, list[str]] = {"A": [], "B": []}
    spots: _Links = {}
    for side in (side for side in sides if side in keys):
        if not (items := keys[side].items()):
            hint = "For a buffer stop, leave the place's end out of the layout."
            keys[side].spot.error("empty-side", f"Side {side} of {name} has no link.", hint)
        for item in items:
            link = item.read(find)
            if link == name:
                item.spot.error("link-to-itself", f"Junction {name} lists itself.", "Remove it.")
            elif link in spots:
                message = f"Junction {name} lists {link} twice."
                hint = "Keep one. Two ways between the same junctions need a track on one of them."
                item.spot.error("link-twice", message, hint)
            elif link:
                spots[link] = item.spot
                sides[side].append(link)
    a, b = tuple(sides["A"]), tuple(sides["B"])
    crossing = keys.flag("crossing", False)
    if crossing and a and b and len(a) != len(b) and node.spot.report.errors == errors:
        message = f"Crossing {name} has {len(a)} links on side A, but {len(b)} on side B."
        node.spot.error("uneven-crossing", message, "Each link of A leads to one of B, in order.")
    at = fields.point(keys["at"]) if "at" in keys else None
    return Junction(name, a, b, keys.whole("seconds", seconds), crossing, at), spots


def _check_links(links: Mapping[str, _Links], ends: Collection[str]) -> None:
    """`links` lacks the junctions that were reported, so that one slip gives one error."""
    owners: dict[str, str] = {}
    for name, spots in links.items():
        for link, spot in spots.items():
            if link in ends and owners.setdefault(link, name) != name:
                message = f"The end {link} is listed by both {owners[link]} and {name}."
                spot.error("end-twice", message, "An end joins one junction. Correct one of them.")
            elif link in links and name not in links[link]:
                message = f"Junction {name} lists {link}, but {link} does not list {name}."
                spot.error("one-sided-link", message, "Both must list a link between them.")

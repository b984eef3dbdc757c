"""The junctions of a layout, from a location's track parts."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass

from shuntplan._importers.robust_rail.location import A, B, Location, Part

# How many times the location's seconds for a switch each takes.
_SWITCHES = {"Switch": 1, "EnglishSwitch": 2, "HalfEnglishSwitch": 2}


@dataclass
class LooseJunction:
    """A junction, while its links may still change."""

    sides: list[list[str]]
    switches: int = 0
    crossing: bool = False

    @property
    def links(self) -> list[str]:
        return self.sides[A] + self.sides[B]


def joints_of(
    location: Location, places: Collection[int], reached: Collection[int], kept: Collection[str]
) -> dict[str, LooseJunction]:
    """A piece of track with no length becomes a plain link, unless its name is in `kept`."""
    parts = location.parts

    def link(origin: Part, number: int) -> str:
        part = parts[number]
        if number not in places:
            return part.name
        return f"{part.name}.{'A' if origin.id in part.sides[A] else 'B'}"

    joints = {}
    for part in (parts[number] for number in parts if number in reached):
        if part.id in places:
            for other in (parts[n] for side in part.sides for n in side if n in places):
                if part.id < other.id:
                    sides = [[link(other, part.id)], [link(part, other.id)]]
                    joints[f"{part.name}/{other.name}"] = LooseJunction(sides)
        elif part.kind != "Bumper":
            sides = [[link(part, number) for number in side] for side in part.sides]
            crossing = part.kind in ("Intersection", "HalfEnglishSwitch")
            if part.kind == "Intersection":
                sides[B].reverse()
            crossing = crossing and len(sides[A]) == len(sides[B])
            joints[part.name] = LooseJunction(sides, _SWITCHES.get(part.kind, 0), crossing)
    ends = {f"{parts[number].name}.{end}" for number in places for end in "AB"}
    while _drop_dead_links(joints, ends):
        pass
    for name in [name for name in joints if name not in kept]:
        _dissolve(joints, name)
    return joints


def _drop_dead_links(joints: dict[str, LooseJunction], ends: Collection[str]) -> bool:
    """One round of removing what leads only to a buffer stop. Returns whether there was any."""
    before = sum(len(joint.links) + 1 for joint in joints.values())
    for name, joint in list(joints.items()):
        live = set(_live_links(joints, name, ends))
        if joint.crossing:
            pairs = zip(*joint.sides, strict=True)
            live = {link for pair in pairs if live.issuperset(pair) for link in pair}
        joint.sides = [[link for link in side if link in live] for side in joint.sides]
        if not all(joint.sides):
            del joints[name]
    return sum(len(joint.links) + 1 for joint in joints.values()) < before


def _live_links(
    joints: dict[str, LooseJunction], name: str, ends: Collection[str]
) -> Iterator[str]:
    for link in joints[name].links:
        if link in ends or (link in joints and name in joints[link].links):
            yield link


def _dissolve(joints: dict[str, LooseJunction], name: str) -> None:
    """Joins its two neighbours, unless both are places or they are joined already."""
    joint = joints[name]
    if joint.switches or joint.crossing or len(joint.links) != 2:
        return
    one, other = joint.links
    pairs = [(near, far) for near, far in ((one, other), (other, one)) if near in joints]
    if pairs and not any(far in (near, *joints[near].links) for near, far in pairs):
        for near, far in pairs:
            sides = joints[near].sides
            joints[near].sides = [[far if link == name else link for link in s] for s in sides]
        del joints[name]

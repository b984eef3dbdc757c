"""A location: its track parts, and where a train can go on them."""

from collections import Counter
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path

from shuntplan._importers.robust_rail.document import JsonValue, load_json

# In the order of their numbers in the format.
_KINDS = (
    *("RailRoad", "Switch", "EnglishSwitch", "HalfEnglishSwitch"),
    *("Intersection", "Bumper", "Building"),
)
A, B = 0, 1


@dataclass(frozen=True)
class Part:
    id: int
    name: str  # unique
    kind: str
    sides: tuple[tuple[int, ...], ...]  # the neighbours at A and at B
    length: Decimal
    parking: bool
    reversing: bool
    wired: bool

    @property
    def neighbours(self) -> tuple[int, ...]:
        return self.sides[A] + self.sides[B]


@dataclass(frozen=True)
class Location:
    parts: dict[int, Part]
    top: JsonValue  # the file, for what only an import with a layout reads

    def open_sides(self, track: Part, gates: Collection[int]) -> list[int]:
        """The sides that lead to a switch or an entrance, rather than only to a buffer stop."""
        return [side for side in (A, B) if self._leads_on(track, side, gates)]

    def reach(
        self, start: Part, behind: Collection[int], passable: Callable[[Part], bool]
    ) -> set[int]:
        """The parts that a train on `start` can enter, if it came from one of `behind`.

        It may reverse where that is allowed, and stops on a part that is not passable.
        """
        ahead = [side for side in start.sides if not set(side) & set(behind)] or start.sides
        steps = [(start.id, onto) for side in ahead for onto in side]
        seen = set(steps)
        while steps:
            came_from, at = steps.pop()
            if at == start.id or passable(self.parts[at]):
                new = {(at, onto) for onto in _onward(self.parts[at], came_from)} - seen
                seen |= new
                steps += new
        return {start.id} | {at for _, at in seen}

    def _leads_on(self, track: Part, side: int, gates: Collection[int]) -> bool:
        came_from, ahead = track.id, list(track.sides[side])
        for _ in self.parts:
            if not ahead:
                return False
            part = self.parts[ahead[0]]
            if part.kind != "RailRoad":
                return part.kind != "Bumper" or part.id in gates
            came_from, ahead = part.id, [n for n in part.neighbours if n != came_from]
        return True


def _onward(part: Part, came_from: int) -> Iterator[int]:
    for near, far in (part.sides, part.sides[::-1]):
        if came_from in near:
            crossing = part.kind == "Intersection" and len(near) == len(far)
            # Its tracks are listed as they lie side by side, so the first leads to the last.
            yield from [far[-1 - near.index(came_from)]] if crossing else far
    if part.kind == "RailRoad" and part.reversing and part.length:
        yield came_from


def read_location(path: Path) -> Location:
    top = load_json(path)
    entries = top.get("trackParts").items()
    if not entries:
        hint = "Give the location file first, then the scenario."
        top.fail("This is no location: it has no trackParts.", hint)
    names = Counter(entry.get("name").text() for entry in entries)
    # Some files say nothing of overhead wires; in the others, false is the omitted default.
    wires_known = any(entry.get("isElectrified").flag() for entry in entries)
    parts: dict[int, Part] = {}
    for entry in entries:
        part = _part(entry, names, wires_known)
        if parts.setdefault(part.id, part) is not part:
            entry.fail(f"{part.name} and {parts[part.id].name} both have the id {part.id}.")
    for entry, part in zip(entries, parts.values(), strict=True):
        _check_neighbours(entry, part, parts)
    return Location(parts, top)


def _part(entry: JsonValue, names: Counter[str], wires_known: bool) -> Part:
    number, name = entry.get("id").whole(default=0), entry.get("name").text()
    kind, parking = _kind(entry.get("type")), entry.get("parkingAllowed").flag()
    parking = parking and kind == "RailRoad"
    return Part(
        number,
        name if name and names[name] == 1 else f"{name}#{number}",
        kind,
        tuple(tuple(n.whole() for n in entry.get(side).items()) for side in ("aSide", "bSide")),
        entry.get("length").metres(default=None if parking else 0),
        parking,
        entry.get("sawMovementAllowed").flag(),
        entry.get("isElectrified").flag() or not wires_known,
    )


def _kind(entry: JsonValue) -> str:
    for number, kind in enumerate(_KINDS):
        if (entry.text() or "0").casefold() in (kind.casefold(), str(number)):
            return kind
    entry.fail(f"{entry.text()!r} is no type of track part.", f"Known are {', '.join(_KINDS)}.")


def _check_neighbours(entry: JsonValue, part: Part, parts: dict[int, Part]) -> None:
    for number in part.neighbours:
        if number not in parts:
            entry.fail(f"{part.name} joins track part {number}, which the file does not have.")
        if part.id not in parts[number].neighbours:
            entry.fail(f"{part.name} joins {parts[number].name}, which does not join it back.")

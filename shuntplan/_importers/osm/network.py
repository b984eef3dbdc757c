"""The rails of a map, as strands that meet at forks. Geometry decides a fork's sides."""

from cmath import phase
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, pairwise, product
from math import degrees
from typing import NamedTuple, TypeVar

from shuntplan._importers.osm.extract import RAILS, Extract, MapWay, Tags
from shuntplan.model.polyline import Polyline

_SIGHT = 8  # metres along a leg, to the point that gives its heading
_SHARPEST = 60  # degrees by which a train may turn at a fork, as maps cut corners
_STRAIGHT = 30  # degrees within which a line goes straight over a crossing, or a slip may turn
_UNTAGGED_METRES = 1_000  # more track than this without `service` is a running line

_T = TypeVar("_T")


@dataclass(eq=False)
class Strand:
    """Plain track between two forks or ends. It is all yard, or all running line."""

    nodes: list[int]
    ways: list[MapWay]  # between each node and the next
    line: Polyline
    in_yard: bool

    @property
    def legs(self) -> tuple["StrandEnd", "StrandEnd"]:
        return StrandEnd(self, 0), StrandEnd(self, -1)

    @cached_property
    def wired(self) -> bool:
        return all(way.tags.get("electrified") != "no" for way in self.ways)

    def metres_by(self, key: str) -> Counter[str]:
        """How much of it has each value of a tag. Empty stands for none."""
        metres: Counter[str] = Counter()
        for way, (start, end) in zip(self.ways, pairwise(self.line.points), strict=True):
            metres[way.tags.get(key, "")] += round(abs(end - start))
        return metres


class StrandEnd(NamedTuple):
    """A strand as seen from one of its ends."""

    strand: Strand
    end: int  # 0 or -1

    @property
    def node(self) -> int:
        return self.strand.nodes[self.end]

    @property
    def on_line(self) -> bool:
        """A yard's track outside the box is neither yard nor running line."""
        return not self.strand.in_yard and "service" not in self.strand.ways[self.end].tags

    @property
    def far(self) -> "StrandEnd":
        return StrandEnd(self.strand, -1 - self.end)

    @property
    def line(self) -> Polyline:
        return Polyline(self.strand.line.points[::-1]) if self.end else self.strand.line

    @property
    def heading(self) -> complex:
        line = self.line
        return line.at(_SIGHT) - line.points[0] or 1


@dataclass(eq=False)
class Fork:
    node: int
    sides: tuple[list[StrandEnd], list[StrandEnd]]  # of a crossing, the first leads to the first
    crossing: bool = False
    guess: str = ""  # what it was taken for, if its tags leave that open or say otherwise

    @property
    def legs(self) -> list[StrandEnd]:
        return self.sides[0] + self.sides[1]

    def onward(self, leg: StrandEnd) -> list[StrandEnd]:
        near, far = self.sides if leg in self.sides[0] else self.sides[::-1]
        return [far[near.index(leg)]] if self.crossing else far


class MapNetwork:
    def __init__(self, extract: Extract) -> None:
        self.extract, self.points = extract, extract.points()
        rails = [way for way in extract.ways if way.tags["railway"] in RAILS]
        self.turntables = [way for way in extract.ways if way.tags["railway"] not in RAILS]
        self._rims = {node for way in self.turntables for node in way.nodes}
        self._steps: defaultdict[int, dict[int, MapWay]] = defaultdict(dict)
        self.clipped: dict[int, MapWay] = {}  # the nodes after which a way lacks its next
        for way in rails:
            for pair in pairwise(way.nodes):
                for node, other in (pair, pair[::-1]):
                    if node in self.points and other not in self.points:
                        self.clipped[node] = way
                    elif node in self.points and other != node:
                        self._steps[node].setdefault(other, way)
        self.untagged = self._untagged_yard_ways(rails)
        self.strands = list(self._strands())
        legs = defaultdict(list)
        for leg in (leg for strand in self.strands for leg in strand.legs):
            legs[leg.node].append(leg)
        forks = (_fork(own, self.tags(n)) for n, own in legs.items() if not self.stops(n))
        self.fork_at = {leg: fork for fork in forks if fork for leg in fork.legs}
        self.too_sharp = {
            leg
            for node, own in legs.items()
            if own[1:] and not self.stops(node)
            for leg in own
            if leg not in self.fork_at
        }

    def tags(self, node: int) -> Tags:
        return self.extract.tags.get(node, {})

    def stops(self, node: int) -> bool:
        """Whether all track ends here: at a buffer stop, even if rails go on, or at a turntable."""
        kind = self.tags(node).get("railway")
        buffer_stop = kind == "buffer_stop" and len(self._steps[node]) <= 2
        return buffer_stop or kind == "turntable" or node in self._rims

    def onward(self, leg: StrandEnd) -> list[StrandEnd]:
        """The legs by which a train goes on, if it comes to a fork by this one."""
        return self.fork_at[leg].onward(leg) if leg in self.fork_at else []

    def neighbours(self, strand: Strand) -> list[Strand]:
        return [leg.strand for own in strand.legs for leg in self.onward(own)]

    def _untagged_yard_ways(self, rails: list[MapWay]) -> set[MapWay]:
        """Mappers leave `service` off a throat or a shed road, and `usage` off whole tramways."""
        lines = [way for way in rails if "service" not in way.tags]

        def touching(way: MapWay) -> Iterator[MapWay]:
            return (other for node in way.nodes for other in self._steps.get(node, {}).values())

        def metres(ways: list[MapWay]) -> float:
            points = ([self.points[n] for n in way.nodes if n in self.points] for way in ways)
            return sum(Polyline(own).length for own in points)

        groups = connected([way for way in lines if "usage" not in way.tags], touching)
        if not any("usage" in way.tags for way in lines):
            groups = sorted(groups, key=metres)[:-1]
        return {
            way
            for group in groups
            if metres(group) < _UNTAGGED_METRES
            and all(way.in_box and self.points.keys() >= set(way.nodes) for way in group)
            for way in group
        }

    def _in_yard(self, way: MapWay) -> bool:
        return way.in_box and ("service" in way.tags or way in self.untagged)

    def _is_plain(self, node: int) -> bool:
        if len(steps := self._steps[node]) != 2 or self.stops(node):
            return False
        one, other = (self.points[n] - self.points[node] for n in steps)
        kinked = (one * other.conjugate()).real > 0 and min(abs(one), abs(other)) > 1
        return not kinked and len(set(map(self._in_yard, steps.values()))) == 1

    def _strands(self) -> Iterator[Strand]:
        walked = set()
        for start in (node for node in self._steps if not self._is_plain(node)):
            for second in (node for node in self._steps[start] if (start, node) not in walked):
                nodes = [start, second]
                while self._is_plain(nodes[-1]):
                    nodes += [node for node in self._steps[nodes[-1]] if node != nodes[-2]]
                walked.add((nodes[-1], nodes[-2]))
                ways = [self._steps[node][other] for node, other in pairwise(nodes)]
                line = Polyline([self.points[node] for node in nodes])
                yield Strand(nodes, ways, line, self._in_yard(ways[0]))


def connected(items: Collection[_T], neighbours: Callable[[_T], Iterable[_T]]) -> list[list[_T]]:
    left, groups = dict.fromkeys(reversed(list(items))), []
    while left:
        groups.append(group := [left.popitem()[0]])
        for item in group:
            for other in neighbours(item):
                if other in left:
                    del left[other]
                    group.append(other)
    return groups


def turn(one: StrandEnd, other: StrandEnd) -> float:
    """The degrees by which a train turns from one leg of a fork into the other."""
    return abs(degrees(phase(-other.heading / one.heading)))


def _fork(legs: list[StrandEnd], tags: Tags) -> Fork | None:
    """Without the legs that meet the rest at too sharp an angle."""
    ring = sorted(legs, key=lambda leg: phase(leg.heading))
    if len(ring) == 4 and max(turn(ring[0], ring[2]), turn(ring[1], ring[3])) < _STRAIGHT:
        return _diamond(ring, tags)
    if len(ring) < 2:
        return None
    cuts = combinations(range(len(ring)), 2)
    splits = ((ring[first:last], ring[last:] + ring[:first]) for first, last in cuts)
    sides = min(splits, key=lambda split: max(turn(*pair) for pair in product(*split)))
    if max(turn(*pair) for pair in product(*sides)) <= _SHARPEST:
        told = tags.get("railway") == "railway_crossing" or "slip" in tags.get("railway:switch", "")
        return Fork(ring[0].node, sides, guess="switch" if told and len(ring) > 2 else "")

    def misfit(leg: StrandEnd) -> float:
        return min(turn(leg, other) for other in ring if other != leg)

    ring.remove(max(ring, key=misfit))
    return _fork(ring, tags)


def _diamond(ring: list[StrandEnd], tags: Tags) -> Fork:
    """Two lines that cross. Only a tag can tell that a train may change from one to the other."""
    if turn(ring[0], ring[3]) > turn(ring[0], ring[1]):
        ring = ring[1:] + ring[:1]
    kind, switch = tags.get("railway"), tags.get("railway:switch")
    shallow = turn(ring[0], ring[3]) < _STRAIGHT
    slips = shallow and switch != "single_slip" and (kind == "switch" or switch == "double_slip")
    if slips:
        guess = "" if switch == "double_slip" else "double slip"
    else:
        guess = "" if kind == "railway_crossing" and not switch else "crossing"
    return Fork(ring[0].node, (ring[:2], ring[2:]), not slips, guess)

"""A row for every rail and a spot for every joint.

A rail leaves its joint at the one steady angle, runs level along its row, and meets the next
joint at that angle. Rows are settled first; then everything is pushed together sideways.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import pairwise

from shuntplan._reports.shunting.schematic.network import Joint, Network, Rail
from shuntplan._reports.shunting.schematic.ordering import stack_rails
from shuntplan._reports.shunting.schematic.spacing import Spacing
from shuntplan.model.layout import Layout

ROW = 36  # pixels, like all lengths here
BEND = 22  # how far a half circle reaches out
_RUN, _STEEP_RUN, _MANY_ROWS = 32, 16, 16  # sideways for each row; less in a tall yard
_LEVEL_PIECE = 26  # between two switches that are not on one diagonal
_CLEARANCE = 18
_LADDER_PULL = 1000  # against 1 for other rails, so that ladders stay straight


def places_in_series(network: Network) -> int:
    """The most that lie one after another, from left to right."""
    spacing = Spacing()
    for rail in network.rails:
        spacing.apart(rail.left, rail.right, int(rail.section is not None))
        spacing.apart("first", rail.left, 0)
        spacing.apart(rail.right, "last", 0)
    spacing.apart("first", "last", 0, pull=1)
    counts = spacing.solve()
    return counts["last"] - counts["first"]


def _rough_x(network: Network, lengths: Mapping[str, int]) -> dict[Joint, int]:
    """No two are equal."""
    spacing = Spacing()
    for rail in network.rails:
        length = lengths[rail.section.name] if rail.section else 0
        spacing.apart(rail.left, rail.right, length + _RUN, pull=1 if rail.section else 20)
    x = spacing.solve()
    return {joint: x[joint] * len(x) + index for index, joint in enumerate(network.sides)}


def _sequence(network: Network, stack: list[Rail], rough: Mapping[Joint, int]) -> list[Joint]:
    """The joints from left to right. A dead end stops short of whatever would cross it."""
    height = {rail: index for index, rail in enumerate(stack)}
    heights = {j: [height[r] for r in left + right] for j, (left, right) in network.sides.items()}
    x: dict[Joint, float] = dict(rough)
    for rail in stack:
        across = [
            rough[joint]
            for joint, own in heights.items()
            if min(own) < height[rail] < max(own)
            and rough[rail.left] < rough[joint] < rough[rail.right]
        ]
        if across and rail.right.kind == "buffer":
            x[rail.right] = min(across) - 0.25
        elif across and rail.left.kind == "buffer":
            x[rail.left] = max(across) + 0.25
    return sorted(x, key=x.__getitem__)


def _rows(network: Network, stack: list[Rail], sequence: list[Joint]) -> dict[Rail, int]:
    height = {rail: index for index, rail in enumerate(stack)}
    spacing, open_rails = Spacing(), set[Rail]()
    neighbours: dict[tuple[Rail, Rail], None] = {}
    for joint in sequence:
        left, right = network.sides[joint]
        open_rails = open_rails.difference(left).union(right)
        neighbours |= dict.fromkeys(pairwise(sorted(open_rails, key=height.__getitem__)))
        for rail in left + right:
            spacing.near(rail, joint, _straightness(network, rail, joint))
    for upper, lower in neighbours:
        spacing.apart(upper, lower, 1, pull=0.05)
    for rail in stack:
        spacing.apart("top", rail, 0)
        spacing.apart(rail, "bottom", 0)
    spacing.apart("top", "bottom", 0, pull=0.3)
    rows = spacing.solve()
    top = min((rows[rail] for rail in stack), default=0)
    return {rail: rows[rail] - top for rail in stack}


def _straightness(network: Network, rail: Rail, joint: Joint) -> float:
    """How much a rail wants to meet this joint level: most at a switch's toe, least if it is a
    crossover or leads to a crossing."""
    alone = {
        rail.left: len(network.sides[rail.left][1]) == 1,
        rail.right: len(network.sides[rail.right][0]) == 1,
    }
    if rail.section or any(alone.values()):
        return 1 + 0.2 * (rail.section is not None) + 0.3 * alone[joint]
    return 0.05 if rail.left.crossing or rail.right.crossing else 0.6


def _joint_row(joint: Joint, network: Network, row: Mapping[Rail, int]) -> float:
    left, right = network.sides[joint]
    rows = [sorted(row[rail] for rail in side) for side in (left, right)]
    both = rows[0] + rows[1]
    if joint.kind == "bend" or (rows[0] == rows[1] and both[-1] - both[0] == 1):
        return (both[0] + both[-1]) / 2

    def slant(own: int) -> float:
        return sum(_straightness(network, r, joint) * abs(row[r] - own) for r in left + right)

    return min(both, key=slant)


class Placement:
    """`lengths` is the least room for each place."""

    def __init__(self, layout: Layout, network: Network, lengths: Mapping[str, int]) -> None:
        rough = _rough_x(network, lengths)
        stack = stack_rails(layout, network, rough)
        sequence = _sequence(network, stack, rough)
        self.network, self.row = network, _rows(network, stack, sequence)
        self.joint_row = {joint: _joint_row(joint, network, self.row) for joint in sequence}
        self._run = _RUN if max(self.row.values(), default=0) < _MANY_ROWS else _STEEP_RUN
        # The room of a place is the level stretch that nothing crosses.
        self.x, self.room = self._compact(sequence, rough, lengths)

    def corner(self, rail: Rail, joint: Joint) -> int:
        """Where the rail is level, next to this joint."""
        reach = self._reach(joint, self.row[rail])
        return self.x[joint] + (reach if joint == rail.left else -reach)

    def _reach(self, joint: Joint, row: int) -> int:
        return 0 if joint.kind == "bend" else round(self._run * abs(row - self.joint_row[joint]))

    def _compact(
        self, sequence: list[Joint], rough: Mapping[Joint, int], lengths: Mapping[str, int]
    ) -> tuple[dict[Joint, int], dict[Rail, tuple[int, int]]]:
        """Along each row the joints keep their sequence, so no new crossing can come about."""
        spacing = Spacing()
        lines: dict[int, list[Joint]] = defaultdict(list)
        for joint in sequence:
            own = [self.row[rail] for side in self.network.sides[joint] for rail in side]
            for row in range(min(own), max(own) + 1):
                lines[row].append(joint)
        least = {(row, *pair): _CLEARANCE for row, line in lines.items() for pair in pairwise(line)}
        rooms = {}
        for rail, row in self.row.items():
            line = lines[row]
            pieces = list(pairwise(line[line.index(rail.left) : line.index(rail.right) + 1]))
            widest = (row, *max(pieces, key=lambda pair: rough[pair[1]] - rough[pair[0]]))
            diagonal = len(pieces) == 1 and self._is_diagonal(rail)
            if rail.section:
                least[widest], rooms[rail] = lengths[rail.section.name], widest
            elif len(pieces) == 1:
                least[widest] = 0 if diagonal else _LEVEL_PIECE
            spacing.apart(rail.left, rail.right, 0, _LADDER_PULL if diagonal else 1)
        for (row, first, second), gap in least.items():
            reach = self._extent(first, row, True) + self._extent(second, row, False)
            spacing.apart(first, second, gap + reach)
        solved = spacing.solve()
        x = {joint: solved[joint] for joint in sequence}
        room = {
            rail: (x[a] + self._extent(a, row, True), x[b] - self._extent(b, row, False))
            for rail, (row, a, b) in rooms.items()
        }
        return x, room

    def _extent(self, joint: Joint, row: int, rightwards: bool) -> int:
        """How far to one side of the joint its rails cut this row."""
        side, own = self.network.sides[joint][rightwards], self.joint_row[joint]
        if joint.kind == "bend":
            return 0 if side else BEND
        rows = [own, *(self.row[rail] for rail in side)]
        return self._reach(joint, row) if min(rows) <= row <= max(rows) else 0

    def _is_diagonal(self, rail: Rail) -> bool:
        """Whether a link can do without a level piece, and not make a sharp corner."""
        if rail.section or "bend" in (rail.left.kind, rail.right.kind):
            return False
        if self.joint_row[rail.left] == self.joint_row[rail.right]:
            return False
        for joint, rightwards in ((rail.left, True), (rail.right, False)):
            own, row = self.joint_row[joint], self.row[rail]
            beside = (self.row[other] for other in self.network.sides[joint][rightwards])
            if any(own < row < other or other < row < own for other in beside):
                return False  # its far joint would sit on the diagonal of the other
        return len({slope > 0 for slope in self._slopes(rail) if slope}) == 1

    def _slopes(self, rail: Rail) -> Iterator[float]:
        """Of the link, and of the rails beyond an end at which it is level."""
        for joint, sign in ((rail.left, 1), (rail.right, -1)):
            own = self.joint_row[joint]
            yield sign * (self.row[rail] - own)
            if self.row[rail] == own:
                beyond = self.network.sides[joint][sign < 0]
                yield from (sign * (own - self.row[other]) for other in beyond)

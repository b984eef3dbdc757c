"""What spoils a drawing whose rails lie in a given order from top to bottom.

A joint reaches from its highest rail to its lowest, so a rail that passes between them crosses.
Rails go by their index in the network, where the places come first and as in the file.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from shuntplan._reports.shunting.schematic.network import Joint, Network, Rail
from shuntplan.model.layout import Layout

# Against 1 for each track that a rail climbs past.
_CROSSING = 100
_UNCROSSED_DIAMOND = 8  # a crossing whose lines only come near each other
_ENCLOSED_STUB = 4  # a dead end that other rails must make room for
_OUT_OF_TURN = 2  # for each doubling of the distance that two neighbours have in the file
_UPSIDE_DOWN = 0.05  # neighbours whose order is not the file's
_LINK_SLACK = 4  # a joint keeps this much nearer to its places than to the next joint


class Flaws:
    def __init__(
        self, layout: Layout, network: Network, joints: Sequence[Joint], x: Mapping[Joint, int]
    ) -> None:
        rails, number = network.rails, network.numbers
        own = [[number[rail] for side in network.sides[joint] for rail in side] for joint in joints]
        most = max(map(len, own))
        self._own = np.array([some + some[:1] * (most - len(some)) for some in own])
        self._is_place = np.array([rail.section is not None for rail in rails])
        self._is_track = np.array([bool(rail.section and not rail.section.line) for rail in rails])
        self._in_file = np.cumsum(self._is_place)
        self._passing = np.array([[_price(rail, joint, x) for rail in rails] for joint in joints])
        self._diamonds = [
            [number[network.rail_at[name, link]] for link in (*junction.a[:2], *junction.b[:2])]
            for name, junction in layout.junctions.items()
            if junction.crossing and len(junction.a) > 1
        ]
        self._shares = self._shares_of_places(own)

    def _shares_of_places(self, own: list[list[int]]) -> np.ndarray:
        """Turns the places' heights into every rail's: a link hangs between them as on springs."""
        springs = np.zeros((len(self._is_place),) * 2)
        for some in own:
            pull = np.where(self._is_place[some], _LINK_SLACK, 1)
            springs[np.ix_(some, some)] += np.eye(len(some)) - pull / pull.sum()
        springs[self._is_place] = np.eye(len(springs))[self._is_place]
        return np.linalg.inv(springs + 1e-9 * np.eye(len(springs))) * self._is_place

    def as_listed(self) -> list[int]:
        """The places as in the file, and each link near those that it leads to."""
        return np.argsort((self._shares @ self._in_file).round(6), kind="stable").tolist()

    def crosses(self, order: list[int]) -> bool:
        return bool((self._passed(np.argsort(order)) == _CROSSING).any())

    def _passed(self, height: np.ndarray) -> np.ndarray:
        own = height[self._own]
        return self._passing[
            (height > own.min(axis=1)[:, None]) & (height < own.max(axis=1)[:, None])
        ]

    def cost(self, order: list[int]) -> float:
        height, is_track = np.argsort(order), self._is_track[order]
        rows = self._shares @ (np.cumsum(is_track) - is_track / 2)[height]
        steps = np.diff(self._in_file[order][is_track])
        uncrossed = sum(
            (height[a] < height[b]) == (height[c] < height[d]) for a, b, c, d in self._diamonds
        )
        cost = (
            self._passed(height).sum()
            + np.ptp(rows[self._own], axis=1).sum()
            + _OUT_OF_TURN * np.log2(np.abs(steps)).sum()
            + _UPSIDE_DOWN * (np.diff(self._in_file[order][self._is_place[order]]) < 0).sum()
            + _UNCROSSED_DIAMOND * uncrossed
        )
        return round(float(cost), 4)  # so that every machine breaks ties alike


def _price(rail: Rail, joint: Joint, x: Mapping[Joint, int]) -> int:
    """Of the rail's passing between those of the joint. The line comes from beyond the yard."""
    starts_before = rail.left.kind == "line" or x[rail.left] < x[joint]
    ends_after = rail.right.kind == "line" or x[rail.right] > x[joint]
    if not (starts_before and ends_after):
        return 0
    return _ENCLOSED_STUB if "buffer" in (rail.left.kind, rail.right.kind) else _CROSSING

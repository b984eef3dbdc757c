"""The order of the rails from top to bottom, found by local search.

A joint reaches from its highest rail to its lowest, so a rail that passes between them crosses.
"""

import random
from collections.abc import Mapping
from itertools import accumulate

import numpy as np

from shuntplan._reports.shunting.schematic.network import Joint, Network, Rail
from shuntplan.model.layout import Layout

# What spoils a drawing, against 1 for each track that a junction reaches across.
_CROSSING = 100
_UNCROSSED_DIAMOND = 8  # a crossing whose lines only come near each other
_ENCLOSED_STUB = 4  # a dead end that other rails must make room for
_OUT_OF_TURN = 2  # neighbours that are not neighbours in the file

_PATIENCE = 5  # tries without a gain, for each joint; more while rails still cross
_MOST_WORK = 150_000  # joints swept


def stack_rails(layout: Layout, network: Network, x: Mapping[Joint, int]) -> list[Rail]:
    """`x` is roughly where each joint will lie, and rises along every rail."""
    stacking = _Stacking(layout, network, x)
    order = stacking.search() if stacking.joints else list(range(len(network.rails)))
    listed = [number for number in order if network.rails[number].section]
    if np.sign(np.diff(listed)).sum() < 0:
        order.reverse()
    return [network.rails[number] for number in order]


class _Stacking:
    """Rails and joints go by number here. The places' rails are numbered in the file's order."""

    def __init__(self, layout: Layout, network: Network, x: Mapping[Joint, int]) -> None:
        rails = network.rails
        number = {rail: index for index, rail in enumerate(rails)}
        inner = (joint for joint in network.sides if joint.kind in ("junction", "bend"))
        self.joints = sorted(inner, key=x.__getitem__)
        self.sides = [[[number[r] for r in side] for side in network.sides[j]] for j in self.joints]
        self.rails_of = [left + right for left, right in self.sides]
        self.is_place = np.array([rail.section is not None for rail in rails])
        self.row_in_file = np.cumsum(self.is_place)
        most = max(map(len, self.rails_of), default=0)
        self.padded = np.array([own + own[:1] * (most - len(own)) for own in self.rails_of])
        self.passing = np.array([[_price(rail, j, x) for rail in rails] for j in self.joints])
        self.diamonds = [
            [number[network.rail_at[name, link]] for link in (*junction.a[:2], *junction.b[:2])]
            for name, junction in layout.junctions.items()
            if junction.crossing and len(junction.a) > 1
        ]

    def search(self) -> list[int]:
        chance = random.Random(0)
        best = order = self._sweep(self._sweep(self._as_listed(), True), False)
        least = cost = self._cost(order)
        idle = 0
        for _ in range(_MOST_WORK // (2 * len(self.joints))):
            rightwards = chance.random() < 0.5
            tried = self._sweep(self._changed(order, rightwards, chance), rightwards)
            for candidate in (tried, self._sweep(tried, not rightwards)):
                price = self._cost(candidate)
                if price <= cost + chance.expovariate(1 / _OUT_OF_TURN):
                    order, cost = candidate, price
            best, least, idle = (order, cost, 0) if cost < least else (best, least, idle + 1)
            if idle > _PATIENCE * len(self.joints) * (4 if self._passing_cost(best) else 1):
                break
        return best

    def _as_listed(self) -> list[int]:
        """Places as in the file, and each link near the places that it leads to."""
        height = self.row_in_file.astype(float)
        for _ in range(len(self.joints)):
            total, count = np.zeros_like(height), np.zeros_like(height)
            np.add.at(total, self.padded, height[self.padded].mean(axis=1, keepdims=True))
            np.add.at(count, self.padded, 1)
            height = np.where(self.is_place, height, total / np.maximum(count, 1))
        return np.argsort(height, kind="stable").tolist()

    def _changed(self, order: list[int], rightwards: bool, chance: random.Random) -> list[int]:
        """Moves one rail of a joint, or mirrors the fan that opens from it."""
        first = chance.randrange(len(self.joints))
        if chance.random() < 0.4:
            rail = chance.choice(self.rails_of[first])
            changed = [other for other in order if other != rail]
            changed.insert(chance.randrange(len(order)), rail)
            return changed
        fan = set(self.sides[first][rightwards])
        if chance.random() < 0.6:
            for sides in self.sides[first:: 1 if rightwards else -1]:
                if sides[not rightwards] and fan.issuperset(sides[not rightwards]):
                    fan.update(sides[rightwards])
        mirrored = (rail for rail in reversed(order) if rail in fan)
        return [next(mirrored) if rail in fan else rail for rail in order]

    def _sweep(self, old: list[int], rightwards: bool) -> list[int]:
        """Goes from joint to joint, and puts the new rails of each beside one that led to it."""
        was = {rail: index for index, rail in enumerate(old)}
        order: list[int] = []
        placed: set[int] = set()
        for own in self.rails_of[:: 1 if rightwards else -1]:
            new = sorted((rail for rail in own if rail not in placed), key=was.__getitem__)
            if not new:
                continue
            height = was[new[len(new) // 2]]
            if known := [rail for rail in own if rail in placed]:
                anchor = min(known, key=lambda rail: abs(was[rail] - height))
                at = order.index(anchor)
                order[at : at + 1] = sorted([anchor, *new], key=was.__getitem__)
            else:
                agreeing = [0, *accumulate(1 if was[rail] < height else -1 for rail in order)]
                at = agreeing.index(max(agreeing))
                order[at:at] = new
            placed.update(new)
        return order + [rail for rail in old if rail not in placed]

    def _passing_cost(self, order: list[int]) -> int:
        height = np.argsort(order)
        own = height[self.padded]
        between = (height > own.min(axis=1)[:, None]) & (height < own.max(axis=1)[:, None])
        return int(self.passing[between].sum())

    def _cost(self, order: list[int]) -> int:
        height, is_place = np.argsort(order), self.is_place[order]
        rows = (np.cumsum(is_place) - is_place / 2)[height[self.padded]]
        out_of_turn = np.abs(np.diff(self.row_in_file[order][is_place])) != 1
        uncrossed = sum(
            (height[a] < height[b]) == (height[c] < height[d]) for a, b, c, d in self.diamonds
        )
        return (
            self._passing_cost(order)
            + np.ptp(rows, axis=1).sum()
            + _OUT_OF_TURN * out_of_turn.sum()
            + _UNCROSSED_DIAMOND * uncrossed
        )


def _price(rail: Rail, joint: Joint, x: Mapping[Joint, int]) -> int:
    """Of the rail's passing between those of the joint. The line comes from beyond the yard."""
    starts_before = rail.left.kind == "line" or x[rail.left] < x[joint]
    ends_after = rail.right.kind == "line" or x[rail.right] > x[joint]
    if not (starts_before and ends_after):
        return 0
    return _ENCLOSED_STUB if "buffer" in (rail.left.kind, rail.right.kind) else _CROSSING

"""The order of the rails from top to bottom, found by local search."""

import random
from collections.abc import Iterator, Mapping
from itertools import accumulate, cycle, pairwise

from shuntplan._reports.shunting.schematic.flaws import Flaws
from shuntplan._reports.shunting.schematic.network import Joint, Network, Rail
from shuntplan.model.layout import Layout

# Work is counted in joints swept.
_POLISH, _MOST_WORK = 10_000, 200_000  # the latter while rails still cross
_SHAKES = 2  # at most, for each fan

_Fan = tuple[frozenset[int], bool]  # rails to mirror, and whether they open rightwards


def stack_rails(layout: Layout, network: Network, x: Mapping[Joint, int]) -> list[Rail]:
    """`x` is roughly where each joint will lie, and rises along every rail."""
    inner = (joint for joint in network.sides if joint.kind in ("junction", "bend"))
    joints = sorted(inner, key=x.__getitem__)
    stacking = _Stacking(network, joints, Flaws(layout, network, joints, x))
    order = stacking.search()
    places = [number for number in order if network.rails[number].section]
    upside_down = sum(a > b for a, b in pairwise(places)) > sum(a < b for a, b in pairwise(places))
    return [network.rails[number] for number in order[:: -1 if upside_down else 1]]


class _Stacking:
    def __init__(self, network: Network, joints: list[Joint], flaws: Flaws) -> None:
        number = network.numbers
        self._sides = [
            [[number[rail] for rail in side] for side in network.sides[j]] for j in joints
        ]
        self._flaws = flaws
        self._fans = sorted(dict.fromkeys(self._all_fans()), key=lambda fan: len(fan[0]))
        self._work = 0

    def search(self) -> list[int]:
        chance = random.Random(0)
        least, best = self._descend(self._flaws.as_listed())
        for _ in range(_SHAKES * len(self._fans)):
            if self._work > (_MOST_WORK if self._flaws.crosses(best) else _POLISH):
                break
            shaken = _mirror(best, chance.choice(self._fans)[0])
            for rail in chance.sample(best, min(3, len(best))):
                shaken.remove(rail)
                shaken.insert(chance.randrange(len(best)), rail)
            least, best = min((least, best), self._descend(shaken))
        return best

    def _all_fans(self) -> Iterator[_Fan]:
        """Two rails on one side of a joint: alone, and with all that only they lead to."""
        for first, sides in enumerate(self._sides):
            for rightwards in (False, True):
                side = sides[rightwards]
                for some in (*pairwise(side), side) if len(side) > 1 else ():
                    fan = set(some)
                    yield frozenset(fan), rightwards
                    for later in self._sides[first :: 1 if rightwards else -1]:
                        if later[not rightwards] and fan.issuperset(later[not rightwards]):
                            fan.update(later[rightwards])
                    yield frozenset(fan), rightwards

    def _descend(self, order: list[int]) -> tuple[float, list[int]]:
        """Mirrors one fan after another, until none is the better for it."""
        cost, order = self._settled(order, True)
        idle = 0
        for fan, rightwards in cycle(self._fans):
            if idle == len(self._fans) or self._work > _MOST_WORK:
                break
            price, tried = self._settled(_mirror(order, fan), rightwards)
            cost, order, idle = (price, tried, 0) if price < cost else (cost, order, idle + 1)
        return cost, order

    def _settled(self, order: list[int], rightwards: bool) -> tuple[float, list[int]]:
        there = self._sweep(order, rightwards)
        back = self._sweep(there, not rightwards)
        return min((self._flaws.cost(there), there), (self._flaws.cost(back), back))

    def _sweep(self, old: list[int], rightwards: bool) -> list[int]:
        """Goes from joint to joint, and puts the new rails of each beside one that led to it."""
        self._work += len(self._sides)
        was = {rail: index for index, rail in enumerate(old)}
        order: list[int] = []
        placed: set[int] = set()
        for left, right in self._sides[:: 1 if rightwards else -1]:
            new = sorted((rail for rail in left + right if rail not in placed), key=was.__getitem__)
            if not new:
                continue
            height = was[new[len(new) // 2]]
            if known := [rail for rail in left + right if rail in placed]:
                anchor = min(known, key=lambda rail: abs(was[rail] - height))
                at = order.index(anchor)
                order[at : at + 1] = sorted([anchor, *new], key=was.__getitem__)
            else:
                agreeing = [0, *accumulate(1 if was[rail] < height else -1 for rail in order)]
                at = agreeing.index(max(agreeing))
                order[at:at] = new
            placed.update(new)
        return order + [rail for rail in old if rail not in placed]


def _mirror(order: list[int], fan: frozenset[int]) -> list[int]:
    mirrored = (rail for rail in reversed(order) if rail in fan)
    return [next(mirrored) if rail in fan else rail for rail in order]

"""Fewer tracks with mixed types, by a search over which type each track is kept for.

Annealing seldom unmixes a track of a long period, since that moves dozens of blocks at once. Here
the track is closed to all types but one, and chains park what is left over. While they fail,
tracks trade their types.
"""

from random import Random

import numpy as np

from shuntplan._parking.search import filling
from shuntplan._parking.search.annealer import ParkingAnnealer
from shuntplan._parking.search.kernel import loop
from shuntplan._parking.search.kernel.state import BEST, KEPT, NONE, UNPARKED
from shuntplan._parking.search.rounds import cool

_REPAIR_WORK, _SETTLING_WORK = 300, 3_000  # per block. Many short repairs beat a few long ones.
_NO_TRADE_CHANCE, _SWAP_CHANCE = 0.15, 0.55
_TOLERANCE = 0.25  # the mean of how many more unparked blocks a trade may leave
_MOST_IN_VAIN = 2  # tracks unmixed in a row at a greater cost elsewhere


class Unmixer:
    def __init__(self, kernel: ParkingAnnealer) -> None:
        self._kernel, self._size = kernel, len(kernel.case.blocks)
        self._random = Random(int(kernel.tmp.run["state"]))
        tracks = len(kernel.case.depot.tracks)
        # Views of the kernel's own arrays.
        self._types, self._held = (
            kernel.sol.lane["only_type"][:tracks],
            kernel.sol.type_count[:tracks],
        )

    def run(self, until: int) -> None:
        """Goes on from the best plan, up to that much work."""
        kernel, in_vain = self._kernel, 0
        kernel.restore(BEST)
        kernel.allow({stay.place for stay in kernel.plan().stays})
        while in_vain < _MOST_IN_VAIN and kernel.work < until:
            before = kernel.best
            if not self._unmix_one(until):
                break
            if kernel.best == before:  # parking has broken trains, or spent slack
                cool(kernel, _SETTLING_WORK * self._size)
            in_vain = in_vain + 1 if kernel.best == before else 0
        self._types[:] = NONE

    def _unmix_one(self, until: int) -> bool:
        kernel, types, held, goal = self._kernel, self._types, self._held, self._kernel.best[0]
        mixed = np.count_nonzero(held, axis=1) > 1
        if not mixed.any():
            return False
        strangers = held.sum(axis=1) - held.max(axis=1)
        track = min(np.flatnonzero(mixed), key=lambda t: strangers[t] * self._random.uniform(1, 2))
        mixed[track] = False
        types[:] = np.where(mixed, NONE, held.argmax(axis=1))
        filling.steer(kernel, moves=bool((kernel.sol.mover != NONE).any()))
        kernel.set(enough_loss=goal)
        going = self._repair()
        tolerance = _TOLERANCE * np.median(kernel.data.block["loss"])
        while going and kernel.now[0] > goal and kernel.work < until:
            kernel.remember(KEPT)
            before, loss = types.copy(), kernel.now[0]
            self._trade()
            going = self._repair()
            if kernel.now[0] > loss + tolerance * self._random.expovariate(1):
                types[:] = before
                kernel.restore(KEPT)
        kernel.set(enough_loss=NONE)
        return going and kernel.now[0] <= goal

    def _repair(self) -> bool:
        self._kernel.perform(loop.APPLY_BANS)
        return self._kernel.anneal(_REPAIR_WORK * self._size)

    def _trade(self) -> None:
        """Two tracks swap their types, or one is given to the type of an unparked block."""
        sol, types, random = self._kernel.sol, self._types, self._random
        if random.random() < _NO_TRADE_CHANCE or not sol.members[UNPARKED]:
            return
        unparked = sol.member[UNPARKED, random.randrange(sol.members[UNPARKED])]
        wanted, one = self._kernel.data.block["type"][unparked], random.randrange(len(types))
        if random.random() < _SWAP_CHANCE or types[one] in (NONE, wanted):
            other = random.choice(np.flatnonzero(types != types[one]).tolist() or [one])
            types[[one, other]] = types[[other, one]]
        else:
            types[one] = wanted

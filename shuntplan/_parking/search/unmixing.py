"""Fewer tracks with mixed types, by a search over which type each track is kept for.

Annealing seldom unmixes a track of a long period, since that moves dozens of blocks at once. Here
the track is closed to all types but one, and chains park what is left over. While they fail,
tracks trade their types.
"""

from random import Random
from statistics import median

from shuntplan._parking.search import filling
from shuntplan._parking.search.annealer import ParkingAnnealer
from shuntplan._parking.search.kernel import annealing
from shuntplan._parking.search.kernel.data import NONE
from shuntplan._parking.search.rounds import cool

_REPAIR_WORK, _SETTLING_WORK = 300, 3_000  # per block. Many short repairs beat a few long ones.
_NO_TRADE_CHANCE, _SWAP_CHANCE = 0.15, 0.55
_TOLERANCE = 0.25  # the mean of how many more unparked blocks a trade may leave
_MOST_IN_VAIN = 2  # tracks unmixed in a row at a greater cost elsewhere


class Unmixer:
    def __init__(self, kernel: ParkingAnnealer) -> None:
        self._kernel, self._size = kernel, len(kernel.case.blocks)
        self._random = Random(kernel.run.random.state)
        self._tracks = [kernel.parked.timeline[track] for track in range(kernel.data.tracks)]

    def run(self, until: int) -> None:
        """Goes on from the best plan, up to that much work."""
        kernel, in_vain = self._kernel, 0
        kernel.perform(annealing.RESTORE_BEST)
        kernel.allow({stay.place for stay in kernel.plan().stays})
        while in_vain < _MOST_IN_VAIN and kernel.work < until:
            before = kernel.best
            if not self._unmix_one(until):
                break
            if kernel.best == before:  # parking has broken trains, or spent slack
                cool(kernel, _SETTLING_WORK * self._size)
            in_vain = in_vain + 1 if kernel.best == before else 0
        self._keep_for([NONE] * len(self._tracks))

    def _unmix_one(self, until: int) -> bool:
        kernel, data, goal = self._kernel, self._kernel.data, self._kernel.best[0]
        held = [[track.type_count[kind] for kind in range(data.types)] for track in self._tracks]
        mixed = [t for t, track in enumerate(self._tracks) if track.types > 1]
        if not mixed:
            return False
        strangers = [sum(counts) - max(counts) for counts in held]
        mixed.remove(min(mixed, key=lambda t: strangers[t] * self._random.uniform(1, 2)))
        types = [NONE if t in mixed else counts.index(max(counts)) for t, counts in enumerate(held)]
        filling.steer(kernel, any(kernel.parked.mover[at] != NONE for at in range(data.slots)))
        kernel.params.enough_loss = goal
        going = self._repair(types)
        tolerance = _TOLERANCE * median(data.block[b].loss for b in range(data.blocks))
        while going and kernel.now[0] > goal and kernel.work < until:
            kernel.perform(annealing.KEEP)
            traded, loss = self._traded(types), kernel.now[0]
            going = self._repair(traded)
            if kernel.now[0] > loss + tolerance * self._random.expovariate(1):
                self._keep_for(types)
                kernel.perform(annealing.RESTORE_KEPT)
            else:
                types = traded
        kernel.params.enough_loss = NONE
        return going and kernel.now[0] <= goal

    def _keep_for(self, types: list[int]) -> None:
        for track, kind in zip(self._tracks, types, strict=True):
            track.only_type = kind

    def _repair(self, types: list[int]) -> bool:
        self._keep_for(types)
        self._kernel.perform(annealing.APPLY_BANS)
        return self._kernel.anneal(_REPAIR_WORK * self._size)

    def _traded(self, before: list[int]) -> list[int]:
        """Two tracks swap their types, or one is given to the type of an unparked block."""
        unparked, types, random = self._kernel.parked.unparked, list(before), self._random
        if random.random() < _NO_TRADE_CHANCE or not unparked.size:
            return types
        wanted = self._kernel.data.block[unparked.member[random.randrange(unparked.size)]].type
        one = random.randrange(len(types))
        if random.random() < _SWAP_CHANCE or types[one] in (NONE, wanted):
            unlike = [t for t, kind in enumerate(types) if kind != types[one]]
            other = random.choice(unlike or [one])
            types[one], types[other] = types[other], types[one]
        else:
            types[one] = wanted
        return types

"""The search's second aim: a lower cost, in rounds of annealing from the best plan."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations

from shuntplan._parking.rules.cost import automatic_moves
from shuntplan._parking.search.annealer import ParkingAnnealer
from shuntplan._parking.search.kernel import annealing
from shuntplan._parking.search.kernel.data import NONE
from shuntplan._solving.costs import cents
from shuntplan._solving.reach import open_tracks, parking_platforms
from shuntplan._solving.stock import peak_stock
from shuntplan.model.case import Case
from shuntplan.model.plan import Plan, Stay

_FIRST_ROUND, _FULL_HEAT_ROUND, _LONGEST_ROUND = 30_000, 200_000, 1_000_000  # work per block
# Temperatures, of the price scale: most settle moves, the last ones tracks and exchanges.
_COOLING = (0.45, 0.35, 0.27, 0.2, 0.15, 0.1, 0.05, 0.025, 0.012, 0.005)
_FITS_PER_SCALE = 100
_LEAST_EVICTION, _MOST_EVICTION = 2, 3  # of the temperature, and of the price scale
_REPAIR_SHARE, _REPAIR_FACTOR, _NOISY_SHARE, _LONGEST_CHAIN = 0.7, 10, 0.25, 300
_GROWTH = 1.5  # of the length, from round to round
_ROUNDS_PER_OTHER = 3  # one in so many goes to a choice of platforms that is not the best so far
_FEW_PLATFORMS = 4  # every choice among so many is tried
_GOOD_PLANS = 40


def cool(kernel: ParkingAnnealer, work: int) -> bool:
    """Anneals the plan in hand from hot to cold. False once the target or deadline is reached."""
    params = kernel.params
    params.fit, params.most_eviction = kernel.scale / _FITS_PER_SCALE, kernel.scale * _MOST_EVICTION
    params.moves_allowed, params.keep_weights = True, False
    params.repair_share, params.repair_factor = _REPAIR_SHARE, _REPAIR_FACTOR
    params.noisy_share, params.longest_chain = _NOISY_SHARE, _LONGEST_CHAIN
    # Heat only pays when there is work enough to settle every block again.
    heat = min(1.0, work / len(kernel.case.blocks) / _FULL_HEAT_ROUND)
    for share in _COOLING:
        params.temperature = share * heat * kernel.scale
        params.least_eviction = _LEAST_EVICTION * params.temperature
        if not kernel.anneal(work // len(_COOLING) + 1):
            return False
    return True


class Rounds:
    """Each is longer than the last, and bars some platforms."""

    def __init__(self, case: Case, optional: tuple[str, ...]) -> None:
        self._size, self._optional = len(case.blocks), optional
        self._length = _FIRST_ROUND * self._size
        self._results: dict[tuple[str, ...], tuple[int, int]] = {}
        self._ends: dict[tuple[int, int, int], Plan] = {}
        self.count = self._handovers = 0
        pinned = set(parking_platforms(case) if case.settings.automatic else ()) - set(optional)
        self._shortfall = peak_stock(case.blocks) - sum(t.capacity for t in open_tracks(case))
        self._shortfall -= sum(map(case.depot.capacity, pinned))

    def good_plans(self) -> list[Plan]:
        """The best of the plans with which rounds have ended, in order."""
        return [self._ends[key] for key in sorted(self._ends)]

    def run_one(self, kernel: ParkingAnnealer, until: int) -> bool:
        """False once the target or the deadline is reached."""
        if kernel.done:
            return False
        platforms = self._next_platforms(kernel)
        if not _cool_best(kernel, min(self._length, until - kernel.work), platforms):
            return False
        self._results[platforms] = kernel.now
        self._ends[*kernel.now, kernel.work] = kernel.plan(kernel.parked.saved)
        if len(self._ends) > _GOOD_PLANS:
            del self._ends[max(self._ends)]
        self._length = min(int(self._length * _GROWTH), _LONGEST_ROUND * self._size)
        if (work := _FULL_HEAT_ROUND * self._size) <= min(self._length, until - kernel.work):
            self._try_handover(kernel, work)
        return True

    def _try_handover(self, kernel: ParkingAnnealer, work: int) -> None:
        """A round in which one block must spend a night on a platform. Chains never choose that."""
        plan = kernel.plan()
        if options := handovers(kernel.case, plan):
            params = kernel.params
            params.ousted, params.ousted_at = options[self._handovers % len(options)]
            self._handovers += 1
            _cool_best(kernel, work, tuple({stay.place for stay in plan.stays}))
            params.ousted = NONE

    def _next_platforms(self, kernel: ParkingAnnealer) -> tuple[str, ...]:
        """A platform costs too much for annealing to cross, so each choice gets its own rounds.

        Every promising choice is tried once; then most rounds go to the best so far.
        """
        choices = list(self._platform_choices(kernel)) or [self._optional]
        self.count += 1
        untried = [choice for choice in choices if choice not in self._results]
        if untried:
            return untried[0]
        if self.count % _ROUNDS_PER_OTHER:
            return min(choices, key=self._results.__getitem__)
        return choices[self.count // _ROUNDS_PER_OTHER % len(choices)]

    def _platform_choices(self, kernel: ParkingAnnealer) -> Iterator[tuple[str, ...]]:
        loss, cost = kernel.best
        if loss:
            yield self._optional
        weight, count = cents(kernel.case.settings.weights.platform), len(self._optional)
        for size in range(count + 1) if count <= _FEW_PLATFORMS else (0, 1, count):
            for choice in combinations(self._optional, size):
                room = sum(map(kernel.case.depot.capacity, choice))
                if room >= self._shortfall and (loss or size * weight <= cost):
                    yield choice


def _cool_best(kernel: ParkingAnnealer, work: int, platforms: tuple[str, ...]) -> bool:
    kernel.perform(annealing.RESTORE_BEST)
    kernel.allow(platforms)
    kernel.perform(annealing.APPLY_BANS)
    return cool(kernel, work)


def handovers(case: Case, plan: Plan) -> list[tuple[int, int]]:
    """Each as the index of a block on a track, and a time at which it could be on the platform."""
    moved = {move.block for move in automatic_moves(case, plan)}
    guests: dict[str, list[Stay]] = defaultdict(list)
    for stay in plan.stays:
        if stay.place in case.depot.platforms and stay.block in moved:
            guests[stay.place].append(stay)
    found = []
    for platform, stays in guests.items():
        for time in (stay.start for stay in stays):
            together = [stay.block for stay in stays if stay.start <= time < stay.end]
            if len(together) < 2:
                continue
            shortest = min(case.by_name[name].size for name in together)
            found += [
                (b, time)
                for b, block in enumerate(case.blocks)
                if block.start < time < block.end
                and block.name not in together
                and shortest < block.size <= case.depot.capacity(platform)
            ]
    return found

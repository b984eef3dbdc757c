"""Bounds by counting: peak stock, forced moves and overloaded groups. About linear in time."""

from bisect import bisect_left
from collections.abc import Iterable, Sequence
from decimal import Decimal
from functools import cached_property
from itertools import accumulate

from shuntplan._parking.rules.demands import demands, may_wait, pinned_places
from shuntplan._parking.rules.overloads import (
    Overload,
    end_tracks,
    group_overloads,
    overloads,
    track_capacity,
)
from shuntplan._solving.costs import loss_of
from shuntplan._solving.reach import open_tracks, parking_platforms, surely_in_yard
from shuntplan._solving.stock import stock_curve
from shuntplan.model.case import Case
from shuntplan.model.clock import ALWAYS, Minute
from shuntplan.model.results import Bound
from shuntplan.model.timetable import Block

_ZERO = Decimal(0)


class Arguments:
    """`target` proves a plan that reaches it. `bound` holds whether or not one does."""

    def __init__(self, case: Case) -> None:
        self._case = case
        self._free = case.settings.matching == "free"
        wanted = demands(case)
        self._demands = {demand.block.name: demand for demand in wanted}
        pinned, blocks = pinned_places(wanted), [demand.block for demand in wanted]
        usable = parking_platforms(case)
        self.platforms = [p for p in usable if case.settings.automatic or p in pinned]
        self._ends = end_tracks(case, blocks)
        hopeless = {block.name for block in blocks if self._hopeless(block)}
        self.certain_loss = sum((loss_of(case, case.by_name[name]) for name in hopeless), _ZERO)
        self._others = [block for block in blocks if block.name not in hopeless]
        self._legs = [leg for block in self._others for leg in self._demands[block.name].legs]
        # A hopeless block could take any departure with it, so those of its kind say nothing.
        spoilt = {(b.type, b.size) for b in blocks if b.name in hopeless and self._free}
        counted = [block for block in self._others if (block.type, block.size) not in spoilt]
        self.present = surely_in_yard(case, counted, may_wait(case) or bool(case.pins.waits))
        self._further_loss = self._stock_loss()
        self._rest = _ZERO if self._further_loss else self._cost_of_parking_all()

    @property
    def target(self) -> Bound:
        loss = self.certain_loss + self._further_loss
        return Bound(loss, loss + self._rest)

    def bound(self, unparked_so_far: Decimal) -> Bound:
        """Until a plan parks all that can be, the best may leave one more out and save the rest."""
        target = self.target
        if unparked_so_far == self.certain_loss or self._further_loss:
            return target
        one_more = min(loss_of(self._case, block) for block in self._others)
        return Bound(target.unparked, target.unparked + min(self._rest, one_more))

    def fewest_places(self) -> tuple[int, int]:
        """The platforms, and the tracks, that any plan uses which parks all that can be."""
        platforms, tracks = zip(*self._enough_places or [(0, 0)], strict=True)
        return min(platforms), min(tracks)

    def platform_room(self, time: Minute, most: int | None = None) -> Decimal:
        """What up to `most` platforms can hold at a time, with one left empty."""
        if time == ALWAYS or not self._case.night_around(time):
            return _ZERO
        return self._room_at_night(most)

    def _room_at_night(self, most: int | None) -> Decimal:
        sizes = sorted(map(self._case.depot.capacity, self.platforms), reverse=True)
        return sum(sizes[: len(self._case.depot.platforms) - 1][:most], _ZERO)

    def _hopeless(self, block: Block) -> bool:
        demand, (first, last) = self._demands[block.name], self._ends[block.name]
        if demand.excluded:
            return True
        if any(e.platform in self.platforms and self.platform_room(e.time) for e in block.events):
            return False
        if not first or self._free:
            return not first
        can_move = demand.movable or len(demand.legs) > 1
        return not last or (not first & last and not can_move)

    def _stock_loss(self) -> Decimal:
        """At each peak, the fewest blocks that must go, at the lowest prices."""
        cheapest = min((loss_of(self._case, block) for block in self._others), default=_ZERO)
        losses = []
        for peak in overloads(self.present, track_capacity(self._case)):
            count = len(peak.fewest_to_go(self.platform_room(peak.time)))
            prices = sorted(loss_of(self._case, block) for block in peak.blocks)
            losses.append((peak, cheapest * count if self._free else sum(prices[:count], _ZERO)))
        if self._free:
            return max((loss for _, loss in losses), default=_ZERO)
        return _best_disjoint(losses)

    def _cost_of_parking_all(self) -> Decimal:
        weights = self._case.settings.weights
        unpinned = [b for b in self._others if len(self._demands[b.name].legs) == 1]
        moves = sum(leg.costed for leg in self._legs)
        moves += 0 if self._free else sum(map(self._must_move, unpinned))
        costs = (
            platforms * weights.platform
            + tracks * weights.track
            + (moves + (0 if platforms else self._group_moves(unpinned))) * weights.move
            for platforms, tracks in self._enough_places
        )
        return min(costs, default=_ZERO)

    @cached_property
    def _enough_places(self) -> list[tuple[int, int]]:
        """For each number of platforms that can do, the fewest tracks that hold every peak."""
        night_around = self._case.night_around
        curve = [(t != ALWAYS and night_around(t), s) for t, s, _ in stock_curve(self.present)]
        sizes = sorted((track.capacity for track in open_tracks(self._case)), reverse=True)
        rooms = [_ZERO, *accumulate(sizes)]
        pinned, enough = {leg.place for leg in self._legs} & set(self.platforms), []
        for platforms in range(len(pinned), len(self.platforms) + 1):
            room = self._room_at_night(platforms)
            needs = (stock - room if at_night else stock for at_night, stock in curve)
            if (need := max(needs, default=_ZERO)) <= rooms[-1]:
                enough.append((platforms, bisect_left(rooms, need)))
        return enough

    def _must_move(self, block: Block) -> bool:
        first, last = self._ends[block.name]
        arrival, departure = block.arrival, block.departure
        overnight = arrival and departure and arrival.platform == departure.platform
        return not first & last and not (overnight and self.platform_room(block.start))

    def _group_moves(self, unpinned: Sequence[Block]) -> Decimal:
        """A block that makes room in its own group of tracks has to come back: two moves."""
        if self._free:
            return _ZERO
        names = {block.name for block in unpinned if not self._must_move(block)}
        groups = group_overloads(self._case, [b for b in self.present if b.name in names])
        counts = (
            _best_disjoint((peak, Decimal(len(peak.fewest_to_go()))) for peak in peaks)
            for peaks in groups.values()
        )
        return 2 * max(counts, default=_ZERO)


def _best_disjoint(peaks: Iterable[tuple[Overload, Decimal]]) -> Decimal:
    """The highest sum over peaks, given in time order, that share no block."""
    times: list[Minute] = []
    best = [_ZERO]
    for peak, value in peaks:
        earlier = bisect_left(times, min(block.start for block in peak.blocks))
        best.append(max(best[-1], best[earlier] + value))
        times.append(peak.time)
    return best[-1]

"""A bound from a MIP in which blocks that move need room at the peaks, but obstruct nothing.

It covers plans without free exchanges or waits.
"""

from collections import Counter
from collections.abc import Iterator
from itertools import combinations

from shuntplan._parking.bounds.legs import OpenLeg, OpenLegs
from shuntplan._parking.rules.demands import demands, may_exchange, may_wait
from shuntplan._parking.rules.order import AA, Mode, obstructs, place_modes
from shuntplan._parking.rules.slack import span_slacks
from shuntplan._solving.deadline import Deadline
from shuntplan._solving.mip import Variable, ones
from shuntplan._solving.stock import room_on, size_units
from shuntplan.model.case import Case
from shuntplan.model.clock import Minute
from shuntplan.model.results import Bound, Cost
from shuntplan.model.train import Train

_EFFORT = (0.08, 0.08)  # for the unparked cost, and for the total


def relaxed(case: Case, cost: Cost, packed: Bound, deadline: Deadline) -> Bound:
    """Builds on the packing's bound, which alone holds under exchanges and waits."""
    if packed.proves(cost) or any(demand.wait_in or demand.wait_out for demand in demands(case)):
        return packed
    weights = case.settings.weights
    extras = [2 * weights.exchange] * may_exchange(case) + [weights.wait] * may_wait(case)
    if not extras:
        return _relaxation_bound(case, cost, packed, deadline)
    # A plan either makes no exchange or wait, or pays for one on top of the packing. That adds
    # so little that it is only worth the time where it could complete a proof.
    with_extra = Bound(packed.unparked, packed.total + min(extras))
    if not with_extra.proves(cost):
        return packed
    without = _relaxation_bound(case, cost, packed, deadline)
    return Bound(packed.unparked, min(without.total, with_extra.total))


def _relaxation_bound(case: Case, cost: Cost, known: Bound, deadline: Deadline) -> Bound:
    model = _Relaxation(case, deadline).model
    return model.improve_on(cost, known, exact=False, effort=_EFFORT).bound


class _Relaxation:
    def __init__(self, case: Case, deadline: Deadline) -> None:
        self._case, self._yard = case, OpenLegs(case, deadline)
        self.model = self._yard.model
        self._spans = {leg: leg.span(case) for leg in (*self._yard.legs, *self._yard.stranded)}
        self._order()
        self._capacity()
        if case.settings.buffer:
            self._buffer()
        self._nights()
        self._trains()
        self.model.finish()

    def _order(self) -> None:
        """Rules 1, 4 and 5, among those that stand still."""
        spans, stranded = self._spans, self._yard.stranded
        legs = sorted(spans, key=lambda leg: leg.key)
        on = {leg: {p: (spans[leg], self._ends(leg, p)) for p in leg.still} for leg in legs}
        for first, second in combinations(legs, 2):
            if second.start > first.end:
                continue
            with_stranded = first in stranded or second in stranded
            for place in (place for place in first.still if place in second.still):
                self.model.keep_order(place, on[first][place], on[second][place], with_stranded)

    def _ends(self, leg: OpenLeg, place: str) -> dict[Mode, Variable]:
        modes = (AA,) if leg in self._yard.stranded else place_modes(self._case, place)
        if len(modes) == 1:
            return {modes[0]: leg.still[place]}
        choice = {mode: self.model.variable() for mode in modes if mode in leg.modes}
        self.model.exactly([*ones(choice.values()), (leg.still[place], -1)], 0)
        return choice

    def _buffer(self) -> None:
        """What a leg that stands still lacks, alone or beside one other."""
        case, legs = self._case, sorted(self._yard.legs, key=lambda leg: leg.key)
        for group in (*combinations(legs, 1), *combinations(legs, 2)):
            first, last = group[0], group[-1]
            if not self.model.within_buffer(self._spans[first], self._spans[last]):
                continue
            meet = first is not last and last.start <= first.end
            for place in (place for place in first.still if place in last.still):
                mode, *others = place_modes(case, place)
                if not others and not (meet and obstructs(first.end, mode, last.end, mode)):
                    slacks = span_slacks(case, place, ((self._spans[leg], mode) for leg in group))
                    self.model.lacks(slacks, [leg.still[place] for leg in group])

    def _capacity(self) -> None:
        for time in self._yard.peaks:
            present = [leg for leg in self._yard.legs if leg.start <= time <= leg.end]
            occupied = []
            for place in self._yard.places:
                load = [
                    (on, size_units(leg.block.size))
                    for leg in present
                    for on in leg.on(place, time)
                ]
                if not load:
                    continue
                in_use = self.model.used(place)
                if place in self._case.depot.platforms:
                    occupied.append(self.model.variable())
                    self.model.at_most([(occupied[-1], 1), (in_use, -1)], 0)
                    in_use = occupied[-1]
                self.model.within(load, room_on(self._case, place), in_use)
                if kept := [leg for leg in self._yard.stranded if place in leg.still]:
                    load += [(leg.unparked, size_units(leg.block.size)) for leg in kept]
                    self.model.within(load, room_on(self._case, place), None)
            if occupied:
                self.model.at_most(ones(occupied), len(self._case.depot.platforms) - 1)

    def _nights(self) -> None:
        """Rule 6: whoever uses a platform during another's stay there stands on it too."""
        for passing in self._yard.legs:
            for event in passing.block.events:
                if event.time not in (passing.start, passing.end):
                    continue
                excused = ones([passing.unparked, *passing.on(event.platform, event.time)], -1)
                for leg in self._yard.legs:
                    if leg.start < event.time < leg.end and event.platform in leg.still:
                        self.model.at_most([(leg.still[event.platform], 1), *excused], 0)

    def _trains(self) -> None:
        def calls(leg: OpenLeg) -> Iterator[tuple[Train, Minute]]:
            if leg.start == leg.block.start:
                yield self._case.train_of(leg.block, "in"), leg.start
            if leg.end == leg.block.end:
                yield self._case.train_of(leg.block, "out"), leg.end

        sizes = Counter(train for leg in self._yard.legs for train, _ in calls(leg))
        for leg in self._yard.legs:
            for train, time in calls(leg):
                for place in self._yard.places if sizes[train] > 1 else ():
                    if options := leg.on(place, time):
                        self.model.calls(train, place, options)

"""A bound from a MIP in which blocks that move need room at the peaks, but obstruct nothing.

It covers plans without free exchanges or waits.
"""

from collections import Counter
from itertools import combinations

from shuntplan._parking.bounds.stretches import Stretch, Stretches
from shuntplan._parking.rules.demands import demands, may_exchange, may_wait
from shuntplan._parking.rules.order import AA, Mode, obstructs, place_modes
from shuntplan._parking.rules.slack import closings, place_slacks
from shuntplan._parking.rules.spans import clash
from shuntplan._solving.deadline import Deadline
from shuntplan._solving.mip import Variable, ones
from shuntplan._solving.stock import room_on, size_units
from shuntplan.model.case import Case
from shuntplan.model.clock import Minute
from shuntplan.model.results import Bound, Cost
from shuntplan.model.timetable import Block


def relaxed(case: Case, cost: Cost, packed: Bound, deadline: Deadline) -> Bound:
    """Builds on the packing's bound, which alone holds under exchanges and waits."""
    if packed.proves(cost) or any(demand.wait_in or demand.wait_out for demand in demands(case)):
        return packed
    weights = case.settings.weights
    extras = [2 * weights.exchange] * may_exchange(case) + [weights.wait] * may_wait(case)
    if not extras:
        return relaxation_bound(case, cost, packed, deadline)
    # A plan either makes no exchange or wait, or pays for one on top of the packing. That adds
    # so little that it is only worth the time where it could complete a proof.
    with_extra = Bound(packed.unparked, packed.total + min(extras))
    if not with_extra.proves(cost):
        return packed
    without = relaxation_bound(case, cost, packed, deadline)
    return Bound(packed.unparked, min(without.total, with_extra.total))


def relaxation_bound(case: Case, cost: Cost, known: Bound, deadline: Deadline) -> Bound:
    model = _Relaxation(case, deadline).model
    return model.improve_on(cost, known, exact=False, effort=(0.08, 0.08)).bound


class _Relaxation:
    def __init__(self, case: Case, deadline: Deadline) -> None:
        self._case, self._yard = case, Stretches(case, deadline)
        self.model = self._yard.model
        self._order()
        self._capacity()
        if case.settings.buffer:
            self._buffer()
        self._nights()
        self._trains(self._yard.blocks)
        self._yard.shared.finish()

    def _order(self) -> None:
        """Rules 1, 4 and 5, among those that stand still."""
        yard = self._yard
        legs = sorted([*yard.legs, *yard.stranded], key=lambda leg: leg.key)
        spans = {leg: leg.span(self._case) for leg in legs}
        ends = {leg: {place: self._ends(leg, place) for place in leg.still} for leg in legs}
        for first, second in combinations(legs, 2):
            if second.start > first.end:
                continue
            for place in (place for place in first.still if place in second.still):
                for mode, variable in ends[first][place].items():
                    clashing = [
                        chosen
                        for other, chosen in ends[second][place].items()
                        if clash(spans[first], mode, spans[second], other)
                    ]
                    pair = ones([variable, *clashing])
                    if clashing and (first in yard.stranded or second in yard.stranded):
                        self.model.at_most(pair, 1)
                    elif clashing:
                        self.model.at_most([*pair, (yard.shared.used(place), -1)], 0)

    def _ends(self, leg: Stretch, place: str) -> dict[Mode, Variable]:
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
            gaps = (last.start - first.start, last.end - first.end, last.start - first.end)
            for place in first.still if min(map(abs, gaps)) <= case.settings.buffer else ():
                mode, *others = place_modes(self._case, place)
                meet = first is not last and last.start <= first.end
                if (
                    others
                    or place not in last.still
                    or (meet and obstructs(first.end, mode, last.end, mode))
                ):
                    continue
                occupants = [leg.occupant(case, mode) for leg in group]
                slacks = place_slacks(place, room_on(case, place), occupants, closings(case, place))
                self._yard.shared.lacks(slacks, [leg.still[place] for leg in group])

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
                in_use = self._yard.shared.used(place)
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
            for event in (passing.block.arrival, passing.block.departure):
                if event is None or event.time not in (passing.start, passing.end):
                    continue
                excused = ones([passing.unparked, *passing.on(event.platform, event.time)], -1)
                for leg in self._yard.legs:
                    if leg.start < event.time < leg.end and event.platform in leg.still:
                        self.model.at_most([(leg.still[event.platform], 1), *excused], 0)

    def _trains(self, blocks: tuple[Block, ...]) -> None:
        def calls(block: Block) -> tuple[tuple[object, Minute], ...]:
            train_of = self._case.train_of
            return (train_of(block, "in"), block.start), (train_of(block, "out"), block.end)

        sizes = Counter(train for block in blocks for train, _ in calls(block))
        for leg in self._yard.legs:
            for train, time in calls(leg.block):
                if sizes[train] > 1 and time in (leg.start, leg.end):
                    for place in self._yard.places:
                        if options := leg.on(place, time):
                            self._yard.shared.calls(train, place, options)

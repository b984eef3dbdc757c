"""The variables of the relaxation: where each block stands still, or is seen if it moves."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise

from shuntplan._parking.rules.demands import Demand, demands, must_park
from shuntplan._parking.rules.gaps import move_windows
from shuntplan._parking.rules.order import MODES, EntryKey, Mode, entry_key
from shuntplan._parking.rules.spans import Span
from shuntplan._parking.yard_model import YardModel
from shuntplan._solving.costs import cents, loss_of, penalty_of
from shuntplan._solving.deadline import Deadline
from shuntplan._solving.mip import Variable, ones
from shuntplan._solving.reach import admits, is_closed, nights, parking_platforms, reaches, takes
from shuntplan._solving.stock import peak_times, size_units
from shuntplan.model.case import Case
from shuntplan.model.clock import DAY, FOREVER, Minute
from shuntplan.model.timetable import Block

Places = dict[str, Variable]


@dataclass(eq=False)
class OpenLeg:
    """A block from one fixed time to the next. It stands still, or is seen at some minutes."""

    block: Block
    start: Minute
    end: Minute
    key: EntryKey
    pinned: str | None
    unparked: Variable
    still: Places = field(default_factory=dict)
    seen: dict[Minute, Places] = field(default_factory=dict)
    modes: tuple[Mode, ...] = MODES  # that its pins allow

    def on(self, place: str, time: Minute) -> list[Variable]:
        return [
            places[place] for places in (self.still, self.seen.get(time, {})) if place in places
        ]

    def span(self, case: Case) -> Span:
        """As it is if it stands still."""
        block = self.block
        first, last = self.start == block.start, self.end == block.end
        return Span(
            *(block, self.key, self.start, self.end, size_units(block.size), first, last, {}, None),
            arriving=case.train_of(block, "in") if first and block.arrival else None,
            departing=case.train_of(block, "out") if last and block.departure else None,
        )


class OpenLegs:
    def __init__(self, case: Case, deadline: Deadline) -> None:
        self._case, self.model = case, YardModel(case, deadline)
        wanted = demands(case)
        self.places = [*case.depot.tracks, *parking_platforms(case)]
        self._windows = move_windows(case, wanted)
        self.peaks = peak_times((demand.block.start, demand.block.end) for demand in wanted)
        self._accepted = case.accepted.routes() if case.accepted else {}
        self.legs: list[OpenLeg] = []
        self.stranded: list[OpenLeg] = []  # standing blocks, for as long as they are unparked
        for row, demand in enumerate(wanted):
            self._add_block(row, demand)

    def _add_block(self, row: int, demand: Demand) -> None:
        model, weights, block = self.model, self._case.settings.weights, demand.block
        frozen = cents(weights.move) * sum(leg.costed for leg in demand.legs)
        model.constant += frozen
        change = cents(weights.change) if self._accepted.get(block.name) else 0
        loss = cents(loss_of(self._case, block))
        unparked = model.variable(change - frozen, loss, most=0 if must_park(demand, block) else 1)
        if demand.excluded:
            model.exactly([(unparked, 1)], 1)
        if block.start_track and not must_park(demand, block):
            key, there = entry_key(block.start, FOREVER, False, row), {block.start_track: unparked}
            self.stranded.append(OpenLeg(block, block.start, FOREVER, key, None, unparked, there))
        ends = [*(leg.time for leg in demand.legs[1:]), block.end]
        for index, (fixed, end) in enumerate(zip(demand.legs, ends, strict=True)):
            key = entry_key(fixed.time, end, index > 0, row)
            leg = OpenLeg(block, fixed.time, end, key, fixed.place, unparked, modes=fixed.modes)
            for place in self._options(leg, leg.start, leg.end):
                leg.still[place] = model.variable(self._penalty(place) + self._change(leg, place))
                model.stands(place, block.type, [leg.still[place]])
            choices = [unparked, *leg.still.values()]
            if demand.movable and self._can_move(leg.start, leg.end) and self._has_two_places(leg):
                choices.append(self._add_moves(leg))
            model.exactly(ones(choices), 1)
            self.legs.append(leg)

    def _add_moves(self, leg: OpenLeg) -> Variable:
        """Where the leg is seen if it moves. Each change of place is at least one move."""
        model, price = self.model, cents(self._case.settings.weights.move)
        moving = model.variable()
        inside = (time for time in self.peaks if leg.start < time < leg.end)
        phases = [[leg.start]]
        for before, time in pairwise([leg.start, *inside, leg.end]):
            if self._can_move(before, time):
                phases.append([])
            phases[-1].append(time)
        views = []
        for times in phases:
            places = {
                place: model.variable(self._change(leg, place) if times[0] == leg.start else 0)
                for place in self._options(leg, times[0], times[-1])
            }
            model.exactly([*ones(places.values()), (moving, -1)], 0)
            leg.seen |= dict.fromkeys(times, places)
            views.append(places)
        changes = []
        for first, second in pairwise(views):
            for place, there in first.items():
                left = model.variable(whole=False)
                stayed = [second[place]] if place in second else []
                model.at_most([(there, 1), *ones([*stayed, left], -1)], 0)
                changes.append(left)
        moves = model.variable(price, most=len(views) + 1)
        model.at_most([*ones(changes), (moves, -1)], 0)
        model.at_most([(moving, 1), (moves, -1)], 0)
        for place in self.places:
            visits = [view[place] for view in views if place in view]
            if visits:
                visited = model.variable(self._penalty(place), whole=False)
                for visit in visits:
                    model.at_most([(visit, 1), (visited, -1)], 0)
                still = [leg.still[place]] if place in leg.still else []
                model.stands(place, leg.block.type, [visited, *still])
        return moving

    def _options(self, leg: OpenLeg, start: Minute, end: Minute) -> Iterator[str]:
        """The places on which the leg could stand throughout a span."""
        case, block = self._case, leg.block
        ends = ((block.arrival, start == block.start), (block.departure, end == block.end))
        events = [event for event, reached in ends if event and reached]
        pinned = leg.pinned if start == leg.start else None
        night = case.night_around(start)
        by_night = night and end <= night[1]
        for place in self.places:
            may_stay = by_night and (case.settings.automatic or leg.pinned == place)
            if (
                pinned in (None, place)
                and (place in case.depot.tracks or may_stay)
                and takes(case, place, block)
                and all(reaches(case, place, event) for event in events)
                and not is_closed(case, place, start, end)
            ):
                yield place

    def _can_move(self, after: Minute, before: Minute) -> bool:
        return any(first < before and after < last for first, last in self._windows)

    def _has_two_places(self, leg: OpenLeg) -> bool:
        """Otherwise the model would let a block escape the order by moving to where it is."""
        tracks = self._case.depot.tracks
        at_night = bool(nights(self._case, leg.start, min(leg.end, leg.start + 2 * DAY)))
        usable = (admits(tracks[p], leg.block) if p in tracks else at_night for p in self.places)
        return sum(usable) > 1

    def _penalty(self, place: str) -> int:
        return cents(penalty_of(self._case, place))

    def _change(self, leg: OpenLeg, place: str) -> int:
        accepted = self._accepted.get(leg.block.name)
        changed = accepted and leg.start == leg.block.start and accepted[0].place != place
        return cents(self._case.settings.weights.change) if changed else 0

"""A bound from a MIP in which blocks that move need room at the peaks, but obstruct nothing.

It covers plans without free exchanges or waits.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import combinations, pairwise

from shuntplan._engine.deadline import Deadline
from shuntplan._engine.mip.costs import SharedCosts
from shuntplan._engine.mip.model import Model, Variable, ones
from shuntplan._rules.cost import loss_of, train_of
from shuntplan._rules.demands import Demand, demands
from shuntplan._rules.gaps import move_windows
from shuntplan._rules.order import AA, EntryKey, entry_key, obstructs, track_modes
from shuntplan._rules.reach import admits, is_closed, parking_platforms, serves
from shuntplan._rules.stock import peak_times
from shuntplan._rules.units import cents
from shuntplan.model.case import Case
from shuntplan.model.clock import DAY, Minute
from shuntplan.model.results import Bound, Cost
from shuntplan.model.timetable import Block, rematch

Places = dict[str, Variable]


@dataclass
class _Leg:
    """A block from one fixed time to the next. It stands still, or is seen at some minutes."""

    block: Block
    start: Minute
    end: Minute
    key: EntryKey
    pinned: str | None
    unparked: Variable
    still: Places = field(default_factory=dict)
    seen: dict[Minute, Places] = field(default_factory=dict)

    def on(self, place: str, time: Minute) -> list[Variable]:
        return [
            places[place] for places in (self.still, self.seen.get(time, {})) if place in places
        ]


def relaxation_bound(case: Case, cost: Cost, known: Bound, deadline: Deadline) -> Bound:
    model = _Relaxation(case, deadline).model
    return model.improve_on(cost, known, exact=False, effort=(0.08, 0.08)).bound


class _Relaxation:
    def __init__(self, case: Case, deadline: Deadline) -> None:
        self.model = Model(case, deadline)
        self._case, self._shared = case, SharedCosts(case, self.model)
        wanted = demands(case)
        blocks = rematch(
            case.blocks, {b.name: d.departure_of for b, d in zip(case.blocks, wanted, strict=True)}
        )
        self._places = [*case.depot.tracks, *parking_platforms(case)]
        self._windows = move_windows(case, wanted)
        self._peaks = peak_times((block.start, block.end) for block in blocks)
        self._accepted = case.accepted.routes() if case.accepted else {}
        self._legs: list[_Leg] = []
        for row, (block, demand) in enumerate(zip(blocks, wanted, strict=True)):
            self._add_block(row, block, demand)
        self._order()
        self._capacity()
        self._nights()
        self._trains(blocks)
        self._shared.finish()

    def _add_block(self, row: int, block: Block, demand: Demand) -> None:
        model, weights = self.model, self._case.settings.weights
        model.constant += cents(weights.move) * sum(leg.costed for leg in demand.legs)
        change = cents(weights.change) if self._accepted.get(block.name) else 0
        loss = cents(loss_of(self._case, block))
        unparked = model.variable(change, loss, most=0 if demand.required else 1)
        if demand.excluded:
            model.exactly([(unparked, 1)], 1)
        ends = [*(leg.time for leg in demand.legs[1:]), block.end]
        for index, (fixed, end) in enumerate(zip(demand.legs, ends, strict=True)):
            key = entry_key(fixed.time, end, index > 0, row)
            leg = _Leg(block, fixed.time, end, key, fixed.place, unparked)
            for place in self._options(leg, leg.start, leg.end):
                leg.still[place] = model.variable(self._penalty(place) + self._change(leg, place))
                self._shared.stands(place, block.type, [leg.still[place]])
            choices = [unparked, *leg.still.values()]
            if demand.movable and self._can_move(leg.start, leg.end) and self._has_two_places(leg):
                choices.append(self._add_moves(leg))
            model.exactly(ones(choices), 1)
            self._legs.append(leg)

    def _add_moves(self, leg: _Leg) -> Variable:
        """Where the leg is seen if it moves. Each change of place is at least one move."""
        model, price = self.model, cents(self._case.settings.weights.move)
        moving = model.variable()
        inside = (time for time in self._peaks if leg.start < time < leg.end)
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
        for place in self._places:
            visits = [view[place] for view in views if place in view]
            if visits:
                visited = model.variable(self._penalty(place), whole=False)
                for visit in visits:
                    model.at_most([(visit, 1), (visited, -1)], 0)
                still = [leg.still[place]] if place in leg.still else []
                self._shared.stands(place, leg.block.type, [visited, *still])
        return moving

    def _options(self, leg: _Leg, start: Minute, end: Minute) -> Iterator[str]:
        """The places on which the leg could stand throughout a span."""
        case, block = self._case, leg.block
        events = [
            event
            for event, reached in (
                (block.arrival, start == block.start),
                (block.departure, end == block.end),
            )
            if event and reached
        ]
        night = case.settings.night_window.around(start)
        for place in self._places:
            if (start == leg.start and leg.pinned not in (None, place)) or is_closed(
                case, place, start, end
            ):
                continue
            if track := case.depot.tracks.get(place):
                if admits(track, block) and all(serves(track, event) for event in events):
                    yield place
            elif (
                (case.settings.automatic or leg.pinned == place)
                and (night and end <= night[1])
                and block.size <= case.depot.capacity(place)
                and all(event.platform == place for event in events)
            ):
                yield place

    def _can_move(self, after: Minute, before: Minute) -> bool:
        return any(first < before and after < last for first, last in self._windows)

    def _has_two_places(self, leg: _Leg) -> bool:
        """Otherwise the model would let a block escape the order by moving to where it is."""
        tracks, night = self._case.depot.tracks, self._case.settings.night_window
        next_night = leg.start + (night.start - leg.start) % DAY
        at_night = bool(night.around(leg.start)) or next_night <= leg.end
        usable = (admits(tracks[p], leg.block) if p in tracks else at_night for p in self._places)
        return sum(usable) > 1

    def _penalty(self, place: str) -> int:
        track = self._case.depot.tracks.get(place)
        return cents(track.penalty) if track else 0

    def _change(self, leg: _Leg, place: str) -> int:
        accepted = self._accepted.get(leg.block.name)
        changed = accepted and leg.start == leg.block.start and accepted[0].place != place
        return cents(self._case.settings.weights.change) if changed else 0

    def _order(self) -> None:
        for first, second in combinations(sorted(self._legs, key=lambda leg: leg.key), 2):
            if second.start > first.end:
                continue
            for place in (place for place in first.still if place in second.still):
                track = self._case.depot.tracks.get(place)
                modes = track_modes(track) if track else (AA,)
                if all(obstructs(first.end, a, second.end, b) for a in modes for b in modes):
                    pair = ones([first.still[place], second.still[place]])
                    self.model.at_most([*pair, (self._shared.used(place), -1)], 0)

    def _capacity(self) -> None:
        for time in self._peaks:
            present = [leg for leg in self._legs if leg.start <= time <= leg.end]
            occupied = []
            for place in self._places:
                load = [
                    (on, float(leg.block.size)) for leg in present for on in leg.on(place, time)
                ]
                if not load:
                    continue
                in_use = self._shared.used(place)
                if place in self._case.depot.platforms:
                    occupied.append(self.model.variable())
                    self.model.at_most([(occupied[-1], 1), (in_use, -1)], 0)
                    in_use = occupied[-1]
                self.model.at_most([*load, (in_use, -float(self._case.depot.capacity(place)))], 0)
            if occupied:
                self.model.at_most(ones(occupied), len(self._case.depot.platforms) - 1)

    def _nights(self) -> None:
        """Rule 6: whoever uses a platform during another's stay there stands on it too."""
        for passing in self._legs:
            for event in (passing.block.arrival, passing.block.departure):
                if event is None or event.time not in (passing.start, passing.end):
                    continue
                excused = ones([passing.unparked, *passing.on(event.platform, event.time)], -1)
                for leg in self._legs:
                    if leg.start < event.time < leg.end and event.platform in leg.still:
                        self.model.at_most([(leg.still[event.platform], 1), *excused], 0)

    def _trains(self, blocks: tuple[Block, ...]) -> None:
        def calls(block: Block) -> tuple[tuple[object, Minute], ...]:
            arrival = train_of(block.arrival, "in", block.name), block.start
            return arrival, (train_of(block.departure, "out", block.name), block.end)

        sizes = Counter(train for block in blocks for train, _ in calls(block))
        for leg in self._legs:
            for train, time in calls(leg.block):
                if sizes[train] > 1 and time in (leg.start, leg.end):
                    for place in self._places:
                        if options := leg.on(place, time):
                            self._shared.calls(train, place, options)

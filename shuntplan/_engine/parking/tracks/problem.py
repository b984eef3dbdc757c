"""The choice that is left once the stays are fixed: a track for each, or none."""

from collections import Counter
from collections.abc import Hashable, Iterable, Sequence

from shuntplan._engine.parking.tracks.platform_use import barred_blocks
from shuntplan._rules.arrangements import choose_modes
from shuntplan._rules.cost import as_accepted, cost_of, loss_of, train_of
from shuntplan._rules.demands import Demand, demands
from shuntplan._rules.order import Mode, make_stay, mode_of
from shuntplan._rules.spans import Span, track_classes, track_spans
from shuntplan._rules.units import cents, size_units
from shuntplan.model.case import Case
from shuntplan.model.plan import Plan, Stay
from shuntplan.model.timetable import Block, rematch

Members = tuple[int, ...]  # spans, in entry order
Layout = dict[str, Members]  # for every open track; a span on none is unparked


class Problem:
    """Costs are in cents. `constant` is the part of the total that no choice of tracks alters."""

    def __init__(self, case: Case, plan: Plan) -> None:
        self.case, self._plan = case, plan
        self.spans = spans = track_spans(case, plan)
        self.classes = track_classes(case)
        self.capacity = {t: size_units(case.depot.capacity(t)) for c in self.classes for t in c}
        weights = case.settings.weights
        self.opening, self.mixed = cents(weights.track), cents(weights.mixed_types)
        self.broken, self._change = cents(weights.broken_train), cents(weights.change)
        self._wait = cents(weights.wait)
        self._accepted = case.accepted.routes() if case.accepted else {}
        self._penalty = {track: cents(case.depot.tracks[track].penalty) for track in self.capacity}

        wanted = dict(zip(case.by_name, demands(case), strict=True))
        barred = barred_blocks(case, plan, spans) | {n for n, d in wanted.items() if d.excluded}
        self.tracks_of = [[] if s.block.name in barred else list(s.modes) for s in spans]
        self.optional = [_may_be_left_out(span, wanted[span.block.name]) for span in spans]
        self.loss = [cents(loss_of(case, span.block)) for span in spans]
        self.trains, self.trains_on_platforms = self._trains()
        self.start = self.layout_of(plan)
        self.constant = 0
        self.constant = cents(cost_of(case, plan).total) - self._cost_with_ends(self.start)

    def price(self, i: int, track: str, mode: Mode | None = None) -> int:
        """What span i costs on a track, by given ends or the cheapest."""
        span = self.spans[i]
        waits = span.start - span.block.start + span.block.end - span.end if self.optional[i] else 0
        price = self._penalty[track] + self._wait * waits
        return price + self._change * self.changes(i, track, mode)

    def changes(self, i: int, track: str, mode: Mode | None = None) -> int:
        span = self.spans[i]
        accepted = self._accepted.get(span.block.name)
        if not accepted:
            return 0
        stay = Stay(span.block.name, track, span.start, span.end)
        if mode is not None:
            stay = make_stay(self.case, span.block.name, track, span.start, span.end, mode)
        dropped_moves = len(accepted) - 1 if span.first and span.last else 0
        return dropped_moves + (not as_accepted(stay, span.first, accepted))

    def unparked_price(self, i: int) -> int:
        """On top of the loss."""
        return self._change if self._accepted.get(self.spans[i].block.name) else 0

    def track_cost(self, track: str, members: Members) -> int:
        """Every train is charged for each of its tracks here; `cost` refunds its first."""
        if not members:
            return 0
        mixed = len({self.spans[i].block.type for i in members}) > 1
        trains = len({train for i in members for train in self.trains[i]})
        prices = sum(self.price(i, track) for i in members)
        return self.opening + self.mixed * mixed + self.broken * trains + prices

    def cost(self, layout: Layout) -> int:
        """The total, if each span can have its cheapest ends."""
        parked = {i for members in layout.values() for i in members}
        trains = {train for i in parked for train in self.trains[i]} - self.trains_on_platforms
        left = sum(self.loss[i] + self.unparked_price(i) for i in self.unparked(layout))
        tracks = sum(self.track_cost(track, members) for track, members in layout.items())
        return self.constant + left + tracks - self.broken * len(trains)

    def unparked(self, layout: Layout) -> list[int]:
        parked = {i for members in layout.values() for i in members}
        return [i for i in range(len(self.spans)) if i not in parked]

    def modes(self, track: str, members: Members) -> list[Mode] | None:
        """None if the track cannot hold the spans. Ends stay as they were where they can."""
        if any(not self.tracks_of[i] for i in members):
            return None
        spans = [self.spans[i] for i in members]
        liked = [self._liked_mode(span, track) for span in spans]
        return choose_modes(spans, track, self.capacity[track], liked)

    def layout(self, places: Iterable[tuple[int, str]]) -> Layout:
        members: dict[str, list[int]] = {track: [] for track in self.capacity}
        for i, track in sorted(places):
            members[track].append(i)
        return {track: tuple(held) for track, held in members.items()}

    def layout_of(self, plan: Plan) -> Layout:
        places = {(stay.block, stay.start): stay.place for stay in plan.stays}
        keys = enumerate((span.block.name, span.start) for span in self.spans)
        return self.layout((i, places[key]) for i, key in keys if key in places)

    def plan_of(self, layout: Layout, modes: dict[int, Mode] | None = None) -> Plan:
        case = self.case
        stays = [stay for stay in self._plan.stays if stay.place in case.depot.platforms]
        for track, members in layout.items():
            chosen = [modes[i] for i in members] if modes else self.modes(track, members)
            assert chosen is not None
            for i, mode in zip(members, chosen, strict=True):
                span = self.spans[i]
                stays.append(make_stay(case, span.block.name, track, span.start, span.end, mode))
        rows = {name: row for row, name in enumerate(case.by_name)}
        stays.sort(key=lambda stay: (rows[stay.block], stay.start))
        unparked = sorted(
            (self.spans[i].block.name for i in self.unparked(layout)), key=rows.__getitem__
        )
        return Plan(tuple(stays), tuple(unparked), self._plan.departures)

    def alike_tracks(self) -> list[tuple[str, ...]]:
        """The classes, split where the accepted plan tells their tracks apart."""
        in_force = {stay.place for route in self._accepted.values() for stay in route}
        groups: dict[Hashable, list[str]] = {}
        for number, tracks in enumerate(self.classes):
            for track in tracks:
                groups.setdefault(track if track in in_force else number, []).append(track)
        return [tuple(tracks) for tracks in groups.values()]

    def identity(self, layout: Layout) -> Hashable:
        """Equal for layouts that differ only by a permutation of tracks within classes."""
        return tuple(tuple(sorted(layout[track] for track in tracks)) for tracks in self.classes)

    def _liked_mode(self, span: Span, track: str) -> Mode:
        accepted = self._accepted.get(span.block.name, [])
        twins = accepted[:1] if span.first else [s for s in accepted[1:] if s.start == span.start]
        known = [stay for stay in (span.stay, *twins) if stay and stay.place == track]
        return mode_of(known[0]) if known else 0

    def _cost_with_ends(self, start: Layout) -> int:
        return self.cost(start) + sum(
            self.price(i, span.stay.place, mode_of(span.stay)) - self.price(i, span.stay.place)
            for i, span in enumerate(self.spans)
            if span.stay
        )

    def _trains(self) -> tuple[list[tuple[Hashable, ...]], set[Hashable]]:
        """For each span, its trains of several blocks; and the trains that use a platform."""
        blocks = rematch(self.case.blocks, self._plan.departures)
        sizes = Counter(train for block in blocks for train in _trains_at(block, True, True))
        trains = [
            tuple(train for train in _trains_at(s.block, s.first, s.last) if sizes[train] > 1)
            for s in self.spans
        ]
        routes, platforms = self._plan.routes(), self.case.depot.platforms
        on_platforms = {
            train
            for block in blocks
            if (route := routes.get(block.name))
            for train in _trains_at(
                block, route[0].place in platforms, route[-1].place in platforms
            )
        }
        return trains, on_platforms


def _may_be_left_out(span: Span, demand: Demand) -> bool:
    """A block with a decision stays parked, or decisions.yaml would no longer hold."""
    waits = span.start - span.block.start, span.block.end - span.end
    undecided = span.first and span.last and waits == (demand.wait_in or 0, demand.wait_out or 0)
    return undecided and not demand.required


def _trains_at(block: Block, arrival: bool, departure: bool) -> Sequence[Hashable]:
    arriving = [train_of(block.arrival, "in", block.name)] if arrival else []
    return [*arriving, train_of(block.departure, "out", block.name)] if departure else arriving

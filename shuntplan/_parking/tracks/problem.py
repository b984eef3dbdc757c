"""The choice that is left once the stays are fixed: a track for each, or none."""

from collections import Counter
from collections.abc import Hashable, Iterable
from math import gcd

from shuntplan._parking.rules.cost import as_accepted, cost_of
from shuntplan._parking.rules.demands import Demand, demands, must_park
from shuntplan._parking.rules.order import Mode, make_stay, mode_of
from shuntplan._parking.rules.rows import in_row_order
from shuntplan._parking.rules.spans import Span, track_classes, track_spans
from shuntplan._parking.tracks.holding import Holding, Members
from shuntplan._parking.tracks.platform_use import barred_blocks
from shuntplan._solving.costs import cents, loss_of, penalty_of
from shuntplan._solving.stock import room_on
from shuntplan.model.case import Case
from shuntplan.model.plan import Plan, Stay
from shuntplan.model.timetable import Block, rematch
from shuntplan.model.train import Direction, Train

Placing = dict[str, Members]  # for every open track; a span on none is unparked


class TrackProblem:
    """Costs are in cents. `constant` is the part of the total that no choice of tracks alters."""

    def __init__(self, case: Case, plan: Plan) -> None:
        self.case, self.plan = case, plan
        self.spans = spans = track_spans(case, plan)
        self.holding = Holding(case, spans)
        self.classes = track_classes(case)
        self.capacity = {t: room_on(case, t) for c in self.classes for t in c}
        weights = case.settings.weights
        self.opening, self.mixed = cents(weights.track), cents(weights.mixed_types)
        self.broken, self._change = cents(weights.broken_train), cents(weights.change)
        self._wait = cents(weights.wait)
        self.lateness = cents(weights.buffer) if case.settings.buffer else 0  # for a minute
        self._accepted = case.accepted.routes() if case.accepted else {}
        self._penalty = {track: cents(penalty_of(case, track)) for track in self.capacity}

        wanted = {demand.block.name: demand for demand in demands(case)}
        barred = barred_blocks(case, plan, spans) | {n for n, d in wanted.items() if d.excluded}
        barred |= {name for name in plan.unparked if len(wanted[name].legs) > 1}
        self.tracks_of = [[] if s.block.name in barred else list(s.modes) for s in spans]
        self.optional = [_may_be_left_out(span, wanted[span.block.name]) for span in spans]
        self.has_waits = any(any(span.waits) for span in spans)
        self.loss = [cents(loss_of(case, span.block)) for span in spans]
        blocks, routes = rematch(case.blocks, plan.departures), plan.routes()
        self.train_sizes = sizes = Counter(
            t for b in blocks for t in self._trains_at(b, True, True)
        )
        # For each span, its trains of several blocks.
        self.trains = [
            [train for train in self._trains_at(s.block, s.first, s.last) if sizes[train] > 1]
            for s in spans
        ]
        self.trains_on_platforms = {
            train
            for block in blocks
            if (ends := [stay.place in case.depot.platforms for stay in routes.get(block.name, ())])
            for train in self._trains_at(block, ends[0], ends[-1])
        }
        stays = {i: span.stay for i, span in enumerate(spans) if span.stay}
        self.start = self.placing((i, stay.place) for i, stay in stays.items())
        for_ends = sum(
            self.price(i, stay.place, mode_of(stay)) - self.price(i, stay.place)
            for i, stay in stays.items()
        )
        self.constant = cents(cost_of(case, plan).total) - self.cost(self.start) - for_ends

    def price(self, i: int, track: str, mode: Mode | None = None) -> int:
        """What span i costs on a track, by given ends or the cheapest."""
        return self.fixed_price(i, track) + self._change * self.changes(i, track, mode)

    def fixed_price(self, i: int, track: str) -> int:
        """The part of that which is the same on all tracks of a class."""
        return self._penalty[track] + self._wait * sum(self.spans[i].waits) * self.optional[i]

    def price_scale(self) -> int:
        """About the most that a better choice of track can save for one span."""
        buffer = self.lateness * self.case.settings.buffer // 2
        return max(self.mixed, self.opening, buffer, *self._penalty.values())

    def grain(self) -> int:
        """Apart from `constant` and the tracks used, every placing costs a multiple of this."""
        return gcd(
            self.mixed * (len({span.block.type for span in self.spans}) > 1),
            self.broken * any(self.trains),
            self._change * bool(self._accepted),
            self._wait * self.has_waits,
            self.lateness,
            *self._penalty.values(),
        )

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
        prices += self.lateness * self.holding.lacking(track, members)
        return self.opening + self.mixed * mixed + self.broken * trains + prices

    def cost(self, placing: Placing) -> int:
        """Apart from `constant`, if each span can have its cheapest ends."""
        parked = {i for members in placing.values() for i in members}
        trains = {train for i in parked for train in self.trains[i]} - self.trains_on_platforms
        left = sum(self.loss[i] + self.unparked_price(i) for i in self.unparked(placing))
        tracks = sum(self.track_cost(track, members) for track, members in placing.items())
        return left + tracks - self.broken * len(trains)

    def unparked(self, placing: Placing) -> list[int]:
        parked = {i for members in placing.values() for i in members}
        return [i for i in range(len(self.spans)) if i not in parked]

    def modes(self, track: str, members: Members) -> list[Mode] | None:
        """None if the track cannot hold the spans. Ends stay as they were where they can."""
        if any(not self.tracks_of[i] for i in members):
            return None
        held = self.holding.with_stranded(track, members)
        modes = self.holding.modes(track, held)
        return modes and [mode for i, mode in zip(held, modes, strict=True) if i >= 0]

    def effort(self, track: str, members: Members) -> int:
        """What `modes` takes, in spans looked at. Each looks at those that are there with it."""
        shortest = min((self.spans[i].size for i in members), default=1)
        return len(members) * (1 + min(len(members), self.capacity[track] // shortest) // 10)

    @property
    def ends_matter(self) -> bool:
        """Whether a placing's cost is only that of one choice of ends, as with a buffer."""
        return bool(self.lateness) and any(len(m) > 1 for s in self.spans for m in s.modes.values())

    def placing(self, places: Iterable[tuple[int, str]]) -> Placing:
        members: dict[str, list[int]] = {track: [] for track in self.capacity}
        for i, track in sorted(places):
            members[track].append(i)
        return {track: tuple(held) for track, held in members.items()}

    def plan_of(self, placing: Placing, modes: dict[int, Mode] | None = None) -> Plan:
        case = self.case
        stays = [stay for stay in self.plan.stays if stay.place in case.depot.platforms]
        for track, members in placing.items():
            chosen = [modes[i] for i in members] if modes else self.modes(track, members)
            assert chosen is not None
            for i, mode in zip(members, chosen, strict=True):
                span = self.spans[i]
                stays.append(make_stay(case, span.block.name, track, span.start, span.end, mode))
        stays.sort(key=lambda stay: stay.start)
        unparked = (self.spans[i].block.name for i in self.unparked(placing))
        return in_row_order(case, Plan(tuple(stays), tuple(unparked), self.plan.departures))

    def alike_tracks(self) -> list[tuple[str, ...]]:
        """The classes, split where the accepted plan tells their tracks apart."""
        in_force = {stay.place for route in self._accepted.values() for stay in route}
        groups: dict[Hashable, list[str]] = {}
        for number, tracks in enumerate(self.classes):
            for track in tracks:
                groups.setdefault(track if track in in_force else number, []).append(track)
        return [tuple(tracks) for tracks in groups.values()]

    def identity(self, placing: Placing) -> Hashable:
        """Equal for placings that differ only by a permutation of tracks within classes."""
        return tuple(tuple(sorted(placing[track] for track in tracks)) for tracks in self.classes)

    def _trains_at(self, block: Block, arrival: bool, departure: bool) -> list[Train]:
        directions: dict[Direction, bool] = {"in": arrival, "out": departure}
        return [self.case.train_of(block, way) for way, wanted in directions.items() if wanted]


def _may_be_left_out(span: Span, demand: Demand) -> bool:
    """A block with a decision stays parked, or decisions.yaml would no longer hold."""
    as_pinned = not span.stay or span.waits == (demand.wait_in or 0, demand.wait_out or 0)
    return span.first and span.last and as_pinned and not must_park(demand, span.block)

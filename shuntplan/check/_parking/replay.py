"""A plan laid out for checking, whatever state it came in."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from shuntplan.model.case import Case
from shuntplan.model.clock import ALWAYS, FOREVER, Minute
from shuntplan.model.plan import Move, Plan, Stay
from shuntplan.model.timetable import Block, Event, rematch
from shuntplan.model.train import Train


@dataclass(frozen=True)
class Call:
    """A block's arrival at a platform or its departure from one."""

    block: str
    event: Event
    train: Train

    @property
    def arrives(self) -> bool:
        return self.train.direction == "in"

    @property
    def verb(self) -> str:
        return "arrives at" if self.arrives else "departs from"


class Replay:
    """Leaves out what names an unknown block; rule 1 reports that from the plan itself."""

    def __init__(self, case: Case, plan: Plan, moves_pinned: bool) -> None:
        self.case = case
        self.plan = plan
        self.moves_pinned = moves_pinned
        self.when = case.clock.short
        self.tracks = case.depot.tracks
        self.platforms = case.depot.platforms
        self.departures = {
            taker: owner
            for taker, owner in plan.departures.items()
            if taker != owner and taker in case.by_name and owner in case.by_name
        }
        self.blocks = {block.name: block for block in rematch(case.blocks, self.departures)}
        given = plan.routes()
        self.routes = {
            name: sorted(given[name], key=lambda stay: (stay.start, stay.end))
            for name in self.blocks
            if name in given
        }
        self.moves = sorted(self._moves(), key=lambda move: move.time)
        unparked = set(plan.unparked) - self.routes.keys()
        # Rule 1: an unparked block that stood in the yard is still there.
        self.stranded = {
            name: Stay(name, block.start_track, ALWAYS, FOREVER)
            for name, block in self.blocks.items()
            if block.start_track and name in unparked
        }
        self.occupants = self._occupants()
        self.stays_on = {
            place: [stay for stay in stays if stay.block not in self.stranded]
            for place, stays in self.occupants.items()
        }
        self.calls = sorted(self._calls(), key=lambda call: call.event.time)
        self.calls_at: dict[str, list[Call]] = defaultdict(list)
        for call in self.calls:
            self.calls_at[call.event.platform].append(call)

    def parked(self) -> Iterator[tuple[Block, list[Stay]]]:
        return ((self.blocks[name], route) for name, route in self.routes.items())

    def is_place(self, name: str) -> bool:
        return name in self.tracks or name in self.platforms

    def is_first(self, stay: Stay) -> bool:
        return stay.block in self.stranded or self.routes[stay.block][0] is stay

    def has_two_ends(self, place: str) -> bool:
        return place in self.tracks and self.tracks[place].ends == 2

    def arriving_train(self, stay: Stay) -> Train | None:
        """None unless the stay begins with an arrival."""
        block = self.blocks[stay.block]
        return self.case.train_of(block, "in") if block.arrival and self.is_first(stay) else None

    def departing_train(self, stay: Stay) -> Train | None:
        block, last = self.blocks[stay.block], self.routes[stay.block][-1] is stay
        return self.case.train_of(block, "out") if block.departure and last else None

    def is_frozen(self, minute: Minute) -> bool:
        until = self.case.pins.freeze_until
        return until is not None and minute < until

    def stay_of(self, call: Call) -> Stay | None:
        """The stay that an arrival starts or a departure ends; None if the block is unparked."""
        route = self.routes.get(call.block)
        return route[0 if call.arrives else -1] if route else None

    def span(self, stay: Stay) -> str:
        return f"on {stay.place} from {self.when(stay.start)} to {self.when(stay.end)}"

    def _moves(self) -> Iterator[Move]:
        for name, route in self.routes.items():
            for before, after in pairwise(route):
                if before.end == after.start and before.place != after.place:
                    yield Move(name, after.start, before.place, after.place)

    def _occupants(self) -> dict[str, list[Stay]]:
        """Each place's stays in the order in which they enter (rule 5)."""
        stays_on: dict[str, list[Stay]] = {place: [] for place in (*self.tracks, *self.platforms)}
        for name in self.blocks:
            route = [self.stranded[name]] if name in self.stranded else self.routes.get(name, [])
            for stay in route:
                if stay.place in stays_on and stay.start <= stay.end:
                    stays_on[stay.place].append(stay)
        for stays in stays_on.values():
            # They are in row order, which the stable sort keeps among ties.
            stays.sort(key=lambda s: (s.start, 0, 0) if self.is_first(s) else (s.start, 1, -s.end))
        return stays_on

    def _calls(self) -> Iterator[Call]:
        for block in self.blocks.values():
            if block.arrival:
                yield Call(block.name, block.arrival, self.case.train_of(block, "in"))
            if block.departure:
                yield Call(block.name, block.departure, self.case.train_of(block, "out"))

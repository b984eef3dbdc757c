"""A plan laid out for checking, whatever state it came in."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from shuntplan.model.case import Case
from shuntplan.model.clock import Minute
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
        self.stays_on = self._stays_by_place()
        self.calls = sorted(self._calls(), key=lambda call: call.event.time)
        self.calls_at: dict[str, list[Call]] = defaultdict(list)
        for call in self.calls:
            self.calls_at[call.event.platform].append(call)

    def parked(self) -> Iterator[tuple[Block, list[Stay]]]:
        return ((self.blocks[name], route) for name, route in self.routes.items())

    def is_place(self, name: str) -> bool:
        return name in self.tracks or name in self.platforms

    def is_first(self, stay: Stay) -> bool:
        return self.routes[stay.block][0] is stay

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

    def _stays_by_place(self) -> dict[str, list[Stay]]:
        """Each place's stays in the order in which they enter (rule 5)."""
        stays_on: dict[str, list[Stay]] = {place: [] for place in (*self.tracks, *self.platforms)}
        for route in self.routes.values():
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

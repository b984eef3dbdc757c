"""One depot and period, with everything that the user asked of it."""

from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import Any, Literal

from shuntplan._core.clock import ALWAYS, FOREVER, Clock, Minute
from shuntplan._core.depot import Depot
from shuntplan._core.plan import Plan, Stay
from shuntplan._core.problems import Problem
from shuntplan._core.settings import Settings
from shuntplan._core.timetable import Block


@dataclass(frozen=True)
class PinnedMove:
    block: str
    time: Minute
    to: str | None = None
    asked: Literal["early", "late"] | None = None  # set if `time` was worked out from this


@dataclass(frozen=True)
class Closure:
    """No stay on the place may share a minute with it."""

    place: str
    start: Minute = ALWAYS
    end: Minute = FOREVER


@dataclass(frozen=True)
class Wait:
    after_arrival: int = 0
    before_departure: int = 0


@dataclass(frozen=True)
class Pins:
    """What an override file demands. A block in the first three fields must be parked."""

    moves: tuple[PinnedMove, ...] = ()
    park: dict[str, str] = field(default_factory=dict)
    stay_on_platform: tuple[str, ...] = ()
    closed: tuple[Closure, ...] = ()
    departures: dict[str, str] = field(default_factory=dict)  # as in Plan; a permutation
    waits: dict[str, Wait] = field(default_factory=dict)
    freeze_until: Minute | None = None
    file: str = ""  # for messages
    # The file's keys as typed, less those that decisions.yaml writes itself: automatic,
    # moves, park, stay_on_platform, departures and waits.
    other_keys: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Accepted:
    """The plan in force and the timetable it was made for, under their names of that time."""

    blocks: tuple[Block, ...]
    plan: Plan
    names: dict[str, str]  # today's name -> accepted name, for blocks that are in both

    @cached_property
    def by_name(self) -> dict[str, Block]:
        return {block.name: block for block in self.blocks}

    def routes(self) -> dict[str, list[Stay]]:
        """The accepted stays by today's names: empty if unparked, absent if the block is new."""
        routes = self.plan.routes()
        return {today: routes.get(then, []) for today, then in self.names.items()}

    def departures(self) -> dict[str, str]:
        """The accepted exchanges by today's names, where both blocks are still there."""
        today = {then: name for name, then in self.names.items()}
        pairs = self.plan.departures.items()
        return {today[a]: today[b] for a, b in pairs if a in today and b in today}


@dataclass(frozen=True)
class Case:
    name: str  # depot/period
    depot: Depot
    blocks: tuple[Block, ...]  # in row order, with their listed departures
    clock: Clock = field(default_factory=Clock)
    settings: Settings = field(default_factory=Settings)
    pins: Pins = field(default_factory=Pins)
    accepted: Accepted | None = None
    warnings: tuple[Problem, ...] = ()

    @cached_property
    def by_name(self) -> dict[str, Block]:
        return {block.name: block for block in self.blocks}

    @cached_property
    def drivers_needed(self) -> int:
        trains = {
            (block.arrival.time, block.arrival.train or row)
            for row, block in enumerate(self.blocks)
            if block.arrival
        }
        times = sorted(time for time, _ in trains)
        interval = self.settings.one_driver_interval
        return 1 if all(later - earlier >= interval for earlier, later in pairwise(times)) else 2

    @property
    def drivers(self) -> int:
        return self.settings.drivers or self.drivers_needed

    @property
    def move_gap(self) -> int:
        gaps = self.settings.move_gap
        return gaps.one_driver if self.drivers == 1 else gaps.two_drivers

"""One depot and period, with everything that the user asked of it."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import count, pairwise
from typing import get_args

from shuntplan.model.clock import DAY, Clock, Minute, Second
from shuntplan.model.depot import Depot
from shuntplan.model.layout import Shift
from shuntplan.model.pins import Closure, PinnedMove, PinnedTask, Pins, Sighting, Wait
from shuntplan.model.plan import Action, Plan, Stay
from shuntplan.model.problems import Problem
from shuntplan.model.settings import Settings
from shuntplan.model.snapshot import Snapshot
from shuntplan.model.timetable import Block, PassingTrain, event_times
from shuntplan.model.train import Direction, Train
from shuntplan.model.validation import validate

__all__ = ["Accepted", "Case", "Closure", "PinnedMove", "PinnedTask", "Pins", "Sighting", "Wait"]

_HORIZON_BEFORE, _HORIZON_AFTER = 3600, 12 * 3600


@dataclass(frozen=True)
class Accepted:
    """The plan in force and the timetable it was made for, under their names of that time."""

    blocks: tuple[Block, ...]
    plan: Plan
    names: dict[str, str]  # today's name -> accepted name, for blocks that are in both
    shift: int = 0  # minutes added to every time, if the plan was accepted for an earlier date
    issue: int = 1  # rises with each accepted change
    sightings: tuple[Sighting, ...] = ()  # that it was made with, by today's names

    @cached_property
    def by_name(self) -> dict[str, Block]:
        return {block.name: block for block in self.blocks}

    @cached_property
    def todays_names(self) -> dict[str, str]:
        """The reverse of `names`."""
        return {then: today for today, then in self.names.items()}

    def routes(self) -> dict[str, list[Stay]]:
        """The accepted stays by today's names: empty if unparked, absent if the block is new."""
        routes = self.plan.routes()
        return {today: routes.get(then, []) for today, then in self.names.items()}

    def departures(self) -> dict[str, str]:
        """The accepted exchanges by today's names, where both blocks are still there."""
        today, pairs = self.todays_names, self.plan.departures.items()
        return {today[a]: today[b] for a, b in pairs if a in today and b in today}

    def actions(self) -> tuple[Action, ...]:
        """The accepted actions by today's names, without the blocks that are gone."""
        today = self.todays_names
        renamed = (
            replace(action, blocks=tuple(today[name] for name in action.blocks if name in today))
            for action in self.plan.actions
        )
        return tuple(action for action in renamed if action.blocks)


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
    passing: tuple[PassingTrain, ...] = ()
    carried: Snapshot | None = None  # the period before, as it ends; its blocks stand at the start
    # This case going on into the next period's first morning. The horizon here ends at the seam.
    ahead: "Case | None" = field(default=None, compare=False, repr=False)
    # The planner's own table as JSON, so that timetable.csv keeps its spelling.
    typed_table: str = field(default="", compare=False, repr=False)

    def __post_init__(self) -> None:
        validate(self)

    @cached_property
    def by_name(self) -> dict[str, Block]:
        return {block.name: block for block in self.blocks}

    @cached_property
    def trains(self) -> dict[Train, tuple[Block, ...]]:
        """The rows of each train, by position where all have one and otherwise in row order."""
        trains: dict[Train, list[Block]] = {}
        for block in self.blocks:
            for direction in get_args(Direction):
                trains.setdefault(self.train_of(block, direction), []).append(block)
        return {train: _front_first(rows, train.direction) for train, rows in trains.items()}

    def with_settings(self, **changes: object) -> "Case":
        return replace(self, settings=self.settings.model_copy(update=changes))

    def train_of(self, block: Block, direction: Direction) -> Train:
        return Train.of(block, direction, by_platform=self.depot.layout is not None)

    @cached_property
    def horizon(self) -> tuple[Second, Second]:
        """When actions may happen."""
        times = event_times(self.blocks) or [60 * self.clock.origin]
        first, last = self.pins.horizon
        return (
            min(times) - _HORIZON_BEFORE if first is None else first,
            max(times) + _HORIZON_AFTER if last is None else last,
        )

    @cached_property
    def roster(self) -> dict[str, Shift | None]:
        """A layout's drivers by name, each with a shift or none."""
        assert self.depot.layout
        crew = self.depot.layout.crew
        if crew.shifts and not self.settings.drivers:
            return dict(crew.shifts)
        return {str(n + 1): None for n in range(self.settings.drivers or crew.drivers)}

    @cached_property
    def frozen_actions(self) -> tuple[Action, ...]:
        """What `freeze_until` keeps. Only thawed blocks may have other actions before it."""
        until, thawed = self.pins.freeze_until, set(self.pins.thawed)
        if until is None or self.accepted is None:
            return ()
        if self.pins.past is not None:
            return self.pins.past
        past = (action for action in self.accepted.actions() if action.start < 60 * until)
        return tuple(action for action in past if thawed.isdisjoint(action.blocks))

    @cached_property
    def sightings(self) -> tuple[Sighting, ...]:
        """In order: those in the frozen past of the accepted plan, and today's `found`."""
        if self.pins.freeze_until is None:
            return ()
        until = 60 * self.pins.freeze_until
        earlier = (s for s in (self.accepted.sightings if self.accepted else ()) if s.at <= until)
        return (*earlier, *([Sighting(until, self.pins.found)] if self.pins.found else []))

    def night_around(self, minute: Minute) -> tuple[Minute, Minute] | None:
        """The first and last minute of the night window that holds `minute`, if one does."""
        window, at = self.settings.night_window, 60 * minute
        seconds = 60 * ((window.end - window.start) % DAY)
        nights = self.clock.daily(60 * window.start, seconds, at, at)
        return next(((first // 60, last // 60) for first, last in nights), None)

    @cached_property
    def drivers_needed(self) -> int:
        arriving = (train.at for train in self.trains if train.direction == "in")
        times = sorted(at // 60 for at in arriving if at is not None)
        interval = self.settings.one_driver_interval
        return 1 if all(later - earlier >= interval for earlier, later in pairwise(times)) else 2

    @property
    def drivers(self) -> int:
        if self.depot.layout:
            return len(self.roster)
        return self.settings.drivers or self.drivers_needed

    @property
    def move_gap(self) -> int:
        gaps = self.settings.move_gap
        return gaps.one_driver if self.drivers == 1 else gaps.two_drivers


def _front_first(rows: list[Block], direction: Direction) -> tuple[Block, ...]:
    events = (block.arrival if direction == "in" else block.departure for block in rows)
    positions = [event.position if event else "" for event in events]
    if not all(position.isdecimal() for position in positions):
        return tuple(rows)
    return tuple(row for _, _, row in sorted(zip(map(int, positions), count(), rows)))

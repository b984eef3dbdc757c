"""The blocks that need a place."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

from shuntplan.model.clock import ALWAYS, FOREVER, WEEKDAYS, Minute, Second
from shuntplan.model.plan import End

_VISIT = re.compile(rf"(?<=.)@(start|{'|'.join(WEEKDAYS)}|\d\d-\d\d|\d{{4}})(\.\d+)?$")


def own_name(name: str) -> str:
    """Without what tells the visits of a recurring name apart, as in EF101@Tu."""
    return _VISIT.sub("", name)


@dataclass(frozen=True)
class Event:
    """An arrival or a departure."""

    time: Minute
    platform: str
    train: str = ""
    position: str = ""
    coupled: bool = False  # the column `detached` of an arrival, `attached` of a departure
    window: int = 0  # minutes that the block may wait on the platform
    second: int = 0  # past `time`; like `end`, only with a layout
    end: End | None = None  # of the platform, if not its `line`

    @property
    def at(self) -> Second:
        return 60 * self.time + self.second


@dataclass(frozen=True)
class Task:
    name: str  # unique within its block
    seconds: int


@dataclass(frozen=True)
class Block:
    name: str
    type: str
    size: Decimal
    arrival: Event | None
    departure: Event | None
    start_track: str | None = None  # set exactly when there is no arrival
    locked: bool = False  # keeps its departure under free matching
    unit: str = ""  # the number painted on it, as the table gives it; `name` may add a spell to it
    arrival_diagram: str = ""
    departure_diagram: str = ""  # of this row's departure, whichever block takes it
    # Only with a layout:
    tasks: tuple[Task, ...] = ()
    end_track: str | None = None  # where a block that remains should stand at the end
    start_train: str = ""  # standing blocks that share one are coupled

    @property
    def start(self) -> Minute:
        return self.arrival.time if self.arrival else ALWAYS

    @property
    def end(self) -> Minute:
        return self.departure.time if self.departure else FOREVER

    @property
    def events(self) -> tuple[Event, ...]:
        return tuple(event for event in (self.arrival, self.departure) if event)

    @property
    def painted(self) -> str:
        """What people in the yard know it by."""
        return self.unit or own_name(self.name)

    @property
    def detached(self) -> bool:
        return bool(self.arrival and self.arrival.coupled)

    def retimed(self, new_time: Callable[[Minute], Minute]) -> "Block":
        """With the minute of its arrival changed, and then that of its departure."""
        arrival, departure = (
            event and replace(event, time=new_time(event.time))
            for event in (self.arrival, self.departure)
        )
        return replace(self, arrival=arrival, departure=departure)


@dataclass(frozen=True)
class PassingTrain:
    """No move holds what it `uses`, and no block is there, up to, not including, `end`."""

    train: str
    start: Second
    end: Second
    uses: tuple[str, ...]  # places and junctions


def event_times(blocks: Iterable[Block]) -> list[Second]:
    return [event.at for block in blocks for event in block.events]


def rematch(blocks: Sequence[Block], departures: Mapping[str, str]) -> tuple[Block, ...]:
    """The timetable after each key of `departures` takes the departure listed for its value."""
    listed = {block.name: block.departure for block in blocks}
    return tuple(
        replace(block, departure=listed[departures[block.name]])
        if block.name in departures
        else block
        for block in blocks
    )

"""A plan: where every block stands, and in a yard with a layout how it gets there."""

from dataclasses import dataclass, field
from itertools import pairwise
from typing import Literal

from shuntplan.model.clock import Minute, Second

End = Literal["A", "B"]
Consist = tuple[str, ...]  # coupled blocks, from end A


@dataclass(frozen=True)
class Stay:
    """A block on one place. It is there in both its first and its last minute."""

    block: str
    place: str
    start: Minute  # ALWAYS with no arrival; after the arrival if it waits on the platform
    end: Minute  # FOREVER with no departure; before the departure if it waits on the platform
    enter: End | None = None  # only on a track with two ends, and not for an open start
    leave: End | None = None  # likewise, and not for an open end


@dataclass(frozen=True)
class Move:
    block: str
    time: Minute
    source: str
    target: str


ActionKind = Literal["arrive", "move", "reverse", "split", "couple", "task", "depart"]

END_TRACK = "end_track"  # the task that a block leaves undone if it ends on another track


@dataclass(frozen=True)
class Action:
    """A row of actions.csv. It holds its blocks, route and driver up to, not including, `end`."""

    start: Second
    end: Second
    kind: ActionKind
    blocks: tuple[str, ...]
    place: str  # where it starts
    route: tuple[str, ...] = ()  # the ends and junctions passed, such as ("G.B", "S1", "1.A")
    task: str = ""
    facility: str = ""
    driver: str = ""
    train: str = ""

    @property
    def target(self) -> str:
        """Where it ends."""
        return self.route[-1].rpartition(".")[0] if self.route else self.place


@dataclass(frozen=True)
class Undone:
    block: str
    task: str


@dataclass(frozen=True)
class Plan:
    """With a layout the actions are the plan, and all the rest follows from them."""

    stays: tuple[Stay, ...]  # by the blocks' rows, then by time
    unparked: tuple[str, ...] = ()
    # Block -> the block whose listed departure it takes. Only those that differ.
    departures: dict[str, str] = field(default_factory=dict)
    actions: tuple[Action, ...] = ()
    undone: tuple[Undone, ...] = ()

    @property
    def complete(self) -> bool:
        return not (self.unparked or self.undone)

    def routes(self) -> dict[str, list[Stay]]:
        """The stays of each parked block."""
        routes: dict[str, list[Stay]] = {}
        for stay in self.stays:
            routes.setdefault(stay.block, []).append(stay)
        return routes

    def moves(self) -> list[Move]:
        """All moves, in time order."""
        moves = (
            Move(block, second.start, first.place, second.place)
            for block, route in self.routes().items()
            for first, second in pairwise(route)
        )
        return sorted(moves, key=lambda move: move.time)

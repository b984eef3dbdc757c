"""A plan: where every block stands, minute by minute."""

from dataclasses import dataclass, field
from itertools import pairwise
from typing import Literal

from shuntplan._core.clock import Minute

End = Literal["A", "B"]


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


@dataclass(frozen=True)
class Plan:
    stays: tuple[Stay, ...]  # by the blocks' rows, then by time
    unparked: tuple[str, ...] = ()
    # Block -> the block whose listed departure it takes. Only those that differ.
    departures: dict[str, str] = field(default_factory=dict)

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

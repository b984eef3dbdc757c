"""What an override file demands of a plan, and what it says has happened."""

from dataclasses import dataclass, field
from typing import Any, Literal

from shuntplan.model.clock import ALWAYS, FOREVER, Minute, Second
from shuntplan.model.plan import Action, Consist


@dataclass(frozen=True)
class PinnedMove:
    block: str
    time: Minute
    to: str | None = None
    asked: Literal["early", "late"] | None = None  # set if `time` was worked out from this


@dataclass(frozen=True)
class PinnedTask:
    block: str
    task: str
    time: Minute | None = None  # it starts within this minute
    facility: str | None = None
    skip: bool = False  # it is left out, and does not count as undone


@dataclass(frozen=True)
class Closure:
    """No stay on the place may share a minute with it.

    With a layout it may name a junction or a facility, and lasts up to, not including, `end`.
    """

    place: str
    start: Minute = ALWAYS
    end: Minute = FOREVER
    facility: bool = False  # `place` names a facility, which may share its name with a track
    # Only with a layout:
    link: str = ""  # of a stuck switch: only the routes by this link of the junction are closed
    start_second: int = 0  # past `start`
    end_second: int = 0

    @property
    def span(self) -> tuple[Second, Second]:
        return 60 * self.start + self.start_second, 60 * self.end + self.end_second


@dataclass(frozen=True)
class Sighting:
    """What really stood on some tracks at a moment, whatever the actions before it say."""

    at: Second
    rows: dict[str, tuple[Consist, ...]]  # from end A

    @property
    def places(self) -> dict[str, str]:
        """Of each block that was seen."""
        return {name: place for place, row in self.rows.items() for c in row for name in c}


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
    thawed: tuple[str, ...] = ()  # blocks whose past cannot be as accepted: no freeze binds them
    past: tuple[Action, ...] | None = None  # with a layout: what can stand of the accepted past
    clearing: tuple[Action, ...] = ()  # later accepted actions that a move under way follows
    immobile: tuple[str, ...] = ()  # never moved from their first place
    actual: dict[str, str] = field(default_factory=dict)  # the first place, as it really was
    tasks: tuple[PinnedTask, ...] = ()
    late: dict[str, int] = field(default_factory=dict)  # minutes by train; the blocks have them
    failed: dict[str, Second] = field(default_factory=dict)  # by block
    off_duty: dict[str, Second] = field(default_factory=dict)  # by driver
    found: dict[str, tuple[Consist, ...]] = field(default_factory=dict)  # at `freeze_until`
    finished: bool = False  # the accepted plan is the record
    horizon: tuple[Second | None, Second | None] = (None, None)  # the setting, on the case's clock
    file: str = ""  # for messages
    text: str = field(default="", compare=False)  # the override file as it was typed
    # The file's keys as typed, less those that decisions.yaml writes itself: automatic,
    # moves, park, stay_on_platform, departures and waits.
    other_keys: dict[str, Any] = field(default_factory=dict)

"""A yard with a layout at one moment: all that later actions depend on."""

from dataclasses import dataclass
from decimal import Decimal

from shuntplan.model.clock import Second
from shuntplan.model.plan import Action, Consist, End


@dataclass(frozen=True)
class Standing:
    """A block in the yard. One that is in a move counts as where that move ends."""

    facing: End | None = None  # None is both ways
    driven: Second | None = None  # its arrival, or the end of its last action with a driver
    since: Second | None = None  # its arrival, or the end of the move that brought it
    # What its neighbours, also those that have left, keep between it and end A, and end B.
    clearance: tuple[Decimal, Decimal] = (Decimal(0), Decimal(0))
    reversed_last: bool = False  # its last action was a reversal


@dataclass(frozen=True)
class Snapshot:
    """After every action that starts before `at`."""

    at: Second
    rows: dict[str, tuple[Consist, ...]]  # of every place, from end A
    standing: dict[str, Standing]
    # In order, each action that still holds something at `at`, and each driver's last one. A split
    # names its whole consist here. They may name blocks that have departed.
    recent: tuple[Action, ...] = ()
    rested: frozenset[str] = frozenset()  # drivers who have had the break of the stretch in hand

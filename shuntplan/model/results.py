"""What the stages find out about a case, and how it came out of a run."""

from dataclasses import astuple, dataclass
from decimal import Decimal
from typing import Literal

from shuntplan.model.clock import Minute
from shuntplan.model.plan import Action, Plan, Undone
from shuntplan.model.problems import Problem

Column = tuple[int, tuple[int, ...]]  # a class of tracks, and stays in the order that they enter


@dataclass(frozen=True)
class Cost:
    """A plan's cost by term."""

    unparked: Decimal
    platforms: Decimal
    moves: Decimal
    mixed_types: Decimal
    broken_trains: Decimal
    penalties: Decimal
    tracks: Decimal
    changes: Decimal
    exchanges: Decimal
    waits: Decimal
    buffer: Decimal = Decimal(0)  # slack that falls short of the setting
    # Only with a layout:
    undone: Decimal = Decimal(0)
    couplings: Decimal = Decimal(0)  # splits too
    overstays: Decimal = Decimal(0)

    @property
    def total(self) -> Decimal:
        return sum(astuple(self), Decimal(0))

    @property
    def rank(self) -> tuple[Decimal, Decimal, Decimal]:
        """Lower is better: the unparked cost comes first, then the undone tasks."""
        return self.unparked, self.undone, self.total


@dataclass(frozen=True)
class Bound:
    """What the best plan costs at least."""

    unparked: Decimal
    total: Decimal
    undone: Decimal = Decimal(0)

    def proves(self, cost: Cost) -> bool:
        least = (self.unparked, self.undone, self.total)
        return all(spent <= limit for spent, limit in zip(cost.rank, least, strict=True))


@dataclass(frozen=True)
class Finding:
    """A result of one of the four checks."""

    check: Literal["drivers", "capacity", "connections", "groups", "length", "tasks"]
    sentence: str
    blocks: tuple[str, ...] = ()
    times: tuple[Minute, ...] = ()
    yaml: str = ""  # an override that would settle it
    settled: bool = False  # the plan in hand deals with it


@dataclass(frozen=True)
class Reason:
    """Why a block is unparked, or why an automatic decision was taken."""

    kind: Literal["unparked", "move", "platform", "exchange", "wait", "undone"]
    block: str
    time: Minute  # of the move, or the start of the stay or block
    sentence: str
    proven: bool = False  # for `unparked`: no plan leaves less unparked


@dataclass(frozen=True)
class Remedy:
    """An override that was tried, and gave a plan that passed the checker."""

    sentence: str
    yaml: str
    unparked: tuple[str, ...]  # what that plan leaves
    moves: int  # and how many automatic moves it makes
    undone: tuple[Undone, ...] = ()
    cost: Decimal | None = None  # of that plan; a rerun leaves less undone, or costs no more


@dataclass(frozen=True)
class Amendment:
    """A job that differs from the accepted plan's, as one person sees it."""

    who: str  # a driver or a facility
    change: Literal["cancelled", "added", "moved"]
    job: Action  # as accepted if it is cancelled, and otherwise as it is now
    was: Action | None = None  # the accepted job, if this one was moved or was another's


@dataclass(frozen=True)
class Analysis:
    drivers: int
    peak_stock: Decimal
    capacity: Decimal  # of the tracks
    crossings: int
    max_crossings: int
    findings: tuple[Finding, ...]
    plan: Plan  # the search's; it fixes the stays
    bound: Bound
    remedies: tuple[Remedy, ...]
    seconds: float  # of the time limit, spent
    hit_time_limit: bool
    stays_bound: Bound | None = None  # for the plan's stays, if the MIPs have had their turn
    pool: tuple[Column, ...] = ()  # good assignments of those stays, the plan's own first


@dataclass(frozen=True)
class Solution:
    plan: Plan
    status: Literal["optimal", "feasible"]
    cost: Cost
    bound: Decimal
    assignments: int | None
    equal_plans: int | None
    other_plans: tuple[Plan, ...]  # a few that cost the same
    could_be_unparked: tuple[str, ...]  # with the same stays and no more blocks unparked
    could_be_unparked_complete: bool
    reasons: tuple[Reason, ...]
    remedies: tuple[Remedy, ...]
    warnings: tuple[Problem, ...]  # of the inputs and of the checker
    hit_time_limit: bool  # the clock ended a search, so a rerun may differ
    stays_bound: Decimal | None = None  # for plans with the same stays; None with a layout
    assignments_complete: bool = False  # all were listed


@dataclass(frozen=True)
class Outcome:
    """A failed case has no current plan. Any other has every result, made from today's inputs."""

    case: str  # depot/period
    failed: bool = False
    problems: tuple[Problem, ...] = ()  # why it failed
    last_good: str | None = None  # when the old plan in the folder last-good/ was made
    # Set with `failed` if the run left the case out, and it is new or its inputs have changed.
    # Show it as "not planned": nothing is known to be wrong with it.
    pending: bool = False
    made: str | None = None  # when its results or its failure were made, as YYYY-MM-DD HH:MM
    finished: bool = False  # its accepted plan is the record, and it is never planned again

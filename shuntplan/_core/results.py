"""What the stages find out about a case."""

from dataclasses import astuple, dataclass
from decimal import Decimal
from typing import Literal

from shuntplan._core.clock import Minute
from shuntplan._core.plan import Plan
from shuntplan._core.problems import Problem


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

    @property
    def total(self) -> Decimal:
        return sum(astuple(self), Decimal(0))

    @property
    def rank(self) -> tuple[Decimal, Decimal]:
        """Lower is better: the unparked cost comes first."""
        return self.unparked, self.total


@dataclass(frozen=True)
class Bound:
    """What the best plan costs at least."""

    unparked: Decimal
    total: Decimal

    def proves(self, cost: Cost) -> bool:
        return cost.unparked <= self.unparked and cost.total <= self.total


@dataclass(frozen=True)
class Finding:
    """A result of one of the four checks."""

    check: Literal["drivers", "capacity", "connections", "groups"]
    sentence: str
    blocks: tuple[str, ...] = ()
    times: tuple[Minute, ...] = ()
    yaml: str = ""  # an override that would settle it
    settled: bool = False  # the plan in hand deals with it


@dataclass(frozen=True)
class Reason:
    """Why a block is unparked, or why an automatic decision was taken."""

    kind: Literal["unparked", "move", "platform", "exchange", "wait"]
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

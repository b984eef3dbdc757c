"""Everything that is shown about a case, worked out once for all the formats."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from pathlib import PurePath
from typing import Any, ClassVar, NamedTuple

import yaml

from shuntplan._formats.accepted.recognise import recognise
from shuntplan._formats.accepted.stored import issue_of
from shuntplan._reports.pins.document import Document
from shuntplan._reports.pins.edits import Edit, edit_for
from shuntplan._reports.views.changes import Changes, Difference, changes_since
from shuntplan._reports.views.runs import DelayedRuns
from shuntplan._reports.views.units import Units
from shuntplan.model.case import Accepted, Case
from shuntplan.model.clock import Minute
from shuntplan.model.plan import Consist, Plan, Stay
from shuntplan.model.results import Analysis, Solution
from shuntplan.model.timetable import Block, rematch

# From which minute a block stands how far from the buffer stop, or from end B.
Positions = list[tuple[Minute, Decimal]]


@dataclass(frozen=True)
class Figure:
    """How much of some work the plan has."""

    label: str  # for a tile: "Platform nights"
    number: int
    noun: str  # for a sentence, in the singular: "platform night"


@dataclass(frozen=True)
class Decision:
    kind: str  # as in Reason
    block: str
    time: Minute
    what: str
    pinned: bool
    why: str
    yaml: str  # pins all the decisions of its block


class Fetch(NamedTuple):
    """When and where a block sets out for its departure."""

    minute: Minute
    place: str


@dataclass(frozen=True)
class PlanReport(ABC):
    """What both kinds of plan have. A subclass for each fills in the rest."""

    case: Case
    analysis: Analysis
    solution: Solution
    units: Units
    no_overrides: bool = False  # the case's override file was left out

    moves_term: ClassVar[str]  # of the cost
    usual_checks: ClassVar[tuple[str, ...]] = ()  # that are listed even if they find nothing

    @property
    @abstractmethod
    def positions(self) -> Mapping[Stay, Positions]:
        """Of every stay that the timeline draws."""

    @property
    @abstractmethod
    def period(self) -> tuple[Minute, Minute] | None:
        """The first and the last event, if anything happens."""

    @property
    @abstractmethod
    def work(self) -> list[Figure]:
        """The moves come first."""

    @property
    @abstractmethod
    def robustness(self) -> DelayedRuns: ...

    @abstractmethod
    def pin(self, block: str) -> dict[str, Any]:
        """The override keys that keep all that the plan does with the block."""

    @abstractmethod
    def courses(self, blocks: Sequence[Block], plan: Plan) -> dict[str, str]:
        """A line for each parked block, which is the same in two plans if it has not changed."""

    @abstractmethod
    def room(self, place: str) -> tuple[Decimal, bool]:
        """What fits on a place, and whether blocks may be left there."""

    @abstractmethod
    def rows_before(self, minute: Minute) -> Mapping[str, Sequence[Consist]]:
        """What is on each place as the minute begins: from its only way out, or from end A."""

    @abstractmethod
    def fetched(self, block: str) -> Fetch:
        """Of a block that departs."""

    @property
    def news(self) -> list[str]:
        """What a supervisor must know before all else."""
        return []

    @property
    def decisions(self) -> list[Decision]:
        """In time order, where no sheet lists them."""
        return []

    @property
    def scope(self) -> str:
        """Of the plans that a proof is about, if not all."""
        return ""

    @property
    def crossings(self) -> str:
        return ""

    @property
    def could_be_unparked(self) -> str:
        return ""

    @property
    def equal_plans(self) -> str:
        return ""

    @property
    def plan(self) -> Plan:
        return self.solution.plan

    @property
    def start(self) -> Minute:
        """Of the period, even if nothing happens in it."""
        return self.period[0] if self.period else self.case.clock.origin

    @property
    def complete(self) -> bool:
        return self.plan.complete

    @cached_property
    def blocks(self) -> dict[str, Block]:
        """The timetable that the plan serves, after its exchanges."""
        return {block.name: block for block in rematch(self.case.blocks, self.plan.departures)}

    @cached_property
    def routes(self) -> dict[str, list[Stay]]:
        return self.plan.routes()

    @cached_property
    def drawn(self) -> dict[str, list[Stay]]:
        """The routes, and the stays of unparked blocks that are in the yard all the same."""
        others = tuple(stay for stay in self.positions if stay.block not in self.routes)
        return self.routes | Plan(others).routes()

    @property
    def stuck(self) -> list[str]:
        """The unparked blocks that are in the yard, and miss their departure."""
        return [name for name in self.plan.unparked if name in self.drawn]

    def diagram(self, block: str) -> str:
        """The one on which the block leaves."""
        return self.case.by_name[self.plan.departures.get(block, block)].departure_diagram

    @property
    def in_force(self) -> Accepted | None:
        """The plan whose sheets people hold. One for an earlier date only guides this one."""
        accepted = self.case.accepted
        return accepted if accepted and not accepted.shift else None

    @cached_property
    def issue(self) -> int:
        """The number that accepting this plan gives it."""
        return issue_of(self.case, self.plan)

    def decided(self, kind: str) -> int:
        return sum(decision.kind == kind for decision in self.decisions)

    def notes(self) -> list[tuple[str, str]]:
        """Blocks, each with a further sentence for its panel on the page."""
        return []

    @property
    def override_path(self) -> str:
        return f"config/overrides/{self.case.name}{PurePath(self.case.pins.file).suffix or '.yaml'}"

    @cached_property
    def overrides(self) -> Document:
        return Document(self.case.pins.text)

    def edit_of(self, change: str) -> Edit | None:
        """What writes some YAML into the override file. None if there is nothing to copy."""
        keys = yaml.safe_load(change)
        return edit_for(self.overrides, keys) if keys and not self.no_overrides else None

    @cached_property
    def changes(self) -> Changes | None:
        """None if no accepted plan steers this one."""
        accepted = self.case.accepted
        return self.changes_since(accepted, self.plan) if accepted else None

    def changes_since(self, accepted: Accepted, plan: Plan) -> Changes:
        """Of this plan, or of another for its case."""
        return changes_since(self.case, accepted, plan, self.courses, self.units)

    def as_accepted(self, case: Case) -> Accepted:
        """For the plans of that case to be compared with. A swap gives its blocks other names."""
        names = {name: name for name in self.blocks}
        if list(case.by_name) != list(names):
            names = recognise(case.blocks, self.case.blocks)
        return Accepted(self.case.blocks, self.plan, names)

    @cached_property
    def alternatives(self) -> list[list[Difference]]:
        """How each plan of the same cost differs."""
        own = self.as_accepted(self.case)
        found = (self.changes_since(own, plan).plan for plan in self.solution.other_plans)
        return [differences for differences in found if differences]

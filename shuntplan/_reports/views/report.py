"""Everything that is shown about a case, worked out once for all the formats."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from shuntplan._formats import handoff
from shuntplan._reports.views.calendar import Step, calendar
from shuntplan._reports.views.changes import Changes, Difference, alternatives, changes_since
from shuntplan._reports.views.decisions import Decision, decisions
from shuntplan._reports.views.robustness import Robustness, assess
from shuntplan._reports.views.yard import Positions, positions
from shuntplan.model.case import Case
from shuntplan.model.clock import ALWAYS, Minute
from shuntplan.model.plan import Plan, Stay
from shuntplan.model.results import Analysis, Solution
from shuntplan.model.timetable import Block, rematch


@dataclass(frozen=True)
class Report:
    case: Case
    analysis: Analysis
    solution: Solution

    @classmethod
    def load(cls, folder: Path) -> "Report":
        load = handoff.load
        return cls(load(folder, Case), load(folder, Analysis), load(folder, Solution))

    @property
    def plan(self) -> Plan:
        return self.solution.plan

    @cached_property
    def blocks(self) -> dict[str, Block]:
        """The timetable that the plan serves, after its exchanges."""
        return {block.name: block for block in rematch(self.case.blocks, self.plan.departures)}

    @cached_property
    def positions(self) -> dict[Stay, Positions]:
        return positions(self.case, self.plan)

    @cached_property
    def steps(self) -> list[Step]:
        return calendar(self.case, self.plan, self.positions)

    @cached_property
    def period(self) -> tuple[Minute, Minute] | None:
        """The first and the last event, if anything happens."""
        times = [step.time for step in self.steps if step.time != ALWAYS]
        return (times[0], times[-1]) if times else None

    @cached_property
    def decisions(self) -> list[Decision]:
        return decisions(self.case, self.plan, self.solution.reasons)

    def decided(self, kind: str) -> int:
        return sum(decision.kind == kind for decision in self.decisions)

    @cached_property
    def robustness(self) -> Robustness:
        return assess(self.case, self.plan)

    @cached_property
    def changes(self) -> Changes | None:
        """None if no plan has been accepted."""
        accepted = self.case.accepted
        return changes_since(self.case, accepted, self.plan) if accepted else None

    @cached_property
    def alternatives(self) -> list[list[Difference]]:
        return alternatives(self.case, self.plan, self.solution.other_plans)

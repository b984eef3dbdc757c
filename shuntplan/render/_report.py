"""Everything that is shown about a case, worked out once for all the formats."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from shuntplan._core.case import Case
from shuntplan._core.clock import ALWAYS, Minute
from shuntplan._core.plan import Plan, Stay
from shuntplan._core.results import Analysis, Solution
from shuntplan._core.timetable import Block, rematch
from shuntplan._store import handoff
from shuntplan.render._calendar import Step, calendar
from shuntplan.render._changes import Changes, Difference, alternatives, changes_since
from shuntplan.render._decisions import Decision, decisions
from shuntplan.render._robustness import Robustness, assess
from shuntplan.render._yard import Positions, positions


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

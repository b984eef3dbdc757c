"""What the planner asks of an engine. There is one for each kind of depot."""

from collections.abc import Collection, Mapping
from typing import Protocol, TypeVar

from shuntplan._solving.deadline import Deadline
from shuntplan.check import check_plan
from shuntplan.model.case import Case
from shuntplan.model.clock import Minute
from shuntplan.model.plan import Plan
from shuntplan.model.problems import Problem
from shuntplan.model.results import Analysis, Cost, Solution
from shuntplan.model.spots import Spots

Choices = TypeVar("Choices")
Departures = Mapping[str, tuple[Minute, Minute]]  # the earliest and latest that a block may get


class Engine(Protocol[Choices]):
    """Its methods import what they need, so that no step pays for the libraries of another."""

    listing_share: float  # of the time limit

    def prepare(self) -> None:
        """Loads the kernels, or compiles them at their first use on a machine."""

    def first_minute(self, case: Case) -> Minute:
        """From when the standing blocks are there."""

    def sidings(self, case: Case) -> Collection[str]:
        """Where a block may stand at the start."""

    def with_past(self, case: Case, spots: Spots) -> Case:
        """The case with all that follows from `immobile` and from the freeze."""

    def check_pins(
        self, case: Case, spots: Spots, skipped: Collection[str], open_departures: Departures
    ) -> None:
        """Reports the pins that cannot hold, except those of the blocks in `skipped`."""

    def check_freeze(self, case: Case, spots: Spots) -> None:
        """Reports what contradicts the frozen past of the accepted plan."""

    def analyse(self, case: Case, seconds: float) -> Analysis:
        """The checks and a bound."""

    def options(self, case: Case, analysis: Analysis, deadline: Deadline) -> Choices:
        """What `solve` chooses from."""

    def solve(self, case: Case, analysis: Analysis, options: Choices, seconds: float) -> Solution:
        """The plan, which has passed the checker, with what is proven of it and its reasons."""

    def cost(self, case: Case, plan: Plan) -> Cost: ...


def is_valid(case: Case, plan: Plan) -> bool:
    return all(problem.severity != "error" for problem in check_plan(case, plan))


def verified(case: Case, plan: Plan) -> list[Problem]:
    """The checker's warnings. An error is a fault in shuntplan, never in the user's files."""
    problems = check_plan(case, plan)
    if errors := [str(problem) for problem in problems if problem.severity == "error"]:
        raise RuntimeError(f"The checker refused a plan for {case.name}: {' '.join(errors[:5])}")
    return problems

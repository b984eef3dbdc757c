"""The engine for a yard without a layout."""

from collections.abc import Collection
from typing import TYPE_CHECKING

from shuntplan._parking.pins.freeze import check_freeze
from shuntplan._parking.pins.places import check_pins
from shuntplan._parking.rules.cost import cost_of
from shuntplan._solving.deadline import Deadline
from shuntplan.model.case import Case
from shuntplan.model.clock import ALWAYS, Minute
from shuntplan.model.results import Analysis, Solution
from shuntplan.model.spots import Spots

if TYPE_CHECKING:
    from shuntplan._parking.rules.assignments import Assignments


class ParkingEngine:
    listing_share = 0.1
    check_pins = staticmethod(check_pins)
    check_freeze = staticmethod(check_freeze)
    cost = staticmethod(cost_of)

    def prepare(self) -> None:
        from shuntplan._parking.columns.pricing import compile_pricing
        from shuntplan._parking.search import compile_search

        compile_pricing()
        compile_search()

    def first_minute(self, case: Case) -> Minute:
        return ALWAYS

    def sidings(self, case: Case) -> Collection[str]:
        return case.depot.tracks

    def with_past(self, case: Case, spots: Spots) -> Case:
        return case

    def analyse(self, case: Case, seconds: float) -> Analysis:
        from shuntplan._parking.analysis import analyse_parking

        self.prepare()
        return analyse_parking(case, Deadline(seconds))

    def options(self, case: Case, analysis: Analysis, deadline: Deadline) -> "Assignments":
        from shuntplan._parking.columns.listing import list_assignments

        return list_assignments(case, analysis.plan, analysis.pool, deadline)

    def solve(
        self, case: Case, analysis: Analysis, options: "Assignments", seconds: float
    ) -> Solution:
        from shuntplan._parking.solution import solve_parking

        return solve_parking(case, analysis, options, Deadline(seconds))

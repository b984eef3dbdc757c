"""The engine for a yard with a layout."""

from collections.abc import Collection
from dataclasses import replace

from shuntplan._solving.deadline import Deadline
from shuntplan._solving.engine import Departures
from shuntplan.model.case import Case
from shuntplan.model.clock import Minute
from shuntplan.model.layout import Route
from shuntplan.model.plan import Plan
from shuntplan.model.results import Analysis, Cost, Solution
from shuntplan.model.spots import Spots
from shuntplan.model.timetable import rematch


class ShuntingEngine:
    listing_share = 0.0

    def prepare(self) -> None:
        from shuntplan._shunting.search import compile_search

        compile_search()

    def first_minute(self, case: Case) -> Minute:
        return case.horizon[0] // 60

    def sidings(self, case: Case) -> Collection[str]:
        from shuntplan._shunting.rules.permits import sidings_of

        return sidings_of(case)

    def with_past(self, case: Case, spots: Spots) -> Case:
        from shuntplan._shunting.pins.freeze import with_thawed

        # No other block may be sent in an immobile one's place, nor it in another's.
        immobile = case.pins.immobile
        blocks = tuple(replace(b, locked=True) if b.name in immobile else b for b in case.blocks)
        case = replace(case, blocks=blocks)
        freeze = spots.get(("freeze_until", None))
        return with_thawed(case, freeze) if freeze else case

    def check_pins(
        self, case: Case, spots: Spots, skipped: Collection[str], open_departures: Departures
    ) -> None:
        from shuntplan._shunting.pins.checks import check_shunting_pins

        matched = replace(case, blocks=rematch(case.blocks, case.pins.departures))
        check_shunting_pins(matched, spots, skipped, open_departures)

    def check_freeze(self, case: Case, spots: Spots) -> None:
        from shuntplan._shunting.pins.freeze import check_freeze

        check_freeze(case, spots)

    def analyse(self, case: Case, seconds: float) -> Analysis:
        from shuntplan._shunting import planning

        return planning.analyse(case, Deadline(seconds))

    def options(self, case: Case, analysis: Analysis, deadline: Deadline) -> tuple[Route, ...]:
        from shuntplan._shunting.routes import list_routes

        return list_routes(case)

    def solve(
        self, case: Case, analysis: Analysis, options: tuple[Route, ...], seconds: float
    ) -> Solution:
        from shuntplan._shunting import planning

        self.prepare()
        return planning.solve(case, analysis, options, Deadline(seconds))

    def cost(self, case: Case, plan: Plan) -> Cost:
        from shuntplan._shunting.rules.cost import cost_of

        return cost_of(case, plan)

"""What is said about a parking plan."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

from shuntplan._reports.parking.calendar import Step, calendar
from shuntplan._reports.parking.decisions import block_keys, decisions
from shuntplan._reports.parking.positions import positions
from shuntplan._reports.parking.robustness import Robustness, assess
from shuntplan._reports.views.report import Decision, Figure, PlanReport, Positions
from shuntplan.model.case import Case, Pins
from shuntplan.model.clock import ALWAYS, Minute
from shuntplan.model.plan import Plan, Stay
from shuntplan.model.timetable import Block, rematch


class ParkingReport(PlanReport):
    @cached_property
    def positions(self) -> dict[Stay, Positions]:
        return positions(self.case, self.plan)

    @cached_property
    def steps(self) -> list[Step]:
        return calendar(self.case, self.plan)

    @cached_property
    def period(self) -> tuple[Minute, Minute] | None:
        times = [step.time for step in self.steps if step.time != ALWAYS]
        return (times[0], times[-1]) if times else None

    @cached_property
    def decisions(self) -> list[Decision]:
        return decisions(self.case, self.plan, self.solution.reasons)

    @property
    def work(self) -> list[Figure]:
        always = [
            Figure("Moves", self.decided("move"), "move"),
            Figure("Platform nights", self.decided("platform"), "platform night"),
        ]
        rare = [
            Figure("Exchanged departures", self.decided("exchange"), "exchanged departure"),
            Figure("Waits on platforms", self.decided("wait"), "wait"),
        ]
        return always + [figure for figure in rare if figure.number]

    @cached_property
    def robustness(self) -> Robustness:
        return assess(self.case, self.plan)

    def pin(self, block: str) -> dict[str, Any]:
        return block_keys(self._unpinned, self.plan, self.routes.get(block, []), block, tracks=True)

    @cached_property
    def _unpinned(self) -> Case:
        """All places are named anyway, so no pin need be looked up for each block."""
        return replace(self.case, pins=Pins())

    def notes(self) -> list[tuple[str, str]]:
        fragile = zip(self.robustness.fragile, self.robustness.fragile_sentences, strict=True)
        return [(slack.block, sentence) for slack, sentence in fragile]

    def courses(self, blocks: Sequence[Block], plan: Plan) -> dict[str, str]:
        """Leaves out the times that the timetable sets."""
        routes = plan.routes()
        return {
            block.name: ", ".join(self._course(block, routes[block.name]))
            for block in rematch(blocks, plan.departures)
            if block.name in routes
        }

    def _course(self, block: Block, route: list[Stay]) -> Iterator[str]:
        if wait := route[0].start - block.start:
            yield f"waits {wait} min after arrival"
        yield _place(route[0])
        for stay in route[1:]:
            yield f"at {self.case.clock.short(stay.start)} to {_place(stay)}"
        if wait := block.end - route[-1].end:
            yield f"waits {wait} min before departure"


def _place(stay: Stay) -> str:
    ends = [f"{way} {end}" for way, end in (("in", stay.enter), ("out", stay.leave)) if end]
    return f"{stay.place} ({', '.join(ends)})" if ends else stay.place

"""What is said about a parking plan."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from functools import cached_property
from itertools import groupby
from typing import Any

from shuntplan._reports.parking.calendar import Step, calendar
from shuntplan._reports.parking.decisions import block_keys, decisions
from shuntplan._reports.parking.positions import positions
from shuntplan._reports.parking.robustness import Robustness
from shuntplan._reports.views.nights import Day, dated_time, spanning
from shuntplan._reports.views.report import Decision, Fetch, Figure, PlanReport, Positions
from shuntplan._reports.views.words import count, listing
from shuntplan.model.case import Case, Pins
from shuntplan.model.clock import ALWAYS, DAY, Minute
from shuntplan.model.plan import Consist, Plan, Stay
from shuntplan.model.timetable import Block, rematch


class ParkingReport(PlanReport):
    moves_term = "Automatic moves"
    usual_checks = ("drivers", "capacity", "connections", "groups")

    @cached_property
    def positions(self) -> dict[Stay, Positions]:
        return positions(self.case, self.plan)

    @cached_property
    def steps(self) -> list[Step]:
        steps = calendar(self.case, self.plan)
        return [replace(s, note=self.units.said(s.note)) if s.note else s for s in steps]

    @cached_property
    def nights(self) -> dict[Day, list[Step]]:
        """The first one also has what stands at the start."""
        clock, start = self.case.clock, self.start
        nights = groupby(self.steps, lambda step: Day.of_night(clock, max(step.time, start)))
        return {night: list(steps) for night, steps in nights}

    def diagram_of(self, step: Step) -> str:
        arrives = step.action in ("arrives", "shunts in")
        return step.block.arrival_diagram if arrives else self.diagram(step.block.name)

    @cached_property
    def period(self) -> tuple[Minute, Minute] | None:
        times = [step.time for step in self.steps if step.time != ALWAYS]
        return (times[0], times[-1]) if times else None

    @cached_property
    def decisions(self) -> list[Decision]:
        found = decisions(self.case, self.plan, self.solution.reasons)
        units = self.units
        return [replace(d, what=units.said(d.what), why=units.keyed(d.why)) for d in found]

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
        return Robustness(self.case, self.plan)

    @property
    def scope(self) -> str:
        return "" if self.case.settings.automatic else " with only the pinned decisions"

    @property
    def crossings(self) -> str:
        crossings = count(self.analysis.crossings, "crossing")
        return f"The timetable has {crossings} of {self.analysis.max_crossings:,} possible."

    @property
    def could_be_unparked(self) -> str:
        left, complete = set(self.plan.unparked), self.solution.could_be_unparked_complete
        others = [self.units.visit(n) for n in self.solution.could_be_unparked if n not in left]
        if not others:
            return "With these decisions, no other block could be left out instead." * complete
        return (
            f"With these decisions, any of these could be left out instead: "
            f"{listing(others, most=len(others))}." + " There may be more." * (not complete)
        )

    @property
    def equal_plans(self) -> str:
        equal = self.solution.equal_plans
        if equal is None:
            return "Plans of equal cost were not counted, for want of a proof or of time."
        more = " or more" if equal >= self.case.settings.equal_plans_cap else ""
        if equal == 1 and not more:
            return "With these decisions no other plan costs the same, apart from like tracks."
        return f"With these decisions, {equal:,}{more} plans have this cost."

    def room(self, place: str) -> tuple[Decimal, bool]:
        return self.case.depot.capacity(place), True

    def rows_before(self, minute: Minute) -> dict[str, list[Consist]]:
        def depth(stay: Stay) -> Decimal:
            return next(at for since, at in reversed(self.positions[stay]) if since < minute)

        rows: dict[str, list[Consist]] = {}
        there = (stay for stay in self.positions if stay.start < minute <= stay.end)
        for stay in sorted(there, key=depth, reverse=True):
            rows.setdefault(stay.place, []).append((stay.block,))
        return rows

    def fetched(self, block: str) -> Fetch:
        last = self.routes[block][-1]
        return Fetch(last.end, last.place)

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
        clock = self.case.clock
        first, last = clock.origin, clock.origin + clock.days * DAY - 1
        clock = spanning(clock, max(block.start, first), min(block.end, last))
        for stay in route[1:]:
            yield f"at {dated_time(clock, stay.start)} to {_place(stay)}"
        if wait := block.end - route[-1].end:
            yield f"waits {wait} min before departure"


def _place(stay: Stay) -> str:
    ends = [f"{way} {end}" for way, end in (("in", stay.enter), ("out", stay.leave)) if end]
    return f"{stay.place} ({', '.join(ends)})" if ends else stay.place

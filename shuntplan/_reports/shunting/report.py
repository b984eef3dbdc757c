"""What is said about a shunting plan."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

from shuntplan._reports.shunting.changes import changed_actions, courses_of
from shuntplan._reports.shunting.duties import Duty, duties_of
from shuntplan._reports.shunting.jobs import Job, beside, jobs_of
from shuntplan._reports.shunting.pins import pin_keys
from shuntplan._reports.shunting.robustness import Lateness, assess
from shuntplan._reports.shunting.schematic.ink import Ink
from shuntplan._reports.shunting.schematic.shapes import schematic_of
from shuntplan._reports.shunting.standing import Standing, positions, standings
from shuntplan._reports.views.changes import Changes
from shuntplan._reports.views.report import Decision, Figure, PlanReport, Positions
from shuntplan._shunting.rules.itineraries import itineraries, moves_by_block
from shuntplan._shunting.rules.states import Played, play
from shuntplan._shunting.rules.wording import moment
from shuntplan.model.clock import ALWAYS, FOREVER, Minute, Second
from shuntplan.model.plan import Action, Plan, Stay
from shuntplan.model.timetable import Block


class ShuntingReport(PlanReport):
    @cached_property
    def played(self) -> list[Played]:
        return list(play(self.case, self.plan.actions))

    @cached_property
    def jobs(self) -> list[Job]:
        """One for each action."""
        return jobs_of(self.case, self.played)

    @cached_property
    def span(self) -> tuple[Second, Second] | None:
        """From the start of the first action to the end of the last."""
        actions = self.plan.actions
        return (actions[0].start, max(action.end for action in actions)) if actions else None

    @cached_property
    def period(self) -> tuple[Minute, Minute] | None:
        events = (event for b in self.case.blocks for event in (b.arrival, b.departure) if event)
        times = [*(self.span or ()), *(event.at for event in events)]
        return (min(times) // 60, -(-max(times) // 60)) if times else None

    @cached_property
    def duties(self) -> list[Duty]:
        return duties_of(self.case, self.jobs, self.span or (0, 0))

    @cached_property
    def ink(self) -> Ink:
        return Ink(schematic_of(self.case.depot))

    @cached_property
    def standings(self) -> list[Standing]:
        return standings(self.case, self.played)

    @cached_property
    def positions(self) -> Mapping[Stay, Positions]:
        moves, stays = moves_by_block(self.plan.actions), list(self.plan.stays)
        for name in self.plan.unparked:
            if track := self.blocks[name].start_track:  # it stands there all the same
                end = moves[name][0].start // 60 if name in moves else FOREVER
                stays.append(Stay(name, track, ALWAYS, end))
        return positions(self.case, self.played, self.standings, stays)

    @property
    def decisions(self) -> list[Decision]:
        """The sheets list all that is decided."""
        return []

    @property
    def work(self) -> list[Figure]:
        kinds = Counter(action.kind for action in self.plan.actions)
        others = [
            Figure("Reversals", kinds["reverse"], "reversal"),
            Figure("Splits", kinds["split"], "split"),
            Figure("Couplings", kinds["couple"], "coupling"),
            Figure("Tasks done", kinds["task"], "task"),
        ]
        return [Figure("Moves", kinds["move"], "move"), *(f for f in others if f.number)]

    @cached_property
    def robustness(self) -> Lateness:
        return assess(self.case, self.plan, self.jobs)

    @cached_property
    def changes(self) -> Changes | None:
        accepted, by_block = self.case.accepted, super().changes
        if accepted is None or by_block is None:
            return None
        actions = changed_actions(self.case, accepted.actions(), self.plan.actions)
        return replace(by_block, actions=actions)

    @cached_property
    def _itineraries(self) -> dict[str, list[Action]]:
        return itineraries(self.played)

    def pin(self, block: str) -> dict[str, Any]:
        if block not in self.routes:
            return {}
        return pin_keys(self.case, self.plan, block, self._itineraries.get(block, []))

    def notes(self) -> list[tuple[str, str]]:
        return [
            (name, f"{'Departs' if self.blocks[name].departure else 'Remains'} instead of {other}.")
            for name, other in self.plan.departures.items()
            if name in self.routes
        ]

    def courses(self, blocks: Sequence[Block], plan: Plan) -> dict[str, str]:
        return courses_of(blocks, plan)

    def moment(self, second: Second) -> str:
        return moment(self.case, second)

    def until(self, action: Action) -> str:
        return beside(self.case, action.end, action)

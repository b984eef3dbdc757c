"""What is said about a shunting plan."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from functools import cached_property
from typing import Any

from shuntplan._reports.shunting.courses import courses_of, pin_keys
from shuntplan._reports.shunting.footprints import Footprint, footprints, positions
from shuntplan._reports.shunting.instructions import Instruction, instructions_of, plain
from shuntplan._reports.shunting.issued import Issued, changed_actions
from shuntplan._reports.shunting.news import in_the_way, mended, news, stranded
from shuntplan._reports.shunting.robustness import Lateness
from shuntplan._reports.shunting.schematic import schematic_of
from shuntplan._reports.shunting.schematic.ink import Ink
from shuntplan._reports.shunting.sheets import Duty, Line, Sheet, duties_of, lines_of, sheets_of
from shuntplan._reports.shunting.slips import Marker, Slip, slip_of
from shuntplan._reports.views.changes import Changes
from shuntplan._reports.views.nights import dated_time
from shuntplan._reports.views.report import Fetch, Figure, PlanReport, Positions
from shuntplan._shunting.rules.amendments import amendments
from shuntplan._shunting.rules.crew import breaks
from shuntplan._shunting.rules.durations import layout_of
from shuntplan._shunting.rules.permits import is_siding
from shuntplan._shunting.rules.states import Played, itineraries, play, state_at
from shuntplan.model.clock import Minute
from shuntplan.model.plan import Action, Consist, Plan, Stay
from shuntplan.model.results import Amendment
from shuntplan.model.timetable import Block, event_times

_UNBROKEN = 600  # seconds: a shorter stop on a siding is part of the trip


class ShuntingReport(PlanReport):
    moves_term = "Moves"

    @cached_property
    def played(self) -> list[Played]:
        return list(play(self.case, self.plan.actions))

    @cached_property
    def jobs(self) -> list[Instruction]:
        """One for each action."""
        jobs = instructions_of(self.case, self.plan, self.played)
        for index, room in self._room_to_make.items():
            note = "; ".join(filter(None, (f"first {room}", jobs[index].note)))
            jobs[index] = replace(jobs[index], note=note)
        return jobs

    @cached_property
    def _room_to_make(self) -> dict[int, str]:
        return dict(in_the_way(self, self.played, self._issued.stops)) if self._is_amended else {}

    @cached_property
    def period(self) -> tuple[Minute, Minute] | None:
        times = event_times(self.case.blocks)
        times += (time for action in self.plan.actions for time in (action.start, action.end))
        return (min(times) // 60, -(-max(times) // 60)) if times else None

    @cached_property
    def duties(self) -> list[Duty]:
        """They are measured from the first action to the last."""
        actions = self.plan.actions
        first = actions[0].start if actions else 60 * self.start
        last = max((action.end for action in actions), default=first)
        return duties_of(self.case, self.jobs, breaks(self.case, self.played), (first, last))

    @cached_property
    def sheets(self) -> list[list[Sheet]]:
        """Of each duty."""
        return [list(sheets_of(self.case, duty, self._lines(duty))) for duty in self.duties]

    @cached_property
    def slips(self) -> list[Slip]:
        """For everyone, if a plan is in force: also for those who are no longer on the roster."""
        if self.in_force is None:
            return []
        # A facility whose tasks are done by drivers has nobody to hand one to.
        staffed = {name for name, f in layout_of(self.case).facilities.items() if not f.driver}
        duties = [duty for duty in self.duties if duty.kind == "driver" or duty.name in staffed]
        known = {duty.name for duty in duties}
        gone = {a.who: a.job for a in self._amendments if a.who not in known}
        for name, job in gone.items():
            duties.append(Duty("driver" if job.driver == name else "facility", name, [], (0, 0)))
        return [slip_of(self, duty, self._lines(duty)) for duty in duties]

    def _lines(self, duty: Duty) -> list[Line]:
        lines = lines_of(self.case.clock, duty)
        if self._is_amended:
            lines = Marker(self, self._issued, self._amendments).marked(duty, lines)
        return list(lines)

    @cached_property
    def news(self) -> list[str]:
        clock, actions = self.case.clock, self.plan.actions
        return [
            *news(self, self.slips),
            *stranded(self, self.played),
            *(
                f"Before {dated_time(clock, actions[index].start // 60)}, {room}."
                for index, room in self._room_to_make.items()
            ),
            *mended(self),
        ]

    @cached_property
    def _amendments(self) -> list[Amendment]:
        return amendments(self.case, self.plan.actions) if self.in_force else []

    @property
    def _is_amended(self) -> bool:
        return bool(self._amendments or (self.in_force and self.in_force.issue != self.issue))

    @cached_property
    def _issued(self) -> Issued:
        assert self.case.accepted
        return Issued(self.case, self.case.accepted)

    def room(self, place: str) -> tuple[Decimal, bool]:
        section = layout_of(self.case).sections[place]
        return section.length, is_siding(section)

    def rows_before(self, minute: Minute) -> dict[str, Sequence[Consist]]:
        done = bisect_left(self.played, 60 * minute, key=lambda step: step.action.start)
        if done < len(self.played):
            state = self.played[done].before
        else:
            state = state_at(self.case, self.plan.actions, 60 * minute)
        layout = layout_of(self.case)
        return {
            place: [c[::-1] for c in row[::-1]] if layout.deepest_end(place) == "A" else row
            for place, row in state.rows.items()
        }

    def fetched(self, block: str) -> Fetch:
        *earlier, first = self._itineraries[block]
        for action in reversed(earlier):
            rests = action.kind == "task" or first.start - action.end >= _UNBROKEN
            if rests and self.room(action.target)[1]:
                break
            first = action
        return Fetch(first.start // 60, first.place)

    @cached_property
    def ink(self) -> Ink:
        return Ink(schematic_of(self.case.depot))

    @cached_property
    def footprints(self) -> list[Footprint]:
        return footprints(self.case, self.played)

    @cached_property
    def positions(self) -> Mapping[Stay, Positions]:
        return positions(self.case, self.plan, self.footprints)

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
        return Lateness(self.case, self.plan, [plain(j.words, self.units) for j in self.jobs])

    @cached_property
    def changes(self) -> Changes | None:
        if by_block := super().changes:
            return replace(by_block, actions=changed_actions(self, self._issued, self.jobs))
        return None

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

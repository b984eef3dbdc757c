"""What is said about a shunting plan."""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from functools import cached_property
from typing import Any

from shuntplan._reports.shunting.changes import changed_actions, courses_of
from shuntplan._reports.shunting.duties import Duty, duties_of
from shuntplan._reports.shunting.instructions import Instruction, instructions_of, plain
from shuntplan._reports.shunting.issued import Issued
from shuntplan._reports.shunting.news import in_the_way, mended, news, stranded
from shuntplan._reports.shunting.pins import pin_keys
from shuntplan._reports.shunting.robustness import Lateness, assess
from shuntplan._reports.shunting.schematic import schematic_of
from shuntplan._reports.shunting.schematic.ink import Ink
from shuntplan._reports.shunting.sheets import Briefing, Line, Sheet, Slip
from shuntplan._reports.shunting.standing import Footprint, positions, standings, stays_of
from shuntplan._reports.views.changes import Changes
from shuntplan._reports.views.nights import dated_time
from shuntplan._reports.views.report import Decision, Fetch, Figure, PlanReport, Positions
from shuntplan._reports.views.units import renumbered
from shuntplan._shunting.rules.amendments import amendments
from shuntplan._shunting.rules.crew import breaks
from shuntplan._shunting.rules.durations import layout_of
from shuntplan._shunting.rules.permits import is_siding
from shuntplan._shunting.rules.states import Played, itineraries, play, state_at
from shuntplan.model.clock import Minute, Second
from shuntplan.model.plan import Action, Consist, Plan, Stay
from shuntplan.model.results import Amendment
from shuntplan.model.timetable import Block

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
    def breaks(self) -> dict[str, list[Line]]:
        found = defaultdict(list)
        for driver, start, end, place in breaks(self.case, self.played):
            if start < self.case.pins.off_duty.get(driver, end):
                found[driver].append(Line(self.case, "break", start, end, (f"break at {place}",)))
        return found

    @cached_property
    def sheets(self) -> list[list[Sheet]]:
        """Of each duty."""
        return list(map(self._briefing.sheets, self.duties))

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
        return list(map(self._briefing.slip, duties))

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
        return self.in_force is not None and self.in_force.issue != self.issue

    @cached_property
    def _issued(self) -> Issued:
        accepted = self.case.accepted
        assert accepted
        return Issued(self.case, accepted, renumbered(self.case, accepted) if self.in_force else {})

    @cached_property
    def _briefing(self) -> Briefing:
        issued = self._issued if self._is_amended or self._amendments else None
        return Briefing(self, self._amendments, self.breaks, issued)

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
    def standings(self) -> list[Footprint]:
        return standings(self.case, self.played)

    @cached_property
    def positions(self) -> Mapping[Stay, Positions]:
        stays = list(self.plan.stays)
        for name in self.plan.unparked:  # one that misses its departure is there all the same
            stays += stays_of(name, self.played, self.standings)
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
        return assess(self.case, self.plan, [plain(j.words, self.units) for j in self.jobs])

    @cached_property
    def changes(self) -> Changes | None:
        accepted, by_block = self.case.accepted, super().changes
        if accepted is None or by_block is None:
            return None
        actions = changed_actions(self, accepted.actions(), self._issued, self.jobs)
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

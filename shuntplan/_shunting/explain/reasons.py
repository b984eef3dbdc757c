"""Why each block is unparked and each task undone: an obstacle, or else the plain figures."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from functools import cache

import numpy as np

from shuntplan._shunting.bounds import Limits, Loss
from shuntplan._shunting.rules.calendar import (
    Spell,
    driver_spells,
    facility_spells,
    joined,
    seconds_within,
)
from shuntplan._shunting.rules.cost import undone_cost
from shuntplan._shunting.rules.crew import breaks, duties
from shuntplan._shunting.rules.durations import layout_of
from shuntplan._shunting.rules.permits import may_stop, siding_length, sidings_of
from shuntplan._shunting.rules.plans import end_track_due, tasks_due
from shuntplan._shunting.rules.states import first_state, play
from shuntplan._shunting.rules.wording import moment
from shuntplan._solving.stock import length_of, peak_stock
from shuntplan._solving.wording import counted, listing
from shuntplan.model.case import Case
from shuntplan.model.depot import amount
from shuntplan.model.plan import END_TRACK, Consist, Plan, Undone
from shuntplan.model.results import Cost, Reason
from shuntplan.model.timetable import Block, Event

_AROUND = 15 * 60  # seconds on each side of a train in which the drivers' load is given
_MAY_EXIST = " A plan that leaves less {} was not found, and may exist."


def reasons_for(case: Case, plan: Plan, cost: Cost, limits: Limits) -> tuple[Reason, ...]:
    if plan.complete:
        return ()
    facts = _Facts(case, plan)
    fewest_unparked = cost.unparked <= limits.rank.unparked
    fewest_undone = fewest_unparked and cost.undone <= limits.rank.undone
    reasons = []
    for name in plan.unparked:
        block = case.by_name[name]
        losses = [Loss("unparked", name), Loss("empty", plan.departures.get(name, name))]
        told = facts.of_block(block, fewest_unparked)
        if obstacle := _obstacle(limits, losses):
            told = obstacle + _MAY_EXIST.format("unparked") * (not fewest_unparked)
        reasons.append(Reason("unparked", name, block.start, told, fewest_unparked))
    for undone in plan.undone:
        name, loss = undone.block, Loss("undone", undone.block, undone.task)
        obstacle = _obstacle(limits, [loss])
        why = obstacle or facts.of_task(undone, fewest_undone)
        # An obstacle of this task alone names it already.
        named = why.startswith((f"The task {undone.task} of block {name} ", f"Block {name} "))
        told = f"{why} So it stays undone." if named else f"{facts.left_undone(undone)} {why}"
        told += _MAY_EXIST.format("undone") * bool(obstacle and not fewest_undone)
        reasons.append(Reason("undone", name, case.by_name[name].start, told, fewest_undone))
    return tuple(reasons)


def _obstacle(limits: Limits, losses: Sequence[Loss]) -> str:
    return next((each.sentence for each in limits.obstacles if any(map(each.explains, losses))), "")


class _Spells:
    """Many, which may overlap."""

    def __init__(self, spells: Iterable[Spell]) -> None:
        self._bounds = np.array(list(spells), np.int64).reshape(-1, 2)

    def seconds_within(self, span: Spell) -> int:
        return int(np.diff(self._bounds.clip(*span)).sum())


class _Facts:
    """Figures of the plan in hand. They show what is scarce, and prove nothing."""

    def __init__(self, case: Case, plan: Plan) -> None:
        self._case, self._plan, self._layout = case, plan, layout_of(case)
        played = list(play(case, plan.actions))
        self._times = [case.horizon[0], *(step.action.start for step in played)]
        self._states = [first_state(case), *(step.after for step in played)]
        jobs = (each for own in duties(case, played).values() for each in own)
        at_work = [(r.job.start - r.walk - r.start_up, r.job.end) for r in jobs]
        self._at_work = _Spells(at_work + [(b.start, b.end) for b in breaks(case, played)])
        self._on_duty = _Spells(
            (start, max(start, min(end, case.pins.off_duty.get(name, end))))
            for name in case.roster
            for start, end in driver_spells(case, name)
        )
        self._peak, self._routes = peak_stock(case.blocks), plan.routes()
        self._most_free, self._use = cache(self._most_free_for), cache(self._use_of)

    def of_block(self, block: Block, fewest: bool) -> str:
        verdict = "none leaves less unparked" if fewest else "one may exist"
        start = f"A plan that parks block {block.name} as well was not found, and {verdict}."
        facts = (self._immobile, self._required, self._trains, self._room)
        return " ".join([start, *(sentence for each in facts for sentence in each(block))])

    def left_undone(self, undone: Undone) -> str:
        if undone.task != END_TRACK:
            return f"The task {undone.task} of block {undone.block} is left undone."
        track = end_track_due(self._case, self._row(undone.block))
        return f"Block {undone.block} does not end on {track}, its {END_TRACK}."

    def of_task(self, undone: Undone, fewest: bool) -> str:
        if not undone_cost(self._case, undone.task):
            return "Its weight is 0, so doing it would gain nothing."
        verdict = "none leaves less undone" if fewest else "one may exist"
        parts = [f"A plan that does this as well was not found, and {verdict}."]
        if undone.block in self._case.pins.immobile:
            parts.append("The block is immobile.")
        first = self._layout.rule_of(undone.task).after
        if waiting := [task for task in first if Undone(undone.block, task) in self._plan.undone]:
            parts.append(f"It must follow {listing(waiting)}.")
        return " ".join([*parts, self._loads(self._case.by_name[undone.block], [undone.task])])

    def _loads(self, block: Block, tasks: Sequence[str]) -> str:
        stay, loads = self._stay(block), []
        for name, facility in self._layout.facilities.items():
            if any(task in facility.tasks for task in tasks):
                opened, used = (spells.seconds_within(stay) for spells in self._use(name))
                offered = facility.at_once * opened
                loads.append(f"{name} is {f'{100 * used // offered}% busy' if offered else 'shut'}")
        return f"While the block is in the yard, {listing([*loads, self._driving(stay)])}."

    def _use_of(self, name: str) -> tuple[_Spells, _Spells]:
        """When a facility is open, and its tasks."""
        spells = joined(facility_spells(self._case, self._layout.facilities[name]))
        tasks = (action for action in self._plan.actions if action.facility == name)
        return _Spells(spells), _Spells((task.start, task.end) for task in tasks)

    def _required(self, block: Block) -> Iterator[str]:
        tasks = [
            t.name for t in tasks_due(self._case, block) if self._layout.rule_of(t.name).required
        ]
        if tasks and self._row(block.name).departure:
            yield f"It may not depart without {listing(tasks, 'task')}. {self._loads(block, tasks)}"

    def _row(self, name: str) -> Block:
        return self._case.by_name[self._plan.departures.get(name, name)]

    def _stay(self, block: Block) -> Spell:
        (first, last), departure = self._case.horizon, self._row(block.name).departure
        start = block.arrival.at if block.arrival else first
        return start, max(start, departure.at if departure else last)

    def _immobile(self, block: Block) -> Iterator[str]:
        if block.name in self._case.pins.immobile:
            yield "The block is immobile."
        routes, tracks = self._routes, self._case.depot.tracks
        stuck = [
            f"{name} on {longest.place}"
            for name in self._case.pins.immobile
            if (stays := [stay for stay in routes.get(name, []) if stay.place in tracks])
            for longest in [max(stays, key=lambda stay: stay.end - stay.start)]
        ]
        if stuck:
            yield f"Nothing can pass immobile {listing(stuck, 'block')}."

    def _trains(self, block: Block) -> Iterator[str]:
        calls = {"arrival": self._to_come(block), "departure": self._row(block.name).departure}
        for word, event in calls.items():
            if event:
                span, when = (event.at - _AROUND, event.at + _AROUND), moment(self._case, event.at)
                facts = listing([*self._closures(span), self._driving(span)])
                yield f"In the half hour around its {word} at {when}, {facts}."

    def _to_come(self, block: Block) -> Event | None:
        """Its arrival, unless the frozen past has it in the yard."""
        until = self._case.pins.freeze_until
        return block.arrival if until is None or block.start >= until else None

    def _closures(self, span: Spell) -> Iterator[str]:
        closed = dict.fromkeys(
            closure.place
            for closure in self._case.pins.closed
            if not closure.facility and seconds_within([span], *closure.span)
        )
        if closed:
            yield f"there is a closure of {listing(closed)}"
        if passing := sum(t.start < span[1] and span[0] < t.end for t in self._case.passing):
            yield f"the line has {counted(passing, 'passing train')}"

    def _driving(self, span: Spell) -> str:
        if not (on_duty := self._on_duty.seconds_within(span)):
            return "no driver is on duty"
        return f"the crew is {min(100, 100 * self._at_work.seconds_within(span) // on_duty)}% busy"

    def _room(self, block: Block) -> Iterator[str]:
        case, (start, end) = self._case, self._stay(block)
        if block.name in case.pins.failed or not self._to_come(block):
            return
        if self._peak > (room := siding_length(case)):
            yield (
                f"At its peak the timetable has {amount(self._peak)} {case.depot.unit} in the "
                f"yard, and the parking tracks hold {amount(room)}."
            )
        first = max(0, bisect_right(self._times, start) - 1)
        states = self._states[first : max(first + 1, bisect_left(self._times, end))]
        if own := self._sidings(block.type):
            least = min(self._most_free(own, tuple(s.rows[place] for place in own)) for s in states)
            yield (
                f"It needs {amount(block.size)} {case.depot.unit}; at the tightest moment of its "
                f"stay the most that is free on one track that takes it is {amount(least)}."
            )

    def _sidings(self, kind: str) -> tuple[str, ...]:
        return tuple(name for name in sidings_of(self._case) if may_stop(self._case, kind, name))

    def _most_free_for(self, places: Sequence[str], rows: Sequence[Sequence[Consist]]) -> Decimal:
        held = (length_of(self._case.by_name[n] for c in row for n in c) for row in rows)
        return max(self._layout.sections[p].length - h for p, h in zip(places, held, strict=True))

"""Why each block is unparked and each task undone: an obstacle, or else the plain figures."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from shuntplan._shunting.bounds import Limits, Loss
from shuntplan._shunting.rules.calendar import Spell, daily_spells, facility_spells, seconds_within
from shuntplan._shunting.rules.durations import layout_of
from shuntplan._shunting.rules.plans import end_track_due
from shuntplan._shunting.rules.states import first_state, play
from shuntplan._shunting.rules.wording import moment
from shuntplan._solving.length import length_of
from shuntplan._solving.stock import peak_stock
from shuntplan._solving.wording import listing
from shuntplan.model.case import Case
from shuntplan.model.depot import amount
from shuntplan.model.plan import END_TRACK, Action, Plan, Undone
from shuntplan.model.results import Cost, Reason
from shuntplan.model.timetable import Block

_AROUND = 15 * 60  # seconds on each side of a train in which the drivers' load is given


def reasons_for(case: Case, plan: Plan, cost: Cost, limits: Limits) -> tuple[Reason, ...]:
    if not plan.unparked and not plan.undone:
        return ()
    facts = _Facts(case, plan)
    fewest_unparked = cost.unparked <= limits.rank.unparked
    fewest_undone = fewest_unparked and cost.undone <= limits.rank.undone
    reasons = []
    for name in plan.unparked:
        block = case.by_name[name]
        losses = [Loss("unparked", name), Loss("empty", plan.departures.get(name, name))]
        told = _obstacles(limits, losses, tasks=False) or facts.of_block(block, fewest_unparked)
        reasons.append(Reason("unparked", name, block.start, told, fewest_unparked))
    for undone in plan.undone:
        name, loss = undone.block, Loss("undone", undone.block, undone.task)
        why = _obstacles(limits, [loss], tasks=True) or facts.of_task(undone, fewest_undone)
        # An obstacle of this task alone names it already.
        named = why.startswith((f"The task {undone.task} of block {name} ", f"Block {name} "))
        told = f"{why} So it stays undone." if named else f"{facts.left_undone(undone)} {why}"
        reasons.append(Reason("undone", name, case.by_name[name].start, told, fewest_undone))
    return tuple(reasons)


def _obstacles(limits: Limits, losses: Sequence[Loss], tasks: bool) -> str:
    """A lack of time for tasks never explains an unparked block, since tasks go first."""
    found = (
        obstacle.sentence
        for obstacle in limits.obstacles
        if (obstacle.check == "tasks") == tasks
        and any(obstacle.weights.get(loss, 0) > 0 for loss in losses)
    )
    return next(found, "")


class _Facts:
    """Figures of the plan in hand. They show what is scarce, and prove nothing."""

    def __init__(self, case: Case, plan: Plan) -> None:
        self._case, self._plan, self._layout = case, plan, layout_of(case)
        self._states = [(case.horizon[0], first_state(case))]
        self._states += [(step.action.start, step.after) for step in play(case, plan.actions)]

    def of_block(self, block: Block, fewest: bool) -> str:
        verdict = "none leaves less unparked" if fewest else "one may exist"
        start = f"The search found no plan that parks block {block.name} as well, and {verdict}."
        return " ".join([start, *self._immobile(block), *self._trains(block), *self._room(block)])

    def left_undone(self, undone: Undone) -> str:
        if undone.task != END_TRACK:
            return f"The task {undone.task} of block {undone.block} is left undone."
        track = end_track_due(self._case, self._row(undone.block))
        return f"Block {undone.block} does not end on {track}, its {END_TRACK}."

    def of_task(self, undone: Undone, fewest: bool) -> str:
        verdict = "none leaves less undone" if fewest else "one may exist"
        parts = [f"The search found no plan that does this as well, and {verdict}."]
        if undone.block in self._case.pins.immobile:
            parts.append("The block is immobile.")
        stay, loads = self._stay(self._case.by_name[undone.block]), []
        for name, facility in self._layout.facilities.items():
            offered = facility.at_once * seconds_within(
                facility_spells(self._case, facility), *stay
            )
            used = self._busy([a for a in self._plan.actions if a.facility == name], stay)
            if undone.task in facility.tasks:
                loads.append(f"{name} is {f'{100 * used // offered}% busy' if offered else 'shut'}")
        parts.append(f"While the block is in the yard, {listing([*loads, self._driving(stay)])}.")
        return " ".join(parts)

    def _row(self, name: str) -> Block:
        return self._case.by_name[self._plan.departures.get(name, name)]

    def _stay(self, block: Block) -> Spell:
        (first, last), departure = self._case.horizon, self._row(block.name).departure
        start = block.arrival.at if block.arrival else first
        return start, max(start, departure.at if departure else last)

    def _immobile(self, block: Block) -> Iterator[str]:
        if block.name in self._case.pins.immobile:
            yield "The block is immobile."
        routes, tracks = self._plan.routes(), self._case.depot.tracks
        stuck = [
            f"{name} on {longest.place}"
            for name in self._case.pins.immobile
            if (stays := [stay for stay in routes.get(name, []) if stay.place in tracks])
            for longest in [max(stays, key=lambda stay: stay.end - stay.start)]
        ]
        if stuck:
            yield f"Nothing can pass immobile {listing(stuck, 'block')}."

    def _trains(self, block: Block) -> Iterator[str]:
        for word, event in (
            ("arrival", block.arrival),
            ("departure", self._row(block.name).departure),
        ):
            if event:
                span, when = (event.at - _AROUND, event.at + _AROUND), moment(self._case, event.at)
                facts = listing([*self._closures(span), self._driving(span)])
                yield f"In the half hour around its {word} at {when}, {facts}."

    def _closures(self, span: Spell) -> Iterator[str]:
        closed = dict.fromkeys(
            closure.place
            for closure in self._case.pins.closed
            if not closure.facility and seconds_within([span], 60 * closure.start, 60 * closure.end)
        )
        if closed:
            yield f"there is a closure of {listing(closed)}"

    def _driving(self, span: Spell) -> str:
        shifts = (daily_spells(self._case, hours) for hours in self._case.roster.values())
        on_duty = sum(seconds_within(spells, *span) for spells in shifts)
        used = self._busy([action for action in self._plan.actions if action.driver], span)
        return f"the crew is {100 * used // on_duty}% busy" if on_duty else "no driver is on duty"

    def _busy(self, actions: Sequence[Action], span: Spell) -> int:
        return seconds_within(((action.start, action.end) for action in actions), *span)

    def _room(self, block: Block) -> Iterator[str]:
        case, (start, end) = self._case, self._stay(block)
        parking = [section for section in self._layout.sections.values() if section.parking]
        before = [state for time, state in self._states if time <= start][-1:]
        during = [state for time, state in self._states if start < time < end]

        def free(rows: dict[str, tuple[tuple[str, ...], ...]]) -> Decimal:
            held = ([case.by_name[n] for c in rows[s.name] for n in c] for s in parking)
            return max(s.length - length_of(h) for s, h in zip(parking, held, strict=True))

        peak, room = peak_stock(case.blocks), sum((s.length for s in parking), Decimal(0))
        if peak > room:
            yield (
                f"At its peak the timetable has {amount(peak)} {case.depot.unit} in the yard, and "
                f"the parking tracks hold {amount(room)}."
            )
        if block.arrival and parking and before:
            least = min(free(state.rows) for state in (*before, *during))
            yield (
                f"It needs {amount(block.size)} {case.depot.unit}; at the tightest moment of its "
                f"stay the most that is free on one track is {amount(least)}."
            )

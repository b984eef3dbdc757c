"""Changes to the override file, tried as a rerun would begin, so that it can only do better."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import replace

from shuntplan._parking.rules.cost import cost_of
from shuntplan._parking.rules.demands import demands
from shuntplan._solving.deadline import Deadline
from shuntplan._solving.engine import is_valid
from shuntplan._solving.move_times import settle_move_times
from shuntplan._solving.overrides import decision_pins
from shuntplan._solving.remedies import Idea
from shuntplan.model.case import Case, PinnedMove, Pins
from shuntplan.model.plan import Plan
from shuntplan.model.problems import InputError
from shuntplan.model.timetable import Block

_MOST_TRIALS = 4  # beyond those of the remedies


class Trials:
    def __init__(
        self, case: Case, deadline: Deadline, opening: Callable[[Case, Deadline], Plan]
    ) -> None:
        """`opening` is the work with which the planner begins every case."""
        self.case, self._deadline, self._opening = case, deadline, opening
        self._done: dict[str, tuple[Idea, Plan | None]] = {}

    def __len__(self) -> int:
        return len(self._done)

    def __contains__(self, idea: Idea) -> bool:
        return idea.yaml in self._done

    @property
    def results(self) -> list[tuple[Idea, Plan]]:
        return [(idea, plan) for idea, plan in self._done.values() if plan]

    def plan_with(self, idea: Idea) -> Plan | None:
        """None if the change cannot hold, or time has run out."""
        if idea not in self:
            self._done[idea.yaml] = idea, self._plan(idea.case)
        return self._done[idea.yaml][1]

    def _plan(self, case: Case) -> Plan | None:
        if self._deadline.passed():
            return None
        try:
            case = settle_move_times(case)
            plan = self._opening(case, self._deadline)
        except InputError:
            return None
        return plan if is_valid(case, plan) else None


class Adviser:
    """Builds on the plans that the remedies have found."""

    def __init__(self, trials: Trials, plan: Plan) -> None:
        self._trials, self._found = trials, trials.results
        self._loss = cost_of(trials.case, plan).unparked
        self._most = len(trials) + _MOST_TRIALS

    def to_park(self, names: Collection[str], mover: Block | None = None) -> str:
        """Empty if none was found. `mover` is a block that lacks only a move."""
        for idea in self._ideas(names, mover):
            if idea.keys and (idea in self._trials or len(self._trials) < self._most):
                tried = self._trials.plan_with(idea)
                if tried and self._is_sure(idea.case, tried, names):
                    return idea.yaml
        return ""

    def _ideas(self, names: Collection[str], mover: Block | None) -> Iterator[Idea]:
        case = self._trials.case
        for idea, plan in sorted(self._found, key=lambda found: len(found[1].unparked)):
            if not set(plan.unparked).isdisjoint(names):
                continue
            # Where something stays unparked, only pins see to it that it is none of these.
            own = decision_pins(case, plan, names, tracks=True) if plan.unparked else Pins()
            if idea.keys == {"automatic": True}:  # who has turned that off wants to see the pins
                every = decision_pins(case, plan)
                moved = {move.block for move in own.moves}
                moves = (*(move for move in every.moves if move.block not in moved), *own.moves)
                yield Idea(case).pinning(replace(every, park=every.park | own.park, moves=moves))
            yield idea.pinning(own)
        if mover and mover.arrival and mover.departure and mover.end - mover.start > 1:
            halfway = PinnedMove(mover.name, (mover.start + mover.end) // 2)
            yield Idea(case).pinning(Pins(moves=(halfway,)))  # a pinned move may break the gap

    def _is_sure(self, case: Case, tried: Plan, names: Collection[str]) -> bool:
        if not tried.unparked:
            return True
        required = {demand.block.name for demand in demands(case) if demand.required}
        return required.issuperset(names) and cost_of(case, tried).unparked < self._loss

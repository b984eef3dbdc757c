"""An override after which a rerun is sure to park some blocks."""

from collections.abc import Collection, Iterator
from dataclasses import replace

from shuntplan._parking.rules.cost import cost_of
from shuntplan._parking.rules.demands import demands
from shuntplan._parking.trials import Idea, Trials
from shuntplan._solving.overrides import decision_pins
from shuntplan.model.case import Case, PinnedMove, Pins
from shuntplan.model.plan import Plan
from shuntplan.model.timetable import Block

_MOST_TRIALS = 4  # beyond those of the remedies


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
        wanted = zip(case.blocks, demands(case), strict=True)
        required = {block.name for block, demand in wanted if demand.required}
        return required.issuperset(names) and cost_of(case, tried).unparked < self._loss

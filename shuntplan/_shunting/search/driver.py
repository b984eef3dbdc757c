"""What the search spends its work on. The budget only says when it stops."""

from collections.abc import Sequence
from dataclasses import dataclass
from random import Random
from time import process_time

from shuntplan._shunting.search.effort import Effort, Losses
from shuntplan._shunting.search.periods import Period, split_periods
from shuntplan._shunting.search.workbench import Workbench, compile_search
from shuntplan._solving.deadline import Deadline, progress
from shuntplan.model.case import Case
from shuntplan.model.plan import Action
from shuntplan.model.problems import InputError, Problem
from shuntplan.model.results import Bound
from shuntplan.model.route import Route

# Work is counted in trips replayed. A current core does two or three times this in a second, so
# the budget runs out before the clock does, and the plan does not depend on the machine.
WORK_PER_SECOND = 1_400_000
_SLOWER_WITH_CREW = 0.75  # trips take longer to replay where there are drivers to choose from

_HEAD_START = 5_000_000  # of the periods that are not complete yet
_TURNS_OF_INCOMPLETE = 4  # for each of a complete period


@dataclass(frozen=True)
class Searched:
    actions: tuple[Action, ...]
    work: int
    first_complete_seconds: float | None  # of processor time


def search(
    case: Case,
    routes: Sequence[Route],
    deadline: Deadline,
    bound: Bound,
    share: float = 1.0,
    first_complete: bool = False,
) -> Searched:
    """A smaller `share` does the first part of the same work, so its plan is never better.

    Raises InputError if no plan is found that keeps the pins.
    """
    compile_search()
    pace = WORK_PER_SECOND * (_SLOWER_WITH_CREW if case.drivers > 1 else 1)
    budget = int(share * case.settings.time_limit * pace)
    began, completed = process_time(), None
    bench = Workbench(case, routes)
    random = Random(case.settings.seed)
    efforts = [Effort(bench, Period(bench.yard, *part), random) for part in split_periods(case)]
    while effort := _next(efforts, bound, bench.work < budget and not deadline.hit):
        effort.advance(_enough(effort, efforts, bound), budget, deadline)
        progress.info("Best so far: %g", sum(sum(e.rank) for e in efforts if e.rank))
        if completed is None and all(e.reaches((0, 0)) for e in efforts):
            completed = process_time() - began
        if first_complete and all(e.reaches(_enough(e, efforts, bound)) for e in efforts):
            break
    work, actions = bench.work, list[Action]()
    for effort in efforts:
        found = effort.actions()
        if found is None:
            raise _no_plan(case)
        actions += found
    # What takes no time comes first, as its driver may start something else in that second.
    actions.sort(key=lambda action: (action.start, action.end > action.start))
    return Searched(tuple(actions), work, completed)


def _next(efforts: Sequence[Effort], bound: Bound, within_budget: bool) -> Effort | None:
    """Every period gets its first round, so that no budget is too small for a plan."""
    untouched = next((effort for effort in efforts if not effort.spent), None)
    if untouched or not within_budget:
        return untouched
    complete = {e: e.reaches(_enough(e, efforts, bound)) for e in efforts}
    if all(complete.values()) and sum(sum(e.rank or ()) for e in efforts) <= bound.total:
        return None

    def turn(effort: Effort) -> float:
        spent = (
            _TURNS_OF_INCOMPLETE * effort.spent + _HEAD_START if complete[effort] else effort.spent
        )
        return spent / effort.scale

    return min((e for e in efforts if e.has_patience(complete[e])), key=turn, default=None)


def _enough(effort: Effort, efforts: Sequence[Effort], bound: Bound) -> Losses:
    """What the bound leaves for a period to lose, once the others' plans are counted."""
    if not (bound.unparked or bound.undone):
        return 0, 0
    others = [other.rank for other in efforts if other is not effort]
    if not all(others):
        return 0, 0
    loss = float(bound.unparked) - sum(rank.loss for rank in others if rank)
    undone = float(bound.undone) - sum(rank.undone for rank in others if rank)
    return max((0, 0), (round(loss, 2), round(undone, 2)))


def _no_plan(case: Case) -> InputError:
    frozen = ", and all that is frozen" if case.pins.freeze_until is not None else ""
    message = f"No plan was found that keeps every pin and closure{frozen}."
    hint = "Remove or change a pin" + (", freeze less," if frozen else "") + " or raise time_limit."
    return InputError([Problem("pins-conflict", message, "error", case.pins.file, "", hint)])

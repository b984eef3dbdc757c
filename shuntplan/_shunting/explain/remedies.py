"""Overrides that would complete a night, or more of it. Each is tried before it is offered.

A trial does the first part of the work that a rerun does, so the rerun loses no more than it.
"""

from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from itertools import accumulate

from shuntplan._shunting.best import searched_plan
from shuntplan._shunting.bounds import find_limits
from shuntplan._shunting.explain import relief
from shuntplan._shunting.routes import list_routes
from shuntplan._shunting.rules.cost import cost_of, undone_cost
from shuntplan._shunting.rules.durations import layout_of
from shuntplan._shunting.rules.plans import end_track_due, plan_from_actions, tasks_due
from shuntplan._solving.costs import most_unparked
from shuntplan._solving.deadline import Deadline
from shuntplan._solving.remedies import Idea, reopenings
from shuntplan._solving.wording import counted
from shuntplan.model.case import Case
from shuntplan.model.layout import Route
from shuntplan.model.plan import END_TRACK, Plan, Undone
from shuntplan.model.problems import InputError
from shuntplan.model.results import Remedy

_SHARE = 0.12  # of the search's budget, for each trial
_LARGE_SHARE = 0.5  # for the remedies that most often help
_LEAST_SECONDS = 0.002  # for each block: a trial cannot be cut shorter


def remedies_for(
    case: Case, plan: Plan, routes: Sequence[Route], deadline: Deadline
) -> tuple[Remedy, ...]:
    if plan.complete:
        return ()
    trials = _ReliefTrials(case, plan, routes, deadline)
    rule_of, tasks = layout_of(case).rule_of, {each.task for each in plan.undone}
    needed = (task.name for name in plan.unparked for task in case.by_name[name].tasks)
    tasks |= {
        each for task in needed if rule_of(task).required for each in (task, *rule_of(task).after)
    }
    losing = plan.unparked or [each.block for each in plan.undone]
    times = [event.at for name in losing for event in case.by_name[name].events]
    kinds = (
        relief.longer_opening(case, tasks),
        relief.longer_shifts(case),
        relief.free_matching(case),
        *([reopening] for reopening in reopenings(case)),
    )
    remedies = list(trials.mildest(relief.one_more_driver(case, times), _LARGE_SHARE))
    remedies += [remedy for kind in kinds for remedy in trials.mildest(kind, _SHARE)]
    remedies += trials.leaving_out()
    return tuple(sorted(remedies, key=lambda remedy: (len(remedy.unparked), len(remedy.undone))))


class _ReliefTrials:
    def __init__(self, case: Case, plan: Plan, routes: Sequence[Route], deadline: Deadline) -> None:
        self._case, self._plan, self._routes, self._deadline = case, plan, routes, deadline
        self._losses = cost_of(case, plan).rank[:2]

    def mildest(self, ideas: Iterable[Idea], share: float) -> Iterator[Remedy]:
        """A bolder idea of a kind is offered only if it does better than the milder one."""
        losses = self._losses
        for idea in ideas:
            tried = self._try(idea.case, losses, share)
            if tried and (now := cost_of(idea.case, tried).rank[:2]) < losses:
                losses = now
                yield _remedy(idea, tried)

    def leaving_out(self) -> Iterator[Remedy]:
        """A rerun falls back on the search with no task left out. If this was it, that is proof."""
        rules = (layout_of(self._case).rule_of(each.task) for each in self._plan.undone)
        if self._plan.unparked or any(rule.required for rule in rules):
            return
        idea = relief.leaving_out(self._case, self._can_be_left_out(self._plan))
        tried: Plan | None = plan_from_actions(idea.case, self._plan.actions)
        if any(pin.skip for pin in self._case.pins.tasks):
            tried = self._try(idea.case, self._losses, _LARGE_SHARE)
        if tried and cost_of(idea.case, tried).rank[:2] < self._losses:
            yield _remedy(idea, tried)

    def _can_be_left_out(self, plan: Plan) -> list[Undone]:
        """An end track is listed with the row that remains, whichever block does."""
        return [
            Undone(plan.departures.get(each.block, each.block), END_TRACK)
            if each.task == END_TRACK
            else each
            for each in plan.undone
        ]

    def _try(self, case: Case, to_beat: tuple[Decimal, Decimal], share: float) -> Plan | None:
        if not any(to_beat):
            return None
        if self._deadline.left <= _LEAST_SECONDS * len(case.blocks):
            self._deadline.note_hit()
            return None
        bound = find_limits(case, self._deadline).rank
        if (bound.unparked, bound.undone) >= to_beat:
            return None
        same_routes = case.pins.closed == self._case.pins.closed
        routes = self._routes if same_routes else list_routes(case)
        try:
            plan, _ = searched_plan(case, routes, self._deadline, bound, share, first_complete=True)
        except InputError:  # it found no plan that keeps the pins
            return None
        return plan


def _remedy(idea: Idea, tried: Plan) -> Remedy:
    moves = sum(action.kind == "move" for action in tried.actions)
    sentence = f"{idea.words}: {_promise(idea.case, tried)}."
    return Remedy(sentence, idea.yaml, tried.unparked, moves, tried.undone)


def _most_undone(case: Case, cost: Decimal) -> int:
    tasks = [task.name for block in case.blocks for task in tasks_due(case, block)]
    tasks += [END_TRACK for row in case.blocks if end_track_due(case, row)]
    return sum(total <= cost for total in accumulate(sorted(undone_cost(case, t) for t in tasks)))


def _promise(case: Case, tried: Plan) -> str:
    """What holds for every plan that ranks no worse than the one that was tried."""
    if not tried.unparked:
        most = _most_undone(case, cost_of(case, tried).undone)
        left = f"at most {counted(most, 'task')} left undone"
        return f"every block is parked, with {left}" if most else "the plan is complete"
    most = most_unparked(case, cost_of(case, tried).unparked)
    return f"the plan leaves at most {counted(most, 'block')} unparked"

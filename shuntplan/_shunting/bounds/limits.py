"""Gathers the obstacles, and finds the cheapest losses that would get past them all."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import replace
from decimal import Decimal
from math import gcd

from shuntplan._shunting.bounds.clashes import Clashes
from shuntplan._shunting.bounds.connections import (
    Choices,
    connection_obstacles,
    possible_rows,
    trap_obstacles,
)
from shuntplan._shunting.bounds.drivers import driver_obstacles
from shuntplan._shunting.bounds.handling import least_handling
from shuntplan._shunting.bounds.obstacle import Loss, Obstacle
from shuntplan._shunting.bounds.platforms import least_buffer_cost, platform_obstacles
from shuntplan._shunting.bounds.room import stock_obstacles
from shuntplan._shunting.bounds.travel import Travel
from shuntplan._shunting.bounds.work import work_obstacles
from shuntplan._shunting.rules.cost import undone_cost
from shuntplan._shunting.rules.departures import exchange_class, row_class
from shuntplan._solving.costs import cents, from_cents, loss_of
from shuntplan._solving.deadline import Deadline
from shuntplan.model.case import Case
from shuntplan.model.plan import END_TRACK
from shuntplan.model.results import Bound, Cost


class Limits:
    def __init__(
        self, travel: Travel, choices: Choices, obstacles: Sequence[Obstacle], deadline: Deadline
    ) -> None:
        case, self._travel, self._choices = travel.case, travel, choices
        self.obstacles = tuple(
            {(each.sentence, *each.weights): each for each in obstacles}.values()
        )
        losses = [loss_of(case, block) for block in case.blocks] or [case.settings.weights.unparked]
        tasks = [undone_cost(case, task.name) for block in case.blocks for task in block.tasks]
        tasks.append(undone_cost(case, END_TRACK))
        # The least by which unparked and undone costs can differ.
        self._steps = [from_cents(gcd(*map(cents, costs))) for costs in (losses, tasks)]
        unparked, undone, self._cheapest = _least_losses(case, self.obstacles, deadline)
        total = unparked + undone
        if not travel.outset.frozen:  # the past may have done the work, or a sighting undone it
            calls = travel.outset.calls()
            most_undone = int(undone // min(tasks)) if min(tasks) else len(case.blocks)
            total += least_handling(
                travel, calls, choices, int(unparked // min(losses)), most_undone
            )
            total += 0 if unparked else least_buffer_cost(travel, calls)
        # No plan ranks before it. Its total holds for the plans that lose no more than it does.
        self.rank = Bound(unparked, total, undone)

    def proving(self, known: Cost, deadline: Deadline) -> "Limits":
        """With the clashes that an exhaustive search proves, until a known plan's losses are met.

        Each clash rules out the cheapest losses so far. Only a small night is searched.
        """
        limits, clashes = self, Clashes(self._travel, deadline)
        while (limits.rank.unparked, limits.rank.undone) < known.rank[:2]:
            tries = (False, True) if limits.rank.unparked < known.unparked else (True,)
            found = (clashes.beyond(limits._cheapest, with_tasks) for with_tasks in tries)
            if (clash := next(filter(None, found), None)) is None or clash in limits.obstacles:
                break
            limits = Limits(self._travel, self._choices, (*limits.obstacles, clash), deadline)
        return limits

    def against_complete(self, deadline: Deadline) -> str:
        """Why no plan is complete, or nothing if that cannot be proven."""
        # With no loss at all, no inequality that asks for one holds.
        obstacle = next((each for each in self.obstacles if each.least > 0), None)
        obstacle = obstacle or Clashes(self._travel, deadline).beyond((), with_tasks=True)
        return obstacle.sentence if obstacle else ""

    def bound(self, known: Cost | None = None) -> Bound:
        """With a total that holds for every plan, or for every plan as good as a known one."""
        least, totals = self.rank, [self.rank.total]
        if known is None or known.unparked > least.unparked:
            totals.append(least.unparked + self._steps[0])
        if known is None or known.rank[:2] > (least.unparked, least.undone):
            totals.append(least.unparked + least.undone + self._steps[1])
        return Bound(least.unparked, min(totals), least.undone)


def find_limits(case: Case, deadline: Deadline) -> Limits:
    travel = Travel(case)
    calls, choices = travel.outset.calls(), possible_rows(travel)
    found = (
        *platform_obstacles(travel, calls),
        *trap_obstacles(case, travel.outset),
        *connection_obstacles(travel, choices),
        *stock_obstacles(travel, calls),
        *driver_obstacles(travel, calls),
        *work_obstacles(travel, choices),
    )
    return Limits(travel, choices, found, deadline)


def _least_losses(
    case: Case, obstacles: Sequence[Obstacle], deadline: Deadline
) -> tuple[Decimal, Decimal, set[Loss]]:
    """The least unparked cost, with that the least cost of undone tasks, and such losses."""
    if not any(obstacle.least for obstacle in obstacles):
        return Decimal(0), Decimal(0), set()
    from shuntplan._solving.mip import Model, Variable

    model, all_undone = Model(case, deadline), Decimal(0)
    variables: dict[Loss, Variable] = {}
    balance: dict[Hashable, list[tuple[Variable, float]]] = defaultdict(list)
    for block in case.blocks:
        unparked = model.variable(loss=cents(loss_of(case, block)))
        empty = model.variable()
        variables |= {Loss("unparked", block.name): unparked, Loss("empty", block.name): empty}
        balance[exchange_class(case, block)].append((unparked, 1))
        balance[row_class(case, block)].append((empty, -1))
    for terms in balance.values():
        model.exactly(terms, 0)
    for obstacle in obstacles:
        for loss in obstacle.weights:
            if loss not in variables:
                variables[loss] = model.variable(cost=cents(undone_cost(case, loss.task)))
                all_undone += undone_cost(case, loss.task)
        model.at_most([(variables[k], -w) for k, w in obstacle.weights.items()], -obstacle.least)

    everything = sum((loss_of(case, block) for block in case.blocks), Decimal(0))
    worst = Cost(*(Decimal(0),) * 10)
    worst = replace(worst, unparked=everything, undone=all_undone)
    proof = model.improve_on(worst, Bound(Decimal(0), Decimal(0)), exact=True)
    chosen = {k for k, v in variables.items() if proof.chosen is None or v.name in proof.chosen}
    return proof.bound.unparked, proof.bound.total - proof.bound.unparked, chosen

"""Gathers the obstacles, and finds the cheapest losses that would get past them all."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from math import gcd

from shuntplan._shunting.bounds.connections import connection_obstacles, possible_rows
from shuntplan._shunting.bounds.drivers import driver_obstacles
from shuntplan._shunting.bounds.handling import least_handling
from shuntplan._shunting.bounds.obstacle import Loss, Obstacle, train_calls
from shuntplan._shunting.bounds.platforms import least_buffer_cost, platform_obstacles
from shuntplan._shunting.bounds.room import stock_obstacles
from shuntplan._shunting.bounds.traps import trap_obstacles
from shuntplan._shunting.bounds.travel import Travel
from shuntplan._shunting.bounds.work import work_obstacles
from shuntplan._shunting.rules.departures import exchange_class, row_class
from shuntplan._solving.costs import loss_of
from shuntplan._solving.deadline import Deadline
from shuntplan._solving.units import cents, from_cents
from shuntplan.model.case import Case
from shuntplan.model.results import Bound, Cost


@dataclass(frozen=True)
class Limits:
    obstacles: tuple[Obstacle, ...]
    # No plan ranks before it. Its total holds for the plans that lose no more than it does.
    rank: Bound
    steps: tuple[Decimal, Decimal]  # the least by which unparked and undone costs can differ

    def bound(self, known: Cost | None = None) -> Bound:
        """With a total that holds for every plan, or for every plan as good as a known one."""
        least, totals = self.rank, [self.rank.total]
        if known is None or known.unparked > least.unparked:
            totals.append(least.unparked + self.steps[0])
        if known is None or known.rank[:2] > (least.unparked, least.undone):
            totals.append(least.unparked + least.undone + self.steps[1])
        return Bound(least.unparked, min(totals), least.undone)


def find_limits(case: Case, deadline: Deadline) -> Limits:
    travel, calls, weights = Travel(case), train_calls(case), case.settings.weights
    choices = possible_rows(travel)
    found = (
        *platform_obstacles(travel, calls),
        *trap_obstacles(case),
        *connection_obstacles(travel, choices),
        *stock_obstacles(travel, calls),
        *driver_obstacles(travel, calls),
        *work_obstacles(travel, choices),
    )
    obstacles = tuple({(each.sentence, *each.weights): each for each in found}.values())
    unparked, undone = _least_losses(case, obstacles, deadline)
    losses = [loss_of(case, block) for block in case.blocks] or [weights.unparked]
    counts = int(unparked // min(losses)), int(undone // weights.undone)
    total = unparked + undone + least_handling(travel, calls, choices, *counts)
    total += 0 if unparked else least_buffer_cost(travel, calls)
    steps = from_cents(gcd(*map(cents, losses))), weights.undone
    return Limits(obstacles, Bound(unparked, total, undone), steps)


def _least_losses(
    case: Case, obstacles: Sequence[Obstacle], deadline: Deadline
) -> tuple[Decimal, Decimal]:
    """The least unparked cost, and with that the least cost of undone tasks."""
    if not any(obstacle.least for obstacle in obstacles):
        return Decimal(0), Decimal(0)
    from shuntplan._solving.mip import Model, Variable

    model, per_task = Model(case, deadline), case.settings.weights.undone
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
                variables[loss] = model.variable(cost=cents(per_task))
        model.at_most([(variables[k], -w) for k, w in obstacle.weights.items()], -obstacle.least)

    everything = sum((loss_of(case, block) for block in case.blocks), Decimal(0))
    worst = Cost(*(Decimal(0),) * 10)
    worst = replace(worst, unparked=everything, undone=per_task * len(variables))
    bound = model.improve_on(worst, Bound(Decimal(0), Decimal(0)), exact=True).bound
    return bound.unparked, (bound.total - bound.unparked) // per_task * per_task

"""A MIP whose two objectives are the rules': first the unparked cost, then the total."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from math import ceil, gcd, inf
from typing import TypeAlias

import pulp

from shuntplan._solving.costs import cents, cost_step, from_cents
from shuntplan._solving.deadline import Deadline
from shuntplan._solving.solvers import SolverRun, run_cbc, run_highs
from shuntplan.model.case import Case
from shuntplan.model.results import Bound, Cost

Variable: TypeAlias = pulp.LpVariable
Values = dict[str, int]  # the variables that are not 0, by name
Holds = Callable[[Values], bool]  # if not, it has added rows that rule the solution out
Terms = Iterable[tuple[Variable, float]]

# The solver's steps times the model's entries, per second of time limit.
_WORK = 150_000
_FINEST = 10_000  # parts of a capacity; the solvers' tolerances blur finer ones
_MOST_ROUNDS = 40  # of adding rows that a solution turned out to need


@dataclass(frozen=True)
class Proof:
    bound: Bound
    # A solution better than the one given. If solutions are not plans, only one with a lower
    # unparked cost is reported.
    chosen: Values | None


class Model:
    """Costs are given in cents."""

    def __init__(self, case: Case, deadline: Deadline) -> None:
        self._problem = pulp.LpProblem("shuntplan", pulp.LpMinimize)
        self._settings, self._deadline, self._step = case.settings, deadline, cost_step(case)
        self._work = max(case.settings.time_limit, 10) * _WORK
        self._variables = self._entries = 0
        self._costs: list[tuple[Variable, int]] = []
        self._losses: list[tuple[Variable, int]] = []
        self.constant = self.constant_loss = 0  # `constant` leaves out `constant_loss`

    def variable(self, cost: int = 0, loss: int = 0, most: int = 1, whole: bool = True) -> Variable:
        """`loss` is unparked cost; `cost` is any other."""
        self._variables += 1
        kind = pulp.LpInteger if whole else pulp.LpContinuous
        variable = self._problem.add_variable(f"v{self._variables:07}", 0, most, kind)
        self._costs.append((variable, cost + loss))
        if loss:
            self._losses.append((variable, loss))
        return variable

    def at_most(self, terms: Terms, limit: float) -> pulp.LpConstraint:
        return self._row(self._problem, terms, pulp.LpConstraintLE, limit)

    def exactly(self, terms: Terms, value: float) -> pulp.LpConstraint:
        return self._row(self._problem, terms, pulp.LpConstraintEQ, value)

    def within(
        self, load: Sequence[tuple[Variable, int]], room: int, used: Variable | None
    ) -> None:
        """Sizes fit in `room`, which is there only if `used`. Very fine sizes are rounded down."""
        unit = gcd(*(size for _, size in load)) or 1
        unit *= 1 + room // unit // _FINEST
        terms = [(variable, size // unit) for variable, size in load]
        if used is None:
            self.at_most(terms, room // unit)
        else:
            self.at_most([*terms, (used, -(room // unit))], 0)

    def improve_on(
        self,
        cost: Cost,
        known: Bound,
        exact: bool,
        effort: tuple[float, float] = (1, 1),
        holds: Holds | None = None,
    ) -> Proof:
        """Bounds the best plan, given one of `cost`. If not `exact`, solutions are not plans.

        `effort` scales the work allowed for each objective.
        """
        loss, total = cents(cost.unparked), cents(cost.total)
        least_loss, chosen = cents(known.unparked), None
        if loss > least_loss:
            found, bound = self._minimise(
                self._losses, self.constant_loss, loss, loss, effort[0], holds
            )
            least_loss = max(least_loss, bound)
            if found:
                chosen = self._chosen()
            if found and exact:
                loss = self.constant_loss + _value(self._losses)
                total = self.constant_loss + self.constant + _value(self._costs)
        least = max(cents(known.total), least_loss)
        if total > least:
            constant = self.constant + self.constant_loss
            found, bound = self._minimise(self._costs, constant, total, loss, effort[1], holds)
            least = max(least, bound)
            if found and (exact or self.constant_loss + _value(self._losses) < loss):
                chosen = self._chosen()
        return Proof(Bound(from_cents(least_loss), from_cents(least)), chosen)

    def relax(self, loss_factor: int) -> bool:
        """Solves the LP with losses scaled up, for the rows' duals (`pi`, in cents)."""
        extra = [(variable, (loss_factor - 1) * loss) for variable, loss in self._losses]
        return self._run(self._problem.copy(), [*self._costs, *extra], integer=False).found

    def any_solution(self, terms: Terms, least: int, holds: Holds) -> tuple[Values | None, bool]:
        """A solution with `terms` summing to at least `least`; if none, whether that is proven."""
        run = self._solve([], [([(variable, -w) for variable, w in terms], -least)], 1, holds)
        return (self._chosen() if run.found else None), run.bound == inf

    def _minimise(
        self,
        objective: list[tuple[Variable, int]],
        constant: int,
        below: int,
        most_loss: int,
        effort: float,
        holds: Holds | None,
    ) -> tuple[bool, int]:
        """Looks for a value under `below`. Returns whether it found one, and a lower bound."""
        terms = [(variable, weight // self._step) for variable, weight in objective]
        losses = [(variable, weight // self._step) for variable, weight in self._losses]
        cutoff = (below - constant) // self._step
        if not any(weight for _, weight in terms) and cutoff <= 0:
            return False, below
        limits: list[tuple[Terms, int]] = [(terms, cutoff - 1)]
        if losses:
            limits.append((losses, (most_loss - self.constant_loss) // self._step))
        run = self._solve(terms, limits, effort, holds)
        if run.bound == -inf:
            return run.found, 0
        return run.found, constant + self._step * ceil(min(run.bound, cutoff) - 1e-3)

    def _solve(
        self, objective: Terms, limits: list[tuple[Terms, int]], effort: float, holds: Holds | None
    ) -> SolverRun:
        """Solves again, with less work each time, until the solution holds."""
        bound = -inf
        for round_ in range(1, _MOST_ROUNDS + 1):
            problem = self._problem.copy()
            for terms, limit in limits:
                self._row(problem, terms, pulp.LpConstraintLE, limit)
            run = self._run(problem, objective, integer=True, effort=effort / round_**1.5)
            bound = max(bound, run.bound)
            if not run.found or holds is None or holds(self._chosen()):
                return SolverRun(run.found, bound, run.timed_out)
        return SolverRun(False, bound, False)

    def _run(
        self, problem: pulp.LpProblem, objective: Terms, integer: bool, effort: float = 1
    ) -> SolverRun:
        if self._deadline.passed():
            return SolverRun(False, -inf, True)
        problem.setObjective(_sum([*((variable, 0) for variable, _ in self._costs), *objective]))
        engine = run_highs if self._settings.solver == "highs" else run_cbc
        steps = 1 + int(effort * self._work / (self._entries + 1000))
        run = engine(problem, integer, steps, self._deadline.left)
        if run.timed_out:
            self._deadline.note_hit()
        return run

    def _row(
        self, problem: pulp.LpProblem, terms: Terms, sense: int, limit: float
    ) -> pulp.LpConstraint:
        row = pulp.LpConstraint(_sum(terms), sense, rhs=limit)
        if problem is self._problem:
            self._entries += len(row)
        problem.addConstraint(row)
        return row

    def _chosen(self) -> Values:
        return {v.name: round(v.varValue) for v, _ in self._costs if v.varValue > 0.5}


def ones(variables: Iterable[Variable], sign: int = 1) -> list[tuple[Variable, float]]:
    return [(variable, sign) for variable in variables]


def _sum(terms: Terms) -> pulp.LpAffineExpression:
    total = pulp.LpAffineExpression()
    for variable, weight in terms:
        total.addterm(variable, weight)
    return total


def _value(terms: list[tuple[Variable, int]]) -> int:
    return sum(round(variable.varValue) * weight for variable, weight in terms)

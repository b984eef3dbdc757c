"""A baseline: a direct model of the rules on CP-SAT, with its default settings and every core."""

from dataclasses import dataclass
from decimal import Decimal
from time import perf_counter

from ortools.sat.python import cp_model

from benchmarks.cases import verified
from benchmarks.cpsat_model import SCALE, Model
from shuntplan.model.case import Case
from shuntplan.model.plan import Plan


@dataclass(frozen=True)
class Result:
    plan: Plan | None  # the best found, verified by the checker
    seconds_to_target: float | None


def solve(case: Case, cap: float, target: Decimal | None = None) -> Result:
    """Stops at the cap, or once all blocks are parked for `target` or less."""
    started = perf_counter()
    model = Model(case)
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = max(cap - (perf_counter() - started), 0.01)
    watch = _Watch(target)
    if solver.solve(model.model, watch) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return Result(None, None)
    plan = verified(case, model.plan(solver))
    return Result(plan, watch.reached - started if watch.reached else None)


class _Watch(cp_model.CpSolverSolutionCallback):
    def __init__(self, target: Decimal | None) -> None:
        super().__init__()
        self.target = target
        self.reached: float | None = None

    def on_solution_callback(self) -> None:
        if self.target is not None and round(self.objective_value) <= self.target * SCALE:
            self.reached = self.reached or perf_counter()
            self.stop_search()

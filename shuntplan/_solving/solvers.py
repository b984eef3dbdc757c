"""HiGHS and CBC behind PuLP. Status and bound come from the solver, as PuLP's mislead."""

import re
import subprocess
import tempfile
from dataclasses import dataclass
from itertools import count
from math import inf
from pathlib import Path

import pulp

# Objectives are whole numbers, so a gap just under one is closed.
GAP = 0.98


@dataclass(frozen=True)
class SolverRun:
    found: bool  # the variables hold a solution
    bound: float  # infinite if there is none
    timed_out: bool


class _Highs(pulp.HiGHS):
    steps = 0

    def callSolver(self, lp: pulp.LpProblem) -> None:
        """HiGHS asks whether to stop at the same points in every run: a measure of work done."""
        from shuntplan._solving.highs import run_alone

        asked = count()
        lp.solverModel.cbMipInterrupt.subscribe(
            lambda event: event.interrupt(next(asked) >= self.steps)
        )
        run_alone(lp.solverModel)

    def findSolutionValues(self, lp: pulp.LpProblem) -> tuple[int, int]:
        """PuLP's own reads values that do not exist."""
        solution = lp.solverModel.getSolution()
        if solution.value_valid:
            values = solution.col_value
            for variable in lp.variables():
                variable.varValue = values[variable.index]
        if solution.dual_valid:
            duals = solution.row_dual
            for row in lp.constraints():
                row.pi = duals[row.index]
        return pulp.LpStatusNotSolved, pulp.LpSolutionNoSolutionFound


def run_highs(problem: pulp.LpProblem, integer: bool, steps: int, seconds: float) -> SolverRun:
    import highspy

    solver = _Highs(mip=integer, msg=False, gapRel=0, gapAbs=GAP, timeLimit=seconds)
    solver.steps = steps
    problem.solve(solver)
    info, status = problem.solverModel.getInfo(), problem.solverModel.getModelStatus()
    statuses = highspy.HighsModelStatus
    if status in (statuses.kInfeasible, statuses.kUnboundedOrInfeasible):
        return SolverRun(False, inf, False)
    found = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
    bound = -inf
    if status == statuses.kOptimal:
        bound = info.objective_function_value - GAP
    elif integer and status in (statuses.kTimeLimit, statuses.kInterrupt):
        bound = min(info.mip_dual_bound, info.objective_function_value - GAP if found else inf)
    return SolverRun(found, bound, status == statuses.kTimeLimit)


def run_cbc(problem: pulp.LpProblem, integer: bool, steps: int, seconds: float) -> SolverRun:
    """Run from the files' folder, since PuLP would split a path to it at any space."""
    limits = {"sec": seconds, "ratio": 0, "allow": GAP, "timeMode": "elapsed", "maxNodes": steps}
    reader = pulp.COIN_CMD(path=pulp.apis.coin_api.pulp_cbc_path)
    command = [reader.path, "model.mps", *(w for k, v in limits.items() for w in (f"-{k}", str(v)))]
    command += ["-solve" if integer else "-initialSolve", "-printingOptions", "all"]
    with tempfile.TemporaryDirectory(prefix="shuntplan-") as folder:
        names = problem.writeMPS(str(Path(folder, "model.mps")), rename=True)[:3]
        text = subprocess.check_output(
            [*command, "-solution", "model.sol"], cwd=folder, stdin=subprocess.DEVNULL, text=True
        )
        status, values, _, duals, _, kind = reader.readsol_MPS(
            Path(folder, "model.sol"), problem, *names
        )
    problem.assignVarsVals(values)
    problem.assignConsPi(duals)
    # Cut short in preprocessing, CBC calls a feasible model infeasible.
    took = re.search(r"\(Wallclock seconds\):\s+(\S+)", text)
    timed_out = "Stopped on time" in text or bool(took and float(took[1]) >= 0.9 * seconds)
    stopped = timed_out or "Stopped on" in text
    if status == pulp.LpStatusInfeasible:
        return SolverRun(False, -inf if stopped else inf, timed_out)
    found = kind in (pulp.LpSolutionOptimal, pulp.LpSolutionIntegerFeasible)
    value = problem.objective.value() - GAP if found else inf
    if found and not stopped:
        return SolverRun(True, value, False)
    # The log rounds the bound to three decimals.
    printed = re.search(r"Lower bound:\s+(\S+)", text)
    return SolverRun(found, min(float(printed[1]) - 0.001, value) if printed else -inf, timed_out)

"""What must hold of every solution, and the seeds on which the property tests try it."""

import os

import pytest

from shuntplan.check import check_plan
from shuntplan.model.problems import InputError
from tests.support import oracle
from tests.support.builders import plan_case

TIME_LIMIT = 5  # never reached on a tiny case, but the search's work is budgeted from it


def seeds(count):
    """The first `count`, unless a longer hunt is asked for, as in `SEEDS=100:400 pytest`."""
    asked = os.environ.get("SEEDS")
    return range(*map(int, asked.split(":"))) if asked else range(count)


def judged(case, folder):
    """The stages' solution and the oracle's best rank; both None where the pins cannot hold."""
    best = oracle.optimum(case)
    if best is None:
        with pytest.raises(InputError):
            plan_case(case, folder)
        return None, None
    solution = plan_case(case, folder)
    cost = solution.cost
    told = f"{solution.status}, {cost.rank}, bound {solution.bound}; the best is {best}"
    for plan in (solution.plan, *solution.other_plans):
        errors = [str(p) for p in check_plan(case, plan) if p.severity == "error"]
        assert not errors, errors
        assert oracle.cost(case, plan).total == cost.total, (oracle.cost(case, plan), cost)
    assert oracle.cost(case, solution.plan) == cost, (oracle.cost(case, solution.plan), cost)
    assert solution.bound <= best[-1], f"bound too high: {told}"
    if solution.status == "optimal":
        assert cost.rank <= best and solution.bound == cost.total, f"false optimal: {told}"
    if any(reason.kind == "unparked" and reason.proven for reason in solution.reasons):
        assert cost.unparked <= best[0], f"false proof of unparked: {told}"
    # Only for standing blocks is time unlimited, so that the oracle cannot try every minute.
    if all(block.arrival for block in case.blocks):
        assert cost.rank >= best, f"the oracle missed a plan: {told}"
    return solution, best

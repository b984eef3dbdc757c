"""An accepted plan that could never be carried out is mended, however much of it is frozen."""

from dataclasses import replace
from itertools import count
from random import Random

import pytest

from shuntplan import _planner as planner
from shuntplan.check import check_plan
from tests.support import oracle
from tests.support.builders import accept
from tests.support.judge import seeds
from tests.support.random_cases import LENGTH, START, random_case, some_features


def by_the_old_rules(case, rng):
    """Trains may use both ends, and one standing block may vanish."""
    lost = rng.choice([None, *(block.name for block in case.blocks if not block.arrival)])
    blocks = tuple(
        replace(
            block,
            arrival=block.arrival and replace(block.arrival, train=""),
            departure=block.departure and replace(block.departure, train=""),
        )
        for block in case.blocks
        if block.name != lost
    )
    plan = oracle.random_plan(replace(case, blocks=blocks), rng)
    return replace(plan, unparked=(*plan.unparked, lost) if lost else plan.unparked)


def with_impossible_plan(seed):
    for attempt in count(1000 * seed):
        features = {"open_ends", "two_ends", "trains"} | some_features(attempt, {"ties", "nights"})
        case, rng = random_case(attempt, features, time_limit=0.5), Random(attempt)
        plan = by_the_old_rules(case, rng)
        if any(
            problem.severity == "error" for problem in check_plan(case, plan, moves_pinned=True)
        ):
            pins = replace(case.pins, freeze_until=START + rng.randint(0, LENGTH + 1))
            return replace(case, pins=pins, accepted=accept(case.blocks, plan))


@pytest.mark.parametrize("seed", seeds(12))
def test_the_new_plan_is_valid_and_says_that_the_old_was_not(seed):
    case = with_impossible_plan(seed)
    solution = planner.plan(case).solution
    assert all(problem.severity == "warning" for problem in check_plan(case, solution.plan))
    assert "accepted-breaks-rule" in {problem.code for problem in solution.warnings}
    assert solution.bound <= solution.cost.total

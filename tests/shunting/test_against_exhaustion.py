"""The bounds, the rules and the planner against the exhaustive search of tiny yards."""

from functools import cache

from shuntplan import _planner as planner
from shuntplan._shunting.bounds import Loss, find_limits
from shuntplan._shunting.rules.cost import cost_of
from shuntplan._shunting.rules.plans import plan_from_actions
from shuntplan._solving.deadline import Deadline
from shuntplan.check import check_actions
from tests.support.oracle_shunting import TooLarge, best_by_exhaustion
from tests.support.tiny_nights import tiny_night


@cache
def solved():
    """Each night with its least rank and a plan that has it."""
    nights = []
    for case in (tiny_night(seed, ("fixed", "free")[seed % 2]) for seed in range(70)):
        try:
            rank, actions = best_by_exhaustion(case, most_moments=1500)
        except TooLarge:
            continue
        nights.append((case, rank, plan_from_actions(case, actions)))
    assert len(nights) >= 35
    return nights


def test_the_checker_and_the_cost_agree_with_the_exhaustive_search():
    for case, rank, plan in solved():
        assert check_actions(case, plan.actions) == []
        assert cost_of(case, plan).rank == rank


def test_no_bound_exceeds_the_optimum_and_the_best_plan_pays_for_every_obstacle():
    checks = set()
    for case, rank, plan in solved():
        limits = find_limits(case, Deadline(10))
        assert (limits.rank.unparked, limits.rank.undone, limits.rank.total) <= rank
        assert limits.bound().total <= limits.bound(cost_of(case, plan)).total <= rank[2]
        losses = [Loss("unparked", name) for name in plan.unparked]
        losses += [Loss("empty", plan.departures.get(name, name)) for name in plan.unparked]
        losses += [Loss("undone", undone.block, undone.task) for undone in plan.undone]
        for obstacle in limits.obstacles:
            paid = sum(obstacle.weights.get(loss, 0) for loss in losses)
            assert paid >= obstacle.least, obstacle.sentence
            checks.add(obstacle.check)
    assert checks >= {"drivers", "length", "connections", "tasks"}


def test_the_planner_never_beats_the_optimum_and_calls_only_that_optimal():
    proven = 0
    for case, rank, _ in solved():
        solution = planner.plan(case).solution
        assert solution.bound <= rank[2]
        assert solution.cost.rank >= rank
        assert solution.status == "feasible" or solution.cost.rank == rank
        proven += solution.status == "optimal"
    assert proven

"""Pricing and its bounds, against exhaustive search."""

from decimal import Decimal
from itertools import combinations, count
from random import Random

import numpy as np
import pytest

from benchmarks.cases import large_case
from shuntplan import _planner as planner
from shuntplan._parking.columns.generation import generate_columns
from shuntplan._parking.columns.pool import Pool
from shuntplan._parking.columns.pricing import Pricing
from shuntplan._parking.tracks.problem import TrackProblem
from shuntplan._solving.deadline import Allowance, Deadline
from shuntplan.check import check_plan
from shuntplan.model.plan import Plan
from shuntplan.model.results import Bound
from tests.support import oracle
from tests.support.builders import block, make_case, track, with_settings
from tests.support.judge import seeds
from tests.support.random_cases import random_case, some_features

FEATURES = {"ties", "trains", "types", "penalties", "decimals", "weights", "nights", "closures"}
FEATURES |= {"open_ends", "accepted", "buffer", "failures"}


def nine_stays(rng, sizes, **settings):
    times = (sorted(rng.choices(range(30), k=2)) for _ in range(9))
    blocks = [block(str(n), *t, rng.choice(sizes), rng.choice("XY")) for n, t in enumerate(times)]
    case = make_case(blocks, [track("S1", 12), track("S2", 20, penalty=3)], **settings)
    return TrackProblem(case, Plan((), tuple(case.by_name)))


def priced_and_true(problem, rng):
    """For each class and role: the profit that pricing claims, its set's, and the best there is."""
    duals = np.array([rng.uniform(0, 2000) for _ in problem.spans])
    pricing = Pricing(problem)
    profits, members = pricing.best(duals, Allowance(10**9, Deadline(60)))

    def profit(name, held, role):
        types = {problem.spans[i].block.type for i in held}
        if (role and types - {role}) or problem.modes(name, held) is None:
            return -np.inf
        unpaid = problem.mixed * (not role and len(types) < 2 and len(pricing.roles) > 1)
        cost = problem.track_cost(name, held) if held else problem.opening
        return duals[list(held)].sum() - cost - unpaid

    sets = [held for size in range(10) for held in combinations(range(9), size)]
    for number, (name, *_) in enumerate(problem.classes):
        for at, role in enumerate(pricing.roles):
            own = profit(name, tuple(np.flatnonzero(members[number, at]).tolist()), role)
            yield profits[number, at], own, max(profit(name, held, role) for held in sets)


@pytest.mark.parametrize("seed", seeds(8))
def test_pricing_finds_the_best_set(seed):
    rng = Random(seed)
    for claimed, own, best in priced_and_true(nine_stays(rng, [3, 4, 7.5]), rng):
        assert claimed == pytest.approx(best, abs=0.01) == own


@pytest.mark.parametrize("seed", seeds(8))
@pytest.mark.parametrize(("sizes", "buffer"), [([3, 4], 6), ([1.013, 1.57, 2.219, 3.3, 4.001], 0)])
def test_what_pricing_leaves_out_only_raises_its_profits(seed, sizes, buffer):
    rng = Random(seed)
    for claimed, _, best in priced_and_true(nine_stays(rng, sizes, buffer=buffer), rng):
        assert claimed >= best - 1e-6


def test_pricing_charges_the_buffer_of_a_late_arrival_and_a_late_departure():
    case = make_case(
        [block("a", 0, 100), block("b", 4, 97)], [track("S1")], buffer=10, weights={"buffer": 1}
    )
    pricing = Pricing(TrackProblem(case, Plan((), ("a", "b"))))
    profits, _ = pricing.best(np.full(2, 5000.0), Allowance(10**9, Deadline(60)))
    assert profits[0, 0] == pytest.approx(10_000 - 100 - 600 - 700, abs=0.01)


def dearest_without_decisions(seed):
    """A case, the worst plan that parks all on tracks alone, and the best such plan's cost."""
    for attempt in count(1000 * seed):
        case = random_case(attempt, some_features(attempt, FEATURES))
        plans = oracle.valid_plans(
            with_settings(case, automatic=False), False, lambda p: p.unparked
        )
        costs = {oracle.cost(case, plan).total: plan for plan in plans}
        if len(costs) > 1:
            return case, costs[max(costs)], min(costs)


@pytest.mark.parametrize("seed", seeds(20))
def test_neither_bound_is_too_high(seed):
    case, plan, best_for_stays = dearest_without_decisions(seed)
    nothing, allowance = Bound(Decimal(0), Decimal(0)), Allowance(40_000_000, Deadline(60))
    found = generate_columns(TrackProblem(case, plan), nothing, Pool(), allowance)
    assert found.stays_bound.total <= best_for_stays
    assert found.bound.total <= oracle.optimum(case)[-1]
    assert not [problem for problem in check_plan(case, found.plan) if problem.severity == "error"]


def test_a_week_of_701_blocks_is_solved_and_proven():
    case = large_case("full-week-701")
    analysis = planner.analyse(case)
    assert oracle.cost(case, analysis.plan).total == analysis.bound.total == 205
    assert len(analysis.pool) > 10 * len(case.depot.tracks)

"""The benchmarks' generators and baselines, on which their ratios rest."""

from collections import Counter
from dataclasses import replace

import pytest

from benchmarks import generate, plain_mip
from benchmarks.cases import thesis_case, verified
from benchmarks.table import faster
from shuntplan.check import check_plan
from tests.support import oracle
from tests.support.random_cases import random_case, some_features


def test_shuffling_keeps_the_arrivals_and_deals_out_the_same_departures():
    case = thesis_case("HI/weekend")
    blocks = generate.shuffled(case, seed=1).blocks
    assert blocks != case.blocks
    assert [each.arrival for each in blocks] == [each.arrival for each in case.blocks]
    assert all(each.start < each.end for each in blocks)
    before, after = (
        Counter((b.type, b.size, b.departure) for b in x) for x in (case.blocks, blocks)
    )
    assert before == after


@pytest.mark.parametrize("week", [generate.two_ended_week, generate.free_matching_week])
def test_a_generated_week_is_tight_and_can_be_parked_whole(week):
    case, plan = week()
    verified(case, plan)
    assert not plan.unparked
    assert 950 < len(case.blocks) < 1050
    peak = max(sum(b.size for b in case.blocks if b.start <= a.start <= b.end) for a in case.blocks)
    assert 100 * peak >= 95 * sum(track.capacity for track in case.depot.tracks.values())


def test_the_planted_plans_lean_on_their_extension():
    case, plan = generate.two_ended_week()
    one_end = [replace(s, enter="A", leave="A") for s in plan.stays]
    problems = check_plan(case, replace(plan, stays=tuple(one_end)))
    assert sum(problem.code == "blocked" for problem in problems) > 100
    assert len(generate.free_matching_week()[1].departures) > 900


def test_the_plain_mip_parks_all_exactly_when_that_is_possible():
    possible = []
    for seed in range(40):
        case = random_case(seed, some_features(seed, {"ties", "decimals"}), automatic=False)
        possible.append(oracle.optimum(case)[0] == 0)
        assert (plain_mip.seconds_to_park_all(case, cap=60) is not None) == possible[-1], seed
    assert set(possible) == {True, False}


def test_the_cp_sat_model_has_the_same_optimum_as_the_rules():
    pytest.importorskip("ortools", reason="the baseline needs the `bench` extra")
    from benchmarks import cpsat

    for seed in range(30):
        features = some_features(seed, {"ties", "trains", "penalties", "decimals"}) | {"nights"}
        case = random_case(seed, features)
        best, plans = oracle.best_plans(case, ties=False)
        if all(len(route) <= 3 for route in plans[0].routes().values()):
            assert oracle.cost(case, cpsat.solve(case, cap=60).plan).rank == best, seed


def test_a_capped_baseline_gives_a_lower_limit_and_falling_short_is_a_miss():
    assert faster("w", 2, "a", 120, capped=True, times=50)[4:] == (
        "at least 60.0 times faster",
        "50 times faster",
        True,
    )
    assert not faster("w", 3, "a", 120, capped=False, times=50).met
    assert not faster("w", None, "a", 120, capped=True, times=50).met

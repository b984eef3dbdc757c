"""The MIPs, started from poor plans so that the search cannot do their work for them."""

from dataclasses import replace
from decimal import Decimal

import pytest

from shuntplan import _planner, analyse, solve
from shuntplan import enumerate as enumerate_stage
from shuntplan._formats import handoff
from shuntplan._parking import best_tracks
from shuntplan._parking.rules.slack import slacks
from shuntplan.model.plan import Plan
from shuntplan.model.results import Analysis, Bound, Solution
from tests.support.builders import block, make_case, plan_case, thesis_case, track, with_settings
from tests.support.files import with_override


def solved_from_nothing(folder, case):
    handoff.save(folder, case)
    analyse.run(folder)
    nothing = {"plan": Plan((), tuple(case.by_name)), "bound": Bound(Decimal(0), Decimal(0))}
    nothing |= {"stays_bound": None, "pool": ()}
    handoff.save(folder, replace(handoff.load(folder, Analysis), **nothing))
    enumerate_stage.run(folder)
    solve.run(folder)
    return handoff.load(folder, Solution)


@pytest.mark.parametrize("solver", ["highs", "cbc"])
def test_partitioning_alone_proves_a_case_with_few_assignments(tmp_path, monkeypatch, solver):
    monkeypatch.setattr(best_tracks, "is_tractable", lambda problem: False)
    case = with_settings(thesis_case("FS/weekday"), solver=solver)
    solution = solved_from_nothing(tmp_path, case)
    assert (solution.status, solution.cost.total, solution.bound) == ("optimal", 6, 6)


def test_priced_columns_improve_the_plan_but_prove_nothing(tmp_path, monkeypatch):
    monkeypatch.setattr(best_tracks, "is_tractable", lambda problem: False)
    solution = solved_from_nothing(tmp_path, thesis_case("FS/weekend"))
    assert len(solution.plan.unparked) < 10
    assert (solution.status, solution.bound, solution.equal_plans) == ("feasible", 0, None)


@pytest.mark.parametrize("solver", ["highs", "cbc"])
def test_block_to_track_proves_a_case_whose_file_is_incomplete(tmp_path, solver):
    case = with_settings(thesis_case("FS/weekend"), solver=solver, assignment_budget=1)
    solution = solved_from_nothing(tmp_path, case)
    assert (solution.status, solution.cost.total, solution.assignments) == ("optimal", 6, 13117)


@pytest.mark.parametrize(
    ("broken_train", "cost", "cheapest"),
    [(0, 1005, {"5", "6"}), (10, 1006, {"5", "6", "7", "8", "9", "10", "12"})],
)
def test_every_block_that_could_be_the_unparked_one_is_listed(
    tmp_path, broken_train, cost, cheapest
):
    """By brute force, every plan on five tracks splits train 50215, blocks 13 and 14."""
    override = f"automatic: false\nweights: {{broken_train: {broken_train}}}"
    solution = plan_case(with_override(tmp_path, "FS/weekday-44", override), tmp_path)
    assert (solution.status, solution.cost.total) == ("optimal", cost)
    assert len(solution.plan.unparked) == 1
    assert solution.plan.unparked[0] in cheapest
    assert solution.could_be_unparked == ("5", "6", "7", "8", "9", "10", "12")
    assert solution.could_be_unparked_complete


def test_the_unparked_cost_comes_before_a_lower_total(tmp_path):
    case = make_case([block("a", "9:00", "12:00")], [track("S1", penalty=5000)], automatic=False)
    solution = solved_from_nothing(tmp_path, case)
    assert (solution.plan.unparked, solution.cost.total, solution.status) == ((), 5001, "optimal")


def test_of_equal_plans_the_one_with_most_slack_is_chosen(tmp_path):
    """Any two can share a track, but b arrives two minutes after a, and d two after c."""
    times = {"a": (0, 900), "b": (2, 800), "c": (100, 700), "d": (102, 600)}
    case = make_case([block(name, *span) for name, span in times.items()], automatic=False)
    solution = plan_case(case, tmp_path)
    places = {stay.block: stay.place for stay in solution.plan.stays}
    assert solution.equal_plans == 3
    assert places["a"] == places["c"] != places["b"] == places["d"]
    assert slacks(case, solution.plan)[0].minutes == 100


def test_free_matching_parks_koge_with_one_platform_and_no_move(tmp_path):
    case = with_override(tmp_path, "KJ/weekend", "matching: free")
    analysis = _planner.analyse(case)
    platforms = {stay.place for stay in analysis.plan.stays} & set(case.depot.platforms)
    assert (analysis.plan.unparked, analysis.plan.moves(), len(platforms)) == ((), [], 1)
    assert len(analysis.plan.departures) <= 16

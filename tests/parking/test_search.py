"""The search and its bounds on real depots, with no decisions given."""

from decimal import Decimal

import pytest

from benchmarks import generate
from benchmarks.cases import large_case, searched
from shuntplan._parking.bounds.arguments import Arguments
from shuntplan._parking.rules.cost import cost_of
from shuntplan._parking.search import Search
from shuntplan._planner import analyse
from shuntplan._solving.deadline import WORK_ONLY, Deadline
from shuntplan.check import check_plan
from shuntplan.model.case import PinnedMove, Pins
from shuntplan.model.problems import InputError
from shuntplan.model.results import Bound
from tests.support.builders import EXPECTED, block, make_case, thesis_case, track, with_settings

ALL_PARKED = Bound(Decimal(0), Decimal("Infinity"))


def errors(case, plan):
    return [problem for problem in check_plan(case, plan) if problem.severity == "error"]


@pytest.mark.parametrize("name", EXPECTED)
def test_thesis_cases_reach_the_best_known_cost_and_the_easy_ones_are_proven(name):
    case = thesis_case(name, overrides=False)
    analysis = analyse(case)
    cost = cost_of(case, analysis.plan)
    assert analysis.plan.unparked == ()
    assert analysis.bound.total <= cost.total <= int(EXPECTED[name]["auto_cost"])
    assert analysis.bound.proves(cost) or EXPECTED[name]["auto_proven"] == "no"


def test_one_long_block_goes_to_the_platform_in_place_of_two_short_ones():
    case = thesis_case("KJ/weekend", overrides=False)
    plan = searched(case, Bound(Decimal(0), Decimal(915)))
    assert (cost_of(case, plan).total, len(plan.moves())) == (915, 8)


@pytest.mark.parametrize(
    ("name", "bound"),
    [("FS/weekend", 6), ("FM/weekend", 503), ("HI/weekday", 405), ("KJ/weekend", 505)],
)
def test_counting_alone_bounds_tracks_platforms_and_moves(name, bound):
    assert Arguments(thesis_case(name, overrides=False)).target == Bound(0, bound)


def test_free_matching_does_not_weaken_the_bound_where_no_blocks_are_alike():
    nested_the_wrong_way = [block("a", 600, 900, size=3), block("b", 601, 901)]
    case = make_case(nested_the_wrong_way, matching="free", weights={"exchange": 0})
    assert analyse(case).bound == Bound(0, 2)


def test_peaks_that_share_no_block_add_up_in_the_bound():
    days = [block(f"{d}{n}", d * 1440 + 600, d * 1440 + 900) for d in range(3) for n in "ab"]
    assert Arguments(make_case(days, [track("S1", 4)])).target.unparked == 3000


@pytest.mark.parametrize("name", ["night-100", "full-week-701", "week-1027", "month-10064"])
def test_large_depots_are_parked_whole_without_a_move(name):
    case = large_case(name)
    plan = searched(case, ALL_PARKED)
    assert (plan.unparked, plan.moves(), errors(case, plan)) == ((), [], [])


@pytest.mark.parametrize("make", [generate.two_ended_week, generate.free_matching_week])
def test_weeks_that_need_an_extension_are_parked_whole(make):
    case, _ = make(seed=1)
    plan = searched(case, ALL_PARKED)
    assert (plan.unparked, errors(case, plan)) == ((), [])


def test_the_seed_alone_decides_the_plan():
    case = thesis_case("KJ/weekend", overrides=False)
    plans = [searched(with_settings(case, seed=seed), ALL_PARKED) for seed in (1, 2, 1)]
    assert plans[0] == plans[2] != plans[1]


def test_a_valid_plan_comes_out_when_the_time_is_up(monkeypatch):
    monkeypatch.delenv(WORK_ONLY, raising=False)
    case, deadline = large_case("week-1027"), Deadline(0)
    plan = searched(case, ALL_PARKED, deadline)
    assert deadline.hit
    assert 0 < len(plan.unparked) < 200
    assert errors(case, plan) == []


def test_pins_that_only_a_search_shows_to_clash_are_an_input_error():
    moves = tuple(PinnedMove(name, 300) for name in "abc")
    blocks = [block(name, 0, 600) for name in "abc"]
    with pytest.raises(InputError, match="as pinned"):
        analyse(make_case(blocks, pins=Pins(moves=moves), time_limit=1))


def test_a_week_is_unmixed_a_track_at_a_time():
    """Annealing alone leaves 10 tracks mixed in three times this work."""
    case = with_settings(large_case("week-1027"), time_limit=10)
    run = Search(case, Deadline(60))
    run.park(ALL_PARKED)
    run.improve(Bound(Decimal(0), Decimal(0)), 8_000_000)
    run.improve(Bound(Decimal(0), Decimal(255)))
    assert cost_of(case, run.plan()).total <= 255
    assert errors(case, run.plan()) == []

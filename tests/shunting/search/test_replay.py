"""Any valid plan, loaded as a list of jobs and replayed, comes back as it was."""

import pytest

from shuntplan._formats.actions import read_actions
from shuntplan._formats.case import read_case
from shuntplan._shunting.best import best_plan
from shuntplan._shunting.routes import list_routes
from shuntplan._shunting.search import recipes
from shuntplan._shunting.search.kernel.annealing import ANNEAL
from shuntplan._solving.deadline import Deadline
from shuntplan.model import validation
from tests.support.builders import ROOT
from tests.support.kernel import NO_BOUND, loaded, replayed, unordered, violations
from tests.support.oracle_shunting import TooLarge, best_by_exhaustion
from tests.support.random_yards import random_night, with_rule_book
from tests.support.tiny_nights import tiny_night

KNOWN = ROOT.parent / "shared/rulebook"


def assert_comes_back(case, actions):
    annealer = loaded(case, actions)
    assert violations(annealer) == set()
    assert annealer.state.score.changes == annealer.state.score.nudges == 0
    assert unordered(replayed(annealer)) == unordered(actions)


def random_plan(seed):
    """With its times spread out, as no replay would choose them."""
    case = with_rule_book(random_night(seed, time_limit=0.03), seed)
    return case, best_plan(case, list_routes(case), Deadline(60), NO_BOUND).actions


@pytest.mark.parametrize("seed", range(30))
def test_a_plan_under_random_rules_comes_back(seed):
    with validation.postponed():
        assert_comes_back(*random_plan(seed))


def test_the_plans_of_the_exhaustive_search_come_back():
    count = 0
    for case in (tiny_night(seed, "fixed") for seed in range(30)):
        try:
            actions = best_by_exhaustion(case, most_moments=500)[1]
        except TooLarge:
            continue
        assert_comes_back(case, actions)
        count += bool(actions)
    assert count >= 8


@pytest.mark.skipif(not KNOWN.is_dir(), reason=f"no plans of another planner in {KNOWN}")
@pytest.mark.parametrize("name", ["aldermoor/night-2", "london-road/night-1", "wesseling/fixed-3"])
def test_another_planners_plan_comes_back(name):
    blocks = KNOWN / f"inputs/{name}.csv"
    case = read_case(name, blocks.with_name("depot.yaml"), blocks, KNOWN / "config/config.yaml")
    assert_comes_back(case, read_actions(case, KNOWN / f"plans/{name}.csv"))


@pytest.mark.parametrize("seed", range(10))
def test_a_list_gives_the_same_actions_at_any_prices(seed):
    with validation.postponed():
        annealer = loaded(*random_plan(seed))
    annealer.use(recipes.MEND_AFRESH)
    annealer.state.annealing.enough_loss = -1
    annealer.perform(ANNEAL, 5000)
    actions = replayed(annealer)
    annealer.use(recipes.POLISH)
    assert replayed(annealer) == actions

"""The search keeps a running cost. If that drifts, it holds on to the wrong plan."""

from decimal import Decimal

import pytest

from shuntplan._parking.rules.cost import cost_of
from shuntplan._parking.search import Search
from shuntplan._parking.search.kernel.annealing import RESTORE_BEST
from shuntplan._solving.costs import cents
from shuntplan._solving.deadline import Deadline
from shuntplan.check import check_plan
from shuntplan.model.results import Bound
from tests.support import oracle
from tests.support.builders import block, event, make_case, track
from tests.support.judge import seeds
from tests.support.random_cases import FEATURES, random_case, some_features

OUT_OF_REACH = Bound(Decimal(0), Decimal(-1))


def assert_no_drift(case):
    search = Search(case, Deadline(60))
    search.park(OUT_OF_REACH)
    search.improve(OUT_OF_REACH, 300_000)
    search._kernel.perform(RESTORE_BEST)
    cost = oracle.cost(case, search.plan())
    assert search._kernel.now[1] == search._kernel.best[1] == cents(cost.total - cost.unparked)
    assert cost_of(case, search.plan()) == cost
    errors = [problem for problem in check_plan(case, search.plan()) if problem.severity == "error"]
    assert not errors or oracle.optimum(case) is None


@pytest.mark.parametrize("seed", seeds(30))
def test_the_running_cost_is_still_the_true_one_after_many_steps(seed):
    assert_no_drift(random_case(seed, some_features(seed, FEATURES.keys() - {"loose_pins"})))


@pytest.mark.parametrize("seed", seeds(5))
def test_undoing_exchanges_between_trains_leaves_the_true_cost(seed):
    blocks = [
        block(f"b{n}", event(600 + n // 2, train="in"), event(900 + n // 3, train="out"))
        for n in range(6)
    ]
    tracks = [track(f"S{n}") for n in range(4)]
    assert_no_drift(make_case(blocks, tracks, matching="free", seed=seed))


def rich_case(seed):
    features = some_features(seed, FEATURES.keys() - {"loose_pins"}, share=0.6)
    return random_case(seed, features | {"buffer"})


@pytest.mark.parametrize("seed", seeds(60))
def test_the_buffer_costs_what_delaying_each_train_shows(seed):
    assert_no_drift(rich_case(seed))


@pytest.mark.parametrize("seed", seeds(30))
def test_an_adopted_plan_is_taken_whole_at_its_true_cost(seed):
    case = rich_case(seed)
    finder, taker = Search(case, Deadline(60)), Search(case, Deadline(60))
    finder.park(OUT_OF_REACH)
    taker.adopt(finder.plan())
    assert (taker.plan(), taker._kernel.best) == (finder.plan(), finder._kernel.best)

"""The search keeps a running cost. If that drifts, it holds on to the wrong plan."""

from decimal import Decimal

import pytest

from shuntplan._engine.deadline import Deadline
from shuntplan._engine.parking.search import Search
from shuntplan._engine.parking.search.kernel import loop
from shuntplan._rules.units import cents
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
    search._kernel.perform(loop.RETURN_TO_BEST)
    cost = oracle.cost(case, search.plan())
    assert search._kernel.now[1] == search._kernel.best[1] == cents(cost.total - cost.unparked)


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

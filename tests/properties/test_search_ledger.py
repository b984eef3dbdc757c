"""The search keeps a running cost. If that drifts, it holds on to the wrong plan."""

from decimal import Decimal

import pytest

from shuntplan._core.results import Bound
from shuntplan._rules.units import cents
from shuntplan._solving.deadline import Deadline
from shuntplan.analyse._search import Search
from shuntplan.analyse._search.kernel import loop
from tests.support import oracle
from tests.support.judge import seeds
from tests.support.random_cases import FEATURES, random_case, some_features

OUT_OF_REACH = Bound(Decimal(0), Decimal(-1))


@pytest.mark.parametrize("seed", seeds(15))
@pytest.mark.parametrize("always", [{"matching", "trains"}, {"accepted"}, set()])
def test_the_running_cost_is_still_the_true_one_after_many_steps(always, seed):
    case = random_case(seed, some_features(seed, FEATURES.keys() - {"loose_pins"}) | always)
    search = Search(case, Deadline(60))
    search.park(OUT_OF_REACH)
    search.improve(OUT_OF_REACH, 300_000)
    search._perform(loop.RETURN_TO_BEST)
    cost = oracle.cost(case, search.plan())
    assert search._control["cost"] == search._best()[1] == cents(cost.total - cost.unparked)

"""With NUMBA_DISABLE_JIT set, the kernels run as Python and give what they give compiled."""

from concurrent.futures import ProcessPoolExecutor
from decimal import Decimal
from multiprocessing import get_context
from random import Random

import numba
import numpy as np
import pytest

import shuntplan
from shuntplan._parking.columns.pricing import Pricing
from shuntplan._parking.search import Search
from shuntplan._solving.deadline import WORK_ONLY, Allowance, Deadline
from shuntplan.model.results import Bound
from tests.parking.columns.test_generation import nine_stays
from tests.support.judge import seeds
from tests.support.random_cases import FEATURES, MORE_FEATURES, random_case, some_features
from tests.workflow.folders import Folder


@pytest.fixture(scope="module")
def both_ways():
    """Gives what a function returns here, and in a process that compiles nothing."""
    with (
        pytest.MonkeyPatch.context() as patch,
        ProcessPoolExecutor(1, get_context("spawn")) as pool,
    ):
        patch.setenv(WORK_ONLY, "1")
        with pytest.MonkeyPatch.context() as start:
            start.setenv("NUMBA_DISABLE_JIT", "1")
            assert pool.submit(is_uncompiled).result()
        yield lambda function, given: (function(given), pool.submit(function, given).result())


def is_uncompiled():
    return numba.config.DISABLE_JIT


def parked(seed):
    features = some_features(seed, {*FEATURES, *MORE_FEATURES} - {"loose_pins", "failures"})
    search = Search(random_case(seed, features, time_limit=0.002), Deadline(60))
    search.park(target := Bound(Decimal(0), Decimal(0)))
    search.improve(target)
    return search.plan(), search.work


def priced(seed):
    rng = Random(seed)
    problem = nine_stays(rng, [3, 4, 7.5], buffer=6)
    duals = np.array([rng.uniform(0, 2000) for _ in problem.spans])
    return [x.tolist() for x in Pricing(problem).best(duals, Allowance(10**9, Deadline(60)))]


def shunted(path):
    files = (path / "inputs/yard" / name for name in ("depot.yaml", "a.csv"))
    return shuntplan.plan(shuntplan.load(*files, {"time_limit": 0.01})).actions.to_csv()


@pytest.mark.parametrize("seed", seeds(2))
@pytest.mark.parametrize("work", [parked, priced])
def test_parking(both_ways, work, seed):
    compiled, interpreted = both_ways(work, seed)
    assert interpreted == compiled


def test_shunting(both_ways, tmp_path):
    Folder(tmp_path).add_switched_case("yard/a")
    compiled, interpreted = both_ways(shunted, tmp_path)
    assert interpreted == compiled

"""The checker and the exhaustive search read the rules separately, and must agree."""

from dataclasses import replace
from itertools import islice
from random import Random

import pytest

from shuntplan.check import check_plan
from shuntplan.model.plan import Plan
from tests.support import oracle
from tests.support.random_cases import FEATURES, random_case, some_features

MOST_PLANS = 3000


def is_valid(case, plan):
    return all(problem.severity == "warning" for problem in check_plan(case, plan))


def key(plan):
    return frozenset(plan.stays), frozenset(plan.unparked), frozenset(plan.departures.items())


def neighbour(rng, case, plans):
    """Each block's route from some valid plan, and perhaps one stay altered."""
    stays, unparked, departures = [], [], rng.choice(plans).departures
    for name in case.by_name:
        route = rng.choice(plans).routes().get(name)
        stays += route or []
        unparked += [] if route else [name]
    if stays and rng.random() < 0.6:
        index = rng.randrange(len(stays))
        place = rng.choice([*case.depot.tracks, *case.depot.platforms])
        stay = replace(stays[index], place=place, enter=None, leave=None)
        block = case.by_name[stay.block]
        if block.arrival and stay.start == block.start and rng.random() < 0.3:
            stay = replace(stay, start=stay.start + rng.randint(1, 3))
        stays[index] = stay
    elif turnable := [index for index, stay in enumerate(stays) if stay.enter and stay.leave]:
        index = rng.choice(turnable)
        stays[index] = replace(stays[index], enter=rng.choice("AB"), leave=rng.choice("AB"))
    return Plan(tuple(stays), tuple(unparked), departures)


def any_features(seed):
    return some_features(seed, FEATURES.keys() - {"loose_pins"})


def with_ends_and_trains(seed):
    extra = some_features(seed, {"open_ends", "windows", "matching", "failures"})
    return extra | {"two_ends", "trains", "ties"}


@pytest.mark.parametrize("features", [any_features, with_ends_and_trains])
@pytest.mark.parametrize("batch", range(4))
def test_the_checker_accepts_exactly_the_plans_that_the_oracle_lists(batch, features):
    verdicts = []
    for seed in range(batch * 25, batch * 25 + 25):
        case = random_case(seed, features(seed), blocks=3)
        plans = list(islice(oracle.valid_plans(case, all_ends=True), MOST_PLANS))
        if len(plans) in (0, MOST_PLANS):
            continue
        rng, valid = Random(seed), set(map(key, plans))
        for plan in (*rng.choices(plans, k=10), *(neighbour(rng, case, plans) for _ in range(40))):
            verdicts.append(is_valid(case, plan))
            assert verdicts[-1] == (key(plan) in valid), (seed, plan, check_plan(case, plan))
    assert min(verdicts.count(True), verdicts.count(False)) > 100

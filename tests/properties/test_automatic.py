"""With decisions free, the stages against an exhaustive search."""

import pytest

from tests.support.judge import TIME_LIMIT, judged, seeds
from tests.support.random_cases import FEATURES, random_case, some_features

PLAIN = {"ties", "trains", "types", "penalties", "decimals", "nights", "closures"}


@pytest.mark.parametrize("seed", seeds(40))
def test_never_an_invalid_plan_a_bound_too_high_or_a_false_optimal(seed, tmp_path):
    features = some_features(seed, FEATURES.keys() - {"accepted", "freeze", "loose_pins"})
    judged(random_case(seed, features, time_limit=TIME_LIMIT), tmp_path)


@pytest.mark.parametrize("seed", seeds(12))
@pytest.mark.parametrize(
    "feature", ["nights", "two_ends", "matching", "windows", "pins", "accepted", "freeze"]
)
def test_a_tiny_depot_gets_its_best_plan(feature, seed, tmp_path):
    case = random_case(seed, some_features(seed, PLAIN) | {feature}, time_limit=TIME_LIMIT)
    solution, best = judged(case, tmp_path)
    assert solution.cost.rank == best


@pytest.mark.parametrize("seed", seeds(12))
def test_pins_are_kept_if_they_can_be_and_refused_if_not(seed, tmp_path):
    features = some_features(seed, PLAIN | {"two_ends"}) | {"loose_pins"}
    judged(random_case(seed, features, time_limit=TIME_LIMIT), tmp_path)


@pytest.mark.parametrize("seed", seeds(16))
def test_a_plan_in_force_meets_every_other_feature(seed, tmp_path):
    features = some_features(seed, FEATURES.keys() - {"loose_pins"}) | {"accepted"}
    judged(random_case(seed, features, blocks=3, time_limit=TIME_LIMIT), tmp_path)

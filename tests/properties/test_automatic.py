"""With decisions free, the stages against an exhaustive search."""

from dataclasses import replace
from itertools import count

import pytest

from shuntplan.model.case import Pins
from tests.support import oracle
from tests.support.builders import with_settings
from tests.support.judge import TIME_LIMIT, judged, seeds
from tests.support.random_cases import FEATURES, MORE_FEATURES, random_case, some_features

PLAIN = {"ties", "trains", "types", "penalties", "decimals", "nights", "closures"}


@pytest.mark.parametrize("seed", seeds(40))
def test_never_an_invalid_plan_a_bound_too_high_or_a_false_optimal(seed, tmp_path):
    features = some_features(seed, FEATURES.keys() - {"accepted", "freeze", "loose_pins"})
    judged(random_case(seed, features, time_limit=TIME_LIMIT), tmp_path)


def dead_ends(case):
    tracks = {name: replace(t, ends=1, through=False) for name, t in case.depot.tracks.items()}
    return replace(case, depot=replace(case.depot, tracks=tracks))


WITHOUT = {
    "nights": lambda case: with_settings(case, night_window={"from": 600, "to": 700}),
    "two_ends": dead_ends,
    "matching": lambda case: with_settings(case, matching="fixed"),
    "windows": lambda case: with_settings(case, waiting="fixed"),
    "pins": lambda case: replace(case, pins=Pins(closed=case.pins.closed)),
    "accepted": lambda case: replace(case, accepted=None),
    "buffer": lambda case: with_settings(case, buffer=0),
    "failures": lambda case: replace(case, pins=Pins(closed=case.pins.closed)),
    "freeze": lambda case: replace(case, pins=replace(case.pins, freeze_until=None)),
}


def case_that_turns_on(feature, seed):
    """A random case whose optimum would be another without the feature."""
    for attempt in count(1000 * seed):
        features = some_features(attempt, PLAIN) | {feature}
        case = random_case(attempt, features, time_limit=TIME_LIMIT)
        best = oracle.optimum(case)
        if best and best != oracle.optimum(WITHOUT[feature](case)):
            return case


@pytest.mark.parametrize("seed", seeds(12))
@pytest.mark.parametrize("feature", WITHOUT)
def test_a_tiny_depot_gets_its_best_plan(feature, seed, tmp_path):
    solution, best = judged(case_that_turns_on(feature, seed), tmp_path)
    assert solution.cost.rank == best


@pytest.mark.parametrize(
    ("feature", "seed"),
    [("matching", 151), ("windows", 202), ("windows", 272), ("windows", 294), ("pins", 288)],
)
def test_a_block_takes_a_dearer_route_where_that_lets_another_be_parked(feature, seed, tmp_path):
    solution, best = judged(case_that_turns_on(feature, seed), tmp_path)
    assert solution.cost.rank == best


@pytest.mark.parametrize("seed", seeds(12))
def test_pins_are_kept_if_they_can_be_and_refused_if_not(seed, tmp_path):
    features = some_features(seed, PLAIN | {"two_ends"}) | {"loose_pins"}
    judged(random_case(seed, features, time_limit=TIME_LIMIT), tmp_path)


@pytest.mark.parametrize("seed", seeds(16))
def test_a_plan_in_force_meets_every_other_feature(seed, tmp_path):
    features = some_features(seed, FEATURES.keys() - {"loose_pins"}) | {"accepted"}
    judged(random_case(seed, features, blocks=3, time_limit=TIME_LIMIT), tmp_path)


@pytest.mark.parametrize("automatic", [True, False])
@pytest.mark.parametrize("seed", seeds(12))
def test_standing_blocks_and_coupled_trains_on_tracks_with_two_ends(seed, automatic, tmp_path):
    features = {"open_ends", "two_ends", "trains"} | some_features(seed, {"ties", *MORE_FEATURES})
    case = random_case(seed, features, blocks=3, automatic=automatic, time_limit=TIME_LIMIT)
    solution, best = judged(case, tmp_path)
    assert best is None or solution.cost.rank <= best

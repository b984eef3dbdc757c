import json
from collections import Counter
from math import exp

import numpy as np
import pytest

from shuntplan._reports.parking.robustness import assess
from shuntplan._rules.delays.replay import conflicts, random_delays
from shuntplan._rules.delays.shares import wilson
from shuntplan._rules.delays.slack import slacks
from tests.reports.examples import crossing, rendered
from tests.reports.replay import broken_places, random_plan
from tests.support.builders import block, event, make_case, make_plan, track, with_settings


def test_the_simulation_fails_where_and_when_a_replay_does():
    outcomes = Counter()
    for seed in range(80):
        case, plan = random_plan(seed)
        shape = (2, len(case.blocks), 25)
        random = np.random.default_rng(seed)
        arrivals, departures = random.integers(1, 9, shape) * (random.random(shape) < 0.25)
        failed = conflicts(case, plan, arrivals, departures)
        for run in range(shape[2]):
            late = (dict(zip(case.by_name, d[:, run], strict=True)) for d in (arrivals, departures))
            expected = broken_places(case, plan, *late)
            assert {place for place in failed if failed[place][run]} == expected, (seed, run)
            outcomes[bool(expected)] += 1
    assert min(outcomes[True], outcomes[False]) > 400


def test_each_slack_is_the_last_delay_before_a_replay_fails():
    effects = Counter()
    for seed in range(80):
        case, plan = random_plan(seed)
        expected = {}
        for name in case.by_name:
            for kind in ("arrival", "departure"):
                for minutes in range(1, 22):
                    late = ({name: minutes}, {}) if kind == "arrival" else ({}, {name: minutes})
                    if places := broken_places(case, plan, *late):
                        expected[name, kind] = (minutes - 1, places)
                        break
        found = slacks(case, plan)
        assert {(s.block, s.event): (s.minutes, {s.place}) for s in found} == expected, seed
        assert [s.minutes for s in found] == sorted(s.minutes for s in found)
        effects.update(s.effect for s in found)
    assert set(effects) == {"traps", "trapped", "overfills", "misses"}


def test_the_share_is_the_chance_that_theory_gives(tmp_path):
    """Only 12 arriving ten or more minutes later than 14 breaks the plan."""
    case, plan = crossing()
    case = with_settings(case, delays={"arrival_mean": 10, "departure_mean": 0, "runs": 20_500})
    result = json.loads((rendered(tmp_path, case, plan) / "robustness.json").read_text())
    at_least = [1] + [exp(-(minutes - 0.5) / 10) for minutes in range(1, 400)]
    breaks = sum((at_least[m] - at_least[m + 1]) * at_least[m + 10] for m in range(300))
    low, high = result["interval"]
    assert low < 1 - breaks < high < low + 0.012
    assert result["share"] == result["held"] / result["runs"]
    assert result["failed_on"] == {"S1": 20_500 - result["held"]}
    assert (
        result["fragile"][0]["sentence"] == "If 12 arrives over 9 minutes late, it traps 14 on S1."
    )


@pytest.mark.parametrize(
    ("distribution", "median"), [("exponential", 69), ("lognormal", 61), ("uniform", 100)]
)
def test_delays_have_the_mean_and_the_shape_that_was_set(distribution, median):
    case, plan = crossing()
    delays = {"distribution": distribution, "arrival_mean": 100, "departure_mean": 10, "runs": 9000}
    batches = list(random_delays(with_settings(case, delays=delays), plan))
    arrivals, departures = (np.hstack(kind) for kind in zip(*batches, strict=True))
    assert arrivals.shape == (2, 9000)
    assert (arrivals.mean(), departures.mean()) == pytest.approx((100, 10), rel=0.03)
    assert np.median(arrivals) == pytest.approx(median, abs=3)


def test_the_seed_decides_the_delays():
    case, plan = crossing()
    held = [assess(with_settings(case, seed=seed), plan).held for seed in (1, 1, 2)]
    assert held[0] == held[1] != held[2]


def test_blocks_of_one_train_are_late_together():
    def assessed(*trains):
        arrivals = [event("8:00", train=train) for train in trains]
        blocks = [block("a", arrivals[0], "20:00"), block("b", arrivals[1], "15:00")]
        return assess(make_case(blocks), make_plan("a S1 8:00 20:00", "b S1 8:00 15:00"))

    assert assessed("7", "7").share == 1
    assert "arrives late at all" not in " ".join(assessed("7", "7").fragile_sentences)
    assert 0.5 < assessed("", "").share < 0.7
    assert assessed("", "").fragile_sentences[0] == "If a arrives late at all, it traps b on S1."


def test_a_late_departure_is_told_by_its_effect():
    blocks = [block("a", "8:00", "9:00"), block("b", "9:02", "12:00")]
    plan = make_plan("a S1 8:00 9:00", "b S1 9:02 12:00")
    assert assess(make_case(blocks, [track("S1", 8)]), plan).fragile_sentences[0] == (
        "If a departs over 1 minute late, it is trapped by b on S1."
    )


def test_the_interval_is_wilsons():
    assert wilson(81, 263) == pytest.approx((0.2553, 0.3662), abs=1e-4)
    assert wilson(0, 20) == pytest.approx((0, 0.1611), abs=1e-4)
    assert wilson(20, 20) == pytest.approx((0.8389, 1), abs=1e-4)

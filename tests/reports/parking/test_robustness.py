import json
from collections import Counter
from dataclasses import replace
from math import exp

import numpy as np
import pytest

from shuntplan._parking.rules.delays import conflicts
from shuntplan._parking.rules.slack import train_slacks
from shuntplan._reports.parking.robustness import Robustness
from shuntplan._solving.delays import random_delays
from shuntplan._solving.shares import wilson
from shuntplan.model.case import Closure, Pins
from shuntplan.model.timetable import rematch
from tests.reports.examples import crossing, rendered
from tests.reports.replay import broken_places, random_plan
from tests.support.builders import at, block, event, make_case, make_plan, track, with_settings
from tests.support.judge import seeds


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


def test_a_trains_slack_is_the_last_delay_before_a_replay_fails():
    effects, coupled = Counter(), 0
    for seed in seeds(150):
        case, plan = random_plan(seed)
        served = replace(case, blocks=rematch(case.blocks, plan.departures))
        expected = {}
        for train, blocks in served.trains.items():
            for minutes in range(1, 42):
                late = {each.name: minutes for each in blocks}
                if places := broken_places(
                    case, plan, *((late, {}), ({}, late))[train.direction == "out"]
                ):
                    expected[train] = (minutes - 1, places)
                    coupled += len(blocks) > 1
                    break
        found = train_slacks(case, plan)
        assert {t: s.minutes for t, s in found.items()} == {t: e[0] for t, e in expected.items()}, (
            seed
        )
        assert all(slack.place in expected[train][1] for train, slack in found.items()), seed
        assert [s.minutes for s in found.values()] == sorted(s.minutes for s in found.values())
        effects.update(s.effect for s in found.values())
    assert set(effects) == {"traps", "trapped", "overfills", "misses", "closed"}
    assert coupled > 30


def test_no_pair_hides_behind_a_pair_of_one_train():
    trains = {"U1": ("22:00", "29:00"), "U2": ("22:00", "29:30"), "U3": ("22:03", "29:30")}
    blocks = [block(n, event(a, train=a), event(d, train=d)) for n, (a, d) in trains.items()]
    case = make_case(blocks, [track("R1", 12, ends=2, through=True)])
    plan = make_plan(*(f"{name} R1 {a} {d} A B" for name, (a, d) in trains.items()))
    assert Robustness(case, plan).fragile_sentences[0] == (
        "If train 22:00 arrives over 3 minutes late, its block U1 is trapped by U3 on R1."
    )


def test_a_late_train_on_a_closed_track_is_a_conflict():
    pins = Pins(closed=(Closure("S1", at("5:01")),))
    case = make_case([block("a", "1:00", "5:00")], pins=pins, delays={"departure_mean": 20})
    found = Robustness(case, make_plan("a S1 1:00 5:00"))
    assert found.share == pytest.approx(1 - exp(-0.5 / 20), abs=0.015)
    assert found.conflicts_per_run == pytest.approx(1 - found.share)
    assert found.fragile_sentences[0] == (
        "If a departs late at all, it is still on S1 when that closes."
    )


def test_each_pair_in_the_wrong_order_is_a_conflict():
    blocks = [block("a", 1, 90), block("b", 2, 80), block("c", 3, 70)]
    plan = make_plan("a S1 0:01 1:30", "b S1 0:02 1:20", "c S1 0:03 1:10")
    arrivals = np.array([[0, 2, 9, 9], [0, 0, 0, 5], [0, 9, 0, 0]])
    found = conflicts(make_case(blocks, [track("S1", 12)]), plan, arrivals, 0 * arrivals)
    assert found["S1"].tolist() == [0, 1, 2, 3]


def test_a_block_that_misses_its_departure_still_takes_room():
    blocks = [block("s", None, "3:00", start_track="S1"), block("a", 60, 90), block("b", 92, 92)]
    case, plan = make_case(blocks), make_plan("s", "a S1 1:00 1:30", "b S1 1:32 1:32")
    (slack,) = [
        s for s in Robustness(case, plan).fragile if (s.block, s.event) == ("a", "departure")
    ]
    assert (slack.minutes, slack.effect) == (1, "overfills")
    assert conflicts(case, plan, np.zeros((3, 1), int), np.array([[0], [2], [0]]))["S1"] == [1]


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
    held = [Robustness(with_settings(case, seed=seed), plan).held for seed in (1, 1, 2)]
    assert held[0] == held[1] != held[2]


def test_blocks_of_one_train_are_late_together():
    def assessed(*trains):
        arrivals = [event("8:00", train=train) for train in trains]
        blocks = [block("a", arrivals[0], "20:00"), block("b", arrivals[1], "15:00")]
        return Robustness(make_case(blocks), make_plan("a S1 8:00 20:00", "b S1 8:00 15:00"))

    assert assessed("7", "7").share == 1
    assert "arrives late at all" not in " ".join(assessed("7", "7").fragile_sentences)
    assert 0.5 < assessed("", "").share < 0.7
    assert assessed("", "").fragile_sentences[0] == "If a arrives late at all, it traps b on S1."


def test_a_late_departure_is_told_by_its_effect():
    blocks = [block("a", "8:00", "9:00"), block("b", "9:02", "12:00")]
    plan = make_plan("a S1 8:00 9:00", "b S1 9:02 12:00")
    assert Robustness(make_case(blocks, [track("S1", 8)]), plan).fragile_sentences[0] == (
        "If a departs over 1 minute late, it is trapped by b on S1."
    )


def test_the_interval_is_wilsons():
    assert wilson(81, 263) == pytest.approx((0.2553, 0.3662), abs=1e-4)
    assert wilson(0, 20) == pytest.approx((0, 0.1611), abs=1e-4)
    assert wilson(20, 20) == pytest.approx((0.8389, 1), abs=1e-4)

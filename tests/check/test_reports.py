"""What the checker says, and what it lets pass."""

from dataclasses import replace
from random import Random

import pytest

from shuntplan.check import check_plan
from shuntplan.model.case import PinnedMove, Pins
from shuntplan.model.clock import ALWAYS, FOREVER
from shuntplan.model.plan import Plan, Stay
from tests.support.builders import (
    EXPECTED,
    accept,
    at,
    block,
    event,
    make_case,
    make_plan,
    published_plan,
    thesis_case,
    track,
)
from tests.support.random_cases import FEATURES, START, random_case, some_features

A, B = block("a", "8:00", "12:00"), block("b", "9:00", "13:00")
HASTY = make_plan("a S1 8:00 8:05", "a S2 8:05 12:00")


def verdict(case, plan, **options):
    return [(problem.code, problem.severity) for problem in check_plan(case, plan, **options)]


@pytest.mark.parametrize("name", EXPECTED)
def test_the_printed_plans_are_valid(name):
    case = thesis_case(name, overrides=False)
    problems = verdict(case, published_plan(case), moves_pinned=True)
    assert set(problems) <= {("move-gap", "warning"), ("trains-same-minute", "warning")}


def test_every_broken_rule_is_told_with_its_blocks_places_and_times():
    case = make_case([A, B, block("c", "10:00", "11:00")])
    plan = make_plan("a S1 8:00 12:00", "b S1 9:00 13:00", "c S1 10:00 10:05", "c P1 10:05 11:00")
    assert [str(problem) for problem in check_plan(case, plan, moves_pinned=True)] == [
        "rule 3: At Mo 10:00, S1 holds 12 cars but has room for 8: blocks a, b, c.",
        "rule 4: Block a cannot leave S1 at Mo 12:00: block b is in the way until Mo 13:00.",
        "rule 6: Block c stands on P1 from Mo 10:05 to Mo 11:00, which is not inside one night "
        "(00:30 to 06:30).",
        "Block c moves from S1 to P1 at Mo 10:05, and block c arrives at P1 at Mo 10:00. "
        "With one driver, a move needs a gap of 20 minutes.",
    ]


def test_breaking_the_gap_is_only_a_warning_for_a_pinned_or_frozen_move():
    warning = [("move-gap", "warning")]
    assert verdict(make_case([A]), HASTY) == [("move-gap", "error")]
    assert verdict(make_case([A], automatic=False), HASTY, moves_pinned=True) == warning
    assert verdict(make_case([A], pins=Pins(moves=(PinnedMove("a", 485),))), HASTY) == warning
    frozen = make_case([A], pins=Pins(freeze_until=at("9:00")), accepted=accept([A], HASTY))
    assert verdict(frozen, HASTY) == warning


def test_of_blocks_moved_in_one_minute_the_last_to_leave_goes_first():
    case = make_case([A, B], [track("S1"), track("S2"), track("S3")])
    plan = make_plan("a S1 8:00 10:00", "a S3 10:00 12:00", "b S2 9:00 10:00", "b S3 10:00 13:00")
    assert set(verdict(case, plan, moves_pinned=True)) == {("move-gap", "warning")}


def test_two_moves_that_are_too_close_get_one_warning():
    case = make_case([A, B], [track("S1"), track("S2"), track("S3"), track("S4")])
    plan = make_plan("a S1 8:00 10:00", "a S3 10:00 12:00", "b S2 9:00 10:05", "b S4 10:05 13:00")
    assert verdict(case, plan, moves_pinned=True) == [("move-gap", "warning")]


def test_blocks_that_remain_never_obstruct_each_other():
    case = make_case([block("a", "8:00", None), block("b", "9:00", None)], [track("S1", ends=2)])
    assert verdict(case, make_plan("a S1 8:00 - A A", "b S1 9:00 - A B")) == []


@pytest.mark.parametrize(("trains", "warned"), [("11", False), ("12", True), (("", ""), True)])
def test_two_trains_that_leave_one_end_in_one_minute_get_a_warning(trains, warned):
    first, second = (event("12:00", train=number) for number in trains)
    case = make_case([block("a", "8:00", first), block("b", "9:00", second)])
    told = [str(p) for p in check_plan(case, make_plan("a S1 8:00 12:00", "b S1 9:00 12:00"))]
    assert told == warned * [
        "Blocks b, a leave S1 at Mo 12:00 by one end but not in one train, "
        "so they must go in that order."
    ]


def test_rows_may_come_in_any_order():
    plan = make_plan("a S2 10:00 12:00", "b S1 9:00 9:30", "a S1 8:00 10:00")
    assert verdict(make_case([A, block("b", "9:00", "9:30")]), plan) == []


def test_a_crowded_track_gets_short_sentences():
    blocks = [block(str(number), 0, 1) for number in range(100)]
    problem, warning = check_plan(
        make_case(blocks), make_plan(*(f"{b.name} S1 0:00 0:01" for b in blocks))
    )
    assert problem.message.endswith("blocks 0, 1, 2, 3, 4, 5, 6, 7 and 92 more.")
    assert warning.message.startswith("Blocks 99, 98, 97, 96, 95, 94, 93, 92 and 92 more leave")


def test_nonsense_is_rejected_without_a_crash():
    for seed in range(300):
        rng = Random(seed)
        case = random_case(seed % 30, some_features(seed % 30, FEATURES))
        names = [*case.by_name, "nobody"]
        places = [*case.depot.tracks, *case.depot.platforms, "nowhere", ""]
        times = [ALWAYS, FOREVER, *range(START, START + 16)]
        stays = [
            Stay(
                rng.choice(names),
                rng.choice(places),
                *rng.choices(times, k=2),
                *rng.choices(["A", "B", "C", None], k=2),
            )
            for _ in range(rng.randint(4, 12))
        ]
        departures = {rng.choice(names): rng.choice(names) for _ in range(rng.randint(0, 2))}
        plan = Plan((*stays, replace(stays[0])), tuple(rng.sample(names, 1)), departures)
        assert verdict(case, plan, moves_pinned=seed % 2 == 0)[0][1] == "error", seed

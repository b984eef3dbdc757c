"""Every work list is driven line by line, as a shunter would who knows nothing else."""

import re
from dataclasses import replace
from itertools import count

import pytest

from shuntplan import _planner as planner
from shuntplan._reports.parking.calendar import calendar
from shuntplan.check import check_plan
from shuntplan.model.clock import FOREVER
from shuntplan.model.plan import Plan, Stay
from tests.reports.replay import random_plan
from tests.support.builders import (
    EXPECTED,
    at,
    block,
    make_case,
    make_plan,
    published_plan,
    thesis_case,
    track,
)
from tests.support.judge import seeds


def spot(text):
    place, end = re.fullmatch(r"(.*?)(?: \(end (.)\))?", text).groups()
    return place, end or "A"


def drive(case, steps):
    """Gives each line a minute of its own, so that the checker judges their order.

    Returns how many blocks had to wait outside a track for another to go in.
    """
    minutes, standing, left, outside, waited = count(), {}, [], {}, 0

    def enter(name, target):
        assert name not in standing
        place, end = spot(target)
        standing[name] = Stay(name, place, next(minutes), FOREVER, end)
        for ahead, _ in outside.values():
            ahead.discard(name)
        for other, (ahead, goal) in list(outside.items()):
            if not ahead and outside.pop(other, None):
                enter(other, goal)

    for step in steps:
        name, waits = step.block.name, "waits" in step.note
        assert not outside or step.action in ("moves", "departs", "shunts out")
        if step.action in ("moves", "departs", "shunts out"):
            place, end = spot(step.source)
            if step.action != "departs" or name in standing:
                left.append(replace(standing.pop(name), end=next(minutes), leave=end))
                assert left[-1].place == place, step
        if ahead := re.fullmatch("draw out, and go in after (.*)", step.note):
            outside[name], waited = (set(re.split(", | and ", ahead[1])), step.target), waited + 1
        elif step.action in ("stands", "shunts in", "moves") or (
            step.action == "arrives" and not waits
        ):
            enter(name, step.target)
    assert not outside
    problems = check_plan(case, Plan((*left, *standing.values())))
    assert [p.message for p in problems if p.code in ("blocked", "over-capacity")] == []
    return waited


@pytest.mark.parametrize("name", EXPECTED)
def test_the_lists_of_the_printed_plans_can_be_driven(name):
    case = thesis_case(name)
    plan = published_plan(case)
    drive(case, [s for s in calendar(case, plan) if s.block.name not in plan.unparked])


def test_the_lists_of_random_plans_with_crowded_minutes_can_be_driven():
    together = 0
    for seed in seeds(400):
        case, plan = random_plan(seed)
        drive(case, calendar(case, plan))
        together += len(plan.moves()) - len({move.time for move in plan.moves()})
    assert together > 30


def test_at_hillerod_blocks_that_move_together_do_so_in_turn():
    case = thesis_case("HI/weekday")
    steps = calendar(case, planner.plan(case).solution.plan)
    moving = [step.block.name for step in steps if case.clock.short(step.time) == "Tu 06:06"]
    assert {"5", "7"} <= set(moving)
    drive(case, steps)


def test_a_list_in_the_wrong_order_cannot_be_driven():
    case = make_case([block("deep", "1:00", "5:00"), block("outer", "2:00", "5:00")])
    *arrivals, outer, deep = calendar(case, make_plan("deep S1 1:00 5:00", "outer S1 2:00 5:00"))
    drive(case, [*arrivals, outer, deep])
    with pytest.raises(AssertionError, match="deep cannot leave"):
        drive(case, [*arrivals, deep, outer])


def test_a_departure_makes_way_for_a_move_of_the_same_minute():
    case = make_case([block("deep", "1:00", "9:00"), block("outer", "2:00", "5:00")])
    plan = make_plan("deep S1 1:00 5:00", "deep S2 5:00 9:00", "outer S1 2:00 5:00")
    assert [s.block.name for s in calendar(case, plan) if s.time == at("5:00")] == ["outer", "deep"]


def test_a_block_that_comes_out_first_and_goes_in_last_is_told_to_wait():
    blocks = [block("deep", "1:00", "9:00"), block("outer", "2:00", "8:00")]
    case = make_case(blocks, [track("S1"), track("S2")])
    stays = ("deep S1 1:00 5:00", "deep S2 5:00 9:00", "outer S1 2:00 5:00", "outer S2 5:00 8:00")
    steps = calendar(case, make_plan(*stays))
    assert [(s.block.name, s.note) for s in steps if s.action == "moves"] == [
        ("outer", "draw out, and go in after deep"),
        ("deep", ""),
    ]
    assert drive(case, steps) == 1

"""Standing blocks, the ends of trains, failed units and old accepted plans, through the planner."""

from dataclasses import replace

import pytest

from shuntplan import _planner as planner
from shuntplan.model.case import Pins, Wait
from tests.support.builders import accept, at, block, event, make_case, make_plan, track

NO_PLATFORM = {"P1": 0}
ROAD, BOTH_ENDS = track("R1", platforms=["P1"]), track("R1", 12, ["P1"], ends=2)
SPARE = track("R2", platforms=["P1"], penalty=1)
BEHIND_A_FAILED_UNIT = [
    block("U1", None, "29:00", start_track="R1"),
    block("FAILED", None, None, start_track="R1"),
    block("U3", "33:00", "40:00"),
    block("U4", "33:30", "39:00"),
]
COUPLED = [
    block("X", "21:00", "31:00"),
    block("U1", event("22:00", train="5A01"), "29:00"),
    block("U2", event("22:00", train="5A01"), "29:30"),
]
TOGETHER = [block("U1", "21:00", "29:00"), block("U2", "22:00", "29:00")]
FAILING = [block("U1", "22:50", "29:00"), block("FAILED", "23:00", None)]


def solved(blocks, tracks, in_force=None, until=None, pins=None, **settings):
    pins = replace(pins or Pins(), freeze_until=until and at(until))
    accepted = in_force and accept(blocks, make_plan(*in_force))
    case = make_case(blocks, tracks, NO_PLATFORM, pins, accepted, time_limit=1, **settings)
    return planner.plan(case).solution


def places(solution):
    return {name: [stay.place for stay in route] for name, route in solution.plan.routes().items()}


def is_told(solution):
    return "accepted-breaks-rule" in {problem.code for problem in solution.warnings}


@pytest.mark.parametrize("automatic", [True, False])
def test_a_standing_unit_keeps_its_room_and_traps_the_one_behind_it(automatic):
    solution = solved(BEHIND_A_FAILED_UNIT, [ROAD], automatic=automatic)
    assert (solution.plan.unparked, solution.cost.total) == (("U1", "U3", "U4"), 3001)


def test_a_coupled_train_enters_by_one_end():
    solution = solved(COUPLED, [BOTH_ENDS], automatic=False)
    assert len(solution.plan.unparked) == 1


@pytest.mark.parametrize("until", [None, "23:00", "30:00"])
def test_an_accepted_plan_whose_blocks_pass_each_other_is_mended_by_one_change(until):
    in_force = ["U1 R1 21:00 29:00 A A", "U2 R1 22:00 29:00 A B"]
    solution = solved(TOGETHER, [BOTH_ENDS], in_force, until)
    assert (solution.cost.changes, solution.cost.total, is_told(solution)) == (20, 21, True)


@pytest.mark.parametrize("until", [None, "21:30", "23:00", "32:00"])
def test_an_accepted_plan_with_a_train_at_both_ends_is_mended(until):
    in_force = ["X R1 21:00 31:00 A A", "U1 R1 22:00 29:00 A A", "U2 R1 22:00 29:30 B B"]
    solution = solved(COUPLED, [BOTH_ENDS, SPARE], in_force, until)
    assert (solution.plan.unparked, places(solution)["X"], is_told(solution)) == ((), ["R1"], True)


@pytest.mark.parametrize("until", [None, "23:00", "35:00"])
def test_an_accepted_plan_that_lost_a_standing_unit_is_mended(until):
    in_force = ["U1 R1 - 29:00", "FAILED", "U3 R1 33:00 40:00", "U4 R1 33:30 39:00"]
    solution = solved(BEHIND_A_FAILED_UNIT, [ROAD], in_force, until)
    assert (places(solution), is_told(solution)) == ({"FAILED": ["R1"]}, True)


def test_a_sound_accepted_plan_gets_no_warning_and_no_change():
    solution = solved(TOGETHER, [BOTH_ENDS], ["U1 R1 21:00 29:00 A B", "U2 R1 22:00 29:00 A A"])
    assert (solution.cost.changes, is_told(solution)) == (0, False)


@pytest.mark.parametrize("until", [None, "23:30"])
def test_an_immobile_unit_is_not_moved_out_of_the_way(until):
    tracks = [ROAD, track("R2", 4, [])]
    in_force = ["U1 R1 22:50 29:00", "FAILED R1 23:00 24:00", "FAILED R2 24:00 -"]
    assert places(solved(FAILING, tracks, in_force, until))["FAILED"] == ["R1", "R2"]
    failed = solved(FAILING, tracks, in_force, until, Pins(immobile=("FAILED",)))
    assert (places(failed), failed.plan.unparked) == ({"FAILED": ["R1"]}, ("U1",))


def test_a_unit_that_fails_after_a_frozen_move_stays_where_that_took_it():
    blocks = [block("a", "20:00", "30:00")]
    in_force = ["a R1 20:00 21:00", "a R2 21:00 25:00", "a R1 25:00 30:00"]
    solution = solved(blocks, [ROAD, SPARE], in_force, "22:00", Pins(immobile=("a",)))
    assert places(solution) == {"a": ["R1", "R2"]}


def test_the_actual_road_outranks_the_freeze_and_its_neighbour_is_moved_clear():
    blocks = [block("U1", "22:00", "30:00"), block("U2", "21:00", "29:00")]
    in_force = ["U1 R1 22:00 30:00", "U2 R2 21:00 29:00"]
    solution = solved(blocks, [ROAD, SPARE], in_force, "23:00", Pins(actual={"U1": "R2"}))
    assert places(solution) == {"U1": ["R2", "R1"], "U2": ["R2"]}
    assert solution.plan.moves()[0].time >= at("23:00")


def test_a_block_that_must_wait_for_a_departure_and_gets_none_is_unparked():
    blocks = [block("U1", "21:00", event("22:00", window=9)), block("U2", "23:00", None)]
    pins = Pins(waits={"U2": Wait(before_departure=5)})
    assert solved(blocks, [ROAD], pins=pins, matching="free").plan.unparked == ("U2",)


@pytest.mark.parametrize(("matching", "immobile"), [("fixed", ()), ("free", ("U1",))])
def test_an_exchange_holds_whole_once_one_of_its_trains_has_left(matching, immobile):
    blocks = [block("U1", "21:00", "29:00"), block("U2", "22:00", "31:00")]
    exchange = {"U1": "U2", "U2": "U1"}
    plan = make_plan("U1 R1 21:00 31:00", "U2 R1 22:00 29:00", departures=exchange)
    pins = Pins(freeze_until=at("30:00"), immobile=immobile)
    case = make_case(blocks, [ROAD], NO_PLATFORM, pins, accept(blocks, plan), matching=matching)
    assert planner.plan(case).solution.plan == plan

"""The times that the LP sets."""

from dataclasses import replace
from itertools import pairwise

import highspy

from shuntplan._shunting.rules.plans import plan_from_actions
from shuntplan._shunting.timing import programme, spreading
from shuntplan._shunting.timing.spreading import spread
from shuntplan._solving.deadline import Deadline
from shuntplan.check import check_actions
from shuntplan.model.case import Accepted, Closure, PinnedTask, Pins
from shuntplan.model.layout import Crew, Facility
from tests.support.yards import (
    fan,
    make_actions,
    make_depot,
    place,
    second,
    switch,
    unit,
    yard_case,
)

# From the arrival to the departure there are 20 minutes, of which the four actions need 10:30.
PACKED = make_actions(
    "20:00 20:00 arrive a P",
    "20:00 20:02 move a P.B>S>1.A",
    "20:02 20:07 task a 1 clean F",
    "20:07 20:08:30 reverse a 1",
    "20:18 20:20 move a 1.A>S>P.B",
    "20:20 20:20 depart a P",
)
LEAST = (120, 300, 90, 120)


def night(departure="20:20", **pins):
    depot = fan(facilities=[Facility("F", ("1",), ("clean",))])
    return yard_case([unit("a", "20:00", departure, tasks={"clean": 300})], depot, Pins(**pins))


def retimed(case, actions=PACKED):
    result = spread(case, actions, Deadline(10))
    assert check_actions(case, result) == []
    return result


def accepting(case, actions):
    return replace(
        case, accepted=Accepted(case.blocks, plan_from_actions(case, actions), {"a": "a"})
    )


def slacks(actions):
    return [actions[n + 2].start - actions[n + 1].start - least for n, least in enumerate(LEAST)]


def test_the_least_slack_is_an_equal_share_of_the_idle_time():
    assert min(slacks(PACKED)) == 0
    assert min(slacks(retimed(night()))) == 570 // 4


def test_a_programme_on_which_the_presolve_gets_stuck_is_solved_without_it(monkeypatch):
    def run(highs, real=programme.run_alone):
        stuck = highs.getOptions().presolve != "off"
        return highspy.HighsModelStatus.kUnknown if stuck else real(highs)

    monkeypatch.setattr(programme, "run_alone", run)
    assert min(slacks(retimed(night()))) == 570 // 4


def test_only_an_action_that_may_not_be_followed_by_a_pause_is_drawn_out():
    lengths = [action.end - action.start for action in retimed(night())[1:5]]
    assert lengths[:3] == list(LEAST[:3])
    assert lengths[3] >= 120 + 570 // 4


def test_no_action_is_drawn_out_so_far_that_it_costs():
    late = (*PACKED[:4], *make_actions("29:58 30:00 move a 1.A>S>P.B", "30:00 30:00 depart a P"))
    assert min(slacks(retimed(night("30:00"), late))) == 599


def test_a_pinned_task_stays_in_its_minute():
    task = retimed(night(tasks=(PinnedTask("a", "clean", second("20:02") // 60),)))[2]
    assert task.start == second("20:02:59")


def test_actions_start_on_whole_minutes_where_there_is_time():
    late = (*PACKED[:4], *make_actions("20:58 21:00 move a 1.A>S>P.B", "21:00 21:00 depart a P"))
    result = retimed(night("21:00"), late)
    assert min(slacks(result)) == 599
    assert [action.start % 60 for action in result] == [0, 0, 0, 0, 1, 0]


def test_a_move_stays_on_its_side_of_a_closure():
    closure = Closure("S", second("20:03") // 60, second("20:17") // 60)
    result = retimed(night(closed=(closure,)))
    assert result[1].end < second("20:03")
    assert result[4].start == second("20:17")


def test_a_night_on_a_platform_stays_in_its_window_with_the_moves_on_and_off():
    places = [place("P", line="A"), place("Q", line="A"), place("1")]
    depot = make_depot(places, [switch("S", "P.B Q.B", "1.A")], nights=["Q"])
    actions = make_actions(
        "20:00 20:00 arrive a P",
        "20:00 20:02 move a P.B>S>1.A",
        "20:02 20:03:30 reverse a 1",
        "24:30 24:32 move a 1.A>S>Q.B",
        "24:32 24:33:30 reverse a Q",
        "30:26:30 30:28:30 move a Q.B>S>1.A",
        "30:28:30 30:30 reverse a 1",
        "31:58 32:00 move a 1.A>S>P.B",
        "32:00 32:00 depart a P",
    )
    result = retimed(yard_case([unit("a", "20:00", "32:00")], depot), actions)
    assert second("24:30") <= result[3].start < result[5].end <= second("30:30")


def test_a_driver_keeps_time_to_walk_between_any_two_actions_that_share_no_block():
    blocks = [unit(name, None, None, start_track="1") for name in "ab"]
    actions = make_actions(
        "20:00 20:01:30 reverse a 1",
        "20:01:30 20:03 couple a+b 1",
        "20:30 20:31 split b 1",
    )
    case = yard_case([*blocks, unit("c", "20:00", None)], fan(crew=Crew(walk=1500)))
    first, _, last = retimed(case, actions)
    assert last.start - first.end >= 1500


def test_a_start_gives_up_a_little_slack_for_a_whole_minute():
    actions = make_actions(
        "20:00 20:00 arrive a P",
        "20:00 20:02 move a P.B>S>1.A",
        "20:02 20:02 arrive b P",
        "20:02 20:04 move b P.B>S>2.A",
        "20:04 20:05:30 reverse a 1",
        "20:05:30 20:07 reverse b 2",
        "20:10 20:12 move a 1.A>S>P.B",
        "20:12 20:12 depart a P",
    )
    blocks = [unit("a", "20:00", "20:12"), unit("b", "20:02", None)]
    result = retimed(yard_case(blocks), actions)
    assert [action.start % 60 for action in result] == [0] * 8
    assert all(after.start - before.end >= 30 for before, after in pairwise(result[3:7]))


def test_a_long_plan_is_retimed_a_window_at_a_time(monkeypatch):
    later = [
        replace(action, start=action.start + 7200, end=action.end + 7200, blocks=("b",))
        for action in PACKED
    ]
    case = night()
    case = replace(case, blocks=(*case.blocks, unit("b", "22:00", "22:20", tasks={"clean": 300})))
    monkeypatch.setattr(spreading, "_WINDOW", 8)
    assert list(spreading._windows([*PACKED, *later])) == [range(6), range(6, 12)]
    result = retimed(case, (*PACKED, *later))
    assert min(slacks(result[:6])) == min(slacks(result[6:])) == 570 // 4


def test_nothing_moves_into_the_frozen_past():
    case = accepting(night(freeze_until=second("20:07") // 60), PACKED)
    result = retimed(case)
    assert result[:3] == PACKED[:3]
    assert result[3].start >= second("20:07")

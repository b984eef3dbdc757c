"""What follows from a plan for the people who work it: walks, breaks, stops and amendments."""

from dataclasses import replace
from decimal import Decimal

import pytest

from shuntplan._shunting.rules.amendments import amendments, changed_jobs
from shuntplan._shunting.rules.cost import cost_of
from shuntplan._shunting.rules.crew import Break, breaks, duties
from shuntplan._shunting.rules.plans import plan_from_actions
from shuntplan._shunting.rules.positions import stopping_points
from shuntplan._shunting.rules.states import play
from shuntplan.check import check_actions
from shuntplan.model.case import Accepted
from shuntplan.model.layout import Crew, Facility, Hours, Shift, TaskRule, UnitType
from tests.check.shunting.test_rule_book import laid_out
from tests.support.yards import fan, make_actions, second, unit, yard_case

IN = ("20:00 20:00 arrive a P", "20:00 20:02 move a P.B>S>1.A")


def played(case, *rows):
    actions = make_actions(*rows)
    assert check_actions(case, actions) == []
    return list(play(case, actions))


def with_a_break(window):
    shift = Shift(second("20:00"), second("21:10"), None, 1800, Hours(*map(second, window.split())))
    depot = fan(types={"X": UnitType(start_up=180)}, crew=Crew(shifts={"1": shift}, walk=300))
    return yard_case([unit("a", "20:00", None), unit("b", None, None, start_track="2")], depot)


@pytest.mark.parametrize(
    ("window", "pause", "place", "set_off"),
    [("20:10 21:00", "20:10 20:40", "1", "20:52"), ("20:25 21:00", "20:25 20:55", "2", "20:20")],
    ids=["then the walk", "after the walk"],
)
def test_a_break_leaves_time_for_the_walk_and_the_start_up(window, pause, place, set_off):
    case = with_a_break(window)
    steps = played(case, *IN, "21:00 21:05 reverse b 2")
    first, last = duties(case, steps)["1"]
    assert (first.before, first.walk, first.start_up) == (None, 0, 0)
    assert (last.before, last.walk, last.start_up) == (first.job, 300, 180)
    assert last.set_off == second(set_off)
    assert breaks(case, steps) == [Break("1", *map(second, pause.split()), place)]


def test_a_consist_stops_as_far_in_as_it_can():
    case = yard_case([unit("a", "20:00", None, 60), unit("b", None, None, 90, start_track="1")])
    stops = [s for s in stopping_points(case, played(case, *IN)) if s.place == "1"]
    assert [(s.consist, s.low, s.high, s.index) for s in stops] == [
        (("b",), 110, 200, None),
        (("a",), 50, 110, 1),
    ]


@pytest.mark.parametrize(
    ("job", "told", "count"),
    [
        ("21:02 21:04 reverse a 1", [], 0),
        ("21:02:01 21:05 reverse a 1", ["1 moved"], 1),
        ("21:00 21:02 reverse a 1 2", ["1 cancelled", "2 added"], 1),
        (None, ["1 cancelled"], 1),
    ],
)
def test_each_person_is_told_what_changes(job, told, count):
    case = yard_case([unit("a", "20:00", None)], drivers=2)
    then = plan_from_actions(case, make_actions(*IN, "21:00 21:02 reverse a 1"))
    case = replace(case, accepted=Accepted(case.blocks, then, {"a": "a"}))
    found = amendments(case, make_actions(*IN, *filter(None, [job])))
    assert ([f"{one.who} {one.change}" for one in found], changed_jobs(found)) == (told, count)


def test_the_jobs_of_a_block_that_is_gone_are_cancelled():
    case = yard_case([unit("a", "20:00", None)])
    accepted = Accepted(case.blocks, plan_from_actions(case, make_actions(*IN)), {})
    (gone,) = amendments(yard_case([unit("b", "23:00", None)], accepted=accepted), ())
    assert (gone.change, gone.job.blocks) == ("cancelled", ("a",))


def test_an_undone_task_costs_its_own_weight():
    depot = fan(facilities=[Facility("shed", ("1",), ("wash", "exam"))])
    case = yard_case([unit("a", "20:00", None, tasks={"wash": 60, "exam": 60})], depot)
    case = laid_out(case, tasks={"wash": TaskRule(Decimal(50))})
    assert cost_of(case, plan_from_actions(case, make_actions(*IN))).undone == 250

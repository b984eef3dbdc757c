"""The compiled search, against the checker and the rules' own cost."""

from dataclasses import replace
from functools import cache

import pytest

import shuntplan
from shuntplan import _planner as planner
from shuntplan._shunting.routes import list_routes
from shuntplan._shunting.rules.cost import cost_of
from shuntplan._shunting.rules.plans import moves_by_block
from shuntplan._shunting.search import search
from shuntplan._shunting.search.scheduling import THREADS
from shuntplan._solving.deadline import WORK_ONLY, Deadline
from shuntplan.check import check_actions
from shuntplan.model import validation
from shuntplan.model.case import Closure, PinnedMove, Pins
from shuntplan.model.layout import Crew, Shift
from shuntplan.model.problems import InputError
from tests.support.builders import ROOT
from tests.support.kernel import NO_BOUND, accepting, is_complete, searched
from tests.support.random_yards import random_night, with_pins, with_rule_book
from tests.support.yards import call, fan, make_depot, place, switch, unit, yard_case


@cache
def random_plan(seed):
    case = random_night(seed, time_limit=0.05)
    return case, searched(case)


@cache
def shipped(name, **settings):
    blocks = ROOT / f"benchmarks/data/shunting/{name}.csv"
    settings = {
        "matching": "free",
        "time_limit": 1,
        "stand_still": False,
        "max_overstay": 1440,
    } | settings
    return shuntplan.load(blocks.with_name("depot.yaml"), blocks, settings)


def test_random_nights_get_valid_plans_that_use_every_kind_of_action():
    plans = [random_plan(seed)[1] for seed in range(60)]
    assert len({action.kind for plan in plans for action in plan.actions}) == 7
    assert sum(map(is_complete, plans)) >= 25


@pytest.mark.parametrize("seed", range(20))
def test_pins_that_a_valid_plan_keeps_are_kept(seed):
    case, plan = random_plan(seed)
    pinned = with_pins(replace(case, settings=random_night(seed).settings), plan, seed)
    assert set(searched(pinned, share=0.2).unparked).isdisjoint(pinned.pins.park)


@pytest.mark.parametrize("seed", range(30))
def test_a_freeze_at_any_minute_keeps_the_past(seed):
    case, plan = random_plan(seed)
    until = plan.actions[seed % len(plan.actions)].start // 60 + 1 if plan.actions else 0
    frozen = accepting(case, plan, freeze_until=until)
    past = [action for action in searched(frozen).actions if action.start < 60 * until]
    starts = {(action.start, action.kind, frozenset(action.blocks)) for action in past}
    assert starts == {(a.start, a.kind, frozenset(a.blocks)) for a in frozen.frozen_actions}


@pytest.mark.parametrize("name", ["binckhorst/16-1", "sidings/16-3", "junction/60-1"])
def test_a_night_at_each_yard_is_completed(name):
    assert is_complete(searched(shipped(name, time_limit=30), first_complete=True))


def test_more_work_repeats_what_less_work_did_and_is_never_worse():
    case = shipped("binckhorst/16-2", time_limit=2)
    plans = [searched(case, share=share) for share in (0.1, 0.1, 0.3, 1)]
    ranks = [cost_of(case, plan).rank for plan in plans]
    assert plans[0] == plans[1]
    assert ranks == sorted(ranks, reverse=True)
    assert ranks[-1] < ranks[0]


def test_a_complete_night_is_polished_to_near_the_reference_search():
    case = shipped("binckhorst/12-1", time_limit=2)
    assert cost_of(case, searched(case)).total <= 1.1 * 62


def test_the_plan_does_not_depend_on_the_number_of_cores(monkeypatch):
    plans = []
    for threads in ("1", "2"):
        monkeypatch.setenv(THREADS, threads)
        plans.append(searched(shipped("binckhorst/16-1")))
    assert plans[0] == plans[1]


def test_nights_under_random_rules_get_valid_plans():
    with validation.postponed():
        cases = [with_rule_book(random_night(seed, time_limit=0.05), seed) for seed in range(60)]
        assert sum(is_complete(searched(case)) for case in cases) >= 12


def test_a_week_is_planned_night_by_night():
    case = shipped("binckhorst/week", time_limit=30)
    assert is_complete(searched(case, first_complete=True))


@pytest.mark.parametrize("name", ["binckhorst/12-2", "sidings/12-1"])
def test_a_retimed_train_disturbs_few_others(name):
    case = shipped(name)
    plan = searched(case)
    late = case.blocks[4].arrival
    blocks = tuple(
        replace(block, arrival=replace(block.arrival, time=late.time + 4))
        if block.arrival.train == late.train
        else block
        for block in case.blocks
    )
    again = searched(accepting(case, plan, blocks))
    now, then = (
        {name: [move.target for move in moves] for name, moves in moves_by_block(actions).items()}
        for actions in (again.actions, plan.actions)
    )
    assert is_complete(again)
    others = [block.name for block in case.blocks if block.arrival.train != late.train]
    assert sum(now[name] != then[name] for name in others) <= 2


def test_a_buffer_that_is_set_after_accepting_is_planned_for():
    plan = searched(shipped("binckhorst/12-4"))
    case = accepting(shipped("binckhorst/12-4", buffer=10, time_limit=3), plan)
    again = planner.plan(case).solution.cost
    assert again.buffer + again.changes < cost_of(case, plan).buffer


def test_a_unit_that_fits_nowhere_else_spends_the_night_on_a_platform():
    places = [place("P", line="A"), place("Q", line="A"), place("1", 50)]
    crew = Crew(shifts={"early": Shift(4 * 3600, 6 * 3600)})  # so nobody can sit it out in the cab
    depot = make_depot(places, [switch("S", "P.B Q.B", "1.A")], crew=crew, nights=["P"])
    case = yard_case([unit("a", "25:00", "29:00")], depot, time_limit=0.2)
    plan = searched(case)
    assert is_complete(plan)
    assert cost_of(case, plan).platforms == 500


@pytest.mark.parametrize(("drivers", "window", "parked"), [(1, 0, 1), (2, 0, 2), (1, 5, 2)])
def test_two_trains_at_once_need_a_second_driver_or_a_window(drivers, window, parked):
    places = [place("P", line="A"), place("Q", line="A"), place("1"), place("2")]
    junctions = [switch("S", "P.B", "1.A"), switch("T", "Q.B", "2.A")]
    depot = make_depot(places, junctions, crew=Crew(drivers))
    second = unit("b", call("20:00", "Q", window=window), call("30:00", "Q"))
    plan = searched(yard_case([unit("a", "20:00", "29:00"), second], depot, time_limit=0.2))
    assert 2 - len(plan.unparked) == parked


def test_a_closed_throat_unparks_only_the_trains_that_it_stops():
    case = shipped("binckhorst/12-3", max_overstay=0)
    first = min(block.end for block in case.blocks)
    closure = Closure("W963", first - 9, first + 22)
    stopped = [block for block in case.blocks if block.end <= closure.end]
    plan = searched(replace(case, pins=replace(case.pins, closed=(closure,))))
    assert len(plan.unparked) == len(stopped) == 2


def test_a_clock_that_has_run_out_still_gives_a_valid_plan(monkeypatch):
    monkeypatch.delenv(WORK_ONLY, raising=False)
    case, deadline = shipped("junction/60-1"), Deadline(0)
    actions = next(search(case, list_routes(case), deadline, NO_BOUND))
    assert deadline.hit
    assert actions
    assert check_actions(case, actions) == []


def test_pins_that_no_plan_keeps_are_an_error():
    moves = (PinnedMove("a", 22 * 60, "2"), PinnedMove("b", 22 * 60, "1"))
    blocks = [unit("a", "20:00", "30:00", 150), unit("b", "21:00", "29:00", 150)]  # never coupled
    pins = Pins(moves=moves, park={"a": "1", "b": "2"})
    with pytest.raises(InputError, match="keeps every pin"):
        planner.plan(yard_case(blocks, fan(), pins, time_limit=0.1))

"""The solve step with a layout: reasons, remedies, and what it keeps of an accepted plan."""

from dataclasses import replace

import numpy as np
import pytest

from shuntplan import _planner as planner
from shuntplan._formats.case import read_case
from shuntplan._shunting import search
from shuntplan._shunting.best import searched_plan
from shuntplan._shunting.bounds import find_limits
from shuntplan._shunting.routes import list_routes
from shuntplan._shunting.rules.cost import cost_of
from shuntplan._shunting.rules.plans import plan_from_actions
from shuntplan._shunting.rules.precedence import Precedence
from shuntplan._shunting.rules.states import play
from shuntplan._shunting.timing.delays import KnockOn
from shuntplan._shunting.timing.spreading import spread
from shuntplan._solving.deadline import Deadline
from shuntplan.check import check_actions
from shuntplan.model import validation
from shuntplan.model.case import Accepted, Closure, PinnedTask, Pins
from shuntplan.model.clock import ALWAYS, FOREVER
from shuntplan.model.layout import Facility
from tests.support.random_yards import random_night, with_pins, with_rule_book
from tests.support.yards import fan, make_actions, make_depot, place, switch, unit, yard_case

DEPOT = """
name: Small
platforms: {P: {capacity: 0, length: 100, line: A}}
tracks: {1: {capacity: 200}, 2: {capacity: 100}}
layout: {S: {A: [P.B], B: [1.A, 2.A]}}
timing: {track: 60, switch: 0}
facilities: {F: {tracks: [1], tasks: [clean], open: "23:00-01:00"}}
"""
BLOCKS = """block,type,size,arrival_time,arrival_platform,departure_time,departure_platform,tasks
a,X,100,2027-03-01 19:00,P,2027-03-02 06:00,P,clean {}
b,X,100,2027-03-01 19:04,P,2027-03-02 06:20,P,
"""


def solve(case):
    return planner.plan(case).solution


@pytest.mark.parametrize(
    ("crew", "minutes", "closed", "offered"),
    [
        ("{walk: 180}", 9, "[]", ["One more driver"]),
        ("{shifts: {late: 18:00-05:00}}", 9, "[]", ["One more driver, on", "Shifts up to two"]),
        ("{}", 150, "[]", ["Opening F 21:00-03:00", "Leaving out clean of block a"]),
        ("{}", 400, "[]", ["Opening F always", "Leaving out clean of block a"]),
        ("{}", 9, "[2]", ["Free matching", "Reopening 2"]),
    ],
)
def test_a_remedy_that_is_applied_completes_the_night(tmp_path, crew, minutes, closed, offered):
    def night(overrides):
        texts = {
            "depot.yaml": f"{DEPOT}crew: {crew}",
            "night.csv": BLOCKS.format(minutes),
            "config.yaml": "time_limit: 0.5",
            "pins.yaml": overrides if "closed" in overrides else f"closed: {closed}\n{overrides}",
        }
        for name, text in texts.items():
            (tmp_path / name).write_text(text)
        return read_case("small/night", *(tmp_path / name for name in texts))

    remedies = solve(night("")).remedies
    assert len(remedies) == len(offered)
    for remedy, words in zip(remedies, offered, strict=True):
        assert remedy.sentence.startswith(words)
        assert remedy.sentence.endswith("the plan is complete.")
        plan = solve(night(remedy.yaml)).plan
        assert (plan.unparked, plan.undone) == ((), ())


def cleaning_night(**pins):
    depot = fan(facilities=[Facility("F", ("1",), ("clean",))])
    blocks = [unit("a", "20:00", "21:00", tasks={"clean": 7200})]
    blocks.append(unit("b", "22:00", "23:00", tasks={"clean": 300}))
    return yard_case(blocks, depot, Pins(**pins), time_limit=0.2)


def test_leaving_out_the_undone_tasks_holds_even_if_the_search_then_goes_astray(monkeypatch):
    (remedy,) = [r for r in solve(cleaning_night()).remedies if "skip" in r.yaml]
    assert remedy.sentence == "Leaving out clean of block a: the plan is complete."

    def astray(case, *rest):
        return iter([()]) if case.pins.tasks else real(case, *rest)

    real = search.search
    monkeypatch.setattr(search, "search", astray)
    plan = solve(cleaning_night(tasks=(PinnedTask("a", "clean", skip=True),))).plan
    assert (plan.unparked, plan.undone) == ((), ())


@pytest.mark.parametrize(("name", "where"), [("1", "on track 1"), ("F", "at F")])
def test_the_reason_for_a_task_names_what_is_closed(name, where):
    reasons = solve(cleaning_night(closed=(Closure(name, ALWAYS, FOREVER, name == "F"),))).reasons
    assert reasons[1].sentence == (
        f"The task clean of block b can be done only {where}, which is closed. So it stays undone."
    )


def test_the_reason_for_a_block_names_a_closure_around_its_train():
    pins = Pins(closed=(Closure("S", 20 * 60, FOREVER),))
    case = yard_case([unit("a", "20:00", None)], pins=pins, time_limit=0.2)
    (reason,) = solve(case).reasons
    assert "around its arrival at Mo 20:00, there is a closure of S and" in reason.sentence


def test_the_reason_gives_the_stock_where_only_a_busy_driver_could_hold_the_rest():
    blocks = [unit(name, f"2{n}:00", f"3{n}:00") for n, name in enumerate("abc")]
    (reason,) = solve(yard_case(blocks, fan(length=100), time_limit=0.2)).reasons
    assert "has 300 metres in the yard, and the parking tracks hold 200." in reason.sentence


def test_the_reason_for_a_trapped_block_names_the_immobile_one():
    blocks = [unit("u", None, "6:00", start_track="1"), unit("f", None, None, start_track="1")]
    solution = solve(yard_case(blocks, pins=Pins(immobile=("f",)), time_limit=0.5))
    (reason,) = solution.reasons
    assert (reason.block, reason.proven, solution.status) == ("u", True, "optimal")
    assert "trapped on 1 by immobile block f" in reason.sentence


def test_a_small_night_gets_a_proof_that_names_the_blocks_that_clash():
    """Each would have to pass the other on the one track. Block c has no part in it."""
    times = {"a": ("20:00", "30:00"), "b": ("21:00", "31:00"), "c": ("18:00", "19:00")}
    depot = make_depot([place("P", 100, line="A"), place("1")], [switch("S", "P.B", "1.A")])
    case = yard_case([unit(name, *each) for name, each in times.items()], depot, time_limit=2)
    (reason,) = solve(case).reasons
    assert reason.proven
    assert "no plan parks blocks a and b. The layout and the order" in reason.sentence


def test_an_accepted_plan_that_cannot_be_driven_is_mended_with_the_reason():
    case = yard_case([unit("a", "20:00", "23:00")], time_limit=0.2)
    rows = ("20:00 20:00 arrive a P", "20:00 20:02 move a P.B>S>1.A", "20:02 20:04 reverse a 1")
    slow = make_actions(*rows, "22:00 23:00 move a 1.A>S>P.B", "23:00 23:00 depart a P")
    accepted = Accepted(case.blocks, plan_from_actions(case, slow), {"a": "a"})
    solution = solve(replace(case, accepted=accepted))
    assert [a.start for a in solution.plan.actions[:3]] == [a.start for a in slow[:3]]
    (warning,) = solution.warnings
    assert "mended. The move of a at" in warning.message
    assert "max_overstay" in warning.message


@pytest.mark.parametrize("seed", [*range(12), 54, 264])
def test_the_proofs_the_slack_and_the_delays_know_the_rule_book(seed):
    case = with_rule_book(random_night(seed, most_blocks=5, time_limit=0.1), seed)
    with validation.postponed():
        bound = find_limits(case, Deadline(10)).rank
        plan, _ = searched_plan(case, list_routes(case), Deadline(10), bound)
        patient = replace(case, settings=case.settings.model_copy(update={"time_limit": 1}))
    cost = cost_of(case, plan)
    worse = replace(cost, undone=cost.undone + 1)  # so that it tries to prove too much
    least = find_limits(patient, Deadline(10)).proving(worse, Deadline(10)).rank
    assert (least.unparked, least.undone, least.total) <= cost.rank

    retimed = spread(case, plan.actions, Deadline(10))
    assert check_actions(case, retimed) == []
    punctual = np.zeros((len(retimed), 1), np.int64)
    knock_on = KnockOn(case, Precedence(case, list(play(case, retimed))), punctual)
    assert not knock_on.waited.any() and not any(over.any() for _, over in knock_on.overruns())


@pytest.mark.parametrize("seed", range(15))
def test_a_random_night_is_explained_keeps_its_pins_when_retimed_and_stays_as_accepted(seed):
    case = random_night(seed, most_blocks=6, time_limit=0.2, buffer=seed % 2 * 10)
    solution = solve(case)
    plan = solution.plan
    assert solution.bound <= solution.cost.total
    losses = [*plan.unparked, *(undone.block for undone in plan.undone)]
    assert [reason.block for reason in solution.reasons] == losses

    pinned = with_pins(case, plan, seed)
    retimed = spread(pinned, plan.actions, Deadline(10))
    assert check_actions(pinned, retimed) == []
    assert cost_of(case, plan_from_actions(case, retimed)).overstays <= solution.cost.overstays

    accepted = Accepted(case.blocks, plan, {name: name for name in case.by_name})
    again = solve(replace(case, accepted=accepted))
    assert again.plan == plan or again.cost.rank[:2] < solution.cost.rank[:2]

"""An accepted night at Aldermoor, mended after one event."""

from functools import cache
from random import Random
from statistics import median

import pytest

from benchmarks.mending import events
from benchmarks.nights import Night
from shuntplan import _planner as planner
from shuntplan._formats.accepted.stored import store_accepted
from shuntplan._shunting.rules.amendments import amendments, changed_jobs
from shuntplan._shunting.rules.durations import layout_of, walking_seconds
from tests.support.builders import ROOT
from tests.support.kernel import is_complete

NIGHT = Night(ROOT / "inputs/aldermoor/night.csv", {"matching": "free", "time_limit": 3})


@cache
def first_plan():
    return planner.plan(NIGHT.load(time_limit=1)).solution.plan


@pytest.fixture
def mended(tmp_path):
    store_accepted(NIGHT.load(), first_plan(), tmp_path / "accepted.yaml")

    def mend(**overrides):
        case = NIGHT.load(tmp_path / "accepted.yaml", **overrides)
        plan = planner.plan(case).solution.plan
        return case, plan, amendments(case, plan.actions)

    return mend


def drawn(kind):
    return [keys for event, keys in events(NIGHT.load(), first_plan(), Random(0)) if event == kind]


def test_a_delay_that_the_plan_absorbs_changes_no_job(mended):
    results = [mended(**keys) for keys in drawn("absorbed")]
    assert [(is_complete(plan), changes) for _, plan, changes in results] == [(True, [])] * 2


def test_a_train_that_is_25_minutes_late_changes_a_handful_of_jobs(mended):
    assert median(changed_jobs(mended(**keys)[2]) for keys in drawn("late")) <= 10


@pytest.mark.parametrize("number", range(4))
def test_a_mended_night_loses_no_more_than_one_planned_afresh(mended, number):
    keys = drawn("late")[number] | {"time_limit": 20}
    case, plan, _ = mended(**keys)
    afresh = plan if is_complete(plan) else mended(weights={"changed_job": 0}, **keys)[1]
    assert planner.cost_of(case, plan).rank[:2] <= planner.cost_of(case, afresh).rank[:2]


def test_nobody_has_to_set_off_before_they_are_told(mended):
    move = next(action for action in first_plan().actions if action.kind == "move")
    arrivals = [action for action in first_plan().actions if action.kind == "arrive"]
    now = NIGHT.load().clock.text(arrivals[len(arrivals) // 2].start // 60 - 1)
    case, plan, changes = mended(freeze_until=now, off_duty={move.driver: now})
    added = [change.job for change in changes if change.change == "added" and change.job.driver]
    assert added
    for job in added:
        before = [a for a in plan.actions if a.driver == job.driver and a.start < job.start]
        walk = walking_seconds(layout_of(case), before[-1].target, job.place) if before else 0
        assert job.start - walk >= 60 * case.pins.freeze_until

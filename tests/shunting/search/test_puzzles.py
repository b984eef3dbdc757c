"""Small nights that a shunter solves on paper, and long periods."""

from dataclasses import replace
from itertools import permutations

import pytest
from pandas import DataFrame

import shuntplan
from shuntplan._shunting.rules.cost import cost_of
from shuntplan.model.clock import DAY
from tests.support.builders import ROOT
from tests.support.kernel import is_complete, searched
from tests.support.yards import call, fan, unit, yard_case

YARDS = ROOT / "benchmarks/data/shunting"


def depot(tracks, switch, **keys):
    return {
        "unit": "metres",
        "platforms": {"P": {"length": 300, "line": "A", "capacity": 0}},
        "tracks": tracks,
        "layout": {"S": dict(zip("AB", (side.split() for side in switch), strict=True))},
        "timing": {"track": 60, "switch": 30},
        "types": {"E": {"change_ends": 120, "walk_through": 30, "split": 120, "couple": 180}},
    } | keys


def sidings(count, **others):
    return {f"T{n + 1}": {"capacity": 300} for n in range(count)} | others


def row(block, comes="20:00", goes="30:00", platform="P", **cells):
    times = {"arrival_time": comes, "departure_time": goes}
    platforms = {"arrival_platform": platform, "departure_platform": platform}
    return {"block": block, "type": "E", "size": 60} | times | platforms | cells


def one_train(order, **cells):
    trains = {"arrival_train": 1, "departure_train": 2} | cells
    return [
        row(f"u{n}", arrival_position=n + 1, departure_position=position + 1, **trains)
        for n, position in enumerate(order)
    ]


def best(yard, rows, **settings):
    case = shuntplan.load(yard, DataFrame(rows), {"time_limit": 1} | settings)
    return cost_of(case, searched(case)).rank


@pytest.mark.parametrize(("yard", "platform"), [("binckhorst", "906a"), ("sidings", "in")])
def test_a_train_of_up_to_four_leaves_in_any_order(yard, platform):
    for order in (order for count in (2, 3, 4) for order in permutations(range(count))):
        rows = DataFrame(one_train(order, platform=platform, type="SLT-4"))
        case = shuntplan.load(YARDS / yard / "depot.yaml", rows)
        assert is_complete(searched(case, first_complete=True)), order


def test_four_units_are_reordered_on_three_dead_ends():
    assert best(depot(sidings(3), ("P.B", "T1.A T2.A T3.A")), one_train(range(4))) <= (0, 0, 50)


def test_a_train_is_split_for_a_washer_that_holds_one_unit():
    yard = depot(
        sidings(3, W={"capacity": 80, "parking": False}),
        ("P.B W.B", "T1.A T2.A T3.A"),
        facilities={"washer": {"tracks": ["W"], "tasks": ["wash"]}},
    )
    assert best(yard, one_train([3, 2, 1, 0], tasks="wash 15"), time_limit=3) <= (0, 0, 66)


def test_a_unit_is_attached_on_the_platform():
    rows = [
        row("a", goes="30:10", departure_train=3),
        row("b", "30:00", "30:10", departure_train=3),
    ]
    yard = depot(sidings(1), ("P.B", "T1.A"))
    assert best(yard, rows, arrival_window=30, departure_window=30) == (0, 0, 9)


def test_a_unit_is_handed_from_one_shift_to_the_next_on_its_way():
    yard = depot(
        sidings(2, H={"capacity": 150, "parking": False}),
        ("P.B T1.B T2.B", "H.A"),
        crew={"shifts": {"late": "14:00-22:00", "night": "22:00-06:00", "early": "06:00-14:00"}},
    )
    assert best(yard, [row("a", "21:56", "30:04")]) == (0, 0, 8)


@pytest.mark.parametrize("tasks", [*permutations(["exam 240", "sweep 30", "windows 30"])])
def test_the_order_of_tasks_in_a_cell_changes_nothing(tasks):
    shed = {"shed": {"tracks": ["T1"], "tasks": ["exam", "sweep", "windows"]}}
    yard = depot(sidings(1), ("P.B", "T1.A"), facilities=shed)
    assert best(yard, [row("a", goes="24:15", tasks="; ".join(tasks))]) == (0, 200, 204)


def test_a_unit_that_stands_in_nobodys_way_for_twenty_nights_adds_only_its_own_move():
    def night(day):
        return [
            unit(f"u{day}.{n}", 60 * (DAY * day + 1200 + 20 * n), 60 * (DAY * day + 1900 - 20 * n))
            for n in range(4)
        ]

    case = yard_case([block for day in range(20) for block in night(day)], fan(4), time_limit=1)
    standing = unit("spare", None, call(60 * (DAY * 20 + 900)), start_track="4")
    costs = [
        cost_of(each, searched(each)).rank
        for each in (case, replace(case, blocks=(standing, *case.blocks)))
    ]
    assert costs == [(0, 0, 320), (0, 0, 322)]

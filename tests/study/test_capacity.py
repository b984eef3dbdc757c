"""The study of how many units a yard can take."""

import csv
from collections import Counter
from itertools import pairwise
from random import Random

import pytest

from shuntplan._shunting.bounds import train_calls
from shuntplan._study.capacity.nights import NightDrawer
from shuntplan._study.capacity.study import study_capacity
from shuntplan.model.problems import InputError
from tests.support.builders import ROOT
from tests.support.random_yards import random_night
from tests.support.yards import call, unit, yard_case

DEPOT = """
name: <b>
platforms: {{P: {{capacity: 0, length: 100, line: A}}}}
tracks: {{1: {{capacity: {length}}}, 2: {{capacity: {length}}}}}
layout: {{S: {{A: [P.B], B: [1.A, 2.A]}}}}
timing: {{track: 60, switch: 0}}
facilities: {{F: {{tracks: [1, 2], tasks: [clean], open: "23:00-01:00"}}}}
"""
BLOCKS = """block,type,size,arrival_time,arrival_platform,departure_time,departure_platform,tasks
a,X,100,2027-03-01 19:00,P,2027-03-02 06:20,P,clean {minutes}
b,X,100,2027-03-01 19:20,P,2027-03-02 06:00,P,clean {minutes}
"""


def study(folder, length, minutes):
    (folder / "depot.yaml").write_text(DEPOT.format(length=length))
    (folder / "night.csv").write_text(BLOCKS.format(minutes=minutes))
    files = (folder / name for name in ("depot.yaml", "night.csv", "out"))
    printed = study_capacity(*files, sizes=[2, 6], nights=2, time_limit=0.5, config=None, seed=0)
    with (folder / "out/capacity.csv").open() as file:
        return printed, list(csv.DictReader(file))


@pytest.mark.parametrize(
    ("length", "minutes", "scarce"), [(200, 5, "tracks"), (400, 30, "facilities")]
)
def test_it_names_the_resource_that_runs_out(tmp_path, length, minutes, scarce):
    printed, rows = study(tmp_path, length, minutes)
    assert [(row["share"], row["impossible"], row["runs_out"]) for row in rows] == [
        ("1.0", "0", ""),
        ("0.0", "2", scarce),
    ]
    assert "Every drawn night of up to 2 units was completed, and 0% of those with 6." in printed
    page = (tmp_path / "out/capacity.html").read_text()
    assert page.count('class="bar"') == 2
    assert "<b>" not in page


def test_a_depot_without_a_layout_is_refused(tmp_path):
    files = ROOT / "inputs/BA/depot.yaml", ROOT / "inputs/BA/weekday.csv", tmp_path
    with pytest.raises(InputError, match="has no layout"):
        study_capacity(*files, sizes=None, nights=2, time_limit=0.5, config=None, seed=0)


def test_drawn_nights_keep_the_hours_the_headway_and_the_kinds_of_train():
    pair, away = call("19:00", train="1"), call("30:00", train="2")
    blocks = [unit(name, pair, away, 70, "S") for name in "ab"]
    blocks += [unit("c", "19:10", "29:00", 160, "L"), unit("d", "23:00", "29:06", 70, "S")]
    drawer = NightDrawer(yard_case(blocks))
    assert drawer.draw(9, Random(1)) == drawer.draw(9, Random(1)) != drawer.draw(9, Random(2))
    for seed in range(20):
        calls = train_calls(drawer.draw(9, Random(seed)))
        assert all(len({row.type for row in each.rows}) == 1 for each in calls)
        assert all(each.length <= 200 for each in calls)
        for direction, first, last, gap in (("in", 19, 23, 10), ("out", 29, 30, 6)):
            times = [each.event.time for each in calls if each.direction == direction]
            assert 60 * first <= times[0] and times[-1] <= 60 * last
            assert min(later - earlier for earlier, later in pairwise(times)) >= gap


def test_any_night_gives_sound_nights_of_the_size_asked():
    for given in map(random_night, range(60)):
        if any(block.arrival for block in given.blocks):
            blocks = NightDrawer(given).draw(11, Random(0)).blocks
            assert Counter(block.name for block in blocks).most_common(1)[0][1] == 1
            assert len(blocks) == 11
            assert all(block.start < block.end for block in blocks)

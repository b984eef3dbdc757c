"""The blocks that `shuntplan compare` lists are those that the what-if changes."""

from dataclasses import replace
from decimal import Decimal

import pytest
from typer.testing import CliRunner

import shuntplan
from shuntplan._cli.app import app
from shuntplan._reports.comparison import Comparison
from shuntplan._solving.deadline import WORK_ONLY
from shuntplan._study import what_if

DEPOT = """
platforms: {P: {capacity: 0}}
tracks:
  S1: {capacity: 4, platforms: [P]}
  S2: {capacity: 4, platforms: [P]}
  S3: {capacity: 4, platforms: [P]}
"""
BLOCKS = """block,type,size,arrival_time,arrival_platform,departure_time,departure_platform
a,X,4,Mo 21:00,P,Tu 07:00,P
b,X,4,Mo 21:30,P,Tu 06:00,P
c,X,4,Mo 22:00,P,Tu 05:00,P
"""


def compare(folder, monkeypatch, keys, blocks=BLOCKS, depot=DEPOT):
    """The last cell of each line, by the words before its figures."""
    (inputs := folder / "inputs/d").mkdir(parents=True)
    (inputs / "depot.yaml").write_text(depot)
    (inputs / "night.csv").write_text(blocks)
    (folder / "new.yaml").write_text(keys)
    monkeypatch.chdir(folder)
    result = CliRunner().invoke(app, ["compare", "d/night", "new.yaml"])
    assert result.exit_code == 0, result.output
    lines = (line.split("  ") for line in result.output.splitlines())
    return {cells[0]: cells[-1].strip() for cells in lines}


def test_a_new_order_of_arrival_forces_no_block_to_differ(tmp_path, monkeypatch):
    rows = compare(tmp_path, monkeypatch, "shift: [{arrivals: [a], minutes: 90}]")
    assert (rows["Blocks that differ"], rows["Cost"], rows["Cost with only those"]) == (
        "0",
        "3",
        "3",
    )

    def places(blocks):
        (path := tmp_path / "table.csv").write_text(blocks)
        stays = shuntplan.plan(shuntplan.load(tmp_path / "inputs/d/depot.yaml", path)).stays
        return set(zip(stays["block"], stays["place"], strict=True))

    differ = places(BLOCKS.replace("21:00", "22:30")) - places(BLOCKS)
    assert int(rows["Differ after a rerun"]) == len(differ) > 0
    assert "Differ after a rerun" in (tmp_path / "comparisons/d/night.html").read_text()


def test_a_saving_is_not_given_up_to_stay_close(tmp_path, monkeypatch):
    rows = compare(tmp_path, monkeypatch, "tracks: {S4: {capacity: 12, platforms: [P]}}")
    assert (rows["Blocks that differ"], rows["Cost"]) == ("3", "1")


def test_a_swap_is_compared_by_the_units_numbers_and_moves_no_train(tmp_path, monkeypatch):
    visits = BLOCKS.replace("block,", "unit,") + "a,X,4,Tu 22:00,P,We 07:00,P\n"
    rows = compare(tmp_path, monkeypatch, "swap: [{units: [a, b], from: Tu 02:00}]", visits)
    assert rows["b (in Tu 22:00)"].startswith("as b: S")
    page = (tmp_path / "comparisons/d/night.html").read_text()
    assert "The decision swap" in page and "minutes" not in page and "b@" not in page


def test_a_difference_that_is_not_proven_is_measured_with_other_seeds(tmp_path, monkeypatch):
    depot = """
    platforms: {P: {capacity: 0, length: 4, line: A}}
    tracks: {1: {capacity: 4, penalty: 5}, 2: {capacity: 4}, 3: {capacity: 4}, 4: {capacity: 4}}
    layout: {S: {A: [P.B], B: [1.A, 2.A, 3.A, 4.A]}}
    """
    (tmp_path / "config").mkdir()
    (tmp_path / "config/config.yaml").write_text("time_limit: 0.2")
    monkeypatch.setenv(WORK_ONLY, "1")

    rows = compare(tmp_path, monkeypatch, "closed: [2]", depot=depot)

    assert "Planning with other seeds, to measure the search's noise: new" in rows
    assert rows["Blocks that differ"] == "1"


@pytest.mark.parametrize(("keys", "by_chance"), [({"seed": 7}, True), ({"closed": ["S4"]}, False)])
def test_a_difference_is_noise_if_the_cheaper_plan_holds_in_both(tmp_path, keys, by_chance):
    (depot := tmp_path / "depot.yaml").write_text(DEPOT + "  S4: {capacity: 12, platforms: [P]}\n")
    (table := tmp_path / "night.csv").write_text(BLOCKS)
    base, asked, poor = (
        what_if.planned("w", shuntplan.load(depot, table, settings))
        for settings in ({}, keys, {"closed": ["S4"]})
    )
    unlucky = replace(poor.report.solution, status="feasible", bound=Decimal(0))

    variant = what_if.beside(base, replace(asked, report=replace(asked.report, solution=unlucky)))

    assert ("holds with and without" in Comparison([base, variant]).findings(1)) == by_chance
    assert what_if.may_be_noise(base, variant) != by_chance

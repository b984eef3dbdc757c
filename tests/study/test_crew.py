import csv

import pytest
from typer.testing import CliRunner

import shuntplan
from shuntplan._cli.app import app
from shuntplan._solving.deadline import WORK_ONLY

DEPOT = """
platforms: {P: {capacity: 0, length: 100, line: A}}
tracks: {1: {capacity: 100}, 2: {capacity: 100}}
layout: {S: {A: [P.B], B: [1.A, 2.A]}}
timing: {track: 60, switch: 0}
"""
BLOCKS = """block,type,size,arrival_time,arrival_platform,departure_time,departure_platform
a,X,100,2027-03-01 19:00,P,2027-03-02 06:00,P
b,X,100,2027-03-01 19:04,P,2027-03-02 06:20,P
"""
THREE = "late: 18:00-02:00, night: 22:00-06:00, early: 04:00-12:00"


@pytest.fixture
def study(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv(WORK_ONLY, "1")

    def run(crew, depot=DEPOT):
        for name, text in {
            "inputs/d/depot.yaml": f"{depot}{crew}",
            "inputs/d/night.csv": BLOCKS,
            "config/config.yaml": "time_limit: 0.2",
        }.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(text)
        words = ["study", "crew", "d/night", "--out", "out"]
        result = CliRunner().invoke(app, words, catch_exceptions=False)
        return result.exit_code, " ".join(result.output.split())

    return run


def plan_with_the_crew_found():
    files = "inputs/d/depot.yaml", "inputs/d/night.csv", "out/crew.yaml"
    return shuntplan.plan(shuntplan.load(*files, config="config/config.yaml"))


def test_it_names_the_shifts_that_are_needed_and_proves_that_fewer_fail(study, tmp_path):
    code, said = study(f"crew: {{shifts: {{{THREE}}}}}")
    assert code == 0
    assert "complete with 2 of 3 shifts: late and early. Fewer is proven impossible." in said
    with (tmp_path / "out/crew.csv").open() as file:
        results = {row["shifts"]: row["result"] for row in csv.DictReader(file)}
    assert {results[shift] for shift in ("late", "night", "early")} == {"impossible"}
    result = plan_with_the_crew_found()
    assert result.complete and set(result.actions.driver.dropna()) == {"late", "early"}
    assert not (tmp_path / "results").exists()


def test_one_long_shift_is_found_though_two_short_ones_do_the_work(study):
    _, said = study("crew: {shifts: {late: 18:00-02:00, early: 04:00-12:00, long: 18:30-06:30}}")
    assert "complete with 1 of 3 shifts: long." in said


def test_a_shifts_name_stays_text_in_a_spreadsheet(study, tmp_path):
    study('crew: {shifts: {"=A1": 18:30-06:30, late: 18:00-02:00}}')
    with (tmp_path / "out/crew.csv").open() as file:
        assert "'=A1" in [row["shifts"] for row in csv.DictReader(file)]


def test_a_proof_names_the_shift_that_it_cannot_take_away(study, tmp_path):
    """The long shift alone would do, but the override file would be refused without the other."""
    (overrides := tmp_path / "config/overrides/d").mkdir(parents=True)
    (overrides / "night.yaml").write_text("off_duty: {late: 2027-03-01 23:00}")
    _, said = study("crew: {shifts: {late: 18:00-02:00, long: 18:30-06:30}}")
    assert "2 of 2 shifts: late and long. The frozen past or `off_duty` ties every crew" in said
    assert "to shift late. Fewer is proven impossible." in said


def test_drivers_without_shifts_are_counted(study):
    _, said = study("crew: {drivers: 4, walk: 180}")
    assert "complete with 2 of 4 drivers. Fewer is proven impossible." in said
    assert plan_with_the_crew_found().case.drivers == 2


def test_what_is_not_proven_is_only_not_found(study):
    """The one driver could do it all, but for a break."""
    shift = '{hours: "18:00-07:00", break: 30, break_within: "18:45-19:20"}'
    _, said = study(f"crew: {{shifts: {{long: {shift}, late: 18:00-22:00}}}}")
    assert "complete with 2 of 2 shifts" in said
    assert "with 1 shift was not found, and may exist" in said and "is proven" not in said


def test_it_says_so_if_the_whole_crew_is_too_few(study):
    code, said = study("crew: {shifts: {late: 18:00-02:00}}")
    assert code == 0 and "whole crew of 1, a complete plan is proven impossible" in said


def test_it_needs_a_layout_and_replaces_no_file_of_another(study, tmp_path):
    parking = "platforms: {P: {capacity: 0}}\ntracks: {1: {capacity: 200, platforms: [P]}}\n"
    with pytest.raises(shuntplan.InputError, match="no layout"):
        study("", parking)
    (tmp_path / "out").mkdir()
    (tmp_path / "out/crew.csv").write_text("our roster")
    with pytest.raises(shuntplan.InputError, match=r"crew\.csv"):
        study("")
    assert (tmp_path / "out/crew.csv").read_text() == "our roster"

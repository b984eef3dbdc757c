import csv

from typer.testing import CliRunner

from shuntplan._cli.app import app

DEPOT = """
platforms: {P: {capacity: 0}}
tracks: {S1: {capacity: 8, platforms: [P]}, S2: {capacity: 8, platforms: [P]}}
"""
BLOCKS = """block,type,size,arrival_time,arrival_platform,departure_time,departure_platform
a,X,4,Mo 22:00,P,Tu 07:00,P
b,X,4,Mo 22:01,P,Tu 05:00,P
"""


def study(folder, monkeypatch, *options):
    (depot := folder / "plans/inputs/d").mkdir(parents=True)
    (depot / "depot.yaml").write_text(DEPOT)
    (depot / "night.csv").write_text(BLOCKS)
    monkeypatch.chdir(folder)
    return CliRunner().invoke(app, ["study", "buffers", "d/night", "-d", "plans", *options])


def test_a_buffer_buys_a_second_track_and_no_result_is_touched(tmp_path, monkeypatch):
    result = study(tmp_path, monkeypatch, "--buffers", "10,0")
    with (tmp_path / "buffers/buffers.csv").open() as file:
        none, ten = csv.DictReader(file)
    assert [(row["buffer"], row["cost"]) for row in (none, ten)] == [("0", "1"), ("10", "2")]
    assert float(none["conflicts_per_run"]) > 0.2 and float(ten["conflicts_per_run"]) == 0
    for text in (result.output, (tmp_path / "buffers/buffers.html").read_text()):
        assert "A buffer of 10 minutes gives 0 conflicts per run" in text
    assert not (tmp_path / "plans/results").exists()


def test_buffers_must_be_whole_minutes(tmp_path, monkeypatch):
    result = study(tmp_path, monkeypatch, "--buffers", "5,-1")
    assert result.exit_code == 2 and "whole minutes" in result.output

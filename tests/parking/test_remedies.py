"""A remedy is offered only if it works, so each one's YAML is put to use here."""

import pytest

from shuntplan._formats.case import read_case
from shuntplan._planner import analyse
from shuntplan._solving.deadline import WORK_ONLY
from tests.support.builders import thesis_case

DEPOT = """
name: Tiny
platforms: {P1: {capacity: 4}, P2: {capacity: 4}}
tracks:
  S1: {capacity: 4, platforms: [P1]}
  S2: {capacity: 4, platforms: [P2]}
"""
HEADER = "block,type,size,arrival_time,arrival_platform,departure_time,departure_platform\n"


@pytest.fixture(autouse=True)
def work_only(monkeypatch):
    monkeypatch.setenv(WORK_ONLY, "1")


def analysed(folder, rows, override):
    for name, text in {"depot.yaml": DEPOT, "day.csv": HEADER + rows, "o.yaml": override}.items():
        (folder / name).write_text(text)
    (folder / "config.yaml").write_text("time_limit: 1")  # it is all spent if a block is unparked
    files = folder / "depot.yaml", folder / "day.csv"
    return analyse(
        read_case("tiny/day", *files, config=folder / "config.yaml", overrides=folder / "o.yaml")
    )


def rows(*blocks):
    lines = (text.split() for text in blocks)
    return "".join(
        f"b{n},X,4,2027-03-01 {arrives},{at},2027-03-01 {departs},{to}\n"
        for n, (arrives, at, departs, to) in enumerate(lines)
    )


@pytest.mark.parametrize(
    ("timetable", "override", "key"),
    [
        (rows("09:00 P1 09:30 P2"), "{}", "drivers"),
        (rows("09:00 P1 12:00 P2"), "automatic: false", "automatic"),
        (rows("09:00 P1 12:00 P1"), "closed: [S1]", "closed"),
        (rows("00:40 P1 09:00 P1", "00:45 P2 09:00 P2", "01:00 P1 07:30 P1"), "{}", "night_window"),
        (rows("09:00 P1 09:15 P2", "09:05 P2 09:10 P1"), "{}", "departures"),
    ],
)
def test_the_remedy_parks_every_block(tmp_path, timetable, override, key):
    before = analysed(tmp_path, timetable, override)
    assert before.plan.unparked
    remedy = next(remedy for remedy in before.remedies if remedy.yaml.startswith(key))
    assert remedy.unparked == ()
    assert "every block is parked" in remedy.sentence
    assert sum(other.yaml.startswith(key) for other in before.remedies) == 1
    assert analysed(tmp_path, timetable, remedy.yaml).plan.unparked == ()


def test_exchanges_that_save_moves_are_suggested(tmp_path):
    timetable = rows("09:00 P1 15:00 P2", "12:00 P2 15:05 P1")
    before = analysed(tmp_path, timetable, "night_window: {from: '13:00', to: '16:00'}")
    assert before.plan.moves()
    (remedy,) = before.remedies
    assert analysed(tmp_path, timetable, remedy.yaml).plan.moves() == []


def test_nothing_is_offered_where_nothing_helps(tmp_path):
    full = rows("12:00 P1 15:00 P1", "12:30 P2 15:00 P2", "13:00 P1 14:00 P1")
    analysis = analysed(tmp_path, full, "{}")
    assert (len(analysis.plan.unparked), analysis.remedies) == (1, ())


def test_exchanges_that_only_leave_cheaper_blocks_unparked_are_not_offered():
    analysis = analyse(thesis_case("KJ/weekend"))
    assert len(analysis.plan.unparked) == 2
    assert analysis.remedies
    assert all(len(remedy.unparked) < 2 for remedy in analysis.remedies)

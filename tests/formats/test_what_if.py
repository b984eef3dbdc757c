"""A what-if file gives the case that the same edits to its files would."""

from contextlib import chdir
from dataclasses import replace

import pytest

from shuntplan._reports.what_if import changes
from shuntplan._workflow.cases import find_cases
from shuntplan.model.problems import InputError
from tests.formats.depot import test_rule_book as rule_book
from tests.workflow.folders import DEPOT, SWITCHED_DEPOT, Folder

BLOCKS = """\
block,type,size,arrival_time,arrival_platform,arrival_train,departure_time,departure_platform
1,A,4,2027-03-01 20:00,P1,07,2027-03-02 06:00,P1
2,A,4,2027-03-01 20:00,P1,07,2027-03-02 05:00,P1
3,A,4,2027-03-01 22:00,P2,7,2027-03-02 08:00,P2
"""


@pytest.fixture
def folder(tmp_path):
    folder = Folder(tmp_path)
    folder.add_case("yard/a", BLOCKS, "closed: [S3]\nmoves: [{block: 3, at: early}]\n")
    return folder


def case_of(folder, what_if=None, name="yard/a"):
    with chdir(folder.path):
        path = what_if and folder.write("what.yaml", what_if).relative_to(folder.path)
        return find_cases()[name].read(path)


def test_tracks_are_added_and_changed(folder):
    asked = case_of(folder, "tracks: {S1: {capacity: 12}, S4: {capacity: 4, platforms: P1}}")

    edited = DEPOT.replace("S1: {capacity: 8", "S1: {capacity: 12")
    folder.write("inputs/yard/depot.yaml", edited + "  S4: {capacity: 4, platforms: [P1]}\n")
    assert asked == case_of(folder)


def test_a_track_is_added_to_a_layout(folder):
    folder.add_switched_case("switched/a")
    what_if = "tracks: {3: {capacity: 90}}\nlayout: {W: {B: [1.A, 2.A, 3.A]}}\ncrew: {drivers: 2}"
    asked = case_of(folder, what_if, "switched/a")

    edited = SWITCHED_DEPOT.replace("layout:", "  3: {capacity: 90}\nlayout:")
    edited = edited.replace("2.A]", "2.A, 3.A]") + "crew: {drivers: 2}\n"
    folder.write("inputs/switched/depot.yaml", edited)
    assert asked == case_of(folder, name="switched/a")


def test_overrides_add_to_those_in_force_unless_they_are_empty(folder):
    case = case_of(folder, "closed: [S1]\ndrivers: 2\nmoves: []")

    assert {closure.place for closure in case.pins.closed} == {"S1", "S3"}
    assert (case.drivers, case.pins.moves) == (2, ())


@pytest.mark.parametrize(
    ("shift", "old", "new"),
    [
        ("[{trains: [07], minutes: 10}]", "20:00", "20:10"),
        ("{arrivals: 2, minutes: -5}", "20:00", "19:55"),  # the block's whole train
        ("[{trains: 7, minutes: +130}]", "01 22:00", "02 00:10"),  # and the early move with it
        ("[{departures: [2], minutes: 90}]", "05:00", "06:30"),
    ],
)
def test_trains_are_shifted(folder, shift, old, new):
    asked = case_of(folder, f"shift: {shift}")

    folder.write("inputs/yard/a.csv", BLOCKS.replace(old, new))
    edited = case_of(folder)
    assert replace(asked, warnings=()) == replace(edited, warnings=())


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("shfit: []", "Did you mean 'shift'?"),
        ("shift: [{trains: [8], minutes: 5}]", "no train '8'"),
        ("shift: [{arrivals: [9], minutes: 5}]", "no arrival of block '9'"),
        ("shift: [{trains: [7], minutes: 1.5}]", "whole minutes"),
        ("shift: [{trains: [7]}]", "'minutes' is missing"),
        ("shift: [{minutes: 5}]", "No train is chosen"),
        ("shift: 5", "Write it like shift:"),
        ("shift: [{trains: [7], minutes: 600}]", "would arrive at Tu 08:00 and depart at Tu 08:00"),
        ("tracks: {S9: {capacity: 4}}", "'platforms' is missing"),
        ("tracks: [S1]", "Expected keys with values"),
        ("tracks: {S33: null}", "no 'S33' here to remove. Did you mean 'S3'?"),
        ("finished: true", "not a known key"),
        ("park: {1: S9}", "S9"),
        ("[closed]", "Expected keys with values"),
    ],
)
def test_a_mistake_is_blamed_on_the_what_if_file(folder, text, message):
    with pytest.raises(InputError) as caught:
        case_of(folder, text)

    assert message in str(caught.value)
    assert {problem.file for problem in caught.value.problems} == {"what.yaml"}


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("closed: [S3]\ntime_limit: 30", []),
        ("tracks: {S2: null}", ["Track S2 is removed."]),
        ("tracks: {s1: {capacity: 12.5}}", ["Track S1: capacity is 12.5, not 8."]),
        ("tracks: {S4: {capacity: 4, platforms: P1}}", ["Track S4 is added, with capacity 4."]),
        (
            "closed: []\nmoves: []",
            [
                "S3 is no longer closed.",
                "The decision moves: {block: 3, at: 2027-03-01 22:20} is dropped.",
            ],
        ),
        ("shift: {departures: [2], minutes: -5}", ["5 minutes earlier: the departure of block 2."]),
        (
            "weights: {move: 5}\npark: {1: S2}",
            ["The setting weights.move is 5, not 50.", "The decision park: {1: S2} is added."],
        ),
    ],
)
def test_what_changes_is_said(folder, text, said):
    folder.write("config/config.yaml", "")
    assert changes(case_of(folder), case_of(folder, text)) == said


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (
            "crew: {shifts: {early: 04:00-12:00}}",
            [
                "Shift early is added, with hours 04:00-12:00.",
                "The number of drivers is 4, not 3: late, night, extra, early.",
            ],
        ),
        (
            "crew: {shifts: {late: null, extra: null}}",
            [
                "Shift late is removed.",
                "Shift extra is removed.",
                "The number of drivers is 1, not 3: night.",
            ],
        ),
        (
            "crew: {shifts: {night: 23:00-07:00}}",
            ["Shift night: hours is 23:00-07:00, not 22:00-06:00."],
        ),
        (
            "shifts: {night: {break: null, days: null}}",
            ["Shift night: days is daily, not [Mo, Tu, We, Th, Fr]; break is 0, not 45."],
        ),
        ("facilities: {shed: null}", ["shed is removed from use throughout."]),
        ("tracks: {OUT: null}", ["OUT is removed from use throughout."]),
        ("tracks: {IN: {max_stay: null}}", ["Track IN: max_stay is none, not 20."]),
        ("tasks: {wash: {required: true}}", ["Task wash: required is true, not false."]),
        (
            "timing: {track: 30}",
            ["Platform G: seconds is 30, not 60.", "Tracks IN, OUT, 1, 2: seconds is 30, not 60."],
        ),
        (
            "late: {10: 25, 11: null}",
            ["25 minutes later: train 10.", "5 minutes earlier: train 11."],
        ),
    ],
)
def test_a_rule_book_is_changed_and_null_removes(folder, text, said):
    folder.write("inputs/rules/depot.yaml", rule_book.DEPOT)
    folder.write("inputs/rules/a.csv", rule_book.BLOCKS)
    overrides = "shifts: {extra: 10:00-18:00, night: {break: 45}}\nlate: {11: 5}"
    folder.write("config/overrides/rules/a.yaml", overrides)
    assert changes(case_of(folder, name="rules/a"), case_of(folder, text, "rules/a")) == said

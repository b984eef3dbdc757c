"""A what-if file gives the case that the same edits to its files would."""

from contextlib import chdir
from dataclasses import replace

import pytest

from shuntplan._workflow.cases import find_cases
from shuntplan._workflow.in_process import read
from shuntplan.model.problems import InputError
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
        return read(find_cases()[name], path)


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
        ("park: {1: S9}", "S9"),
        ("[closed]", "Expected keys with values"),
    ],
)
def test_a_mistake_is_blamed_on_the_what_if_file(folder, text, message):
    with pytest.raises(InputError) as caught:
        case_of(folder, text)

    assert message in str(caught.value)
    assert {problem.file for problem in caught.value.problems} == {"what.yaml"}

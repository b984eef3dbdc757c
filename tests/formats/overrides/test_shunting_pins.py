"""An override file for a depot with a layout, and the facts that any depot may be told."""

import pytest

from shuntplan.model.layout import Shift
from tests.formats.files import minute, read, table, the_problem, warnings
from tests.formats.small_yard import BLOCKS, DEPOT, edited, night


@pytest.mark.parametrize(
    ("pins", "expected"),
    [
        ("stay_on_platform: [a]", "not-with-layout"),
        ("waits: [{block: a, after_arrival: 1}]", "not-with-layout"),
        ("automatic: false", "not-with-layout"),
        ("weights: {move: 3}", "weights.shunt_move"),
        ("moves: [{block: a, at: early}]", "not-with-layout"),
        ("moves: [{block: a, at: 2027-03-16 07:00}]", "is not in the yard at"),
        ("moves: [{block: a, at: 21:00}, {block: a, at: 21:00}]", "move twice"),
        ("moves: [{block: a, at: 21:00, to: 2}]\nclosed: [2]", "while that is closed"),
        ("moves: [{block: a, at: 21:00}]\nimmobile: [a]", "is immobile"),
        ("park: {a: G}", "name a track"),
        ("closed: [S3]", "not a place, junction or facility"),
        ("closed: [{facility: W}]", "not a facility"),
        ("tasks: [{block: b, task: wash}]", "Its tasks are clean"),
        ("tasks: [{block: a, task: wash, facility: cleaning}]", "does not offer it"),
        ("tasks: [{block: a, task: clean, at: 04:46}]", "is not open"),
        ("tasks: [{block: a, task: wash, at: 06:20}]", "leaves too soon"),
        ("tasks: [{block: a, task: wash}]\nclosed: [washer]", "is not open"),
        ("tasks: [{block: a, task: wash, at: 23:00, skip: yes}]", "has no time or facility"),
        ("tasks: [{block: a, task: wash}, {block: a, task: wash}]", "duplicate-pin"),
        ("open: {shed: 20:00-04:00}", "unknown-facility"),
        ("shifts: {late: 15:00-23:00}\ndrivers: 2", "drivers-and-shifts"),
    ],
)
def test_a_pin_that_cannot_hold_gives_one_message(tmp_path, pins, expected):
    assert expected in the_problem(tmp_path, depot=DEPOT, blocks=BLOCKS, overrides=pins)


@pytest.mark.parametrize(
    "pins",
    [
        "tasks: [{block: a, task: wash}]",
        "shifts: {late: 15:00-23:00}",
        "horizon: {from: 07:00}",
        "weights: {split: 1}",
        "closed: [{junction: S1}]",
    ],
)
def test_a_key_that_needs_a_layout_says_so(tmp_path, pins):
    assert the_problem(tmp_path, overrides=pins).startswith("needs-layout")


def test_config_yaml_may_hold_settings_for_both_kinds(tmp_path):
    config = "automatic: false\nweights: {move: 3, split: 1}"
    assert warnings(night(tmp_path, config=config)) == warnings(read(tmp_path, config=config)) == []


def test_shifts_and_hours_change_the_layout(tmp_path):
    depot = edited(DEPOT, "drivers: 1 => shifts: {late: 15:00-23:00, night: 22:00-07:00}")
    pins = "shifts: {Late: 16:00-23:00, extra: 01:00-02:00}\nopen: {cleaning: always}"
    case = night(tmp_path, depot=depot, config="drivers: 1", overrides=pins)
    assert list(case.roster) == ["late", "night", "extra"]
    assert case.roster["late"] == Shift(16 * 3600, 23 * 3600)
    assert case.depot.layout.facilities["cleaning"].open == ()


def test_a_track_and_a_facility_of_one_name_are_told_apart(tmp_path):
    depot = edited(DEPOT, "washer: => W:")
    closed = night(tmp_path, depot=depot, overrides="closed: [W, {facility: W}, {track: W}]")
    assert [closure.facility for closure in closed.pins.closed] == [False, True, True, False]


def test_a_closure_lasts_to_the_second(tmp_path):
    pins = "closed: [{junction: S1, from: 21:00:30, to: 22:00:01}]"
    (closure,) = night(tmp_path, overrides=pins).pins.closed
    start, end = minute("2027-03-15 21:00"), minute("2027-03-15 22:00")
    assert closure.span == (60 * start + 30, 60 * end + 1)


def test_actual_overrules_a_pin(tmp_path):
    case = read(tmp_path, overrides="park: {a: S1}\nactual: {a: S2}")
    assert (case.pins.park, case.pins.actual) == ({}, {"a": "S2"})
    assert warnings(case) == ["pin-overruled"]


def test_actual_puts_a_standing_block_where_it_is(tmp_path):
    case = read(tmp_path, blocks=table("|Mo 08:00"), overrides="actual: {0: S2}")
    assert case.blocks[0].start_track == "S2"


@pytest.mark.parametrize(
    ("pins", "expected"),
    [
        ("actual: {a: S3}", "S3 does not take"),
        ("immobile: [z]", "unknown-block"),
        ("immobile: [a]\nmoves: [{block: a, at: early}]", "is immobile"),
        ("immobile: [a, b]\nactual: {a: S1, b: S1}", "block b is in its way"),
    ],
)
def test_facts_that_cannot_be_so(tmp_path, pins, expected):
    assert expected in the_problem(tmp_path, overrides=pins)

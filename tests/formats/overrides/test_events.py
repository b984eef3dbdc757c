import re
from dataclasses import replace

import pytest

from shuntplan._formats.accepted.stored import store_accepted
from shuntplan._formats.overrides.events import read_events
from shuntplan._formats.overrides.reading import PinReader
from shuntplan._formats.text.node import Node
from shuntplan._formats.text.yaml_file import located
from shuntplan.model.case import Sighting
from shuntplan.model.spots import Report
from tests.formats.files import minute, the_problem, warnings
from tests.formats.small_yard import BLOCKS, DEPOT, accept, edited, night

# Trains 10 and 20 run on three nights.
WEEK = BLOCKS.splitlines()[0] + "".join(
    f"\nu{day},X,100,2027-03-{day} 20:00,G,10,2027-03-{day + 1} 06:00,G,20,1,,,"
    for day in (15, 16, 17)
)


def second(text):
    return 60 * minute(f"2027-03-{text}")


def delays(case, on_time):
    pairs = zip(case.blocks, on_time.blocks, strict=True)
    return [(new.start - old.start, new.end - old.end) for new, old in pairs]


def test_a_late_train_moves_whole_and_its_blocks_stay_recognised(tmp_path):
    accepted = accept(tmp_path)
    case = night(tmp_path, overrides="late: {10: 420, 21: -5}", accepted=accepted)
    assert delays(case, night(tmp_path)) == [(420, -5), (420, 0)]
    assert case.pins.late == {"10": 420, "21": -5}
    assert case.accepted.names == {"a": "a", "b": "b"}
    assert case.pins.freeze_until is None


@pytest.mark.parametrize("asked", ["", "horizon: {from: 19:50, to: 06:40}"])
def test_the_horizon_holds_the_trains_as_due_and_as_they_run(tmp_path, asked):
    first, last = night(tmp_path, overrides=asked).horizon
    assert night(tmp_path, overrides=f"{asked}\nlate: {{10: 90}}").horizon == (first, last)
    wider = night(tmp_path, overrides=f"{asked}\nlate: {{10: -90, 21: 60}}").horizon
    assert wider == (first - 5400, last + 3600)


def test_a_train_may_come_after_its_block_should_have_left(tmp_path):
    case = night(tmp_path, overrides="late: {10: 615}")
    assert [block.start > block.end for block in case.blocks] == [False, True]


def test_a_train_that_runs_through_cannot_leave_before_it_comes(tmp_path):
    blocks = edited(BLOCKS, "2027-03-16 06:00,G,20 => 2027-03-15 20:10,G,10")
    case = night(tmp_path, blocks=blocks, overrides="late: {10: 15}")
    assert delays(case, night(tmp_path, blocks=blocks)) == [(15, 0), (15, 15)]


def accept_week(folder, overrides=None):
    """With every unit unparked, which is all that these tests need."""
    return accept(folder, plan="", blocks=WEEK, overrides=overrides)


@pytest.mark.parametrize(
    ("freeze", "night_meant"),
    [("15 19:00", 0), ("15 20:30", 0), ("15 20:41", 1), ("17 12:00", 2), ("18 05:00", 2)],
)
def test_a_number_that_recurs_is_the_first_still_to_come(tmp_path, freeze, night_meant):
    pins = f"late: {{10: 40}}\nfreeze_until: 2027-03-{freeze}"
    case = night(tmp_path, blocks=WEEK, overrides=pins, accepted=accept_week(tmp_path))
    assert delays(case, night(tmp_path, blocks=WEEK)) == [
        (40 * (n == night_meant), 0) for n in range(3)
    ]


def test_a_later_freeze_does_not_pass_a_delay_on_to_the_next_night(tmp_path):
    accepted = accept_week(tmp_path, "late: {10: 40}")
    pins = "late: {10: 40}\nfreeze_until: 2027-03-16 01:00"
    case = night(tmp_path, blocks=WEEK, overrides=pins, accepted=accepted)
    assert delays(case, night(tmp_path, blocks=WEEK)) == [(40, 0), (0, 0), (0, 0)]


def test_a_time_of_day_is_in_the_night_of_the_freeze(tmp_path):
    pins = """
        freeze_until: 2027-03-16 23:00
        failed: {u16: "23:10:30"}
        off_duty: {1: "01:00"}
        closed: [{junction: S1, link: 2, from: "23:10", to: "04:00"}]
    """
    case = night(tmp_path, blocks=WEEK, overrides=pins, accepted=accept_week(tmp_path))
    assert case.pins.failed == {"u16": second("16 23:10") + 30}
    assert case.pins.off_duty == {"1": second("17 01:00")}
    (stuck,) = case.pins.closed
    assert (stuck.place, stuck.link) == ("S1", "2.A")
    assert stuck.span == (second("16 23:10"), second("17 04:00"))


@pytest.mark.parametrize(
    ("pins", "until"),
    [
        ("failed: {a: 23:10}", "15 23:10"),
        ("failed: {a: 23:10}\noff_duty: {1: 22:00}", "15 22:00"),
        ("closed: [{junction: S2, link: W.A, from: 22:30}]", "15 22:30"),
        ("off_duty: {1: 22:00}\nlate: {10: 5}", "15 20:00"),
    ],
)
def test_an_event_keeps_the_accepted_past_even_without_a_freeze(tmp_path, pins, until):
    assert night(tmp_path, overrides=pins).pins.freeze_until is None
    case = night(tmp_path, overrides=pins, accepted=accept(tmp_path))
    assert 60 * case.pins.freeze_until == second(until)
    assert "freeze-implied" in warnings(case)


def test_found_lists_consists_from_end_a(tmp_path):
    pins = "freeze_until: 23:00\nfound: {1: [], 2: b + a}"
    case = night(tmp_path, overrides=pins, accepted=accept(tmp_path))
    assert case.sightings == (Sighting(second("15 23:00"), {"1": (), "2": (("b", "a"),)}),)


def events_of(case, keys):
    report = Report()
    top = Node(located(keys), report.file("day.yaml"))
    pins = read_events(PinReader(case, case.by_name, {}), top.entries(), case.pins)
    return pins, [warning.code for warning in report.finish()]


def test_what_was_found_and_accepted_is_not_found_again_later(tmp_path):
    case = night(tmp_path, overrides="freeze_until: 02:00", accepted=accept(tmp_path))
    seen = Sighting(second("15 23:00"), {"2": (("b",), ("a",))})
    case = replace(case, accepted=replace(case.accepted, sightings=(seen,)))
    keys = {"freeze_until": "02:00"}
    pins, said = events_of(case, keys | {"found": {2: ["b", "a"]}})
    assert (pins.found, said) == ({}, ["found-earlier"])
    pins, said = events_of(case, keys | {"found": {2: ["a", "b"]}})
    assert (pins.found, said) == ({"2": (("a",), ("b",))}, [])


@pytest.mark.parametrize(("at", "spell"), [("16 23:00", "u16"), ("17 12:00", "u17")])
def test_a_painted_number_means_the_spell_in_the_yard_or_the_next(tmp_path, at, spell):
    case = night(tmp_path, blocks=WEEK)
    case = replace(case, blocks=tuple(replace(block, unit="2405") for block in case.blocks))
    pins, _ = events_of(case, {"failed": {2405: f"2027-03-{at}"}})
    assert pins.failed == {spell: second(at)}


@pytest.mark.parametrize(
    ("pins", "said"),
    [
        ("late: {210: 5}", "unknown-train .*Did you mean"),
        ("late: {10: soon}", "bad-number .*whole minutes"),
        ("late: [10]", "wrong-shape .*late: {1004: 40}"),
        ("failed: {c: 23:10}", "unknown-block"),
        ("failed: [a]", "wrong-shape .*23:10"),
        ("failed: {a: tonight}", "bad-time"),
        ("off_duty: {night: 23:10}", "unknown-driver .*Choose from 1"),
        ("found: {1: [a]}", "found-needs-freeze"),
        ("freeze_until: 23:00\nfound: {9: [a]}", "unknown-place"),
        ("freeze_until: 23:00\nfound: {1: [a+c]}", "unknown-block"),
        ("freeze_until: 23:00\nfound: {1: [a, b], 2: [a]}", "duplicate-pin .*Block a"),
        ("closed: [{junction: S1, link: W.A}]", "unknown-link .*G.B, H.B, 1.A, 2.A"),
        ("closed: [{track: 1, link: S1}]", "unknown-link .*Only a junction"),
        ("closed: [{track: 1, from: 23:00, to: 23:00}]", "closure-backwards"),
    ],
)
def test_a_slip_in_an_event_is_one_error(tmp_path, pins, said):
    problem = the_problem(
        tmp_path, depot=DEPOT, blocks=BLOCKS, overrides=pins, accepted=accept(tmp_path)
    )
    assert re.match(said, problem, re.DOTALL), problem


@pytest.mark.parametrize("key", ["late", "failed", "off_duty", "found"])
def test_events_need_a_layout(tmp_path, key):
    assert the_problem(tmp_path, overrides=f"{key}: {{a: 5}}").startswith("needs-layout")


def test_a_passing_train_may_be_late_and_a_wider_horizon_has_more_of_them(tmp_path):
    rows = "train,from,to,uses\n901,18:30,18:32,H\n902,22:00,22:02,H\n"
    (tmp_path / "day.passing.csv").write_text(rows)
    case = night(tmp_path, overrides="late: {902: 7, 10: -60}\nhorizon: {to: 07:00}")
    assert [train.start for train in case.passing] == [second("15 18:30"), second("15 22:07")]


def test_a_unit_that_comes_back_is_swapped_and_not_exchanged(tmp_path):
    rows = WEEK.splitlines()
    units = ["unit", "U1", "U2", "U1"]
    blocks = "".join(f"{row},{unit}\n" for row, unit in zip(rows, units, strict=True))
    blocks = blocks.replace("2027-03-16 20:00", "2027-03-15 21:00")
    pins = "departures: {u15: u16, u16: u15}"
    problem = the_problem(tmp_path, depot=DEPOT, blocks=blocks, overrides=pins)
    assert problem.startswith("unit-comes-back")
    assert "Unit U1" in problem


def test_what_was_found_is_stored_with_the_plan(tmp_path):
    accepted = accept(tmp_path)
    pins = "freeze_until: 23:00\nfound: {1: [b], 2: [a], W: []}"
    case = night(tmp_path, overrides=pins, accepted=accepted)
    store_accepted(case, case.accepted.plan, accepted)
    later = night(tmp_path, accepted=accepted)
    assert later.accepted.sightings == case.sightings != ()

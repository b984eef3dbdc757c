"""A depot's own rules: what the keys give, and what contradicts itself."""

import re
from dataclasses import replace
from decimal import Decimal

import pytest

from shuntplan.model.case import Closure, Pins
from shuntplan.model.layout import Hours, Shift, TaskRule, UnitType
from shuntplan.model.problems import InputError
from shuntplan.model.timetable import PassingTrain
from tests.formats import files
from tests.formats.files import the_problem, warnings
from tests.formats.small_yard import edited, night

# IN leads to the sidings, and OUT back from them.
DEPOT = """\
credit: Drawn for this test
platforms:
  G: {length: 255, line: A, shunting: false, at: [0, 0]}
tracks:
  IN: {capacity: 260, direction: A-B, max_stay: 20, at: [300, 5]}
  OUT: {capacity: 260, direction: B-A, parking: false, at: [300, -5.5]}
  1: {capacity: 300, path: [[500, 0], [600, 0], [600, 300]]}
  2: {capacity: 250, electrified: false, at: [600, -10]}
layout:
  S1: {A: [G.B], B: [IN.A, OUT.A], at: [150, 0]}
  S2: {A: [IN.B, OUT.B], B: [1.A, 2.A]}
timing: {headway: 45}
types:
  X: {family: C4, start_up: 180}
  Y: {family: c4}
  D: {family: Diesel, electric: false}
  Z: {}
tasks:
  Wash: {weight: 50}
  exam: {required: true, after: [clean]}
facilities:
  cleaning: {tracks: [1], tasks: [clean], open: [20:00-23:00, 01:00-05:00]}
  shed: {tracks: [1], tasks: [wash, exam], driver: true, protected: true}
crew:
  walk_speed: 1.5
  shifts:
    late: 15:00-23:00
    night: {hours: 22:00-06:00, break: 30, break_within: 01:00-04:00, days: Mo-Fr}
"""
BLOCKS = """\
block,type,size,arrival_time,arrival_platform,arrival_train,departure_time,departure_platform,\
departure_train,start_track,end_track
a,X,100,2027-03-15 20:00,G,10,2027-03-16 06:30,G,21,,
b,Y,100,2027-03-15 20:00,G,10,2027-03-16 06:00,G,20,,
c,D,100,2027-03-15 21:00,G,11,,,,,2
d,Z,100,,,,2027-03-16 07:00,G,22,1,
"""


def hours(start, end):
    return Hours(3600 * start, 3600 * end)


NIGHT = Shift(22 * 3600, 6 * 3600, frozenset(range(5)), 1800, hours(1, 4))


def read(folder, *changes, **more):
    return night(folder, depot=edited(DEPOT, *changes), blocks=BLOCKS, **more)


def test_every_key_reaches_the_model(tmp_path):
    case = read(tmp_path)
    layout, places = case.depot.layout, case.depot.layout.sections.values()
    assert (case.depot.credit, layout.headway, warnings(case)) == ("Drawn for this test", 45, [])
    assert [(p.entry, p.max_stay, p.electrified, p.shunting, p.at) for p in places] == [
        (None, None, True, False, (0, 0)),
        ("A", 1200, True, True, (300, 5)),
        ("B", None, True, True, (300, -5.5)),
        (None, None, True, True, (600, 100)),  # halfway along its path
        (None, None, False, True, (600, -10)),
    ]
    assert layout.sections["1"].path == ((500, 0), (600, 0), (600, 300))
    assert [junction.at for junction in layout.junctions.values()] == [(150, 0), None]
    assert layout.types == {
        "X": UnitType(start_up=180, family="C4"),
        "Y": UnitType(family="C4"),
        "D": UnitType(family="Diesel", electric=False),
        "Z": UnitType(),
    }
    assert layout.tasks == {"wash": TaskRule(Decimal(50)), "exam": TaskRule(None, True, ("clean",))}
    assert [(f.open, f.driver, f.protected) for f in layout.facilities.values()] == [
        ((hours(20, 23), hours(1, 5)), False, False),
        ((), True, True),
    ]
    assert layout.crew.walk_speed == 1.5
    assert layout.crew.shifts == {"late": Shift(15 * 3600, 23 * 3600), "night": NIGHT}


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ("direction: A-B => direction: A-A", "bad-direction"),
        ("direction: A-B => direction: B-A", "no route leads to it from a platform"),
        ("direction: B-A => direction: A-B", "no route leads from it back to a platform"),
        ("capacity: 250, => capacity: 250, direction: A-B,", "no move can leave it by end B"),
        ("capacity: 250, => capacity: 250, direction: B-A,", "no move can enter it by end B"),
        ("max_stay: 20 => max_stay: 0", "bad-number"),
        ("parking: false => shunting: false", "only for a platform"),
        (", at: [300, 5] => ", "missing-position .*but not IN"),
        ("[300, 5] => [300]", "bad-point"),
        ("[300, 5] => [300, east]", "bad-number"),
        ("[[500, 0], [600, 0], [600, 300]] => [500, 0]", "bad-point"),
        ("headway: 45 => headway: 0", "bad-number"),
        ("Wash: {weight: 50} => clean: {after: exam}", "circle-of-tasks .*exam after clean"),
        ("weight: 50 => after: wash", "circle-of-tasks .*wash after wash"),
        ("weight: 50 => weight: 0", "bad-number"),
        ("Wash: => wsh:", "unknown-task .*Did you mean 'wash'"),
        ("after: [clean] => after: [sand]", "unknown-task"),
        ("[20:00-23:00, 01:00-05:00] => []", "bad-hours"),
        ("walk_speed: 1.5 => walk_speed: 0", "bad-number"),
        ("hours: 22:00-06:00, => ", "'hours' is missing"),
        ("01:00-04:00 => 05:45-09:00", "break-does-not-fit .*15 minutes of break_within"),
        ("01:00-04:00 => 20:00-22:20", "break-does-not-fit .*20 minutes of break_within"),
        ("break: 30, break_within: 01:00-04:00 => break: 241", "break-does-not-fit .*240 minutes"),
        ("break: 30, => ", "a break_within, but no break"),
        ("Mo-Fr => workdays", "bad-days"),
        ("family: c4 => family: C5", "two-families .*row 3, arrival_train.*C4, C5"),
        (", electric: false => ", "cannot-stand .*end_track.*no wires"),
        ("capacity: 300, => capacity: 300, electrified: no,", "cannot-stand .*start_track"),
        ("capacity: 250, => capacity: 250, max_stay: 60,", "cannot-stand .*max_stay"),
    ],
)
def test_a_contradiction_is_named_without_a_cascade(tmp_path, change, expected):
    found = files.problems(tmp_path, depot=edited(DEPOT, change), blocks=BLOCKS)
    assert re.search(expected, f"{found[0].code} {found[0]}", re.DOTALL), found[0]
    assert len(found) == (2 if "no route" in expected else 1)  # either road may be the wrong one


def test_two_families_cannot_be_joined_through_a_type_without_one(tmp_path):
    once = edited(BLOCKS, "G,22 => G,21", "07:00 => 06:30")
    assert night(tmp_path, depot=DEPOT, blocks=once)
    twice = once + "e,Z,100,2027-03-15 21:00,G,11,,,,,\n"
    assert the_problem(tmp_path, depot=DEPOT, blocks=twice).startswith("two-families")


def test_a_shift_with_days_needs_a_timetable_with_days(tmp_path):
    blocks = edited(BLOCKS, "2027-03-15 => ", "2027-03-16 => ")
    asked = {"depot": DEPOT, "blocks": blocks, "config": "day_starts: 12:00"}
    assert the_problem(tmp_path, **asked).startswith("days-without-dates")
    assert night(tmp_path, **asked, overrides="shifts: {night: {days: daily}}")


def test_tracks_that_no_train_can_reach_are_named_and_the_rest_is_used(tmp_path):
    island = "  3: {capacity: 9, at: [0, 9]}\n  4: {capacity: 9, at: [9, 9]}\nlayout:\n"
    depot = DEPOT.replace("layout:\n", island + "  S3: {A: [3.B], B: [4.A]}\n")
    (warning,) = night(tmp_path, depot=depot, blocks=BLOCKS).warnings
    assert warning.message == "No train can be driven from a platform to 3, 4."


def test_an_override_changes_only_what_it_names_of_a_shift(tmp_path):
    overrides = """
        shifts: {Night: 23:00-07:00, late: {break: 20}, extra: {hours: 04:00-12:00, days: [Sa, Su]}}
        open: {shed: [06:00-07:00, 08:00-09:00], cleaning: always}
    """
    layout = read(tmp_path, overrides=overrides).depot.layout
    assert layout.crew.shifts == {
        "late": Shift(15 * 3600, 23 * 3600, break_seconds=1200),
        "night": replace(NIGHT, start=23 * 3600, end=7 * 3600),
        "extra": Shift(4 * 3600, 12 * 3600, frozenset({5, 6})),
    }
    assert [f.open for f in layout.facilities.values()] == [(), (hours(6, 7), hours(8, 9))]
    moved = "shifts: {night: 05:00-13:00}"
    assert "does not fit" in the_problem(tmp_path, depot=DEPOT, blocks=BLOCKS, overrides=moved)


def with_layout(case, **changes):
    layout = replace(case.depot.layout, **changes)
    return replace(case, depot=replace(case.depot, layout=layout))


def with_place(case, name, **changes):
    sections = case.depot.layout.sections
    return with_layout(case, sections=sections | {name: replace(sections[name], **changes)})


def with_shift(case, shift):
    return with_layout(case, crew=replace(case.depot.layout.crew, shifts={"night": shift}))


@pytest.mark.parametrize(
    ("build", "code"),
    [
        (lambda case: with_layout(case, headway=0), "bad-number"),
        (lambda case: with_layout(case, tasks={"sand": TaskRule()}), "unknown-task"),
        (lambda c: with_layout(c, tasks={"wash": TaskRule(after=("wash",))}), "circle-of-tasks"),
        (lambda case: with_place(case, "1", entry="C"), "unknown-end"),
        (lambda case: with_place(case, "1", entry="A"), "dead-one-way"),
        (lambda case: with_place(case, "1", at=None), "missing-position"),
        (lambda case: with_place(case, "G", electrified=False), "cannot-stand"),
        (lambda case: with_shift(case, replace(NIGHT, end=3600)), "break-does-not-fit"),
        (lambda case: replace(case, passing=(PassingTrain("9", 0, 9, ("S9",)),)), "unknown-place"),
        (lambda case: replace(case, pins=Pins(failed={"z": 0})), "unknown-block"),
        (lambda case: replace(case, pins=Pins(found={"1": ()})), "found-needs-freeze"),
        (lambda c: replace(c, pins=Pins(closed=(Closure("S1", link="1.A"),))), "unknown-link"),
    ],
)
def test_a_case_that_a_program_builds_is_held_to_the_same(tmp_path, build, code):
    case = read(tmp_path)
    with pytest.raises(InputError) as refusal:
        build(case)
    assert {problem.code for problem in refusal.value.problems} == {code}

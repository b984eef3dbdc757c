"""What the blocks table also says where the depot has a layout."""

from dataclasses import replace

import pyarrow.parquet as pq
import pytest

from shuntplan._formats.tables.spelled import write_timetable
from shuntplan.model.plan import Plan
from shuntplan.model.timetable import Task, rematch
from shuntplan.parse import run
from tests.formats.files import HEADER, YARD, minute, problems, read, the_problem, warnings, write

NIGHT = f"""\
{HEADER},arrival_train,arrival_position,departure_end,start_track,end_track,tasks
s,X,4,,,,,old,,,S1,S2,
t,X,4,,,2027-03-16 05:00,P1,old,,A,S1,,
a,X,4,2027-03-15 22:00:30,P1,2027-03-16 06:00,P2,in,2,B,,,clean 15; Wash 2.5
b,X,4,2027-03-15 22:00:30,P1,2027-03-16 07:00:10,P1,in,01,,,,deep clean 90 min
"""


def test_every_column_is_read(tmp_path):
    case = read(tmp_path, depot=YARD, blocks=NIGHT)
    s, t, a, b = case.blocks
    assert (s.start_train, s.end_track, t.departure.end, a.departure.end) == (
        "old",
        "S2",
        None,
        "B",
    )
    assert a.arrival.at == 60 * minute("2027-03-15 22:00") + 30
    assert (*a.tasks, *b.tasks) == (Task("clean", 900), Task("wash", 150), Task("deep clean", 5400))
    assert case.trains[case.train_of(a, "in")] == (b, a)


def test_without_a_layout_tasks_are_said_to_be_left_out_and_an_end_track_is_refused(tmp_path):
    assert "row 2: The end_track 'S2' needs a depot" in the_problem(tmp_path, blocks=NIGHT)
    blocks = NIGHT.replace("clean 15", "?").replace("a,X", "a+,X")
    case = read(tmp_path, blocks=blocks, config="columns: {end_track: []}")
    assert {(b.tasks, b.end_track, b.start_train) for b in case.blocks} == {((), None, "")}
    assert (case.by_name["a+"].arrival.second, warnings(case)) == (0, ["tasks-left-out"])


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("Tasks (min)", "clean 15; wash 24"),
        ("Task", "clean 15; wash 24"),
        ("tasks", '"clean 15\nwash 24\n"'),
        ("tasks", '"clean 15;\r\nwash\r\n24"'),
    ],
)
def test_tasks_are_read_as_planners_type_them(tmp_path, header, cell):
    case = read(tmp_path, depot=YARD, blocks=f"{HEADER},{header}\na,X,4,22:00,P1,,,{cell}\n")
    assert case.blocks[0].tasks == (Task("clean", 900), Task("wash", 1440))


@pytest.mark.parametrize(
    ("header", "expected"),
    [
        ("tasks,remarks", "row 2: 'wash 24' is a task, but stands in the column 'remarks'"),
        ("tasks,arrival_train", "row 2: 'wash 24' is a task"),
        ("note,Work", "columns: {tasks: 'note'}"),
        ("Tasks (h),Work", "columns: {tasks: "),
    ],
)
def test_a_task_in_another_column_is_not_lost(tmp_path, header, expected):
    blocks = f"{HEADER},{header}\na,X,4,22:00,P1,,,clean 15, wash 24\n"
    assert expected in str(problems(tmp_path, depot=YARD, blocks=blocks)[0])


@pytest.mark.parametrize("typed", ["SLT-4", "SLT-6", "SLT4 (old)", "slt_4"])
def test_a_type_that_nearly_has_times_is_refused_with_both_names(tmp_path, typed):
    depot = YARD + "types: {SLT4: {change_ends: 600}}"
    message = the_problem(tmp_path, depot=depot, blocks=NIGHT.replace("X", typed))
    assert f"{typed!r} is not under types, which has 'SLT4'" in message


def test_a_type_has_its_times_in_any_case_and_another_type_has_none(tmp_path):
    depot = YARD + "types: {x: {change_ends: 600}}"
    case = read(tmp_path, depot=depot, blocks=NIGHT.replace("b,X", "b,Tram"))
    assert case.depot.layout.type_of("X").change_ends == 600
    assert warnings(case) == ["type-without-times"]


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("clean 15", "claen 15", "No facility offers the task 'claen'. Did you mean 'clean'?"),
        ("clean 15", "clean", "not a task and its minutes"),
        ("clean 15", "clean 0", "not above 0"),
        ("clean 15", "wash 15", "'wash' is listed twice"),
        ("clean 15", "clean 1;" * 8, "9 tasks are more than the limit of 8"),
        ("a,X", "a+c,X", "holds + or >"),
        ("in,2", "in,1", "both have position 1"),
        ("in,2", "in,", "only one has a position"),
        ("in,2", "in,rear", "'rear' is not a number"),
        ("2,B,,", "2,C,,", "not an end"),
        ("2,B,,", "2,B,,S1", "both departs and ends"),
        ("S1,S2", "W,S2", "cannot stand on W"),
        ("S1,S2", "S1,W", "cannot stand on W"),
        ("s,X,4", "s,X,9", "holds 12 cars, not 13"),
        ("t,X", "u,X,4,,,,,,,,S1,,\nt,X", "another block stands between them"),
        ("16 06:00,P2", "15 22:00:29,P2", "before the arrival"),
    ],
)
def test_one_mistake_gives_one_message(tmp_path, old, new, expected):
    assert expected in the_problem(tmp_path, depot=YARD, blocks=NIGHT.replace(old, new, 1))


def test_a_train_has_at_most_twelve_blocks(tmp_path):
    rows = [f"{HEADER},arrival_train", *(f"{n},X,0.5,22:00,P1,,,in" for n in range(13))]
    assert len(read(tmp_path, depot=YARD, blocks="\n".join(rows[:-1])).blocks) == 12
    assert "limit of 12" in the_problem(tmp_path, depot=YARD, blocks="\n".join(rows))


@pytest.mark.parametrize(
    ("setting", "first", "last"),
    [
        ("{}", "15 21:00:30", "16 19:00:10"),
        ("{from: 2027-03-15 18:00, to: 2027-03-16 09:00:05}", "15 18:00:00", "16 09:00:05"),
        ("{from: '23:00', to: '08:00'}", "14 23:00:00", "16 08:00:00"),
        ("{to: We 01:00}", "15 21:00:30", "17 01:00:00"),
    ],
)
def test_the_horizon(tmp_path, setting, first, last):
    case = read(tmp_path, depot=YARD, blocks=NIGHT, config=f"horizon: {setting}")
    assert [case.clock.exact(at) for at in case.horizon] == [f"2027-03-{first}", f"2027-03-{last}"]


def test_a_horizon_must_hold_the_timetable_and_spares_depots_without_a_layout(tmp_path):
    short = "horizon: {to: 2027-03-16 07:00}"
    assert "ends before the last" in the_problem(tmp_path, depot=YARD, blocks=NIGHT, config=short)
    assert warnings(read(tmp_path, config=short)) == []


def test_a_layout_may_have_more_than_two_drivers(tmp_path):
    assert read(tmp_path, depot=YARD, blocks=NIGHT, config="drivers: 5").drivers == 5


@pytest.mark.parametrize("typed", [True, False])
def test_the_rematched_table_keeps_every_column(tmp_path, typed):
    case, exchange = read(tmp_path, depot=YARD, blocks=NIGHT), {"a": "b", "b": "a"}
    case = case if typed else replace(case, typed_table="")
    write_timetable(tmp_path, case, Plan((), departures=exchange))
    again = read(tmp_path, depot=YARD, blocks=tmp_path / "timetable.csv")
    assert again.blocks == rematch(case.blocks, exchange)
    assert ("90 min" in (tmp_path / "timetable.csv").read_text()) == typed


def test_the_typed_table_keeps_every_column(tmp_path):
    run(**write(tmp_path, depot=YARD, blocks=NIGHT), folder=tmp_path)
    s, _, a, _ = pq.read_table(tmp_path / "blocks.parquet").to_pylist()
    assert (s["arrival_train"], s["end_track"], a["departure_end"]) == ("old", "S2", "B")
    assert (a["arrival_time"].second, a["tasks"]) == (30, "clean 15; wash 2.5")

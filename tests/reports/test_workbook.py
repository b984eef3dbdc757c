from dataclasses import replace
from datetime import datetime

from openpyxl import load_workbook

from shuntplan.model.clock import Clock
from tests.reports.examples import AWKWARD, awkward_names, crossing, every_extension, rendered
from tests.support.builders import make_case, make_plan, published_plan, thesis_case, track


def workbook(folder, case, plan):
    return load_workbook(rendered(folder, case, plan) / "plan.xlsx")


def test_the_work_list_and_the_track_sheets_hold_the_plan_with_real_dates(tmp_path):
    case = thesis_case("HI/weekend")
    plan = published_plan(case)
    book = workbook(tmp_path, case, plan)
    days = ["Th 2005-01-13", "Fr 2005-01-14", "Sa 2005-01-15", "Su 2005-01-16", "Mo 2005-01-17"]
    nights, mornings = [f"Night {d}" for d in days[:4]], [f"Morning {d}" for d in days[2:]]
    assert book.sheetnames == ["Work list", *nights, *mornings, *case.depot.tracks]
    header, *work = book["Work list"].values
    assert header[:5] == ("Time", "Block", "Train", "From", "To")
    assert [row for night in nights for row in list(book[night].values)[3:]] == work
    assert len(work) == 2 * 39 + 12
    assert [row[0] for row in work] == sorted(row[0] for row in work)
    assert (datetime(2005, 1, 14, 16, 5), "5", None, "S1A", "S2") in [row[:5] for row in work]
    assert {
        (row[0], name, f"{row[3]:%F %R}", f"{row[4]:%F %R}")
        for name in case.depot.tracks
        for row in list(book[name].values)[1:]
    } == {(s.block, s.place, case.clock.text(s.start), case.clock.text(s.end)) for s in plan.stays}


def test_open_ends_two_ends_platforms_and_unparked_blocks_have_their_cells(tmp_path):
    book = workbook(tmp_path, *every_extension())
    assert book.sheetnames[-5:] == ["Not parked", "T1", "T2", "T3", "P2"]
    assert list(book["T1"].values)[1] == (
        *("old", "SLT", 42.6, None, datetime(2001, 1, 1, 9)),
        *("stands at the start", None, "P1", None, None, "B"),
    )
    assert list(book["T2"].values)[1][7] == "remains"
    assert book["Not parked"]["A2"].value == "g"


def test_a_timetable_without_dates_gets_none_made_up(tmp_path):
    case, plan = crossing()
    book = workbook(tmp_path, replace(case, clock=Clock("weekly")), plan)
    assert book["Work list"]["A2"].value == "Mo 08:00"


def test_names_stay_text(tmp_path):
    book = workbook(tmp_path, *awkward_names())
    for column in "BCG":
        assert [cell.value for cell in book["Work list"][column][1:6]] == list(AWKWARD)
    assert not any(cell.data_type == "f" for sheet in book for row in sheet for cell in row)


def test_sheet_names_are_safe_and_unique(tmp_path):
    names = ["a/b", "A:B", "work list", "History", "'quoted'", "x" * 40, "x" * 41, "🚆" * 20]
    book = workbook(tmp_path, make_case([], [track(name) for name in names]), make_plan())
    assert book.sheetnames[1:] == [
        *("a_b", "A_B (2)", "work list (2)", "History (2)", "_quoted_"),
        *("x" * 31, "x" * 27 + " (2)", "🚆" * 15),
    ]

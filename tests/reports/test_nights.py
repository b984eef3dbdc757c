"""Sheets by night and shift, with painted numbers, usable times and the morning's list."""

from dataclasses import replace

import openpyxl
import pytest

from shuntplan._formats.accepted.stored import store_accepted
from shuntplan._reports.record import write_record
from shuntplan._reports.views.mornings import mornings
from shuntplan._reports.views.nights import sheet_time
from shuntplan._reports.views.pins_in_force import pins_in_force
from shuntplan._reports.views.units import Units
from shuntplan._reports.views.verdict import Verdict
from shuntplan.model.case import Pins
from shuntplan.model.clock import DAY, Clock
from shuntplan.model.layout import Crew, Shift, UnitType
from shuntplan.model.problems import Problem
from shuntplan.model.results import Reason
from shuntplan.model.timetable import PassingTrain
from tests.reports.examples import awkward_names, crossing, rendered, report_of, told, words
from tests.reports.shunting.nights import night, planned
from tests.support.builders import accept, block, event, make_case, make_plan
from tests.support.yards import make_actions, make_depot, place, second, switch, unit, yard_case

VISITS = ("156404@Mo", "156404@Tu.2")
AUTUMN = Clock("dates", utc_offset=120, changes=((DAY + 180, -60),))


def numbered(visits):
    return [
        replace(visit, unit="156404", arrival_diagram=f"IN{n}", departure_diagram=f"OUT{n}")
        for n, visit in enumerate(visits)
    ]


def two_parked_nights():
    visits = [block(VISITS[0], "22:00", "30:00"), block(VISITS[1], "46:00", "54:00")]
    plan = make_plan(f"{VISITS[0]} S1 22:00 30:00", f"{VISITS[1]} S2 46:00 54:00")
    return make_case(numbered(visits)), plan


def two_shunted_nights():
    """The unit goes cold on a track 600 m from the platform, where the driver has been since."""
    shift = Shift(second("21:00"), second("7:00"), break_seconds=1800)
    depot = make_depot(
        [place("P", line="A", at=(0, 0)), place("1", at=(600, 0)), place("2", at=(0, 0))],
        [switch("S", "P.B", "1.A 2.A")],
        types={"X": UnitType(start_up=180)},
        crew=Crew(shifts={"night": shift}, walk_speed=1),
    )
    rows, visits = [], []
    for name, hour in zip(VISITS, (22, 46), strict=True):
        visits.append(unit(name, f"{hour}:00:15", f"{hour + 8}:00"))
        rows += [
            f"{hour}:00:15 {hour}:00:15 arrive {name} P",
            f"{hour}:00:15 {hour}:02:15 move {name} P.B>S>1.A night",
            *([] if rows else ["22:20 22:20 arrive x P", "22:20 22:22 move x P.B>S>2.A night"]),
            f"{hour + 7}:58 {hour + 8}:00 move {name} 1.A>S>P.B night",
            f"{hour + 8}:00 {hour + 8}:00 depart {name} P",
        ]
    case = yard_case([*numbered(visits), unit("x", "22:20", None)], depot)
    passing = (PassingTrain("9Z", second("25:00"), second("25:02"), ("P", "S")),)
    return planned(replace(case, passing=passing), make_actions(*rows))


def test_each_shift_has_a_sheet_with_its_walks_start_ups_and_break():
    report = report_of(*two_shunted_nights())
    monday, tuesday = report.sheets[0]
    assert (monday.title, tuesday.title[-13:]) == (
        "Driver night, shift of Mo 2001-01-01",
        "Tu 2001-01-02",
    )
    assert told(report, monday) == [
        "Mo 22:00 take 156404 from P to 1 by S, and stop at the buffer stop "
        "(arrives 22:00 off IN0)",
        "Mo 22:10 walk from 1 to P",
        "Mo 22:20 take x from P to 2 by S, and stop at the buffer stop (arrives 22:20)",
        "Mo 23:00 break at 2",
        "Tu 05:45 walk from 2 to 1",
        "Tu 05:55 start up 156404 on 1 (take the cab at end A)",
        "Tu 05:58 take 156404 from 1 to P by S, and stop at end A (departs 06:00)",
    ]
    assert monday.summary.endswith("Walks and start-ups take another 23 min.")
    assert [line.kind for line in tuesday.lines] == ["move", "break", "start-up", "move"]


def test_the_timeline_shows_passing_trains_walks_and_breaks(visit, tmp_path):
    page = visit(rendered(tmp_path, *two_shunted_nights()) / "plan.html")
    assert page.text_content("#bands .passing") == "Train 9Z passes, Tu 01:00 to Tu 01:02"
    assert "passes by P, S" in page.text_content("#duties .passing")
    shown = [page.locator(f"#duties .{kind}").count() for kind in ("walk", "start-up", "break")]
    assert shown == [2, 2, 2]
    page.select_option("#sheet-night", label="the night of Tu 2001-01-02")
    page.locator(".sheet:visible h3:text('shift of Mo')").wait_for(state="hidden")
    assert page.locator(".sheet:visible").count() == 1


@pytest.mark.parametrize("example", [two_parked_nights, two_shunted_nights])
def test_every_format_has_the_painted_number_and_the_diagram(visit, tmp_path, example):
    reasons = (Reason("undone", VISITS[1], 0, f"Block {VISITS[1]} waits."),)
    folder = rendered(tmp_path, *example(), reasons=reasons)
    book = openpyxl.load_workbook(folder / "plan.xlsx")
    cells = " ".join(str(cell) for sheet in book for row in sheet.values for cell in row)
    page = " ".join(visit(folder / "plan.html").locator("#work, #mornings").all_text_contents())
    for text in (words(folder / "plan.txt"), cells, page):
        assert "@" not in text and "22:00:15" not in text.partition("Delays")[0]
        assert all(
            each in text for each in ("156404", "IN0", "OUT1", "Issue 1", "of Tu 2001-01-02")
        )
        assert "What stands where on the morning of We 2001-01-03" in text


def test_so_has_the_record_of_a_finished_period(tmp_path):
    store_accepted(*two_shunted_nights(), tmp_path / "accepted.yaml")
    write_record(tmp_path, "y/n", tmp_path / "accepted.yaml")
    assert VISITS[1] in words(tmp_path / "actions.csv")
    for text in (words(tmp_path / "plan.txt"), words(tmp_path / "plan.html")):
        assert "156404" in text and "156404@" not in text


def test_the_record_shows_names_without_the_marks_that_its_tables_need(tmp_path):
    store_accepted(*awkward_names(), tmp_path / "accepted.yaml")
    write_record(tmp_path, "y/n", tmp_path / "accepted.yaml")
    assert "'=1+1" in words(tmp_path / "stays.csv")
    assert " =1+1 =1+1 " in words(tmp_path / "plan.txt")


def test_the_sheets_of_a_plan_with_no_action_are_for_its_own_night():
    report = report_of(*planned(yard_case([unit("a", "94:00", "102:00")]), ()))
    assert {str(sheet.day) for own in report.sheets for sheet in own} == {"Th 2001-01-04"}


def test_pins_in_force_include_those_that_the_timetable_and_the_depot_take_in():
    case, plan = two_parked_nights()
    text = (
        "swap: {units: [156404, 7], from: Tu 02:00}\nlocked: [156404]\n"
        "shifts: {extra: 03:00-09:00, late: null}\nopen: {washer: always}\n"
    )
    case = replace(case, blocks=(replace(case.blocks[0], locked=True), case.blocks[1]))
    report = report_of(replace(case, pins=Pins(text=text)), plan)
    assert pins_in_force(report.case, report.overrides) == [
        ("", "Units 156404 and 7 swap their work from Tu 02:00."),
        ("", "The shift extra is set here."),
        ("", "The shift late is removed."),
        ("", "The hours of washer are set here."),
        (VISITS[0], "Keeps its departure."),
    ]


def test_a_new_block_that_takes_a_departure_names_it_by_the_painted_number():
    case, plan = two_parked_nights()
    new = block("new", "23:00", "31:00")
    stays = (f"{VISITS[0]} S1 22:00 31:00", f"{VISITS[1]} S2 46:00 54:00", "new S2 23:00 30:00")
    exchanged = make_plan(*stays, departures={"new": VISITS[0], VISITS[0]: "new"})
    case = replace(case, blocks=(*case.blocks, new), accepted=accept(case.blocks, plan))
    (added,) = report_of(case, exchanged).changes.timetable
    assert added.detail.endswith("takes the departure of 156404 (in Mo 22:00).")


@pytest.mark.parametrize(("days", "time"), [(2, "05:10"), (3, "day 2 05:10")])
def test_hours_past_midnight_are_given_as_a_watch_shows_them(days, time):
    assert sheet_time(Clock("hours", days=days), 29 * 60 + 10) == time


def test_so_are_those_of_the_period_that_heads_each_sheet():
    case, plan = two_parked_nights()
    report = report_of(replace(case, clock=Clock("hours", days=3)), plan)
    assert Verdict(report).period == "day 1 22:00 to day 3 06:00"


def test_a_name_that_is_in_the_yard_twice_is_told_apart():
    blocks = [block("D1@Mo", "22:00", "54:00"), block("D1@Tu", "46:00", "55:00")]
    units = Units(blocks, Clock())
    assert units.said("D1@Tu traps D1@Mo.") == "D1 (in Tu 22:00) traps D1."


def test_two_visits_of_a_unit_are_told_apart_in_a_sentence_and_in_a_list():
    case, _ = two_parked_nights()
    report = report_of(case, make_plan(*VISITS))
    both = "156404 (in Mo 22:00) and 156404 (in Tu 22:00)"
    assert report.units.said(" and ".join(VISITS)) == both
    assert report.units.said(f"{VISITS[1]} waits.") == "156404 waits."
    assert Verdict(report).attention[0].sentence == f"Find a place for blocks {both}."


def test_a_morning_list_dates_a_departure_that_is_weeks_away():
    case = make_case([block("a", "22:00", f"{15 * 24 + 6}:00")])
    case = replace(case, clock=replace(case.clock, days=16))
    first, *_, last = mornings(report_of(case, make_plan(f"a S1 22:00 {15 * 24 + 6}:00")))
    assert (first.rows[0][4], last.rows[0][4]) == ("Tu 2001-01-16 06:00", "Tu 06:00")


def test_the_morning_list_is_the_yard_before_the_first_train_after_the_lull():
    blocks = [
        block("last", "20:00", "24:20"),
        block("deep", "21:00", event("30:00", train="2")),
        block("outer", "25:00", event("29:00", train="1")),
        block("spare", "22:00", None),
    ]
    stays = ("last S2 20:00 24:20", "deep S1 21:00 29:30", "deep S2 29:30 30:00")
    plan = make_plan(*stays, "outer S1 25:00 29:00", "spare S2 22:00 -")
    (morning,) = mornings(report_of(make_case(blocks), plan))
    assert morning.summary.startswith("As at Tu 05:00.")
    assert morning.rows == [
        ("S1", "1", "outer", "X", "Tu 05:00", "1", "", ""),
        ("S1", "2", "deep", "X", "Tu 06:00", "2", "", "goes to S2 first"),
        ("S2", "1", "spare", "X", "", "", "", "remains"),
    ]


def test_with_a_layout_it_is_the_yard_before_the_first_train_is_made_ready():
    (morning,) = mornings(report_of(*night()))
    assert morning.summary.startswith("As at Tu 05:56.")
    assert [(row[:3], row[-1]) for row in morning.rows] == [
        (("1", "1", "b"), "coupled as b+a"),
        (("1", "2", "a"), "coupled as b+a"),
    ]


def test_the_repeated_hour_is_unmistakable_in_every_format(visit, tmp_path):
    case = replace(
        make_case([block("a", "26:40", "27:40"), block("b", "22:00", "37:00")]), clock=AUTUMN
    )
    folder = rendered(tmp_path, case, make_plan("a S1 26:40 27:40", "b S2 22:00 37:00"))
    times = ["Mo 22:00", "Tu 02:40 (summer time)", "Tu 02:40 (winter time)", "Tu 12:00"]
    assert all(time in words(folder / "plan.txt") for time in times)
    work = [row[0] for row in openpyxl.load_workbook(folder / "plan.xlsx")["Work list"].values]
    assert work[2:4] == [time.replace("Tu", "Tu 2001-01-02") for time in times[1:3]]
    assert work[4].hour == 12
    page = visit(folder / "plan.html")
    assert page.locator("#work-rows td:first-child").all_inner_texts() == times
    for minute in (26 * 60 - 1, 26 * 60, 27 * 60 - 1, 27 * 60, 28 * 60 - 1, 28 * 60):
        page.fill("#time", str(minute))
        assert page.inner_text("#now") == AUTUMN.short(minute)


@pytest.mark.parametrize("example", [two_parked_nights, two_shunted_nights])
@pytest.mark.parametrize(
    ("change", "notice"),
    [
        ((DAY + 180, -60), "back from 03:00 to 02:00. The times between come twice"),
        ((DAY + 120, 60), "forward from 02:00 to 03:00."),
    ],
)
def test_the_sheets_of_a_night_say_that_the_clocks_change(tmp_path, example, change, notice):
    case, plan = example()
    folder = rendered(tmp_path, replace(case, clock=replace(AUTUMN, changes=(change,))), plan)
    notice = f"On Tu 2001-01-02 the clocks go {notice}"
    first, _, later = words(folder / "plan.txt").partition("of Tu 2001-01-02")
    assert notice in first and notice in words(folder / "plan.html")
    assert notice not in later.partition("of Mo")[0]
    sheets = openpyxl.load_workbook(folder / "plan.xlsx").worksheets
    assert notice in sheets[1]["A3"].value


def test_a_parking_plan_lists_a_block_that_is_now_another_unit():
    case, plan = two_parked_nights()
    old = [case.blocks[0], replace(case.blocks[1], unit="156409")]
    report = report_of(replace(case, accepted=accept(old, plan)), plan)
    (difference,) = report.changes.plan
    assert (difference.before, difference.after) == ("as 156409: S2", "as 156404: S2")
    assert report.issue == 2


def test_a_plan_that_leaves_the_tasks_out_says_so_first(tmp_path):
    warning = Problem("tasks-left-out", "The depot has no layout.", "warning")
    text = words(rendered(tmp_path, *crossing(), warnings=(warning,)) / "plan.txt")
    assert "All 2 blocks are parked, but the plan leaves out the table's tasks." in text


def test_a_fault_in_one_format_replaces_no_file(tmp_path, monkeypatch):
    before = {
        path: path.read_bytes()
        for path in rendered(tmp_path, *crossing()).glob("*.*")
        if path.is_file()
    }
    monkeypatch.setattr("shuntplan._reports.files.plan_page", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        rendered(tmp_path, *two_parked_nights())
    assert len(before) == 5 and all(path.read_bytes() == old for path, old in before.items())

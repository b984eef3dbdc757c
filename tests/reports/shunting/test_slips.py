"""What each person is told when the plan differs from the accepted one."""

import csv
import re
from dataclasses import replace

import openpyxl
import pytest

from shuntplan._formats.results.solution import write_solution
from shuntplan._reports.views.mornings import mornings
from shuntplan._reports.views.verdict import Verdict
from shuntplan._shunting.rules.amendments import amendments
from shuntplan._shunting.rules.plans import plan_from_actions
from shuntplan.model.case import Accepted, Pins
from shuntplan.model.clock import Clock
from shuntplan.model.layout import Crew, Facility, Shift, UnitType
from tests.reports.examples import rendered, report_of, told, words
from tests.reports.shunting.nights import changed, night, planned
from tests.support.yards import (
    call,
    fan,
    make_actions,
    make_depot,
    place,
    second,
    switch,
    unit,
    yard_case,
)


def after(old, case, actions):
    """`old` is the case and the plan that were accepted as issue 4."""
    names = {name: name for name in case.by_name if name in old[0].by_name}
    return planned(replace(case, accepted=Accepted(old[0].blocks, old[1], names, issue=4)), actions)


def two_trains(arrives="9:00", first="1", then="1", drivers="11", more=(), **fields):
    blocks = [
        unit("a", call("8:00", train="6"), None, **fields),
        unit("b", call(arrives, train="7"), None),
        *more,
    ]
    actions = make_actions(
        *("8:00 8:00 arrive a P 6", f"8:00 8:02 move a P.B>S>{first}.A {drivers[0]}"),
        f"{arrives} {arrives} arrive b P 7",
        f"{arrives} {arrives}:120 move b P.B>S>{then}.A {drivers[1]}",
    )
    return planned(yard_case(blocks, fan(crew=Crew(drivers=3))), actions)


def amended(old, new):
    return after(old, new[0], new[1].actions)


def slips(report):
    return {s.title: [(ln.change, ln.time) for ln in s.lines] for s in report.slips if s.lines}


def test_a_late_train_leads_and_each_format_has_the_same_slips_and_marks(tmp_path):
    folder = rendered(tmp_path, *amended(two_trains(), two_trains("9:25")))
    for file in ("plan.txt", "changes.txt", "plan.html"):
        text = words(folder / file).partition("<main>" if "html" in file else "=")[2]
        assert text.index("Train 7 arrives 25 min late, at Mo 09:25.") < text.index("All 2 blocks")
        assert "No train runs short." in text and "1 person has a slip: Driver 1." in text
        assert "Issue 5, which replaces issue 4" in text and "Since issue 4: 1 moved." in text
        assert text.count("Since issue 4: no change.") == 2
        assert text.count("MOVED") == text.count("was 09:00;") == 1 + file.startswith("plan")
    book = openpyxl.load_workbook(folder / "plan.xlsx")
    assert list(book["Slip Driver 1"].values)[-1] == list(book["Driver 1"].values)[-1]
    assert list(book["Driver 1"].values)[-1][-1] == "MOVED"
    assert book["Slip Driver 2"]["A2"].value.startswith("Issue 5.")
    assert book["Slip Driver 2"]["A3"].value == "Since issue 4: no change."


def test_a_job_that_goes_to_another_is_cancelled_for_one_and_added_for_the_other(tmp_path):
    report = report_of(*amended(two_trains(), two_trains("9:25", drivers="12")))
    one, two, _ = report.slips
    assert told(report, one) == [
        "Mo 09:00 cancelled take b from P to 1 by S (goes to driver 2)",
    ]
    assert (two.lines[0].change, two.lines[0].note[:16]) == ("added", "was for driver 1")
    write_solution(tmp_path, report.case, report.solution)
    text = (tmp_path / "amendments.csv").read_text().replace("2001-01-01 ", "")
    assert text.splitlines() == [
        "who,change,start,end,action,blocks,place,route,was",
        "1,cancelled,09:00:00,09:02:00,move,b,P,P.B>S>1.A,",
        "2,added,09:25:00,09:27:00,move,b,P,P.B>S>1.A,09:00:00",
    ]


def test_a_cancelled_job_reads_as_it_did_on_the_sheet():
    old = case, plan = night()
    report = report_of(*after(old, case, (*plan.actions[:2], *plan.actions[-3:])))
    assert told(report, report.slips[0])[:2] == [
        "Mo 22:10 cancelled split b from a on 1",
        "Mo 22:11 cancelled reverse b on 1, to face end A",
    ]


def with_shifts(night):
    shift = Shift(second("6:00"), second("14:00"), break_seconds=1800)
    depot = fan(crew=Crew(shifts={"1": shift, "2": shift}))
    return planned(replace(night[0], depot=depot), night[1].actions)


def test_a_break_that_a_job_displaces_is_on_the_slip_and_marked_on_the_sheet():
    report = report_of(*amended(with_shifts(two_trains()), with_shifts(two_trains("8:20"))))
    new_break = "Mo 08:22 new break break at 1 (was 08:02)"
    assert new_break in told(report, report.slips[0])
    assert new_break in told(report, report.sheets[0][0])
    unmoved = report_of(*amended(with_shifts(two_trains()), with_shifts(two_trains("9:25"))))
    assert slips(unmoved) == {"Driver 1": [("moved", "Mo 09:25")]}


def test_a_driver_who_goes_off_duty_is_news_and_has_no_later_break():
    old, (case, plan) = with_shifts(two_trains()), with_shifts(two_trains(drivers="12"))
    pins = Pins(freeze_until=8 * 60 + 1, off_duty={"1": second("8:01")})
    report = report_of(*after(old, replace(case, pins=pins), plan.actions))
    assert report.news[-1] == "Driver 1 is off duty from Mo 08:01."
    assert report.slips[0].summary == "Since issue 4: 1 cancelled. Off duty from Mo 08:01."
    assert [len(duty.breaks) for duty in report.duties[:2]] == [0, 1]


def test_a_block_that_is_found_elsewhere_is_news_and_has_that_in_its_course():
    old = case, plan = two_trains()
    pins = Pins(freeze_until=8 * 60 + 30, found={"2": (("a",),)})
    report = report_of(*after(old, replace(case, pins=pins), plan.actions))
    assert report.news[-1] == "Found on 2, from end A: a."
    assert [item.after for item in report.changes.plan] == ["P to 1, found on 2"]


def test_a_block_that_stopped_as_it_was_told_and_is_now_in_the_way_is_news():
    """Block a has run to end B of track 1, by which b is now to come in."""
    places = [place("P", line="A"), place("1"), place("2"), place("neck")]
    depot = make_depot(places, [switch("S", "P.B", "1.A 2.A"), switch("T", "1.B 2.B", "neck.A")])
    case = yard_case([unit("a", "8:00", None), unit("b", "9:00", None)], depot)
    past = ("8:00 8:00 arrive a P", "8:00 8:02 move a P.B>S>1.A", "9:00 9:00 arrive b P")
    old = planned(case, make_actions(*past, "9:00 9:02 move b P.B>S>1.A"))
    around = ("9:00 9:03 move b P.B>S>2.A>2.B>T>neck.A", "9:03 9:05 reverse b neck")
    actions = make_actions(*past, *around, "9:05 9:07 move b neck.A>T>1.B")
    report = report_of(*after(old, replace(case, pins=Pins(freeze_until=8 * 60 + 30)), actions))
    assert (
        report.news[-1]
        == "Before Mo 09:05, make room on 1 for b: draw a by 100 metres towards end A."
    )
    assert "(first make room on 1 for b: draw a by 100" in told(report, report.slips[0])[-1]
    assert "take a from P to 1 by S, and stop at end B" in told(report, report.sheets[0][0])[0]


def test_the_accepted_plan_keeps_its_issue_and_has_no_news(tmp_path):
    report = report_of(*amended(two_trains(), two_trains()))
    assert (report.issue, report.news, slips(report)) == (4, [], {})
    write_solution(tmp_path, report.case, report.solution)
    assert len(list(csv.reader((tmp_path / "amendments.csv").open()))) == 1


def test_a_change_within_two_minutes_is_a_new_issue_with_no_slip():
    report = report_of(*amended(two_trains(), two_trains("9:02")))
    assert (report.issue, report.news[-1]) == (5, "Nobody has a slip: no job changes.")


def test_a_plan_for_an_earlier_date_gives_no_slips():
    case, plan = amended(two_trains(), two_trains("9:25"))
    report = report_of(replace(case, accepted=replace(case.accepted, shift=1440)), plan)
    assert (report.issue, report.slips, report.news) == (1, [], [])


def test_a_driver_whose_job_stays_is_told_where_it_now_stops():
    report = report_of(*amended(two_trains(drivers="12"), two_trains(first="2", drivers="12")))
    assert slips(report)["Driver 2"] == [("new stop", "Mo 09:00")]


def test_a_driver_who_now_comes_from_elsewhere_is_told_to_set_off_sooner():
    old, (case, plan) = two_trains(drivers="12"), two_trains(drivers="22")
    case = replace(case, depot=fan(crew=Crew(drivers=3, walk=300)))
    report = report_of(*after(old, case, plan.actions))
    assert slips(report)["Driver 2"] == [("added", "Mo 08:00"), ("set off sooner", "Mo 09:00")]
    assert report.slips[1].lines[1].note.startswith("set off at 08:55")


def test_a_job_whose_unit_is_now_another_is_on_the_slip_and_in_the_changes(tmp_path):
    case, plan = amended(two_trains(unit="156404"), two_trains(unit="156409"))
    assert slips(report_of(case, plan)) == {"Driver 1": [("other unit", "Mo 08:00")]}
    text = words(rendered(tmp_path, case, plan) / "changes.txt")
    assert "156409 in place of 156404" in text and "Now unit 156409, was 156404." in text
    assert re.search("In the actions.*take 156404 from P.*take 156409 from P", text)


def test_the_jobs_of_a_train_that_is_gone_and_of_a_driver_who_is_gone_are_cancelled():
    old = two_trains(drivers="13")
    case = yard_case(old[0].blocks[:1])
    report = report_of(*after(old, case, old[1].actions[:2]))
    assert slips(report) == {"Driver 3": [("cancelled", "Mo 09:00")]}


@pytest.mark.parametrize(
    ("run", "news"),
    [("a", "runs short, with 1 of 2 units"), ("", "has no unit and cannot run")],
)
def test_a_train_that_lacks_units_is_named(run, news):
    case, plan = night()
    own = (a for a in (*plan.actions[:2], *plan.actions[-3:]) if run)
    report = report_of(*planned(case, [replace(a, blocks=(run,)) for a in own]))
    assert report.news == [f"Train 202, due out Tu 06:00, {news}."]


def test_a_unit_that_fails_in_the_yard_is_drawn_and_listed_where_it_stays():
    blocks = [unit("a", "22:00", call("30:00", train="9"))]
    coming = make_actions("22:00 22:00 arrive a P", "22:00 22:02 move a P.B>S>1.A")
    going = make_actions("29:56 29:58 reverse a 1", "29:58 30:00 move a 1.A>S>P.B")
    old = planned(yard_case(blocks), (*coming, *going, *make_actions("30:00 30:00 depart a P 9")))
    pins = Pins(freeze_until=23 * 60, failed={"a": second("23:00")})
    report = report_of(*after(old, replace(old[0], pins=pins), coming))
    assert report.news[0] == "Train 9, due out Tu 06:00, has no unit and cannot run."
    assert "in place of the failed block a" in Verdict(report).attention[0].sentence
    assert [stay.place for stay in report.drawn["a"]] == ["P", "1"]
    assert [(row[0], row[-1]) for row in mornings(report)[0].rows] == [("1", "cannot depart")]


@pytest.mark.parametrize("clock", [Clock("dates"), Clock("hours")])
def test_a_unit_that_fails_on_the_platform_is_said_to_stand_against_its_rules(clock):
    old = case, plan = two_trains()
    pins = Pins(freeze_until=9 * 60, failed={"b": second("9:00")})
    report = report_of(*after(old, replace(case, pins=pins, clock=clock), plan.actions[:3]))
    assert report.news[-1] == "b stands on P until the end, against its rules."


def test_jobs_on_a_track_that_is_gone_are_still_cancelled_in_words():
    old, (case, plan) = two_trains(then="2"), two_trains()
    depot = make_depot([place("P", line="A"), place("1", 400)], [switch("S", "P.B", "1.A")])
    report = report_of(*after(old, replace(case, depot=depot), plan.actions))
    assert told(report, report.slips[0])[0] == "Mo 09:00 cancelled take b from P to 2 by S"


def test_trains_whose_units_are_swapped_are_not_late():
    def leaving(first, then, late=""):
        blocks = [
            unit(first, None, call("8:00", train="1"), start_track="12"[first == "b"]),
            unit(then, None, call(late or "9:00", train="2"), start_track="12"[then == "b"]),
        ]
        rows = (
            row
            for b in blocks
            for t in [b.departure.at]
            for row in (
                f"0:0:{t - 120} 0:0:{t} move {b.name} {b.start_track}.A>S>P.B",
                f"0:0:{t} 0:0:{t} depart {b.name} P {b.departure.train}",
            )
        )
        return planned(yard_case(blocks), make_actions(*rows))

    def first_news(*new):
        return report_of(*amended(leaving("a", "b"), leaving(*new))).news[0]

    assert first_news("b", "a") == "No train runs short or late."
    assert first_news("b", "a", "9:10") == "Train 2 departs 10 min late, at Mo 09:10."


def test_of_many_short_trains_the_first_have_a_line_and_the_others_are_named():
    blocks = [unit(f"u{n}", f"{n}:00", call(f"{n + 12}:00", train=str(n))) for n in range(1, 10)]
    news = report_of(*planned(yard_case(blocks), ())).news
    assert news[0] == "Train 1, due out Mo 13:00, has no unit and cannot run."
    assert news[6:] == ["3 more run short or not at all: train 7, train 8 and train 9."]


def test_a_slip_gives_the_date_where_the_period_has_a_weekday_twice():
    case, plan = amended(two_trains(), two_trains("9:25"))
    report = report_of(replace(case, clock=replace(case.clock, days=9)), plan)
    assert slips(report) == {"Driver 1": [("moved", "Mo 2001-01-01 09:25")]}


def test_a_frozen_job_that_was_done_to_another_block_is_no_amendment():
    old = case, plan = night()
    other = replace(plan.actions[2], blocks=("a",))
    actions = (*plan.actions[:2], other, *plan.actions[3:])
    case = after(old, case, actions)[0]
    assert [each.change for each in amendments(case, actions)] == ["cancelled", "added"]
    assert amendments(replace(case, pins=Pins(past=actions[:3])), actions) == []


def test_a_late_train_stays_news_once_its_plan_is_accepted():
    case, plan = amended(two_trains("9:25"), two_trains("9:25"))
    report = report_of(replace(case, pins=Pins(late={"7": 25})), plan)
    assert report.news[0] == "Train 7 runs 25 min late."


def test_a_plan_that_is_mended_for_a_rule_says_which():
    """The accepted plan reverses too fast for the depot as it now is."""
    case, plan = night()
    hasty = plan_from_actions(case, changed(plan, 3, end=second("22:11:30")))
    (sentence,) = report_of(*after((case, hasty), case, plan.actions)).news
    assert sentence.startswith("Issue 4 cannot be driven as it stands, and this plan mends")
    assert "22:11" in sentence


def test_a_long_slip_reads_on_a_phone_and_prints_on_one_page(visit, tmp_path):
    def busy(driver):
        moves = [
            f"{t} {t + 120} move a {way} {driver}"
            for n, t in enumerate(range(8 * 3600, 10 * 3600 + 20 * 60, 120))
            for way in [("1.A>S>P.B", "P.B>S>1.A")[n % 2]]
        ]
        rows = [re.sub(r"\d{5}", lambda m: f"0:0:{m[0]}", row) for row in moves]
        depot = fan(crew=Crew(drivers=2), types={"X": UnitType()})
        case = yard_case([unit("a", None, None, start_track="1")], depot)
        return case, plan_from_actions(case, make_actions(*rows))

    old, (case, plan) = busy("1"), busy("2")
    case = replace(case, accepted=Accepted(case.blocks, old[1], {"a": "a"}))
    page = visit(rendered(tmp_path, case, plan) / "plan.html", width=360)
    page.click("#news a[href='#slip-2']")
    assert page.locator("#slip-2 .added").count() == 70
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    page.evaluate("window.print = () => {}")
    page.click("[data-print='slip-2']")
    for paper in ("A4", "Letter"):
        assert len(re.findall(rb"/Type\s*/Page\b", page.pdf(format=paper))) == 1


def test_a_job_that_passes_between_a_facility_and_a_driver_names_both():
    case, plan = night()
    layout = case.depot.layout
    wash = Facility("wash", ("2",), ("clean",), driver=True)
    layout = replace(layout, facilities={**layout.facilities, "wash": wash})
    case = replace(case, depot=replace(case.depot, layout=layout))
    actions = changed(plan, 7, facility="wash", driver="late")
    report = report_of(*after((case, plan), case, actions))
    notes = {slip.title: [line.note for line in slip.lines] for slip in report.slips}
    assert "was for cleaners" in notes["Driver late"][0]
    assert ["goes to driver late"] in notes.values()


def test_a_freeze_at_minute_0_keeps_what_a_driver_was_told_before_it():
    def evening_before(case, plan):
        blocks = [block.retimed(lambda minute: minute - 1440) for block in case.blocks]
        actions = [replace(a, start=a.start - 86400, end=a.end - 86400) for a in plan.actions]
        return planned(replace(case, blocks=tuple(blocks)), actions)

    old = evening_before(*two_trains(drivers="12"))
    case, plan = evening_before(*two_trains(first="2", drivers="12"))
    case = after(old, case, plan.actions)[0]
    assert slips(report_of(case, plan))["Driver 2"] == [("new stop", "Su 09:00")]
    assert "Driver 2" not in slips(report_of(replace(case, pins=Pins(freeze_until=0)), plan))


def test_with_times_in_hours_news_and_changes_read_as_the_sheets_do(tmp_path):
    old, (case, plan) = two_trains("29:00"), two_trains("29:10")
    pins = Pins(freeze_until=28 * 60, off_duty={"3": second("28:00")})
    case = replace(case, clock=Clock("hours", days=2), pins=pins)
    text = words(rendered(tmp_path, *after(old, case, plan.actions)) / "changes.txt")
    assert "Driver 3 is off duty from 04:00." in text and "05:10, was 05:00." in text
    assert not re.search(r"\b2[4-9]:\d\d", text)

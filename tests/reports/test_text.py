import re
from dataclasses import replace
from decimal import Decimal

import pytest
import yaml

from shuntplan._reports import plan_text as texts
from shuntplan._reports.parking.kind import PARKING
from shuntplan._solving.overrides import to_yaml
from shuntplan.model.case import Accepted, PinnedMove, Pins
from shuntplan.model.clock import Clock
from shuntplan.model.problems import Problem
from shuntplan.model.results import Finding, Reason, Remedy
from tests.reports.examples import awkward_names, crossing, every_extension, rendered, report_of
from tests.support.builders import (
    EXPECTED,
    accept,
    at,
    block,
    event,
    make_case,
    make_plan,
    published_plan,
    thesis_case,
    with_settings,
)

FILES = ("plan.txt", "plan.html", "plan.xlsx", "changes.txt", "robustness.json")


def plan_text(report):
    return texts.plan_text(report, PARKING)


def changes_text(report):
    return texts.changes_text(report, PARKING)


def flat(text):
    return " ".join(text.split())


def calendar(text):
    nights = re.findall(r"Event calendar, night of .*?\nTime [^\n]*\n(.*?)\n\n", text, re.DOTALL)
    return [flat(line) for night in nights for line in night.splitlines()]


def test_the_calendar_tells_every_extension():
    assert calendar(plan_text(report_of(*every_extension()))) == [
        "At start old SLT 42.6 stands T1 42.6",
        "Mo 08:00 a SLT 42.6 arrives 100 P1 T1 (end A) 85.2",
        "Mo 08:30 b VIRM 83.8 arrives 102 P1 T1 (end A) 169",
        "Mo 09:00 old SLT 42.6 departs T1 (end B) P1 126.4",
        "Mo 10:00 c SLT 42.6 arrives 104 P2 T1 (end A) 169",
        "Mo 11:00 a SLT 42.6 departs T1 (end B) P1 126.4 instead of c",
        "Mo 12:00 c SLT 42.6 departs 201 T1 (end A) P2 83.8 instead of a",
        "Mo 13:00 b VIRM 83.8 departs 203 T1 (end B) P2 0",
        "Mo 14:00 d VIRM 83.8 arrives 106 P1 P1 83.8 waits 25 min",
        "Mo 14:10 e VIRM 83.8 arrives 108 P2 T2 167.6 remains",
        "Mo 14:25 d VIRM 83.8 shunts in 106 P1 T2 167.6",
        "Mo 15:00 h SLT 42.6 arrives P1 T1 (end B) 210.2",
        "Mo 16:00 g ICM 200 arrives P1 NOT PARKED 410.2",
        "Mo 18:00 h SLT 42.6 moves T1 (end B) T3 410.2",
        "Mo 20:00 d VIRM 83.8 departs T2 P1 326.4",
        "Mo 22:00 g ICM 200 departs NOT PARKED P1 126.4",
        "Tu 00:45 f SLT 42.6 arrives P2 P2 169 stays on platform",
        "Tu 02:00 h SLT 42.6 departs T3 P1 126.4",
        "Tu 05:00 f SLT 42.6 departs P2 P2 83.8",
    ]


def test_in_one_minute_blocks_enter_first_and_the_outermost_leaves_first():
    blocks = [
        block("deep", 60, 120),
        block("outer", 60, 120),
        block("new", 120, event(200, window=9)),
    ]
    plan = make_plan("deep S1 1:00 2:00", "outer S1 1:00 2:00", "new S2 2:00 3:15")
    case = replace(make_case(blocks), clock=Clock("hours"))
    assert calendar(plan_text(report_of(case, plan))) == [
        "01:00 deep X 4 arrives P1 S1 4",
        "01:00 outer X 4 arrives P1 S1 8",
        "02:00 new X 4 arrives P1 S2 12",
        "02:00 outer X 4 departs S1 P1 8",
        "02:00 deep X 4 departs S1 P1 4",
        "03:15 new X 4 shunts out S2 P1 4 waits 5 min",
        "03:20 new X 4 departs P1 P1 0",
    ]


@pytest.mark.parametrize("name", EXPECTED)
def test_a_printed_plan_fits_the_paper_with_the_published_stock(name):
    case = thesis_case(name)
    plan = published_plan(case)
    report = report_of(case, plan)
    text = plan_text(report)
    assert max(map(len, text.splitlines())) <= 100
    assert len(calendar(text)) == 2 * len(case.blocks) + len(plan.moves())
    assert max(step.stock for step in report.steps) == int(EXPECTED[name]["peak_stock"])
    assert all(decision.pinned for decision in report.decisions)


def test_all_that_the_solver_found_out_is_told(tmp_path):
    case, plan = every_extension()
    folder = rendered(
        tmp_path,
        case,
        plan,
        findings=(
            Finding("capacity", "Too full.", yaml="drivers: 2\n"),
            Finding("groups", "Was tight.", settled=True),
        ),
        status="feasible",
        bound=Decimal(1500),
        reasons=(
            Reason("unparked", "g", at("16:00"), "No track is long enough."),
            Reason("move", "h", at("18:00"), "It is in the way."),
            Reason("exchange", "a", at("8:00"), "It saves a move."),
        ),
        remedies=(Remedy("Reopen T3.", "closed: []\n", (), 1),),
        could_be_unparked=("e", "g"),
        could_be_unparked_complete=False,
        warnings=(Problem("gap", "A gap is short.", "warning"),),
        hit_time_limit=True,
        equal_plans=50,
    )
    for file in ("plan.txt", "plan.html"):
        text = flat((folder / file).read_text())
        for phrase in [
            "1 of 9 blocks is not parked",
            "at least 1500, so this one is at most 107 above it",
            "No track is long enough.",
            "parks more was not found, and it is not proven that there is none",
            "left out instead: e. There may be more.",
            "Each was tried",
            *("Reopen T3.", "closed: []", "drivers: 2", "It is in the way.", "It saves a move."),
            *("A gap is short.", "time limit of 30 s", "50 or more plans"),
        ]:
            assert phrase in text, (file, phrase)
        assert (text.count("Too full."), text.count("Was tight.")) == (2, 1)


def test_a_pinned_move_is_told_from_an_automatic_one():
    case, plan = every_extension()
    pinned = replace(case, pins=Pins(moves=(PinnedMove("h", at("18:00")),)))
    assert "to T3. Pinned." in plan_text(report_of(pinned, plan))
    assert "Pinned." not in plan_text(report_of(case, plan))


def test_long_names_wrap_and_long_yaml_still_reads_the_same():
    name = "a very long name " * 9
    case, plan = make_case([block(name, event(1, train=name), 9, type="x" * 150)]), make_plan()
    keys = {"stay_on_platform": [f"block number {n}" for n in range(30)]}
    remedy = Remedy("Try this.", to_yaml(keys), (), 0)
    text = plan_text(report_of(case, replace(plan, unparked=(name,)), remedies=(remedy,)))
    assert max(map(len, text.splitlines())) <= 100
    instruction = "Make this the whole of config/overrides/tiny/day.yaml:\n"
    assert yaml.safe_load(text.split(instruction)[1].split("\n\n")[0]) == keys


def test_a_change_that_is_too_wide_for_the_paper_breaks_after_commas():
    keys = {"moves": [{"block": "b" * 45, "at": "Mo 01:00", "to": "t" * 45}]}
    remedy = Remedy("Try this.", to_yaml(keys), (), 0)
    text = plan_text(report_of(*crossing(), remedies=(remedy,)))
    assert max(map(len, text.splitlines())) <= 100
    assert yaml.safe_load(text.split("It changes this:\n")[1].split("\n\n")[0]) == keys


def test_an_empty_timetable_has_every_file(tmp_path):
    rendered(tmp_path, make_case([]), make_plan())
    assert "no blocks to park" in (tmp_path / "plan.txt").read_text()
    assert all((tmp_path / name).stat().st_size for name in FILES)


def test_the_same_plan_gives_the_same_bytes_at_any_time(tmp_path, monkeypatch):
    first = rendered(tmp_path / "first", *awkward_names())
    monkeypatch.setattr("time.time", lambda: 2e9)
    second = rendered(tmp_path / "second", *awkward_names())
    for name in FILES:
        assert (first / name).read_bytes() == (second / name).read_bytes()


def test_changes_say_when_nothing_is_accepted_or_nothing_changed():
    case, plan = every_extension()
    assert "No plan has been accepted" in changes_text(report_of(case, plan))
    same = replace(case, accepted=accept(case.blocks, plan))
    assert "Nothing has changed" in changes_text(report_of(same, plan))


def test_changes_list_the_timetable_and_the_plan():
    before = [block(name, 60 * hour, 60 * hour + 30) for hour, name in enumerate("abcdef", 1)]
    accepted = make_plan(
        *(f"{name} S1 {hour}:00 {hour}:30" for hour, name in enumerate("abcdef", 1))
    )
    today = [
        block("a", "1:03", "1:30"),
        block("B", "2:00", "2:30"),
        block("c", "3:00", event("3:30", "P2"), size=8),
        block("d", "4:00", "4:30"),
        block("e", "5:00", "5:30"),
        block("new", "7:00", None),
    ]
    plan = make_plan(
        *("a S1 1:03 1:30", "B S1 2:00 2:30", "c S1 3:00 3:30"),
        *("d S1 4:00 4:10", "d S2 4:10 4:30", "e", "new S2 7:00 -"),
    )
    names = {name: name.lower() for name in "aBcde"}
    case = make_case(today, accepted=Accepted(tuple(before), accepted, names))
    timetable, changed = flat(changes_text(report_of(case, plan))).split("In the plan")
    for phrase in [
        "the timetable has changed for 5 blocks, and the plan has changed for 2 blocks.",
        "a retimed Arrival 3 min later: Mo 01:03, was Mo 01:00.",
        "B renamed Was called b.",
        "c resized, platform Now 8 cars, was 4. Departure platform now P2, was P1.",
        "new added X, 4 cars; arrives Mo 07:00 at P1; remains. Planned: S2.",
        "f removed X, 4 cars;",
    ]:
        assert phrase in timetable
    assert changed.endswith("Block Accepted Now d S1 S1, at Mo 04:10 to S2 e S1 not parked")


def test_an_equal_plan_is_shown_by_its_differences():
    case, plan = crossing()
    other = make_plan("12 S1 8:00 12:00", "14 S2 8:09 11:00")
    [[difference]] = report_of(case, plan, other_plans=(plan, other)).alternatives
    assert (difference.block, difference.before, difference.after) == ("14", "S1", "S2")


def test_changes_give_one_account_of_a_plan_for_another_date():
    case, plan = crossing()
    shifted = replace(case, accepted=replace(accept(case.blocks, plan), shift=2 * 24 * 60))
    assert "is for 2 days earlier, and guides this one. Apart from the date, nothing" in flat(
        changes_text(report_of(shifted, plan))
    )
    other = Problem("accepted-other-period", "The accepted plan is for another period.", "warning")
    text = changes_text(report_of(replace(case, warnings=(other,)), plan))
    assert other.message in text and "No plan has been accepted" not in text


@pytest.mark.parametrize(
    ("stays_bound", "words"),
    [(1600, "exchanges costs at least 1600."), (1607, "needs other moves")],
)
def test_the_bound_for_the_chosen_stays_and_the_buffers_cost_are_told(tmp_path, stays_bound, words):
    case, plan = every_extension()
    cost = replace(report_of(case, plan).solution.cost, waits=Decimal(0), buffer=Decimal(25))
    found = {"status": "feasible", "bound": Decimal(9), "stays_bound": Decimal(stays_bound)}
    rendered(tmp_path, with_settings(case, buffer=10), plan, cost=cost, **found)
    for file in ("plan.txt", "plan.html"):
        text = flat((tmp_path / file).read_text())
        assert words in text and "buffer of 10 min costs 25." in text
        assert "conflicts per run" in text


def test_a_standing_block_that_misses_its_departure_stays_in_the_list_and_the_stock():
    blocks = [block("u", None, "5:00", start_track="S1"), block("f", None, None, start_track="S1")]
    assert calendar(plan_text(report_of(make_case(blocks), make_plan("u", "f S1 - -")))) == [
        "At start u X 4 stands S1 4",
        "At start f X 4 stands S1 8 remains",
        "Mo 05:00 u X 4 cannot depart NOT PARKED P1 8 stays on S1",
    ]


@pytest.mark.parametrize("complete", [True, False])
def test_a_remedy_leads_only_where_the_plan_falls_short(tmp_path, complete):
    case, plan = crossing()
    plan = plan if complete else make_plan("12 S1 8:00 12:00", "14")
    rendered(tmp_path, case, plan, remedies=(Remedy("Try this.", "drivers: 2\n", (), 0),))
    for file, the_plan in (("plan.txt", "Event calendar"), ("plan.html", 'id="timeline"')):
        text = (tmp_path / file).read_text()
        assert text.count("Try this.") == 1
        assert (text.index("Try this.") > text.index(the_plan)) == complete


def test_a_trapped_block_needs_a_way_out_and_not_a_place():
    standing = [block(n, None, end, start_track="S1") for n, end in (("a", "5:00"), ("b", None))]
    case = make_case([*standing, block("c", "1:00", "2:00")])
    text = plan_text(report_of(case, make_plan("a", "b S1 - -", "c")))
    assert "Find a place for block c." in text
    assert "Find a way out for block a." in text

"""What is said of a shunting plan in words: sheets, changes, pins and delays."""

import json
import re
from dataclasses import replace
from datetime import datetime
from decimal import Decimal
from itertools import combinations, pairwise

import openpyxl
import pytest

from shuntplan._shunting.rules.states import entry_of
from shuntplan.check import check_actions
from shuntplan.model.case import Accepted, Closure, PinnedMove, PinnedTask, Pins
from shuntplan.model.layout import Crew
from shuntplan.model.timetable import PassingTrain
from tests.reports.examples import rendered, report_of, told, words
from tests.reports.shunting.nights import (
    RULED_NIGHTS,
    SHARED_NIGHTS,
    changed,
    night,
    planned,
    shared_night,
)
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


def test_a_drivers_sheet_tells_each_job_in_order_and_names_the_case(tmp_path):
    assert (
        "Issue 1. Tiny, tiny/night, 2001-01-01 22:00 to 2001-01-02 06:00. "
        "Shift 20:00 to 23:00. 6 jobs; busy 17% (10 min of 1 h). "
        "Mo 22:00 take a+b from P to 1 by S, and stop at the buffer stop "
        "(until 22:02; arrives 22:00 as train 101) "
        "Mo 22:10 split b from a on 1 (until 22:11) "
        "Mo 22:11 reverse b on 1, to face end A (until 22:12) "
        "Mo 22:12 take b from 1 to P by S, and stop at end A (until 22:14) "
    ) in (text := words(rendered(tmp_path, *night()) / "plan.txt"))
    assert "Driver late, shift of Mo 2001-01-01" in text
    assert "Tu 05:05 take b from P to 1 by S, and stop 100 m short of the buffer stop" in text
    assert "Tu 05:07 couple b to a on 1" in text
    assert "at end A (until 06:00; departs 06:00 as train 202)" in text
    assert (
        "1 task; busy 3% (30 min of 16 h, with 2 at once). Of that, 10 min is waiting. "
        "Mo 22:18 clean b on 2 (until 22:48; needs 20 min of this time)"
    ) in text


@pytest.mark.parametrize("name", RULED_NIGHTS)
def test_consists_that_stop_where_the_sheets_say_never_touch(name):
    report = report_of(*shared_night(name))
    case, stretches = report.case, {}
    for index, (job, step) in enumerate(zip(report.jobs, report.played, strict=True)):
        if not job.stop:
            continue
        track, enters = job.action.route[-1].rsplit(".", 1)
        ahead = Decimal("".join(re.findall(r"stop ([\d.]+) m short", job.stop)) or 0)
        there = entry_of(case, job.action)[0]  # a following move sets off while others are there
        on_the_way = (a for a in report.plan.actions[index + 1 :] if a.start <= there)
        gone = {n for a in on_the_way if a.kind in ("move", "depart") for n in a.blocks}
        gone -= set(step.consist)
        row = [n for consist in step.after.rows[track] for n in consist if n not in gone]
        length = case.depot.layout.sections[track].length
        for block in (n for n in (row if enters == "B" else row[::-1]) if n in step.consist):
            size = case.by_name[block].size
            low = ahead if enters == "B" else length - ahead - size
            stretches[block], ahead = (low, low + size), ahead + size
        edges = [0, *(edge for block in row for edge in stretches[block]), length]
        assert edges == sorted(edges)
    assert len(stretches) == len(case.blocks)


@pytest.mark.parametrize("name", RULED_NIGHTS)
def test_a_drivers_sheet_has_one_thing_at_a_time_and_a_break(name):
    report = report_of(*shared_night(name))
    sheets = [s for own in report.sheets for s in own if s.duty.kind == "driver" and s.lines]
    for sheet in sheets:
        assert all(first.end <= then.start for first, then in pairwise(sheet.lines))
        assert [line.kind for line in sheet.lines].count("break") == 1
    assert {"walk", "start-up"} <= {line.kind for sheet in sheets for line in sheet.lines}


def test_a_driver_is_told_when_to_be_there_and_who_takes_over():
    actions = make_actions(
        *("8:00 8:00 arrive a P", "8:00 8:10 move a P.B>S>1.A", "8:10 8:12 reverse a 1 2"),
    )
    report = report_of(*planned(yard_case([unit("a", "8:00", None)], fan(crew=Crew(2))), actions))
    (move,), (reversal,) = (told(report, own[0]) for own in report.sheets[:2])
    assert move.endswith("(there at 08:02, then wait; arrives 08:00; hand over to driver 2)")
    assert reversal.endswith("(take over from driver 1)")


def test_a_train_that_must_leave_room_on_its_platform_is_told_where_to_stop():
    blocks = [unit("a", None, None, start_track="1"), unit("b", call("8:00", window=5), None)]
    rows = ("8:00 8:00 arrive b P", "8:00 8:02 move a 1.A>S>P.B", "8:02 8:05 couple a+b P")
    actions = make_actions(*rows, "8:05 8:07 move a+b P.B>S>1.A")
    report = report_of(*planned(yard_case(blocks), actions))
    (arrival,) = told(report, report.sheets[-1][0])
    assert arrival == "Mo 08:00 b arrives at P, and stops 100 m short of end B"


def test_a_passing_train_that_a_delay_would_hold_up_is_named():
    actions = make_actions("8:00 8:00 arrive a P", "8:00 8:02 move a P.B>S>1.A")
    passing = (PassingTrain("9Z", second("8:03"), second("8:05"), ("S",)),)
    case = replace(yard_case([unit("a", "8:00", None)]), passing=passing)
    (sentence,) = report_of(*planned(case, actions)).robustness.overruns
    assert sentence.startswith("S is still in use when train 9Z is due to pass, at Mo 08:03")


def test_a_closed_facility_has_less_time_to_be_busy_in():
    case, plan = night()
    closed = Closure("cleaners", second("23:00") // 60, second("30:00") // 60, facility=True)
    report = report_of(replace(case, pins=Pins(closed=(closed,))), plan)
    assert [duty.share for duty in report.duties if duty.kind == "facility"] == [30 / (2 * 60)]


def test_the_workbook_has_a_sheet_for_each_and_keeps_minutes_and_text(tmp_path):
    book = openpyxl.load_workbook(rendered(tmp_path, *night(a="=1", cleaners="2")) / "plan.xlsx")
    assert book.sheetnames[:5] == ["Work list", "Driver late", "Driver early", "2", "Trains"]
    times = datetime(2001, 1, 1, 22, 12), datetime(2001, 1, 1, 22, 14)
    job = "take b from 1 to P by S, and stop at end A"
    assert list(book["Driver late"].values)[7] == (*times, job, None)
    assert book["Driver late"]["A2"].value.startswith("Issue 1. Tiny")
    arrival = book["Trains"]["C5"]
    assert (arrival.value, arrival.data_type) == ("=1+b arrives at P as train 101", "s")


def accepted(case, plan):
    return replace(
        case, accepted=Accepted(case.blocks, plan, {b.name: b.name for b in case.blocks})
    )


def test_an_unchanged_plan_has_no_changes_in_whatever_order_it_names_its_blocks(tmp_path):
    case, plan = night()
    same = planned(accepted(case, plan), changed(plan, 1, blocks=("b", "a")))
    assert "Nothing has changed" in words(rendered(tmp_path, *same) / "changes.txt")


def test_a_retimed_action_is_a_change_though_no_block_goes_elsewhere(tmp_path):
    case, plan = night()
    sooner = changed(plan, 2, start=second("22:05"), end=second("22:06"))
    text = words(rendered(tmp_path, *planned(accepted(case, plan), sooner)) / "changes.txt")
    assert "1 action differs" in text
    assert "Mo 22:10 split b from a on 1 (driver late" in text
    assert "Mo 22:05 split b from a on 1 (driver late" in text


def test_changes_name_the_blocks_that_go_elsewhere_and_the_actions_that_are_gone():
    case, plan = night()
    left = (*plan.actions[:2], *plan.actions[-3:])
    changes = report_of(*planned(accepted(case, plan), left)).changes
    assert [(item.block, item.before, item.after) for item in changes.plan] == [
        ("b", "P to 1 to P to 2 (clean) to P to 1 to P", "P to 1 to P, clean not done")
    ]
    assert [item.after for item in changes.actions] == ["none"] * 11


def test_a_pin_holds_trips_and_tasks_but_not_the_turns_between():
    assert report_of(*night()).pin("b") == {
        "park": {"b": "1"},
        "moves": [
            {"block": "b", "at": "2001-01-01 22:12", "to": "2"},
            {"block": "b", "at": "2001-01-02 05:01", "to": "1"},
        ],
        "tasks": [{"block": "b", "task": "clean", "facility": "cleaners"}],
    }


@pytest.mark.parametrize("name", SHARED_NIGHTS)
def test_a_plan_keeps_all_the_pins_that_it_offers(name):
    case, plan = shared_night(name)
    report = report_of(case, plan)
    minutes = {case.clock.text(a.start // 60): a.start // 60 for a in plan.actions}
    keys = [report.pin(block.name) for block in case.blocks]
    moves = [
        PinnedMove(m["block"], minutes[m["at"]], m["to"]) for k in keys for m in k.get("moves", [])
    ]
    tasks = [
        PinnedTask(t["block"], t["task"], None, t["facility"]) for k in keys for t in k["tasks"]
    ]
    park = {block: track for k in keys for block, track in k["park"].items()}
    assert moves and len(park) == len(case.blocks)
    pins = Pins(tuple(moves), park, tasks=tuple(tasks))
    assert check_actions(replace(case, pins=pins), plan.actions) == []


@pytest.mark.parametrize("name", SHARED_NIGHTS)
def test_consists_are_drawn_in_their_order_within_their_place_and_apart(name):
    report = report_of(*shared_night(name))
    sections, sizes = report.case.depot.layout.sections, report.case.by_name
    for index, step in enumerate(report.played):
        place = step.action.target
        here = [
            s
            for s in report.footprints
            if s.place == place and s.since <= index and (s.until is None or index < s.until)
        ]
        here.sort(key=lambda standing: standing.offset)
        assert tuple(standing.consist for standing in here) == step.after.rows[place]
        ends = [(s.offset, s.offset + sum(sizes[name].size for name in s.consist)) for s in here]
        assert all(start >= 0 and end <= sections[place].length for start, end in ends)
        assert all(first[1] <= second[0] for first, second in combinations(ends, 2))


def test_a_consist_that_comes_back_by_a_loop_is_drawn_at_the_other_end():
    places = [place("P", line="A"), place("1", 300), place("ring")]
    depot = make_depot(places, [switch("S", "P.B ring.B", "1.A"), switch("T", "1.B", "ring.A")])
    actions = make_actions(
        *("8:00 8:00 arrive a P", "8:00 8:02 move a P.B>S>1.A"),
        *("8:10 8:10 arrive b P", "8:10 8:12 move b P.B>S>1.A"),
        "8:20 8:23 move a 1.B>T>ring.A>ring.B>S>1.A",
    )
    case = yard_case([unit("a", "8:00", None), unit("b", "8:10", None)], depot)
    last = [s for s in report_of(*planned(case, actions)).footprints if s.until is None]
    assert [(s.consist, s.offset) for s in last] == [(("a",), 0), (("b",), 100)]


def test_a_late_departure_is_told_with_the_chain_that_causes_it(tmp_path):
    """One driver must put b away before fetching a, with no time to spare."""
    blocks = [unit("a", "8:00", call("9:04", train="7")), unit("b", call("9:00", train="6"), None)]
    actions = make_actions(
        *("8:00 8:00 arrive a P", "8:00 8:02 move a P.B>S>1.A", "8:02 8:03:30 reverse a 1"),
        *("9:00 9:00 arrive b P 6", "9:00 9:02 move b P.B>S>2.A"),
        *("9:02 9:04 move a 1.A>S>P.B", "9:04 9:04 depart a P 7"),
    )
    folder = rendered(tmp_path, *planned(yard_case(blocks), actions))
    found = json.loads((folder / "robustness.json").read_text())
    (late,) = found["departures"]
    assert late["slack_seconds"] == 0
    assert late["share"] == pytest.approx(1 - found["share"]) and late["share"] > 0.5
    assert [step["row"] for step in late["chain"]] == [4, 5, 6, 7]
    assert late["chain"][0]["sentence"] == "Mo 09:00, b arrives at P as train 6: is late"
    assert "comes from the arrival of train 6 at Mo 09:00" in words(folder / "plan.txt")

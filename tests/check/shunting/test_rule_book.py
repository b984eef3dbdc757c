"""A valid plan is refused, for that reason alone, when one of the depot's own rules is stricter."""

from dataclasses import replace

import pytest

from shuntplan._formats.actions import read_actions
from shuntplan._formats.case import read_case
from shuntplan.check import check_actions
from shuntplan.model.layout import Crew, Facility, Hours, Shift, TaskRule, UnitType
from shuntplan.model.timetable import PassingTrain
from tests.formats.small_yard import BLOCKS, DEPOT, PLAN, actions, broken_rules, edited, night
from tests.support.builders import ROOT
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

KNOWN = ROOT.parent / "shared/rulebook"


def codes(case, *rows):
    return [problem.code for problem in check_actions(case, make_actions(*rows))]


def laid_out(case, **fields):
    return replace(case, depot=replace(case.depot, layout=replace(case.depot.layout, **fields)))


def with_place(case, name, **fields):
    sections = case.depot.layout.sections
    return laid_out(case, sections=sections | {name: replace(sections[name], **fields)})


@pytest.mark.parametrize(
    ("expected", "name", "fields"),
    [
        (["one-way"], "1", {"entry": "A"}),
        ([], "2", {"entry": "B"}),
        (["one-way"] * 2, "2", {"entry": "A"}),
        (["no-wires"], "W", {"electrified": False}),
        ([], "W", {"max_stay": 23 * 60}),
        (["max-stay"], "W", {"max_stay": 23 * 60 - 1}),
        ([], "G", {"shunting": False}),
    ],
)
def test_the_rules_of_a_place(tmp_path, expected, name, fields):
    case = with_place(night(tmp_path), name, **fields)
    assert [p.code for p in check_actions(case, actions(tmp_path, case))] == expected


def test_a_max_stay_allows_idling_but_nothing_is_left_there():
    case = with_place(yard_case([unit("a", "20:00", None)]), "P", max_stay=600)
    assert codes(case, "20:00 20:00 arrive a P", "20:10 20:12 move a P.B>S>1.A") == []
    assert codes(case, "20:00 20:00 arrive a P") == ["max-stay"]


def test_what_is_driven_onto_a_running_line_only_departs():
    case = yard_case([unit("a", None, None, start_track="1")])
    rows = ("0:00 0:02 move a 1.A>S>P.B", "0:02 0:04 reverse a P", "0:04 0:06 move a P.B>S>2.A")
    assert codes(case, *rows) == []
    assert codes(with_place(case, "P", shunting=False), *rows) == ["no-shunting"]


def road(headway=30, **settings):
    """Platforms P and Q, then a road R, then the dead ends 1 and 2."""
    places = [place("P", line="A"), place("Q", line="A"), place("R"), place("1"), place("2")]
    junctions = [switch("S", "P.B Q.B", "R.A", 10), switch("T", "R.B", "1.A 2.A", 10)]
    blocks = [unit("a", "20:00", None), unit("b", call("20:01", "Q", window=5), None)]
    case = yard_case(blocks, make_depot(places, junctions), drivers=2, **settings)
    return laid_out(case, headway=headway)


def following(start, target="2"):
    end = second(start) + 200
    return (
        "20:00 20:00 arrive a P",
        "20:00 20:03:20 move a P.B>S>R.A>R.B>T>1.A",
        "20:01 20:01 arrive b Q",
        f"{start} 20:{end // 60 % 60}:{end % 60} move b Q.B>S>R.A>R.B>T>{target}.A 2",
    )


def test_a_move_follows_another_at_the_headway():
    # The first leaves R after 130 seconds, and the second takes 70 to get there.
    assert codes(road(), *following("20:01:30")) == []
    assert codes(road(), *following("20:01:29")) == ["routes-cross"]
    assert "routes-cross" in codes(road(None), *following("20:01:30"))


def test_a_place_need_be_empty_only_when_a_following_move_gets_there():
    case = road()
    case = replace(case, blocks=(case.blocks[0], unit("b", None, None, start_track="R")))
    case = with_place(case, "P", seconds=120)
    come = ("20:00 20:00 arrive a P", "20:00 20:04:20 move a P.B>S>R.A>R.B>T>1.A")
    assert codes(case, *come, "20:00:40 20:02:50 move b R.B>T>2.A 2") == []
    assert codes(case, *come) == ["route-occupied"]


@pytest.mark.parametrize(
    ("uses", "start", "end", "expected"),
    [
        ("T", "20:00", "20:02:10", []),
        ("T", "20:00", "20:02:11", ["passing-train"]),
        ("T", "20:02:49", "20:03", ["passing-train"]),
        ("T", "20:02:50", "20:03", []),
        ("1", "23:00", "23:01", ["passing-train"]),
    ],
)
def test_a_passing_train_meets_only_what_is_held_then(uses, start, end, expected):
    case = replace(road(), passing=(PassingTrain("9", second(start), second(end), (uses,)),))
    assert codes(case, *following("20:01:30")[:2]) == expected


COLD = {"X": UnitType(60, 30, 60, 90, start_up=180)}
IN = ("20:00 20:00 arrive a P", "20:00 20:02 move a P.B>S>1.A")


@pytest.mark.parametrize(("out", "expected"), [("20:12", []), ("20:11:59", ["wrong-facing"])])
def test_a_cold_consist_faces_both_ways(out, expected):
    case = yard_case([unit("a", "20:00", "20:14")], fan(types=COLD))
    assert codes(case, *IN, f"{out} 20:14 move a 1.A>S>P.B", "20:14 20:14 depart a P") == expected


@pytest.mark.parametrize(
    ("start", "expected"),
    [("20:06:54", []), ("20:06:53", ["driver-start-up"]), ("20:03:53", ["driver-walk"])],
)
def test_a_driver_needs_the_walk_the_distance_and_the_start_up(start, expected):
    blocks = [unit("a", "20:00", None), unit("b", None, None, start_track="2")]
    case = yard_case(blocks, fan(types=COLD, crew=Crew(walk=30)))
    at, sections = {"P": (0, 0), "1": (500, 0), "2": (500, 100)}, case.depot.layout.sections
    case = laid_out(case, sections={name: replace(sections[name], at=at[name]) for name in at})
    assert codes(case, *IN, f"{start} 20:10 reverse b 2") == expected  # 30 + 84 + 180 seconds


@pytest.mark.parametrize(("start", "expected"), [("20:03", []), ("20:02:59", ["driver-start-up"])])
def test_a_start_up_lies_within_the_shift(start, expected):
    crew = Crew(shifts={"1": Shift(second("20:00"), second("03:00"))})
    blocks = [unit("a", "21:00", None), unit("b", None, None, start_track="2")]
    case = yard_case(blocks, fan(types=COLD, crew=crew))
    assert codes(case, f"{start} 20:10 reverse b 2") == expected


def on_shift(**fields):
    shift = Shift(second("19:00"), second("03:00"), **fields)
    return yard_case([unit("a", "20:00", None)], fan(crew=Crew(shifts={"1": shift})))


@pytest.mark.parametrize(
    ("busy", "expected"),
    [("22:30 23:00", []), ("22:29:59 23:00", ["driver-break"]), ("21:00 22:30", [])],
)
def test_a_break_lies_in_its_window(busy, expected):
    case = on_shift(break_seconds=1800, break_within=Hours(second("22:00"), second("23:00")))
    assert codes(case, *IN, f"{busy} reverse a 1") == expected


def test_by_default_a_break_keeps_two_hours_from_the_ends_of_the_shift():
    case = on_shift(break_seconds=1800)
    assert codes(case, *IN, "21:00 24:30 reverse a 1") == []
    assert codes(case, *IN, "21:00 24:31 reverse a 1") == ["driver-break"]


def test_a_shift_is_worked_on_its_days():
    assert codes(on_shift(days=frozenset({0})), *IN) == []
    assert codes(on_shift(days=frozenset({1})), *IN) == ["driver-off-shift"]


CLEAN, EXAM = "20:10 20:20 task a 1 clean shed", "20:20 20:30 task a 1 exam shed"
OUT = ("21:00 21:02 reverse a 1", "21:58 22:00 move a 1.A>S>P.B", "22:00 22:00 depart a P")


def in_the_shed(rule=None, **fields):
    shed = Facility("shed", ("1",), ("clean", "exam"), **fields)
    blocks = [unit("a", "20:00", "22:00", tasks={"clean": 600, "exam": 600})]
    case = yard_case([*blocks, unit("b", "20:15", None)], fan(facilities=[shed]))
    return laid_out(case, tasks={"exam": rule or TaskRule()})


def test_a_task_may_be_required_and_wait_for_another():
    case = in_the_shed(TaskRule(required=True, after=("clean",)))
    assert codes(case, *IN, CLEAN, EXAM, *OUT) == []
    assert codes(case, *IN, CLEAN, *OUT) == ["task-required"]
    assert codes(case, *IN, EXAM, *OUT) == ["task-order"]


def test_a_facility_may_need_a_driver():
    assert codes(in_the_shed(driver=True), *IN, CLEAN, *OUT) == ["driver-missing"]


def test_nothing_enters_a_protected_track_during_a_task():
    rows = (*IN, CLEAN, "20:15 20:15 arrive b P", "20:15 20:17 move b P.B>S>1.A")
    assert "track-protected" not in codes(in_the_shed(), *rows)
    assert codes(in_the_shed(protected=True), *rows)[0] == "track-protected"


def test_a_task_lies_within_one_of_its_facilitys_hours():
    def hours(*times):
        spans = [Hours(*map(second, span.split("-"))) for span in times]
        return codes(in_the_shed(open=tuple(spans)), *IN, CLEAN, *OUT)

    assert hours("8:00-9:00", "20:10-20:20") == []
    assert hours("20:00-20:15", "20:15-21:00") == ["facility-shut"]


def test_a_task_is_read_as_the_table_reads_it(tmp_path):
    files = {"depot": edited(DEPOT, "[wash] => [WASH]"), "blocks": edited(BLOCKS, "wash => WASH")}
    assert broken_rules(tmp_path, edited(PLAN, "wash, => WASH,"), **files) == []
    assert broken_rules(tmp_path, edited(PLAN, "wash, => Wash,")) == []


@pytest.mark.skipif(not KNOWN.is_dir(), reason=f"no plans of another planner in {KNOWN}")
@pytest.mark.parametrize(
    "name", ["aldermoor/night-2", "wesseling/fixed-3", "sydney-auburn/night-1"]
)
def test_a_known_plan_is_valid_until_one_rule_is_stricter(name):
    blocks = KNOWN / f"inputs/{name}.csv"
    case = read_case(name, blocks.with_name("depot.yaml"), blocks, KNOWN / "config/config.yaml")
    plan, layout = read_actions(case, KNOWN / f"plans/{name}.csv"), case.depot.layout
    slow = {kind: replace(times, start_up=590) for kind, times in layout.types.items()}
    long = {n: replace(shift, break_seconds=90 * 60) for n, shift in layout.crew.shifts.items()}

    def broken(**fields):
        return {problem.code for problem in check_actions(laid_out(case, **fields), plan)}

    assert broken() == set()
    assert "routes-cross" in broken(headway=900)
    assert "driver-start-up" in broken(types=slow)
    assert "driver-walk" in broken(crew=replace(layout.crew, walk_speed=0.1))
    assert broken(crew=replace(layout.crew, shifts=long)) == {"driver-break"}

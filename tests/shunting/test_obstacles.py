"""What analyse finds in a yard with a layout, with its figures and the bound."""

from dataclasses import replace

import pytest

from shuntplan import _planner as planner
from shuntplan._formats.case import read_case
from shuntplan._shunting.bounds import connections, find_limits
from shuntplan._solving.deadline import Deadline
from shuntplan.model.case import Closure, Pins
from shuntplan.model.layout import Crew, Facility, Hours, Shift
from tests.support.builders import ROOT
from tests.support.yards import call, fan, make_depot, place, switch, unit, yard_case

SHARED = ROOT.parent / "shared/shunting"
HOUR = 3600


def found(case):
    """The one finding's sentence, and the least unparked and undone costs."""
    analysis = planner.analyse(case)
    (finding,) = analysis.findings
    return finding.sentence, analysis.bound.unparked, analysis.bound.undone


def test_a_train_longer_than_its_platform():
    blocks = [unit(name, call("20:00", train="7"), None, 80) for name in "abc"]
    assert found(yard_case(blocks)) == (
        "Train 7 arrives at platform P at Mo 20:00 with 240 metres, but only 200 fit on it.",
        1000,
        0,
    )


def test_a_platform_from_which_nothing_can_be_reached():
    case = yard_case([unit("a", "20:00", None, 150)], fan(length=100))
    sentences = [finding.sentence for finding in planner.analyse(case).findings]
    assert sentences == ["From P, block a can reach no track on which it fits and may stay."]


def test_a_class_of_very_many_blocks_has_the_same_obstacles(monkeypatch):
    depot = fan(facilities=[Facility("F", ("1",), ("clean",))])
    blocks = [unit(f"u{n}", f"1{n}:00", f"1{n}:30", tasks={"clean": 4 * HOUR}) for n in range(6)]
    case = yard_case(blocks, depot, matching="free")
    findings = planner.analyse(case).findings
    monkeypatch.setattr(connections, "_MANY_ROWS", 2)
    assert findings and planner.analyse(case).findings == findings


def test_a_closed_platform():
    case = yard_case([unit("a", "20:00", None)], pins=Pins(closed=(Closure("P", 1190, 1210),)))
    assert found(case)[:2] == (
        "The train of block a arrives at platform P at Mo 20:00, when it is closed.",
        1000,
    )


@pytest.mark.parametrize(("closes", "unparked"), [(1199, 1000), (1200, 0)])
def test_a_train_may_leave_in_the_second_in_which_its_platform_closes(closes, unparked):
    pins = Pins(closed=(Closure("P", closes, 1210),))
    case = yard_case([unit("a", None, "20:00", start_track="1")], pins=pins, time_limit=0.1)
    solution = planner.plan(case).solution
    assert planner.analyse(case).bound.unparked == solution.cost.unparked == unparked


@pytest.mark.parametrize(("second", "unparked"), [("20:01:59", 1000), ("20:02", 0)])
def test_two_arrivals_closer_than_any_move(second, unparked):
    blocks = [unit("a", "20:00", None, 150), unit("b", second, None, 150)]
    assert planner.analyse(yard_case(blocks, drivers=2)).bound.unparked == unparked


def test_two_arrivals_closer_than_one_driver_can_clear():
    blocks = [unit("a", "20:00", None, 150), unit("b", "20:04", None, 150)]
    depot = fan(crew=Crew(walk=150))
    sentence, unparked, _ = found(yard_case(blocks, depot))
    assert "needs at least 4 minutes 30 seconds from the one to the other" in sentence
    assert unparked == 1000
    assert planner.analyse(yard_case(blocks, depot, drivers=2)).findings == ()


def test_more_platforms_at_once_than_drivers():
    places = [*(place(name, line="A") for name in "PQR"), place("1", 900)]
    depot = make_depot(places, [switch("S", "P.B Q.B R.B", "1.A")], crew=Crew(2))
    blocks = [unit(name.lower(), call("20:00", name), None) for name in "PQR"]
    sentence, unparked, _ = found(yard_case(blocks, depot))
    assert sentence.endswith("each need a driver, with 2 drivers on duty.")
    assert unparked == 1000


def test_a_train_outside_every_shift():
    depot = fan(crew=Crew(shifts={"late": Shift(15 * HOUR, 23 * HOUR)}))
    assert found(yard_case([unit("a", "20:00", "29:00")], depot))[:2] == (
        "Just before Tu 05:00, the train of block a on P needs a driver, with none on duty.",
        1000,
    )


def test_more_stock_than_room():
    blocks = [unit(f"u{n}", f"{15 + n}:00", None, 200) for n in range(5)]
    sentence, unparked, _ = found(yard_case(blocks))
    assert "would hold 1000 metres, and has room for at most 600" in sentence
    assert unparked == 2000


def test_more_cleaning_than_the_hours():
    cleaners = Facility("cleaners", ("1",), ("clean",), 1, (Hours(22 * HOUR, 24 * HOUR),))
    blocks = [unit(f"u{n}", f"{17 + n}:00", None, 50, tasks={"clean": 3000}) for n in range(4)]
    sentence, unparked, undone = found(yard_case(blocks, fan(facilities=[cleaners])))
    assert "4 tasks (clean) need 200 minutes in all, but cleaners can give only 120" in sentence
    assert (unparked, undone) == (0, 400)


def test_a_task_too_long_for_the_stay_unless_a_later_departure_can_be_taken():
    depot = fan(facilities=[Facility("F", ("1",), ("clean",))])
    blocks = [unit("a", "20:00", "20:30", tasks={"clean": 1620}), unit("b", "19:00", "22:00")]
    sentence, *losses = found(yard_case(blocks, depot))
    assert (
        "takes 27 minutes. The block cannot be at F before Mo 20:02 or after Mo 20:28" in sentence
    )
    assert losses == [0, 200]
    assert planner.analyse(yard_case(blocks, depot, matching="free")).findings == ()


def test_an_immobile_block_traps_the_one_behind_it():
    blocks = [unit("u", None, "6:00", start_track="1"), unit("f", None, None, start_track="1")]
    assert found(yard_case(blocks, pins=Pins(immobile=("f",))))[:2] == (
        "Block u is trapped on 1 by immobile block f, which will not depart.",
        1000,
    )
    assert planner.analyse(yard_case(blocks[::-1], pins=Pins(immobile=("f",)))).findings == ()


def test_the_least_moves_splits_and_buffer():
    depot, arrival = fan(facilities=[Facility("F", ("1",), ("clean",))]), call("20:00", train="7")
    blocks = [unit(n, arrival, t, tasks={"clean": 60}) for n, t in (("a", "23:00"), ("b", "23:09"))]
    # One move in and a split; of the two moves out, a split on the platform could save one.
    assert planner.analyse(yard_case(blocks, depot)).bound.total == 2 + 5 + 2
    apart = [replace(b, size=150, arrival=call(f"2{n}:00"), tasks=()) for n, b in enumerate(blocks)]
    case = yard_case(apart, depot, buffer=10, weights={"buffer": 1})
    assert planner.analyse(case).bound.total == 10 - (9 - 2)


def test_the_total_allows_for_a_plan_that_is_cheaper_because_it_leaves_more():
    depot = fan(facilities=[Facility("F", ("1",), ("clean",))])
    blocks = [unit("a", "20:00", "23:00", tasks={"clean": 60})]
    limits = find_limits(yard_case(blocks, depot, weights={"undone": 1}), Deadline(10))
    assert (limits.rank.total, limits.bound().total) == (4, 1)


@pytest.mark.skipif(not SHARED.exists(), reason="The shared nights are not beside the checkout.")
def test_a_night_that_one_late_driver_cannot_complete():
    files = (SHARED / "inputs/sidings" / name for name in ("depot.yaml", "16-2.csv"))
    analysis = planner.analyse(read_case("sidings/16-2", *files, SHARED / "config/config.yaml"))
    assert [finding.check for finding in analysis.findings] == ["drivers", "drivers"]
    assert analysis.bound.unparked == 2000

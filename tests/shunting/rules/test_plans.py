"""The yard, the stays, the departures and the cost that follow from actions."""

from dataclasses import replace

import pytest

from shuntplan._shunting.rules.cost import cost_of
from shuntplan._shunting.rules.plans import plan_from_actions
from shuntplan._shunting.rules.states import first_state, play
from shuntplan.check import check_actions
from shuntplan.model.case import Accepted, PinnedTask, Pins
from shuntplan.model.layout import Facility, UnitType
from shuntplan.model.plan import Undone
from tests.support.yards import call, fan, make_actions, make_depot, place, switch, unit, yard_case

CLEANERS = [Facility("F", ("1",), ("clean",))]
IN = call("20:00", train="7")
PARTING = make_actions(
    "20:00 20:00 arrive b+a P 7",
    "20:00 20:02 move a+b P.B>S>1.A",
    "20:02 20:05 split b 1",
    "20:05 20:07 reverse b 1",
    "21:58 22:00 move b 1.A>S>P.B",
    "22:00 22:00 depart b P",
)


def parting(**settings):
    blocks = [unit("a", IN, None, type="Y"), unit("b", IN, "22:00")]
    types = {"X": UnitType(60, 30, 60), "Y": UnitType(split=180)}
    return yard_case(blocks, fan(types=types), **settings)


def planned(case, actions):
    assert check_actions(case, actions) == []
    return plan_from_actions(case, actions)


def there_and_back(name, track, comes, goes):
    return (
        f"{comes}:00 {comes}:00 arrive {name} P",
        f"{comes}:00 {comes}:02 move {name} P.B>S>{track}.A",
        f"{comes}:02 {comes}:04 reverse {name} {track}",
        f"{goes - 1}:58 {goes}:00 move {name} {track}.A>S>P.B",
        f"{goes}:00 {goes}:00 depart {name} P",
    )


def in_order(*rows):
    return tuple(sorted(make_actions(*rows), key=lambda action: action.start))


def test_the_front_goes_deepest_and_a_split_takes_the_longest_time_of_its_consist():
    played = list(play(parting(), PARTING))
    assert [step.after.rows["1"] for step in played[1:3]] == [(("b", "a"),), (("b",), ("a",))]
    assert played[3].after.facing == {"a": "B", "b": "A"}
    assert [step.least for step in played] == [0, 120, 180, 90, 120, 0]


@pytest.mark.parametrize(("end", "row"), [("A", (("c",), ("b", "a"))), ("B", (("a", "b"), ("c",)))])
def test_standing_blocks_are_listed_from_the_buffer_stop(end, row):
    depot = make_depot([place("P", line="A"), place("1", 300)], [switch("S", "P.B", f"1.{end}")])
    trains = {"a": "9", "b": "9", "c": ""}
    blocks = [unit(n, None, None, start_track="1", start_train=t) for n, t in trains.items()]
    assert first_state(yard_case(blocks, depot)).rows["1"] == row


def test_stays_have_no_gap_and_none_for_a_mere_call_at_the_platform():
    plan = planned(parting(), PARTING)
    assert [(s.block, s.place, s.start, min(s.end, 9999)) for s in plan.stays] == [
        ("a", "1", 1200, 9999),
        ("b", "1", 1200, 1320),
    ]


def test_an_absent_block_takes_the_departure_that_is_left():
    blocks = [unit("a", "20:00", "23:00"), unit("b", "21:00", "24:00", tasks={"clean": 60})]
    case = yard_case(blocks, fan(facilities=CLEANERS), matching="free")
    plan = planned(case, in_order(*there_and_back("a", 1, 20, 24)))
    assert (plan.unparked, plan.departures, plan.undone) == (("b",), {"a": "b", "b": "a"}, ())


def test_a_standing_block_is_unparked_only_if_no_row_lets_it_remain():
    stands = unit("s", None, "23:00", start_track="2")
    assert planned(yard_case([stands]), ()).unparked == ("s",)
    case = yard_case([stands, unit("a", "20:00", None, end_track="1")], matching="free")
    plan = planned(case, in_order(*there_and_back("a", 1, 20, 23)))
    assert (plan.unparked, plan.undone) == ((), (Undone("s", "end_track"),))


def test_a_skipped_task_is_not_undone():
    blocks = [unit("a", "20:00", "23:00", tasks={"clean": 60})]
    case, actions = yard_case(blocks, fan(facilities=CLEANERS)), there_and_back("a", 1, 20, 23)
    assert planned(case, in_order(*actions)).undone == (Undone("a", "clean"),)
    skipped = replace(case, pins=Pins(tasks=(PinnedTask("a", "clean", skip=True),)))
    assert planned(skipped, in_order(*actions)).undone == ()


@pytest.mark.parametrize(("extra", "overstays"), [(599, 0), (600, 1), (1799, 2)])
def test_an_overstay_costs_by_the_full_ten_minutes(extra, overstays):
    actions = [replace(a, end=a.start + 90 + extra) if a.kind == "reverse" else a for a in PARTING]
    cost = cost_of(parting(), planned(parting(), actions))
    assert (cost.moves, cost.couplings, cost.total) == (4, 5, 9 + overstays)


@pytest.mark.parametrize(("window", "cost"), [(0, 500), (30, 500), (60, 0)])
def test_a_platform_is_paid_for_only_beyond_the_windows(window, cost):
    places = [place("P", line="A"), place("Q", line="A"), place("1")]
    depot = make_depot(places, [switch("S", "P.B Q.B", "1.A")], nights="P")
    case = yard_case([unit("a", call("25:00", window=window), "26:00")], depot)
    rows = ("25:00 25:00 arrive a P", "25:00 25:02 reverse a P", "26:00 26:00 depart a P")
    assert cost_of(case, planned(case, make_actions(*rows))).total == cost


def test_each_changed_job_costs():
    case = yard_case([unit("a", "20:00", "23:00"), unit("b", "21:00", "24:00")], matching="free")
    then = in_order(*there_and_back("a", 1, 20, 23), *there_and_back("b", 2, 21, 24))
    case = replace(case, accepted=Accepted(case.blocks, planned(case, then), {"a": "a", "b": "b"}))

    def changes(actions):
        return cost_of(case, planned(case, actions)).changes / 5

    assert changes([replace(a, end=a.end + 5) if a.kind == "reverse" else a for a in then]) == 0
    # Three jobs of each block are cancelled, and three added.
    assert changes(in_order(*there_and_back("a", 2, 20, 23), *there_and_back("b", 1, 21, 24))) == 12
    assert changes(in_order(*there_and_back("a", 1, 20, 24), *there_and_back("b", 2, 21, 23))) == 2

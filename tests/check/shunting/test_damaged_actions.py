"""A valid shunting plan, damaged in one way at a time, is refused for that reason first."""

import random
from dataclasses import replace

import pytest

from shuntplan._formats.actions import read_actions
from shuntplan._formats.case import read_case
from shuntplan.check import check_actions
from tests.formats.small_yard import BLOCKS, DEPOT, PLAN, actions, broken_rules, edited, night
from tests.support.builders import ROOT

SHARED = ROOT.parent / "shared/shunting"
TWO_DRIVERS = "drivers: 2"


def test_the_plan_is_valid(tmp_path):
    assert broken_rules(tmp_path) == []


def test_no_action_at_all_leaves_everything_unparked(tmp_path):
    assert check_actions(night(tmp_path), ()) == []


@pytest.mark.parametrize(
    ("code", "change"),
    [
        ("unknown-block", "reverse,b => reverse,z"),
        ("unknown-place", "reverse,b,1 => reverse,b,9"),
        ("block-twice", "reverse,b => reverse,b+b"),
        ("rows-out-of-order", "20:05:00,20:20:00 => 21:05:00,21:20:00"),
        ("action-backwards", "05:00:00,05:03:00 => 05:00:00,04:03:00"),
        ("wrong-place", "reverse,b,1 => reverse,b,2"),
        ("too-short", "05:57:30 => 05:57:31"),
        ("too-short", "05:03:00 => 05:02:59"),
        ("too-short", "20:02:30,20:04:30 => 20:02:30,20:04:29"),
        ("too-short", "20:20:00 => 20:19:59"),
        ("not-a-consist", "move,a+b => move,a"),
        ("not-a-consist", "20:02:30,20:04:30,split,a,1,,,,1,\n =>"),
        ("bad-split", "split,a => split,a+b"),
        ("bad-route", "1.B>S2>W.A => 1.B>S1>W.A"),
        ("bad-route", "1.B>S2>W.A => 1.B>W.A"),
        ("bad-route", "1.B>S2>W.A => 1.B>S2"),
        ("bad-route", "1.B>S2>W.A => 1.B>S2>2.B"),
        ("bad-route", "1.B>S2>W.A => 1.B>S2>W.A>W.B"),
        ("bad-route", "1.B>S2>W.A => 1.B>S2>W.A>S2>2.B"),
        ("bad-route", "1.B>S2>W.A => 1.B>S9>W.A"),
        ("bad-route", "1.B>S2>W.A => 2.B>S2>W.A"),
        ("not-in-yard", "20:00:00,20:00:00,arrive,a+b,G,,,,,10\n =>"),
        (
            "arrival-twice",
            "05:00:00,05:03:00 => 05:00:00,05:00:00,arrive,b,G,,,,,10\n05:00:00,05:03:00",
        ),
        ("arrival-time", "20:00:00,20:00:00 => 19:59:00,19:59:00"),
        ("arrival-platform", "arrive,a+b,G => arrive,a+b,H"),
        ("arrival-train", "arrive,a+b => arrive,a"),
        ("arrival-train", ",10\n => ,11\n"),
        ("departure-time", "06:30:00,06:30:00 => 06:30:00,06:31:00"),
        ("departure-time", "06:30:00 => 06:31:00"),
        ("departure-train", ",21\n => ,20\n"),
        (
            "departure-platform",
            "G.B,,,1,\n06:30:00,06:30:00,depart,a,G => H.B,,,1,\n06:30:00,06:30:00,depart,a,H",
        ),
        ("blocked", "move,a,1,1.B => move,b,1,1.B"),
        (
            "route-occupied",
            "21:28:00,move,a,W,W.A>S2>2.B => 21:35:00,move,a,W,W.A>S2>1.B>1.A>S1>H.B",
        ),
        ("wrong-facing", "05:00:00,05:03:00,reverse,b,1,,,,1,\n =>"),
        ("block-busy", "20:04:30,20:19:30 => 20:04:29,20:19:30"),
        ("block-busy", "20:04:30,20:19:30 => 20:04:30,21:00:01"),
        ("idling", "21:00:00,21:02:30 => 20:59:59,21:02:29"),
        ("idling", "05:57:30,06:00:00 => 05:57:29,05:59:59"),
        ("idling", "06:30:00,06:30:00,depart,a,G,,,,,21\n =>"),
        ("driver-missing", "reverse,b,1,,,,1 => reverse,b,1,,,,"),
        ("driver-unknown", "reverse,b,1,,,,1 => reverse,b,1,,,,2"),
        ("driver-busy", "05:00:00,05:03:00 => 21:27:00,21:30:00"),
        ("task-blocks", "20:05:00,20:20:00,task,b => 20:20:00,20:35:00,task,b+a"),
        ("task-unknown", "task,b,1,,clean,cleaning => task,b,1,,wash,washer"),
        ("task-twice", "20:05:00,20:20:00,task,b => 20:20:00,20:35:00,task,a"),
        ("task-facility", "wash,washer => wash,cleaning"),
        ("facility-shut", "20:05:00,20:20:00 => 20:05:00,05:00:01"),
    ],
)
def test_a_damaged_plan(tmp_path, code, change):
    assert broken_rules(tmp_path, edited(PLAN, change))[0] == code


@pytest.mark.parametrize(
    ("code", "change"),
    [
        ("over-capacity", "1: {capacity: 300} => 1: {capacity: 199.99}"),
        ("over-capacity", "G: {capacity: 0, length: 255 => G: {capacity: 0, length: 199"),
        ("track-type", "2: {capacity: 250 => 2: {types: [Y], capacity: 250"),
        ("no-reversing", "parking: false => parking: false, reversing: false"),
        ("too-short", "B: [W.A]} => B: [W.A], seconds: 31}"),
        ("bad-route", "B: [1.A, 2.A]} => B: [1.A, 2.A], crossing: true}"),
        ("driver-walk", "walk: 0 => walk: 27121"),
        ("driver-unknown", "drivers: 1 => shifts: {late: 15:00-07:00}"),
        ("driver-off-shift", "drivers: 1 => shifts: {1: 15:00-06:29}"),
        ("task-place", "tracks: [1, 2] => tracks: [2]"),
        ("facility-full", "at_once: 2 => at_once: 1"),
    ],
)
def test_a_plan_for_another_yard(tmp_path, code, change):
    assert broken_rules(tmp_path, depot=edited(DEPOT, change))[0] == code


def test_a_driver_need_not_walk_to_either_half_of_a_split(tmp_path):
    rows = PLAN.splitlines(keepends=True)
    plan = "".join([*rows[:3], "20:04:30,20:07:30,reverse,b,1,,,,1,\n", *rows[5:9], *rows[10:]])
    assert broken_rules(tmp_path, plan, depot=edited(DEPOT, "walk: 0 => walk: 600")) == []


def test_actions_lie_within_the_horizon(tmp_path):
    plan = "19:58:00,20:01:00,reverse,c,2,,,,1,"
    given = {"blocks": BLOCKS + "c,X,50,,,,,,,,,2,\n", "plan": plan}
    assert broken_rules(tmp_path, **given, overrides="horizon: {from: 19:58}") == []
    assert broken_rules(tmp_path, **given, overrides="horizon: {from: 19:59}") == [
        "outside-horizon"
    ]


@pytest.mark.parametrize(
    ("codes", "overrides"),
    [
        (["place-closed"], "closed: [{junction: S2, from: 21:27, to: 22:00}]"),
        ([], "closed: [{junction: S2, from: 21:28, to: 22:00}]"),
        ([], "closed: [{junction: S2, to: 21:00}]"),
        (["place-closed"], "closed: [{track: 2, from: 01:00, to: 02:00}]"),
        (["place-closed"], "closed: [washer]"),
        ([], "park: {a: 1}\nactual: {b: 1}\nimmobile: [b]"),
        (["pin-park"], "park: {a: 2}"),
        (["pin-actual"], "actual: {b: 2}"),
        (["pin-immobile"], "immobile: [a]"),
        ([], "moves: [{block: a, at: 21:00, to: W}, {block: a, at: 21:25}]"),
        (["pin-move"], "moves: [{block: a, at: 21:00, to: 2}]"),
        (["pin-move"], "moves: [{block: a, at: 21:01}]"),
        ([], "tasks: [{block: a, task: wash, at: 21:02, facility: washer}]"),
        (["pin-task"], "tasks: [{block: a, task: wash, at: 21:03}]"),
        (["pin-task"], "tasks: [{block: a, task: wash, skip: true}]"),
        (["pin-departure"] * 2, "departures: {a: b, b: a}"),
    ],
)
def test_closures_and_pins(tmp_path, codes, overrides):
    assert broken_rules(tmp_path, overrides=overrides) == codes


def test_a_pinned_task_must_be_done(tmp_path):
    plan = edited(PLAN, "20:05:00,20:20:00,task,b,1,,clean,cleaning,,\n =>")
    pin = "tasks: [{block: b, task: clean, facility: cleaning}]"
    assert broken_rules(tmp_path, plan) == []
    assert broken_rules(tmp_path, plan, overrides=pin) == ["pin-task"]


def test_a_pinned_block_must_be_parked(tmp_path):
    case = night(tmp_path, overrides="park: {a: 1}")
    assert [problem.code for problem in check_actions(case, ())] == ["pin-unparked"]


SWAPPED = edited(BLOCKS, "06:00,G,20 => 6:30,G,21", "06:30,G,21 => 06:00,G,20")


@pytest.mark.parametrize(
    ("blocks", "overrides", "codes"),
    [
        (SWAPPED, "", ["departure-blocks"] * 2),
        (SWAPPED, "matching: free", []),
        (SWAPPED, "departures: {a: b, b: a}", []),
        (SWAPPED, "matching: free\nlocked: [a]", ["departure-blocks", "pin-departure"]),
        (edited(SWAPPED, "b,X,100 => b,X,99"), "matching: free", ["departure-blocks"] * 2),
    ],
    ids=["fixed", "free", "pinned", "locked", "unlike"],
)
def test_who_may_take_a_departure(tmp_path, blocks, overrides, codes):
    assert broken_rules(tmp_path, blocks=blocks, overrides=overrides) == codes


TOGETHER = """\
20:00:00,20:00:00,arrive,a+b,G,,,,,10
20:00:00,20:02:30,move,a+b,G,G.B>S1>1.A,,,1,
05:00:00,05:04:00,reverse,a+b,1,,,,1,
05:57:30,06:00:00,move,a+b,1,1.A>S1>G.B,,,1,
06:00:00,06:00:00,depart,b+a,G,,,,,20
"""


@pytest.mark.parametrize(
    ("positions", "listed", "codes"),
    [
        ((2, 1), "b+a", []),
        (("", ""), "b+a", []),
        ((1, 2), "b+a", ["departure-order"]),
        ((1, 2), "a+b", ["departure-order"]),
    ],
)
def test_the_block_that_led_in_is_last_out(tmp_path, positions, listed, codes):
    blocks = edited(
        BLOCKS,
        f"06:00,G,20,1 => 06:00,G,20,{positions[1]}",
        f"06:30,G,21,1 => 06:00,G,20,{positions[0]}",
    )
    assert broken_rules(tmp_path, edited(TOGETHER, f"b+a => {listed}"), blocks=blocks) == codes


def test_a_block_that_arrives_must_leave_unless_a_row_remains(tmp_path):
    plan = "".join(PLAN.splitlines(keepends=True)[:-2])
    assert broken_rules(tmp_path, plan) == ["departure-missed"]
    blocks = edited(BLOCKS, "2027-03-16 06:00,G,20,1 => ,,,", "06:30,G,21 => 06:00,G,20")
    assert broken_rules(tmp_path, plan, blocks=blocks, overrides="matching: free") == []


STANDING = BLOCKS.splitlines()[0] + "".join(
    f"\n{name},X,80,,,,2027-03-16 06:00,G,2{n},1,,1," for n, name in enumerate("pqr")
)


@pytest.mark.parametrize(
    ("plan", "code"),
    [
        ("05:57:30,06:00:00,move,r,1,1.A>S1>G.B,,,1,\n06:00:00,06:00:00,depart,r,G,,,,,22", None),
        ("05:57:30,06:00:00,move,p,1,1.A>S1>G.B,,,1,", "blocked"),
        ("05:10:00,05:13:00,couple,p+r,1,,,,1,", "not-neighbours"),
        ("05:10:00,05:13:00,couple,p+q+r,1,,,,1,", "not-a-consist"),
        ("05:10:00,05:13:00,couple,p+q,1,,,,1,", "departure-missed"),
    ],
)
def test_standing_blocks_come_from_end_b_and_face_both_ways(tmp_path, plan, code):
    assert next(iter(broken_rules(tmp_path, plan, blocks=STANDING)), None) == code


TWO_TRAINS = edited(BLOCKS, "b,X,100,2027-03-15 20:00,G,10 => b,X,100,2027-03-15 20:02,H,11")
CROSSING = """\
20:00:00,20:00:00,arrive,a,G,,,,,10
20:00:00,20:02:30,move,a,G,G.B>S1>1.A,,,1,
20:02:00,20:02:00,arrive,b,H,,,,,11
20:02:00,20:04:30,move,b,H,H.B>S1>2.A,,,2,
"""


def test_moves_at_one_time_share_nothing(tmp_path):
    found = broken_rules(tmp_path, CROSSING, blocks=TWO_TRAINS, overrides=TWO_DRIVERS)
    assert found[0] == "routes-cross"


def test_no_train_arrives_during_a_move_from_its_platform(tmp_path):
    blocks, plan = TWO_TRAINS.replace("H", "G"), CROSSING.replace("H", "G")
    found = broken_rules(tmp_path, plan, blocks=blocks, overrides=TWO_DRIVERS)
    assert found[0] == "platform-in-move"


@pytest.mark.parametrize(("window", "codes"), [(2, []), (1, ["idling"])])
def test_a_window_allows_a_pause_on_the_platform(tmp_path, window, codes):
    plan = edited(PLAN, "05:57:30,06:00:00 => 05:55:30,05:58:00")
    assert broken_rules(tmp_path, plan, overrides=f"departure_window: {window}") == codes


@pytest.mark.parametrize(
    ("rows", "capacity", "codes"),
    [
        (["01:00 05:00 G"], 100, []),
        (["00:29 05:00 G"], 100, ["idling"]),
        (["01:00 05:00 G"], 99, ["night-over-capacity"]),
        (["01:00 05:00 G", "02:00 03:00 H"], 100, ["no-free-platform"]),
        (["01:00 05:00 G", "02:00 02:00 G"], 100, ["platform-in-use"]),
        (["01:00 05:00 G", "02:00 03:00 G"], 200, []),
    ],
)
def test_nights_on_a_platform(tmp_path, rows, capacity, codes):
    """Each block runs through: in by end B, and out by end A."""
    blocks = ["block,type,size,arrival_time,arrival_platform,departure_time,departure_platform"]
    plan = []
    for n, (start, end, platform) in enumerate(map(str.split, rows)):
        blocks.append(f"{n},X,100,2027-03-16 {start},{platform},2027-03-16 {end},{platform}")
        plan += [
            f"{start},{start},arrive,{n},{platform},,,,,",
            f"{end},{end},depart,{n},{platform},,,,,",
        ]
    table = "\n".join(f"{row},{'B' if n else 'arrival_end'}" for n, row in enumerate(blocks))
    depot = DEPOT.replace("capacity: 0", f"capacity: {capacity}")
    found = broken_rules(tmp_path, "\n".join(sorted(plan)), depot=depot, blocks=table)
    assert [code for code in found if code != "blocked"] == codes


def test_no_damage_ends_in_a_traceback(tmp_path):
    case = night(tmp_path)
    plan, chance, refused = actions(tmp_path, case), random.Random(1), 0
    keys = ("start", "end", "kind", "blocks", "place", "route", "task", "facility", "train")
    for _ in range(1500):
        damaged = list(plan)
        for key in chance.choices(keys, k=3):
            row = chance.randrange(len(damaged))
            damaged[row] = replace(damaged[row], **{key: getattr(chance.choice(plan), key)})
        refused += bool(check_actions(case, damaged))
    assert refused > 1300


@pytest.mark.skipif(not SHARED.is_dir(), reason=f"no plans of another solver in {SHARED}")
@pytest.mark.parametrize(
    "name", ["sidings/12-2", "binckhorst/12-3", "binckhorst/20-1", "junction/60-1"]
)
def test_another_solvers_plan_is_valid_until_a_move_is_lost(name):
    blocks = SHARED / f"inputs/{name}.csv"
    case = read_case(name, blocks.with_name("depot.yaml"), blocks, SHARED / "config/config.yaml")
    dutch = case.settings.model_copy(update={"stand_still": False, "max_overstay": 1440})
    case = replace(case, settings=dutch)
    plan = read_actions(case, SHARED / f"plans/{name}.csv")
    assert check_actions(case, plan) == []
    for n in [n for n, action in enumerate(plan) if action.kind == "move"][:12]:
        assert check_actions(case, plan[:n] + plan[n + 1 :])

"""The decisions of an override file: what they mean, and which cannot hold."""

from dataclasses import replace
from random import Random

import pytest

from shuntplan._planner import check_pins
from shuntplan._solving.move_times import settle_move_times
from shuntplan._solving.overrides import decision_keys, to_yaml
from shuntplan.model.case import Closure, PinnedMove, Wait
from shuntplan.model.clock import FOREVER
from shuntplan.model.problems import InputError
from shuntplan.model.spots import Report
from tests.formats.files import BLOCKS, DEPOT, minute, read, table, the_problem
from tests.support import oracle
from tests.support.builders import EXPECTED, ROOT, published_plan, thesis_case, with_settings
from tests.support.random_cases import random_case, some_features

MANUAL = "automatic: false\n"


def move_times(case):
    return [case.clock.text(move.time)[-5:] for move in case.pins.moves]


def test_every_key_is_read(tmp_path):
    case = read(
        tmp_path,
        overrides="""
        stay_on_platform: [c]
        moves: [{block: a, at: "15/03/2027 12:00", to: s2}, {block: e, at: Tu 00:40}]
        park: {a: S1}
        closed: [S3, {platform: P2, from: 2027-03-16 03:00}]
        locked: [d]
        departures: {a: b, b: a}
        waits: [{block: b, after_arrival: 4}]
        arrival_window: 5
        """,
    )
    pins = case.pins
    assert pins.moves == (
        PinnedMove("a", minute("2027-03-15 12:00"), "S2"),
        PinnedMove("e", minute("2027-03-16 00:40")),
    )
    assert pins.closed == (Closure("S3"), Closure("P2", minute("2027-03-16 03:00"), FOREVER))
    assert (pins.stay_on_platform, pins.park, pins.waits) == (("c",), {"a": "S1"}, {"b": Wait(4)})
    assert pins.departures == {"a": "b", "b": "a"}
    assert [block.name for block in case.blocks if block.locked] == ["d"]
    assert {block.arrival.window for block in case.blocks} == {5}
    assert list(pins.other_keys) == ["closed", "locked", "arrival_window"]


@pytest.mark.parametrize(
    ("overrides", "expected"),
    [
        ("moves: [{block: a, at: early}, {block: a, at: late}]", ["08:20", "14:40"]),
        ("drivers: 2\nmoves: [{block: a, at: early}]", ["08:10"]),
        ("moves: [{block: b, at: early}, {block: a, at: 09:30}]", ["10:20", "09:30"]),
        ("moves: [{block: a, at: 12:00}, {block: a, at: early}]", ["12:00", "12:20"]),
        ("moves: [{block: a, at: late}, {block: a, at: late}]", ["14:20", "14:40"]),
        ("moves: [{block: e, at: early, to: P1}]", ["00:30"]),
        ("park: {c: P1}\nnight_window: {to: 03:00}\nmoves: [{block: c, at: late}]", ["03:00"]),
    ],
)
def test_early_and_late(tmp_path, overrides, expected):
    assert move_times(read(tmp_path, overrides=overrides)) == expected


def test_early_follows_a_change_of_settings(tmp_path):
    case = read(tmp_path, overrides="moves: [{block: a, at: early}]")
    assert move_times(settle_move_times(with_settings(case, drivers=2))) == ["08:10"]
    with pytest.raises(InputError, match="cannot move early"):
        settle_move_times(with_settings(case, move_gap={"one_driver": 200}))


@pytest.mark.parametrize("seed", range(40))
def test_early_and_late_against_trying_every_minute(seed):
    case = random_case(seed, ["ties"])
    events = [time for block in case.blocks for time in (block.start, block.end)]
    for block in case.blocks:
        life = range(block.start + 1, block.end)
        free = [t for t in life if all(abs(t - event) >= case.move_gap for event in events)]
        for asked, pick in (("early", min), ("late", max)):
            pins = replace(case.pins, moves=(PinnedMove(block.name, 0, asked=asked),))
            try:
                time = settle_move_times(replace(case, pins=pins)).pins.moves[0].time
            except InputError:
                time = None
            assert time == pick(free, default=None)


@pytest.mark.parametrize(
    ("overrides", "expected"),
    [
        ("park: {aa: S1}", "Block 'aa' is not in the timetable"),
        ("park: {a: S11}", "Did you mean 'S1'?"),
        ("park: {e: S3}", "8 cars do not fit on S3"),
        ("park: {d: S3}", "type X, which S3 does not take"),
        ("park: {c: P2}", "arrives at P1 (its tracks: S1, S2), which has no direct way to P2"),
        ("park: {a: S1}\nclosed: [S1]", "while that is closed"),
        ("stay_on_platform: [a]", "not inside one night_window (00:30 to 06:30)"),
        ("stay_on_platform: [b]", "departs from P2"),
        ("stay_on_platform: [c, c]", "named twice"),
        ("stay_on_platform: [c, d]", "At 2027-03-16 02:00 no platform would be free"),
        ("stay_on_platform: [c]\npark: {c: S1}", "and also start on S1"),
        ("stay_on_platform: [c]\nmoves: [{block: c, at: 03:00}]", "and also move"),
        ("moves: [{block: a, at: 2027-03-15 15:00}]", "must come before 2027-03-15 15:00"),
        ("moves: [{block: a, at: 12:00}, {block: a, at: 12:00}]", "twice at 2027-03-15 12:00"),
        ("moves: [{block: a, at: 12:00, to: P1}]", "not inside one night_window"),
        ("moves: [{block: a, at: early, to: P1}]", "cannot move early"),
        ("moves: [{block: a, at: erly}]", "Did you mean 'early'?"),
        ("moves: [{block: a, at: 17:00}]", "'17:00' does not occur from 2027-03-15 08:00"),
        ("moves: [{block: a}]", "'at' is missing"),
        ("closed: [{track: S1, from: Tu 08:00, to: 2027-03-15 08:00}]", "before it starts"),
        ("departures: {a: b}", "would be taken by two blocks"),
        ("departures: {a: e, e: a}", "one is X of size 4, the other X of size 8"),
        ("departures: {a: c, c: a}", "before block c arrives"),
        ("departures: {a: b, b: a}\nlocked: [b]", "it is locked"),
        ("waits: [{block: a, after_arrival: 4}]", "its arrival_window is 0"),
        ("waits: [{block: a, after_arrival: 60}]\narrival_window: 90", "another train needs P1"),
        ("waits: [{block: a, before_departure: 4}]\nmatching: free", "departure_window is 0"),
        ("freeze_until: 2027-03-15 12:00", "no accepted plan"),
        (MANUAL + "park: {a: S1, b: S1}", "Block a must leave S1 at 2027-03-15 15:00, but block b"),
        (MANUAL + "park: {e: S1, d: S1}", "blocks e, d would be 12 cars on S1, which holds 8"),
        (MANUAL + "park: {a: S1}\nmoves: [{block: a, at: 12:00, to: S1}]", "no way from S1 to S1"),
        (MANUAL + "closed: [S2]\nmoves: [{block: a, at: 12:00}]", "no way from S1 to S1"),
        (
            MANUAL + "park: {c: S1}\nmoves: [{block: e, at: 00:40, to: P1}]",
            "block c, which is pinned",
        ),
    ],
)
def test_a_pin_that_cannot_hold_gives_one_message(tmp_path, overrides, expected):
    message = the_problem(tmp_path, overrides=overrides)
    assert expected in message
    assert "day.yaml, line " in message


@pytest.mark.parametrize(
    ("overrides", "depot"),
    [
        ("park: {a: S1, b: S1}", DEPOT),  # a move can part them
        (MANUAL + "matching: free\npark: {a: S1, b: S1}", DEPOT),
        (MANUAL + "park: {a: S1, b: S1}", DEPOT.replace("S1: {", "S1: {ends: 2, ")),
    ],
)
def test_crossing_pins_pass_where_a_plan_may_still_exist(tmp_path, overrides, depot):
    assert read(tmp_path, depot=depot, overrides=overrides).pins.park == {"a": "S1", "b": "S1"}


@pytest.mark.parametrize(
    ("count", "overrides", "expected"),
    [
        (3, "", "row 4, start_track: Blocks 0, 1, 2 stand at the start on S1, which holds 8 cars"),
        (1, "closed: [S1]", "closes from the start"),
        (1, "park: {0: S2}", "stands on S1 at the start"),
    ],
)
def test_standing_blocks_must_fit(tmp_path, count, overrides, expected):
    assert expected in the_problem(tmp_path, blocks=table(*["|08:00"] * count), overrides=overrides)


class _Anywhere(dict):
    def __missing__(self, key):
        return self["file"]


def refused(case):
    report = Report()
    spots = _Anywhere({("park", name): report.file("") for name in case.pins.park})
    spots["file"] = report.file("")
    check_pins(case, dict.fromkeys(case.by_name, spots["file"]), spots, (), freeze=False)
    return bool(report.errors)


def random_pins(rng, case):
    places = [*case.depot.tracks] * 3 + [*case.depot.platforms]
    timed = [block for block in case.blocks if block.end - block.start > 1]
    return replace(
        case.pins,
        park={block.name: rng.choice(places) for block in case.blocks if rng.random() < 0.5},
        stay_on_platform=tuple(block.name for block in case.blocks if rng.random() < 0.05),
        moves=tuple(
            PinnedMove(b.name, rng.randrange(b.start + 1, b.end), rng.choice([None, *places]))
            for b in timed
            if rng.random() < 0.2
        ),
    )


def test_only_pins_that_no_plan_keeps_are_refused():
    among = ["ties", "types", "closures", "nights", "two_ends", "matching", "windows"]
    verdicts = []
    for seed in range(400):
        rng = Random(seed)
        case = random_case(seed, some_features(seed, among), blocks=3, automatic=seed % 3 == 0)
        case = replace(case, pins=random_pins(rng, case))
        verdicts.append(refused(case))
        assert not verdicts[-1] or next(oracle.valid_plans(case), None) is None, seed
    assert 50 < sum(verdicts) < 350


def test_pins_taken_from_a_valid_plan_pass():
    among = ["ties", "open_ends", "closures", "nights", "two_ends", "matching", "windows"]
    for seed in range(100):
        assert not refused(random_case(seed, {"pins", *some_features(seed, among)}, 3)), seed


@pytest.mark.parametrize("name", EXPECTED)
def test_a_printed_plan_reads_back_as_pins(tmp_path, name):
    case = thesis_case(name)
    plan = published_plan(case)
    keys = case.pins.other_keys | {"automatic": False} | decision_keys(case, plan, tracks=True)
    depot, blocks = ROOT / "inputs" / name.split("/")[0] / "depot.yaml", ROOT / f"inputs/{name}.csv"
    pins = read(tmp_path, depot=depot, blocks=blocks, overrides=to_yaml(keys)).pins
    assert {(m.block, m.time, m.to) for m in pins.moves} == {
        (m.block, m.time, m.target) for m in plan.moves()
    }
    assert {*pins.park, *pins.stay_on_platform} == plan.routes().keys()
    assert (len(case.blocks), case.warnings) == (int(EXPECTED[name]["blocks"]), ())


def test_other_keys_read_back_as_they_were_typed(tmp_path):
    overrides = "time_limit: 2.5\nlocked: [010]\nnight_window: {to: 12:30}\nclosed: S3\nseed: 7"
    blocks = BLOCKS.replace("a,X", "010,X")
    case = read(tmp_path, blocks=blocks, overrides=overrides)
    assert read(tmp_path, blocks=blocks, overrides=to_yaml(case.pins.other_keys)) == case


@pytest.mark.parametrize(
    ("times", "start", "end", "hours"),
    [
        ("22:00|30:00", "01:00", "03:00", [(3, 5)]),
        ("22:00|30:00", "13:00", "23:00", [(-9, 1)]),
        ("22:00|30:00", "05:00", "23:00", [(-17, 1), (7, 25)]),
        ("22:00|30:00", "31:00", "33:00", [(9, 11)]),
        ("22:00|54:00", "23:00", "01:00", [(1, 3)]),
        ("22:00|", "01:00", "03:00", [(3, 5)]),
        ("2027-03-01 22:00|2027-03-02 06:00", "09:00", "23:00", [(-13, 1)]),
        ("Mo 22:00|Fr 06:00", "Su 22:00", "Tu 22:00", [(-24, 24)]),
    ],
)
def test_a_closure_with_no_date_is_the_one_that_meets_the_timetable(
    tmp_path, times, start, end, hours
):
    closed = f"closed: [{{track: S1, from: {start}, to: {end}}}]"
    case = read(tmp_path, blocks=table(times), overrides=closed)
    arrival = case.blocks[0].start
    assert [((c.start - arrival) / 60, (c.end - arrival) / 60) for c in case.pins.closed] == hours


def test_a_pinned_time_of_day_is_the_one_in_the_blocks_stay(tmp_path):
    blocks, moves = table("06:00|12:00", "22:00|33:00"), "moves: [{block: 1, at: 07:00}]"
    assert read(tmp_path, blocks=blocks, overrides=moves).pins.moves[0].time == 31 * 60


def test_a_closures_time_may_stand_on_a_line_of_its_own(tmp_path):
    keys = "closed:\n- track: S1\n  from: |\n    2027-03-15 08:00\n"
    (closure,) = read(tmp_path, overrides=keys).pins.closed
    assert closure.start == minute("2027-03-15 08:00")

"""Periods that `carry_from` joins are one railway."""

import pytest

from benchmarks.chained import Railway, joined, plan_in_turn, read_period
from shuntplan import _planner as planner
from shuntplan._formats.chain.neighbours import neighbour_files
from shuntplan._solving.seam import last_lull
from shuntplan.check import check_plan
from shuntplan.model.problems import InputError

PARKING = """\
platforms: {G: {capacity: 0}}
tracks:
  1: {capacity: 100, platforms: [G]}
  2: {capacity: 100, platforms: [G], penalty: 5}
"""
SHUNTING = """\
platforms: {G: {capacity: 0, length: 200, line: A}}
tracks:
  1: {capacity: 100}
  2: {capacity: 100, penalty: 5}
  W: {capacity: 100, parking: false}
layout: {S: {A: [G.B], B: [1.A, 2.A, W.A]}}
types: {X: {change_ends: 120}}
facilities: {washer: {tracks: [W], tasks: [wash], open: "06:00-22:00"}}
"""
HEADER = "block,type,size,arrival_time,arrival_platform,departure_time,departure_platform,tasks"
either_depot = pytest.mark.parametrize("depot", [PARKING, SHUNTING], ids=["parking", "shunting"])


class Folder:
    def __init__(self, root, depot):
        self.root = root
        self.write("inputs/Y/depot.yaml", depot)
        self.write("config/config.yaml", "time_limit: 2\n")

    def write(self, name, text):
        (self.root / name).parent.mkdir(parents=True, exist_ok=True)
        (self.root / name).write_text(text)

    def period(self, name, *rows, keys=""):
        """A row is `block|arrival|departure|tasks`. A time that starts with a day is in March."""

        def event(time):
            return f"{'2027-03-' * time[:1].isdigit()}{time},G" if time else ","

        cells = ([*row.split("|"), ""] for row in rows)
        lines = (f"{c[0]},X,50,{event(c[1])},{event(c[2])},{c[3]}" for c in cells)
        self.write(f"inputs/Y/{name}.csv", "\n".join([HEADER, *lines, ""]))
        self.keys(name, keys)

    def keys(self, name, keys):
        self.write(f"config/overrides/Y/{name}.yaml", keys + "\n")

    def accept(self, name):
        return plan_in_turn(self.root, [name])[0]

    def read(self, name):
        return read_period(self.root, name)

    def refusal(self, name):
        with pytest.raises(InputError) as raised:
            self.read(name)
        (problem,) = raised.value.problems
        return f"{problem.code} {problem}"


def stock(case):
    return {
        b.name: (b.start_track, case.clock.text(b.end)[8:]) for b in case.blocks if not b.arrival
    }


@pytest.mark.parametrize("has_layout", [False, True])
def test_the_plans_of_a_chain_are_one_valid_plan(tmp_path, has_layout):
    railway = Railway(units=6, periods=3, days=1, has_layout=has_layout, time_limit=1)
    planned = plan_in_turn(tmp_path, railway.write(tmp_path))
    whole = read_period(tmp_path / "one", *railway.write(tmp_path / "one", as_one=True))
    plan = joined(whole, planned)
    assert (plan.unparked, plan.undone) == ((), ())
    assert [p for p in check_plan(whole, plan) if p.severity == "error"] == []


@either_depot
def test_the_last_night_is_parked_for_the_next_morning(tmp_path, depot):
    folder = Folder(tmp_path, depot)
    folder.period("w1", "a|07 20:00|", "b|07 21:00|")
    folder.period("w2", "a||08 05:00", "b||08 05:10", keys="carry_from: w1")
    case, plan = folder.accept("w1")
    assert {stay.place for stay in plan.stays} == {"1", "2"}
    assert planner.plan(folder.read("w1")).solution.plan == plan
    assert case.clock.text(case.horizon[1] // 60) == "2027-03-08 04:00"


@either_depot
def test_the_later_period_works_from_the_seam_and_the_accepted_plan_stays(tmp_path, depot):
    folder = Folder(tmp_path, depot)
    folder.period("w1", "a|07 20:00|", "b|07 21:00|")
    _, blind = folder.accept("w1")
    folder.period("w2", "a||08 05:00", "b||08 05:10", keys="carry_from: w1")
    case, plan = folder.accept("w2")
    assert [stay.place for stay in blind.stays] == ["1", "1"]
    assert planner.plan(folder.read("w1")).solution.plan == blind
    assert case.clock.text(case.horizon[0] // 60).startswith("2027-03-07 21:")
    assert plan.unparked == ()


@either_depot
def test_a_block_that_departs_late_is_carried_with_its_departure(tmp_path, depot):
    folder = Folder(tmp_path, depot)
    folder.period("w1", "gone|01 20:00|02 05:00", "a|01 22:00|03 06:00", keys="park: {a: 2}")
    folder.accept("w1")
    folder.period("w2", "b|02 22:00|03 07:00", keys="carry_from: w1")
    assert stock(folder.read("w2")) == {"a": ("2", "03 06:00")}
    assert [warning.code for warning in folder.read("w1").warnings] == ["periods-overlap"]


@either_depot
def test_an_arrival_after_the_seam_passes_to_the_later_period(tmp_path, depot):
    folder = Folder(tmp_path, depot)
    folder.period("w1", "a|07 22:00|", "b|08 00:30|")
    folder.period("w2", "c|08 00:10|08 07:00", "a||08 06:00", "b||08 05:00", keys="carry_from: w1")
    folder.accept("w1")
    case, plan = folder.accept("w2")
    assert case.clock.text(case.by_name["b"].start) == "2027-03-08 00:30"
    assert (list(stock(case)), plan.unparked) == (["a"], ())


def test_work_that_runs_past_the_seam_is_handed_over(tmp_path):
    folder = Folder(tmp_path, SHUNTING)
    folder.period("w1", "a|07 23:00||wash 15")
    assert folder.accept("w1")[1].undone == ()
    folder.period("w2", "a||08 05:00", keys="carry_from: w1")
    earlier, later = planner.plan(folder.read("w1")).solution.plan, folder.read("w2")
    assert [task.name for task in later.by_name["a"].tasks] == ["wash"]
    assert max(action.end for action in earlier.actions) == later.horizon[0]
    assert later.by_name["a"].start_track == earlier.stays[-1].place


def test_a_block_faces_as_it_was_left_also_a_period_later(tmp_path):
    folder = Folder(tmp_path, SHUNTING)
    folder.period("w1", "a|01 22:00|", keys="park: {a: 2}")
    folder.accept("w1")
    folder.period("w2", "b|02 22:00|03 06:00", keys="carry_from: w1")
    folder.accept("w2")
    folder.period("w3", "a||04 06:00", keys="carry_from: w2")
    case, plan = folder.accept("w3")
    assert case.carried.standing["a"].facing == "B"
    assert [action.kind for action in plan.actions] == ["reverse", "move", "depart"]


@either_depot
@pytest.mark.parametrize(
    ("rows", "keys", "expected"),
    [
        (["a|07 21:00|"], "actual: {a: 2}", "2"),
        (["a|07 21:00|"], "closed: [1]", "closed"),
        (["a|07 21:30|"], "", "Block a has changed."),
        (["a|07 21:00|", "b|07 22:00|"], "", "Block b is new."),
        (["a|07 25:61|"], "", "cannot be read"),
    ],
)
def test_a_plan_that_its_files_contradict_is_not_carried(tmp_path, depot, rows, keys, expected):
    folder = Folder(tmp_path, depot)
    folder.period("w1", "a|07 21:00|")
    folder.accept("w1")
    folder.period("w2", "a||08 05:00", keys="carry_from: w1")
    folder.period("w1", *rows, keys=keys)
    code, _, message = folder.refusal("w2").partition(" ")
    assert (code, expected in message.partition("own files.")[2]) == ("carry-stale", True)
    folder.keys("w1", f"{keys}\nfinished: true")
    assert stock(folder.read("w2")) == {"a": ("1", "08 05:00")}


@either_depot
def test_a_track_that_is_gone_needs_a_word_only_for_what_stands_on_it(tmp_path, depot):
    folder = Folder(tmp_path, depot)
    folder.period("w1", "a|07 21:00|", "b|07 10:00|07 12:00", keys="park: {a: 2, b: 1}")
    folder.accept("w1")
    folder.keys("w1", "finished: true")
    folder.period("w2", "a||08 05:00", keys="carry_from: w1")
    folder.write("inputs/Y/depot.yaml", depot.replace("  1:", "  3:").replace("1.A", "3.A"))
    assert stock(folder.read("w2")) == {"a": ("2", "08 05:00")}
    folder.write("inputs/Y/depot.yaml", depot.replace("  2:", "  3:").replace("2.A", "3.A"))
    assert "standing: {a: TRACK}" in folder.refusal("w2")
    folder.keys("w2", "carry_from: w1\nstanding: {a: 3}")
    assert stock(folder.read("w2")) == {"a": ("3", "08 05:00")}


def test_a_block_that_was_left_unparked_must_be_placed(tmp_path):
    folder = Folder(tmp_path, PARKING)
    folder.period("w1", "a|07 21:00|", keys="closed: [1, 2]")
    folder.accept("w1")
    folder.period("w2", "b|08 21:00|", keys="carry_from: w1")
    assert folder.refusal("w2").startswith("carry-unparked")
    folder.keys("w2", "carry_from: w1\nstanding: {a: 2}")
    assert stock(folder.read("w2")) == {"a": ("2", "")}


def test_nothing_is_carried_from_a_later_period_or_one_without_a_plan(tmp_path):
    folder = Folder(tmp_path, PARKING)
    folder.period("w1", "a|01 21:00|", keys="carry_from: w2")
    folder.period("w2", "b|08 21:00|")
    assert folder.refusal("w1").startswith("carry-no-plan")
    assert folder.accept("w2")[0].ahead is None
    assert folder.refusal("w1").startswith("carry-from-later")


def test_a_fault_in_the_next_table_does_not_fail_this_period(tmp_path):
    folder = Folder(tmp_path, PARKING)
    folder.period("w1", "a|01 21:00|")
    folder.period("w2", "a||08 25:61", keys="carry_from: w1")
    assert folder.read("w1").ahead is None


def test_weeks_without_dates_follow_each_other(tmp_path):
    folder = Folder(tmp_path, SHUNTING)
    folder.period("w1", "a|Su 20:00|", "b|Su 21:00|")
    folder.period("w2", "a||Mo 05:00", "b||Mo 05:10", keys="carry_from: w1")
    assert {stay.place for stay in folder.accept("w1")[1].stays} == {"1", "2"}
    case, plan = folder.accept("w2")
    assert 3600 <= case.by_name["a"].departure.at - case.horizon[0] < 8 * 3600
    assert folder.read("w2").accepted.plan == plan


def test_the_seam_is_in_true_time_when_the_clocks_change(tmp_path):
    folder = Folder(tmp_path, PARKING)
    folder.write("config/config.yaml", "time_zone: Europe/Copenhagen\n")
    folder.period("w1", "a|27 22:00|", "b|28 12:00|29 23:00")
    folder.accept("w1")
    folder.period("w2", "a||29 05:00", keys="carry_from: w1")
    case = folder.read("w2")
    assert case.clock.text(case.horizon[0] // 60) == "2027-03-28 12:00"
    assert stock(case)["b"][1] == "29 23:00"


def test_a_case_names_the_files_of_its_neighbours(tmp_path):
    folder = Folder(tmp_path, PARKING)
    for n in (1, 2, 3):
        folder.period(f"w{n}", f"b{n}|0{n} 21:00|", keys=f"carry_from: w{n - 1}" * (n > 1))

    def files():
        own = tmp_path / "config/overrides/Y/w2.yaml"
        found = neighbour_files(tmp_path / "inputs/Y/depot.yaml", "w2", None, own, True)
        return sorted(f"{path.parts[-3]}/{path.name}" for path in found.values())

    of_w3 = ["inputs/w3.csv", "overrides/w3.yaml"]
    assert files() == sorted(["accepted/w1.yaml", "inputs/w1.csv", "overrides/w1.yaml", *of_w3])
    folder.keys("w1", "finished: true")
    assert files() == ["accepted/w1.yaml", *of_w3]


@pytest.mark.parametrize(
    ("limit", "lull"), [(4, None), (8, 8), (9, 9), (19, 9), (25, 9), (30, 30), (99, 30)]
)
def test_the_seam_is_the_start_of_the_last_lull(limit, lull):
    assert last_lull([(0, 5), (3, 8), (8, 9), (20, 30), (22, 24)], limit) == lull


@either_depot
def test_a_unit_that_missed_its_departure_stays_unless_it_arrives_again(tmp_path, depot):
    folder = Folder(tmp_path, depot)
    keys = "standing: {a: 1, b: 1}\nimmobile: [b]"
    folder.period("w1", "a||07 05:00", "b||07 22:00", keys=keys)
    assert folder.accept("w1")[1].unparked == ("a",)
    folder.period("w2", "a||08 06:00", keys="carry_from: w1")
    assert list(stock(folder.read("w2"))) == ["a"]
    folder.period("w2", "a|08 20:00|", keys="carry_from: w1")
    assert stock(folder.read("w2")) == {}


@either_depot
def test_the_last_night_keeps_off_a_track_that_the_next_period_closes(tmp_path, depot):
    folder = Folder(tmp_path, depot)
    folder.period("w1", "a|07 20:00|")
    folder.period("w2", "a||08 05:00", keys="carry_from: w1\nclosed: [1]")
    assert folder.accept("w1")[1].stays[-1].place == "2"
    assert folder.accept("w2")[1].unparked == ()


def test_closures_and_passing_trains_hold_on_both_sides_of_the_seam(tmp_path):
    folder = Folder(tmp_path, SHUNTING)
    folder.period("w1", "a|07 20:00|", keys="closed: [W, {track: 2, to: 2027-03-08 09:00}]")
    folder.write("inputs/Y/w1.passing.csv", "train,from,to,uses\nsun,23:00,23:05,S\n")
    folder.period("w2", "a||08 05:00", keys="carry_from: w1")
    folder.write("inputs/Y/w2.passing.csv", "train,from,to,uses\nmon,01:00,01:05,S\n")
    earlier, later = folder.accept("w1")[0], folder.read("w2")
    for case in (earlier, later):
        passing = [(t.train, case.clock.text(t.start // 60)[8:]) for t in case.passing]
        assert passing == [("sun", "07 23:00"), ("mon", "08 01:00")]
    closed = [(c.place, later.clock.text(c.end)[8:]) for c in later.pins.closed]
    assert closed == [("W", "08 03:59"), ("2", "08 09:00")]


def test_carried_blocks_come_in_the_depots_order_in_every_process(tmp_path):
    tracks = "\n".join(f"  {n}: {{capacity: 50}}" for n in range(1, 7))
    links = ", ".join(f"{n}.A" for n in range(1, 7))
    platform = SHUNTING.splitlines()[0]
    folder = Folder(
        tmp_path, f"{platform}\ntracks:\n{tracks}\nlayout: {{S: {{A: G.B, B: [{links}]}}}}"
    )
    folder.period("w1", *(f"u{n}|07 1{n}:00|" for n in range(6)))
    folder.accept("w1")
    folder.period("w2", "u0||08 05:00", keys="carry_from: w1")
    assert [block.start_track for block in folder.read("w2").blocks] == list("123456")


def test_a_unit_that_failed_in_the_washer_is_carried_there(tmp_path):
    folder = Folder(tmp_path, SHUNTING)
    folder.period("w1", "a|01 10:00||wash 20")
    case, plan = folder.accept("w1")
    wash = next(action for action in plan.actions if action.kind == "task")
    folder.keys("w1", f"failed: {{a: {case.clock.text(wash.start // 60 + 5)}}}")
    folder.accept("w1")
    folder.period("w2", "a||08 06:00", keys="carry_from: w1")
    later, plan = folder.accept("w2")
    assert (stock(later), plan.unparked) == ({"a": ("W", "08 06:00")}, ())


def test_a_period_whose_name_no_file_can_have_is_not_accepted(tmp_path):
    folder = Folder(tmp_path, PARKING)
    folder.period("w2", "a|08 05:00|", keys=f"carry_from: {'w' * 300}")
    assert "carry-no-plan" in folder.refusal("w2")
    overrides = tmp_path / "config/overrides/Y/w2.yaml"
    files = neighbour_files(tmp_path / "inputs/Y/depot.yaml", "w2", None, overrides, True)
    assert list(files) == ["carried"]

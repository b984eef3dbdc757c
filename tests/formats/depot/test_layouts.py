"""depot.yaml with a layout, and actions.csv."""

from dataclasses import replace

import pytest

from shuntplan._formats.actions import read_actions, write_actions
from shuntplan._formats.replayed import replay_file
from shuntplan.model.layout import Crew, Hours
from shuntplan.model.problems import InputError
from tests.formats import files
from tests.formats.files import the_problem, warnings
from tests.formats.small_yard import BLOCKS, DEPOT, PLAN, actions, edited, night


def test_ends_and_platforms_follow_from_the_layout(tmp_path):
    depot = night(tmp_path).depot
    assert {name: track.ends for name, track in depot.tracks.items()} == {"1": 2, "2": 2, "W": 1}
    assert {track.platforms for track in depot.tracks.values()} == {("G", "H")}
    assert depot.layout.facilities["cleaning"].open == (Hours(20 * 3600, 5 * 3600),)
    assert [s.name for s in depot.layout.sections.values() if s.parking] == ["1", "2"]


def test_what_may_be_left_out(tmp_path):
    short = ("capacity: 0, length: 255, line: A => length: 255", "timing: => #", "crew: => #")
    case = night(tmp_path, depot=edited(DEPOT, *short, "G.B => g.b"))
    assert case.depot == night(tmp_path).depot
    assert case.depot.layout.crew == Crew(1)


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ("B: [W.A]} => B: [W.A, S1]}", "one-sided-link"),
        ("B: [W.A]} => B: [W.A, 1.A]}", "end-twice"),
        ("B: [W.A]} => B: [W.A, 1.B]}", "link-twice"),
        ("B: [W.A]} => B: [W.A, S2]}", "link-to-itself"),
        ("B: [W.A]} => B: [W]}", "Write W.A or W.B"),
        ("B: [W.A]} => B: [W.C]}", "unknown-link"),
        ("B: [W.A]} => B: []}", "empty-side"),
        (", B: [W.A]} => }", "'B' is missing"),
        ("B: [W.A]} => B: [W.A], crossing: true}", "uneven-crossing"),
        ("S2: => W:", "both a junction and a place"),
        ("S2: => S>2:", "holds + or >"),
        ("layout:\n => layout:\n  S3: {A: [3.A], B: [3.B]}\n", "'3.A' is no junction or end"),
        ("layout: =>   \n  3: {capacity: 9}\nlayout:", "No route leads from a platform to track 3"),
        ("G.B, H.B => G.B", "No route leads from platform H"),
        ("H: {capacity: 0, length: 255, => H: {capacity: 0,", "'length' is missing"),
        ("line: A}\ntracks => line: C}\ntracks", "bad-end"),
        ("parking: false => platforms: [G]", "The layout joins W to G, H"),
        ("capacity: 300 => capacity: 300, ends: 1", "The layout gives 1 two ends"),
        ("parking: false => through: true", "not-with-layout"),
        ("tracks: [W] => tracks: [V]", "unknown-place"),
        ("tasks: [wash] => tasks: [rinse]", "No facility offers the task 'wash'"),
        ("20:00-05:00 => 20:00", "bad-hours"),
        ("at_once: 2 => at_once: 0", "bad-number"),
        ("switch: 30 => switch: -1", "bad-number"),
        ("drivers: 1 => drivers: 65", "from 1 to 64"),
        ("drivers: 1 => drivers: 2, shifts: {late: 15:00-23:00}", "drivers-and-shifts"),
    ],
)
def test_a_bad_layout_gives_one_message(tmp_path, change, expected):
    found = files.problems(tmp_path, depot=edited(DEPOT, change), blocks=BLOCKS)
    assert expected in f"{found[0].code} {found[0]}"
    assert len(found) == 1 + ("3.A" in change)


@pytest.mark.parametrize(
    ("after", "entry", "count", "expected"),
    [
        ("tracks:\n", "T{}: {{capacity: 1}}", 246, "limit of 250"),
        ("layout:\n", "J{}: {{A: [], B: []}}", 1999, "limit of 2,000"),
        ("facilities:\n", "F{}: {{tracks: [1], tasks: [x]}}", 63, "limit of 64"),
    ],
)
def test_limits(tmp_path, after, entry, count, expected):
    more = "".join(f"  {entry.format(n)}\n" for n in range(count))
    found = files.problems(tmp_path, depot=DEPOT.replace(after, after + more), blocks=BLOCKS)
    assert expected in found[0].message


def test_what_the_layout_decides_is_only_compared(tmp_path):
    depot = edited(DEPOT, "parking: false => parking: false, ends: 2")
    assert warnings(night(tmp_path, depot=depot)) == ["follows-from-layout"]


@pytest.mark.parametrize(
    "key", ["tracks: => crew: {drivers: 1}\ntracks:", "types: [Y] => parking: no"]
)
def test_a_key_of_a_layout_is_refused_without_one(tmp_path, key):
    assert the_problem(tmp_path, depot=edited(files.DEPOT, key)).startswith("needs-layout")


def test_actions_read_back_and_stay_text(tmp_path):
    case = night(tmp_path)
    plan = tuple(replace(action, driver="=1+1") for action in actions(tmp_path, case))
    write_actions(tmp_path / "out.csv", case, plan)
    assert read_actions(case, tmp_path / "out.csv") == plan
    assert ",=" not in (tmp_path / "out.csv").read_text()


def test_every_unreadable_cell_of_a_plan_is_named(tmp_path):
    plan = edited(PLAN, "split => splat", "05:03:00 => 05:63:00", "arrive,a+b => arrive,a++b")
    with pytest.raises(InputError) as refusal:
        actions(tmp_path, night(tmp_path), plan)
    found = [problem.where for problem in refusal.value.problems]
    assert found == ["row 2, blocks", "row 4, action", "row 11, end"]


def test_a_plan_of_the_other_kind_is_called_that(tmp_path):
    case = night(tmp_path)
    actions(tmp_path, case)
    (tmp_path / "stays.csv").write_text("block,place,from,to\na,,,\nb,,,\n")
    with pytest.raises(InputError, match="These are stays"):
        replay_file(case, tmp_path / "stays.csv")
    with pytest.raises(InputError, match="These are actions"):
        replay_file(files.read(tmp_path), tmp_path / "actions.csv")

"""Accepted shunting plans, and how any accepted plan serves a later night."""

import re
from dataclasses import replace

import pytest

from shuntplan._formats.accepted.stored import store_accepted
from shuntplan._formats.case import read_case
from shuntplan._shunting.rules.plans import plan_from_actions
from shuntplan.model.clock import DAY, FOREVER
from shuntplan.model.plan import Plan, Stay
from tests.formats import files
from tests.formats.files import FORMAT_1, read, table, the_problem, warnings, write
from tests.formats.small_yard import (
    BLOCKS,
    DEPOT,
    PLAN,
    accept,
    actions,
    broken_rules,
    edited,
    night,
)

FORMAT_2 = FORMAT_1.with_name("accepted-format-2.yaml")
FROZEN = "freeze_until: 2027-03-15 21:10\n"


def later(blocks, days=1):
    return re.sub(r"(?<=2027-03-)\d\d", lambda day: str(int(day[0]) + days), blocks)


def test_a_file_of_format_2_opens(tmp_path):
    case = night(tmp_path, accepted=FORMAT_2)
    assert case.accepted.blocks == case.blocks
    assert case.accepted.plan == plan_from_actions(case, actions(tmp_path, case))


def test_the_file_keeps_seconds_ends_and_what_is_undone(tmp_path):
    blocks = edited(BLOCKS, "20:00, => 19:59:45,", "wash 20 => wash 19.5")
    blocks += "c,X,50,,,7,,,,,wash 5,2,1\nd,X,50,,,7,,,,,,2,\n"
    plan = "19:59:45,19:59:45,arrive,a+b,G,,,,,10"
    case = night(tmp_path, blocks=blocks)
    made = replace(plan_from_actions(case, ()), actions=actions(tmp_path, case, plan))
    store_accepted(case, made, tmp_path / "accepted.yaml")
    accepted = night(tmp_path, blocks=blocks, accepted=tmp_path / "accepted.yaml").accepted
    assert (accepted.blocks, accepted.plan, len(made.undone)) == (case.blocks, made, 2)


def test_a_lost_line_of_format_2_is_reported(tmp_path):
    lines = FORMAT_2.read_text(encoding="utf-8").splitlines(keepends=True)
    for n in (n for n, line in enumerate(lines) if line.startswith(("  2027", "rows", "  start"))):
        (tmp_path / "old.yaml").write_text("".join(lines[:n] + lines[n + 1 :]))
        message = the_problem(tmp_path, depot=DEPOT, blocks=BLOCKS, accepted=tmp_path / "old.yaml")
        assert message.startswith("accepted-damaged")


def test_a_plan_from_before_the_layout_does_not_steer(tmp_path):
    case = night(tmp_path, accepted=FORMAT_1)
    assert (case.accepted, warnings(case)) == (None, ["accepted-other-period"])


@pytest.mark.parametrize(
    ("changes", "codes"),
    [
        (["05:00:00,05:03:00 => 04:00:00,04:03:00"], []),
        (["21:28:00 => 21:29:00", "21:25:30 => 21:26:30", "21:22:30 => 21:23:30"], []),
        (["20:20:00 => 20:21:00"], ["freeze-dropped"]),
        (["20:05:00,20:20:00 => 20:06:00,20:21:00"], ["freeze-dropped", "freeze-added"]),
    ],
    ids=["later", "still running", "longer", "retimed"],
)
def test_a_freeze_keeps_the_actions_that_have_begun(tmp_path, changes, codes):
    plan = edited(PLAN, *changes)
    assert broken_rules(tmp_path, plan, overrides=FROZEN, accepted=FORMAT_2) == codes


@pytest.mark.parametrize(
    "pins",
    [
        "closed: [{track: W, from: 21:10}, {junction: S2, from: 21:03}]",
        "park: {a: 1}\nactual: {b: 1}",
        "moves: [{block: a, at: 21:00, to: W}, {block: b, at: 23:00, to: 2}]",
        "tasks: [{block: a, task: wash, at: 21:02}]",
    ],
)
def test_pins_that_agree_with_the_frozen_actions_pass(tmp_path, pins):
    case = night(tmp_path, overrides=FROZEN + pins, accepted=FORMAT_2)
    assert (len(case.frozen_actions), warnings(case)) == (7, [])


@pytest.mark.parametrize(
    ("pins", "expected"),
    [
        ("closed: [{junction: S2, to: 21:01}]", "uses S2, which is closed"),
        ("park: {a: 2}", "pinned to 2, but goes first to 1"),
        ("moves: [{block: b, at: 21:00}]", "but does not"),
        ("tasks: [{block: a, task: clean, skip: true}]", "pinned to be left out"),
        ("open: {cleaning: 20:05-05:00}", "not within the hours"),
    ],
)
def test_the_frozen_actions_cannot_be_changed(tmp_path, pins, expected):
    given = {"depot": DEPOT, "blocks": BLOCKS, "overrides": FROZEN + pins, "accepted": FORMAT_2}
    assert expected in the_problem(tmp_path, **given)


@pytest.mark.parametrize(
    ("blocks", "pins", "thawed"),
    [
        (BLOCKS, "actual: {b: 2}", ("a", "b")),
        (edited(BLOCKS, "20:00 => 20:04"), "", ()),
        (edited(BLOCKS, "06:30 => 06:40"), "", ()),
        (BLOCKS + "c,X,50,2027-03-15 20:30,H,11,,,,,,,\n", "", ("c",)),
        (BLOCKS[: BLOCKS.index("b,X")], "", ()),
    ],
    ids=["went elsewhere", "came late", "leaves later", "new", "gone"],
)
def test_a_block_whose_past_has_changed_is_not_frozen(tmp_path, blocks, pins, thawed):
    case = night(tmp_path, blocks=blocks, overrides=FROZEN + pins, accepted=FORMAT_2)
    assert case.pins.thawed == thawed
    assert ("freeze-thawed" in warnings(case)) == bool(thawed)


@pytest.mark.parametrize("days", [1, 7])
def test_the_actions_are_shifted_to_a_later_night(tmp_path, days):
    then = night(tmp_path, accepted=FORMAT_2).accepted.plan.actions
    accepted = night(tmp_path, blocks=later(BLOCKS, days), accepted=FORMAT_2).accepted
    assert (accepted.shift, accepted.names) == (days * DAY, {"a": "a", "b": "b"})
    assert [a.start - 60 * accepted.shift for a in accepted.plan.actions] == [a.start for a in then]


def test_other_units_may_run_the_same_trains_on_a_later_night(tmp_path):
    blocks = edited(later(files.BLOCKS), "a,X => z,X", "b,X => a,X", "01:00 => 01:07")
    case = read(tmp_path, blocks=blocks, overrides="park: {a: S2}", accepted=FORMAT_1)
    assert case.accepted.names == {"z": "a", "a": "b", "c": "c", "d": "d", "e": "e"}
    assert (case.accepted.shift, warnings(case)) == (DAY, [])


def test_a_later_night_of_another_pattern_is_planned_afresh(tmp_path):
    blocks = table("2027-03-20 13:00|2027-03-20 19:00", "2027-03-20 14:00|2027-03-20 21:00")
    assert read(tmp_path, blocks=blocks, accepted=FORMAT_1).accepted is None


@pytest.mark.parametrize(
    ("then", "today", "days", "names"),
    [
        (["Mo 22:00|Tu 05:00"], ["Tu 22:00|We 05:00"], 1, {"0": "0"}),
        (["Su 22:00|Mo 05:00"], ["Mo 22:00|Tu 05:00"], 1, {"0": "0"}),
        (
            ["Mo 22:00|Tu 05:00", "Tu 22:00|We 05:00"],
            ["Tu 22:00|We 05:00", "We 22:00|Th 05:00"],
            0,
            {"0": "1"},
        ),
        (["|Tu 05:00", "Tu 22:00|"], ["|We 05:00", "We 22:00|"], 1, {"0": "0", "1": "1"}),
    ],
    ids=["next day", "next week", "rolled on", "standing"],
)
def test_a_weekly_pattern_is_shifted_unless_it_has_rolled_on(tmp_path, then, today, days, names):
    case = read(tmp_path, blocks=table(*then))
    store_accepted(case, Plan((), tuple(case.by_name)), tmp_path / "old.yaml")
    accepted = read(tmp_path, blocks=table(*today), accepted=tmp_path / "old.yaml").accepted
    assert (accepted.shift, accepted.names) == (days * DAY, names)


def carried(tmp_path, accepted, **texts):
    given = write(tmp_path, overrides=f"carry_from: {accepted.stem}", **texts)
    return [b for b in read_case(**given, accepted_folder=tmp_path).blocks if not b.arrival]


def test_parked_blocks_are_carried_deepest_first(tmp_path):
    depot = files.DEPOT.replace("S1: {capacity: 8,", "S1: {ends: 2, capacity: 12,")
    case = read(tmp_path, depot=depot, blocks=table("|Mo 09:00", "Mo 10:00|", "Mo 11:00|"))
    stays = tuple(
        Stay(name, "S1", case.by_name[name].start, FOREVER, end) for name, end in ("1A", "2B")
    )
    store_accepted(case, Plan(stays, ("0",)), tmp_path / "old.yaml")
    blocks = table("Tu 10:00|").replace("\n0,", "\nnew,")
    standing = carried(tmp_path, tmp_path / "old.yaml", depot=depot, blocks=blocks)
    assert [(block.name, block.departure) for block in standing] == [(n, None) for n in "201"]


def test_a_consist_is_carried_coupled_with_its_open_tasks(tmp_path):
    blocks = edited(BLOCKS, "2027-03-16 06:30,G,21,1 => ,,,", "2027-03-16 06:00,G,20,1 => ,,,")
    plan = "".join(PLAN.splitlines(keepends=True)[n] for n in (0, 1, 3))
    accepted = accept(tmp_path, plan, blocks=blocks)
    blocks = edited(later(BLOCKS), "a,X => c,X", "b,X => d,X")
    standing = carried(tmp_path, accepted, depot=DEPOT, blocks=blocks)
    found = [(b.name, b.start_track, [task.name for task in b.tasks]) for b in standing]
    assert found == [("a", "1", ["wash"]), ("b", "1", ["clean"])]
    assert standing[0].start_train == standing[1].start_train != ""

"""The accepted plan: its file, how blocks are recognised, and freezing."""

from dataclasses import replace

import pytest

from shuntplan import _planner as planner
from shuntplan._formats.accepted.recognise import recognise
from shuntplan._formats.accepted.stored import load_accepted, store_accepted
from shuntplan.model.clock import ALWAYS, FOREVER
from shuntplan.model.plan import Plan, Stay
from shuntplan.model.spots import Report
from tests.formats.files import BLOCKS, DEPOT, FORMAT_1, minute, read, table, the_problem, warnings
from tests.support.builders import EXPECTED, block, thesis_case

NOON = minute("2027-03-15 12:00")
WITHOUT_A = BLOCKS.replace("a,X,4,2027-03-15 08:00,P1,2027-03-15 15:00,P1\n", "")
RENAMED = WITHOUT_A.replace("b,X", "a,X").replace("c,X", "b,X")
FROZEN = "freeze_until: 2027-03-15 13:00\n"


def plan_for(case):
    """The first block moves from S1 to S2 at noon, and the last is unparked."""
    first, *others, last = case.blocks
    stays = [Stay(first.name, "S1", first.start, NOON), Stay(first.name, "S2", NOON, first.end)]
    return Plan((*stays, *(Stay(b.name, "S1", b.start, b.end) for b in others)), (last.name,))


def accept(folder, **files):
    case = read(folder, **files)
    store_accepted(case, plan_for(case), folder / "accepted.yaml")
    return folder / "accepted.yaml"


@pytest.mark.parametrize(
    ("times", "config"),
    [
        (("2027-03-15 08:00", "2027-03-16 09:00"), ""),
        (("Sa 08:00", "Mo 09:00"), ""),
        (("Mo 08:00", "Mo+1 09:00"), ""),
        (("08:00", "02:00"), "day_starts: 04:00"),
    ],
)
def test_what_is_stored_reads_back(tmp_path, times, config):
    blocks = table(f"|{times[1]}", f"{times[0]}|", "|".join(times))
    files = {"blocks": blocks.replace("\n2,X", '\n"# a: ""b"", ø",X'), "config": config}
    case = read(tmp_path, **files)
    stays = (
        Stay("0", "S1", ALWAYS, FOREVER),
        Stay("1", "S2", case.blocks[1].start, case.blocks[0].end, "A", "B"),
    )
    plan = Plan(stays, ('# a: "b", ø',), {"0": "1", "1": "0"})
    store_accepted(case, plan, tmp_path / "accepted.yaml")
    accepted = read(tmp_path, **files, accepted=tmp_path / "accepted.yaml").accepted
    assert (accepted.blocks, accepted.plan) == (case.blocks, plan)
    assert accepted.names == {name: name for name in case.by_name}


def test_a_file_of_format_1_opens(tmp_path):
    case = read(tmp_path, accepted=FORMAT_1)
    assert (case.accepted.blocks, case.accepted.plan) == (case.blocks, plan_for(case))


def test_a_newer_format_asks_for_an_upgrade(tmp_path):
    (tmp_path / "new.yaml").write_text("format: 4\nanything: else\n")
    assert "Upgrade shuntplan" in the_problem(tmp_path, accepted=tmp_path / "new.yaml")


def test_a_file_cut_short_or_garbled_is_reported(tmp_path):
    text = FORMAT_1.read_text(encoding="utf-8")
    lines = text.splitlines(keepends=True)
    damaged = [text[:end] for end in range(0, len(text) - 1, 13)]
    damaged += [text.replace("12:00", "12:61"), text.replace(",4,", ",x,"), "<<<<<<< HEAD\n" + text]
    damaged += [
        "".join(lines[:n] + lines[n + 1 :])
        for n, line in enumerate(lines)
        if line.startswith(("  a,", "  b,"))
    ]
    for content in damaged:
        (tmp_path / "old.yaml").write_text(content)
        message = the_problem(tmp_path, accepted=tmp_path / "old.yaml", overrides=FROZEN)
        assert message.startswith("accepted-damaged")


def shifted(block, minutes):
    arrival = replace(block.arrival, time=block.start + minutes)
    return replace(
        block, arrival=arrival, departure=replace(block.departure, time=block.end + minutes)
    )


def without_trains(block):
    return replace(
        block,
        arrival=replace(block.arrival, train=""),
        departure=replace(block.departure, train=""),
    )


@pytest.mark.parametrize("name", [name for name in EXPECTED if name.endswith("weekend")])
@pytest.mark.parametrize("trains", [True, False])
def test_blocks_are_recognised_after_a_removal_a_shift_and_renumbering(name, trains):
    then = [b if trains else without_trains(b) for b in thesis_case(name).blocks]
    late = [shifted(block, 3) for block in then]
    assert recognise(late, then) == {block.name: block.name for block in then}
    for gone in range(len(then)):
        kept = then[:gone] + then[gone + 1 :]
        today = [replace(b, name=str(n)) for n, b in enumerate(kept)]
        today[gone - 1] = shifted(today[gone - 1], 3)
        names, by_name = recognise(today, then), {b.name: b for b in then}
        found = [by_name[names[block.name]] for block in today]
        assert [(b.start, b.end) for b in found] == [(b.start, b.end) for b in kept]


def test_a_shift_that_puts_one_block_on_anothers_times_is_no_renumbering():
    times = [(0, 100), (3, 103), (200, 300), (400, 500)]
    then = [block(str(n), *pair) for n, pair in enumerate(times)]
    assert recognise([shifted(b, 3) for b in then], then) == {name: name for name in "0123"}


def test_a_new_block_under_an_old_name_is_new(tmp_path):
    blocks = BLOCKS.replace("08:00,P1,2027-03-15 15:00", "18:00,P1,2027-03-15 22:00")
    assert "a" not in read(tmp_path, blocks=blocks, accepted=FORMAT_1).accepted.names


@pytest.mark.parametrize(
    ("blocks", "pinned", "expected"),
    [
        (WITHOUT_A, "a", "arriving 2027-03-15 08:00, has left the timetable."),
        (RENAMED, "a", "has left the timetable, and a is now the block arriving 2027-03-15 09:00"),
        (RENAMED, "b", "Write a to keep pinning it. If today's block b is meant, delete"),
        (RENAMED, "c", "is now called 'b'"),
    ],
    ids=["left", "left and reused", "renamed and reused", "renamed"],
)
def test_a_pin_never_passes_to_another_block(tmp_path, blocks, pinned, expected):
    overrides = f"park: {{{pinned}: S1}}"
    accepted = accept(tmp_path, overrides=overrides)
    assert expected in the_problem(tmp_path, blocks=blocks, overrides=overrides, accepted=accepted)


@pytest.mark.parametrize("before", ["park: {b: S1, c: S1}", ""])
def test_a_pin_written_for_todays_names_passes_with_a_warning(tmp_path, before):
    accepted = accept(tmp_path, overrides=before)
    case = read(tmp_path, blocks=RENAMED, overrides="park: {a: S1, b: S1}", accepted=accepted)
    assert warnings(case) == ["block-left", "block-renamed"]


def test_an_earlier_period_is_planned_afresh(tmp_path):
    case = read(tmp_path, blocks=BLOCKS.replace("-03-", "-02-"), accepted=FORMAT_1)
    assert (case.accepted, warnings(case)) == (None, ["accepted-other-period"])


def test_a_weekly_pattern_is_recognised_when_its_first_day_goes(tmp_path):
    blocks = table("Su 22:00|Mo 06:00", "Mo 01:00|Mo 05:00")
    store_accepted(read(tmp_path, blocks=blocks), Plan((), ("0", "1")), tmp_path / "old.yaml")
    case = read(tmp_path, blocks=table("Mo 01:00|Mo 05:00"), accepted=tmp_path / "old.yaml")
    assert case.accepted.names == {"0": "1"}


def test_a_place_that_is_gone_is_only_a_warning(tmp_path):
    case = read(tmp_path, depot=DEPOT.replace("S2", "S9"), accepted=FORMAT_1)
    assert warnings(case) == ["accepted-place-gone"]


def test_a_plan_with_an_unparked_block_outlives_a_platforms_name(tmp_path):
    depot, blocks = (text.replace("P2", "P9") for text in (DEPOT, BLOCKS))
    files = {"depot": depot, "blocks": blocks, "config": "time_limit: 0.1", "accepted": FORMAT_1}
    plan = planner.plan(read(tmp_path, **files)).solution.plan
    assert "b" in plan.routes()


@pytest.mark.parametrize(
    "pins",
    [
        "park: {a: S1, c: S2}\nmoves: [{block: a, at: 12:00, to: S2}, {block: b, at: 14:00}]",
        "closed: [{track: S1, from: Mo 14:00}]",
    ],
)
def test_pins_that_agree_with_the_frozen_past_pass(tmp_path, pins):
    assert read(tmp_path, overrides=FROZEN + pins, accepted=FORMAT_1).pins.freeze_until == NOON + 60


def test_early_is_the_accepted_move_or_comes_after_the_freeze(tmp_path):
    overrides = FROZEN + "moves: [{block: a, at: early}, {block: b, at: early}]"
    moves = read(tmp_path, overrides=overrides, accepted=FORMAT_1).pins.moves
    assert [move.time for move in moves] == [NOON, NOON + 60]


@pytest.mark.parametrize(
    ("pins", "depot", "expected"),
    [
        ("park: {a: S2}", DEPOT, "block a went to S1"),
        ("park: {a: S2}", DEPOT, "write it under actual"),
        ("park: {e: S2}", DEPOT, "block e was left unparked"),
        ("moves: [{block: b, at: 11:00}]", DEPOT, "was not moved at 2027-03-15 11:00"),
        ("moves: [{block: a, at: 12:00, to: S1}]", DEPOT, "was moved to S2"),
        ("moves: [{block: e, at: 14:00}]", DEPOT, "block e was left unparked"),
        ("waits: [{block: a, after_arrival: 4}]\narrival_window: 5", DEPOT, "waited 0 and 0"),
        ("", DEPOT.replace("S2: {", "S2: {types: [Y], "), "no longer takes the block"),
        ("closed: [S2]", DEPOT, "closed before the freeze ends"),
        ("", DEPOT.replace("S2", "S9"), "no longer has that place"),
    ],
)
def test_the_frozen_past_cannot_be_changed(tmp_path, pins, depot, expected):
    assert expected in the_problem(
        tmp_path, depot=depot, overrides=FROZEN + pins, accepted=FORMAT_1
    )


def test_a_frozen_exchange_needs_its_whole_round(tmp_path):
    times = [f"2027-03-15 0{n}:00|2027-03-15 1{n}:00" for n in range(3)]
    case, taken = read(tmp_path, blocks=table(*times)), {"0": "1", "1": "2", "2": "0"}
    stays = (
        Stay(b.name, track, b.start, case.by_name[taken[b.name]].end)
        for b, track in zip(case.blocks, ("S1", "S2", "S1"), strict=True)
    )
    store_accepted(case, Plan(tuple(stays), (), taken), accepted := tmp_path / "old.yaml")
    files = {"blocks": table(*times[:2]), "accepted": accepted}
    problem = the_problem(tmp_path, overrides=FROZEN, **files)
    assert "gives block 0 the departure of block 1, in a round" in problem
    case = read(tmp_path, overrides=FROZEN + "departures: {0: 1, 1: 0}", **files)
    assert planner.plan(case).solution.plan.departures == {"0": "1", "1": "0"}


@pytest.mark.parametrize("later", [35, 180])
def test_a_frozen_block_that_is_very_late_is_still_known(tmp_path, later):
    then = read(tmp_path).blocks
    today = [shifted(then[0], later), *then[1:]]
    assert recognise(today, then) == {block.name: block.name for block in then}


def test_units_are_known_after_a_swap():
    def visit(name, arrives, departs):
        return replace(block(name, arrives, departs), unit=name[:2])

    then = [visit("U1@Mo", 0, 500), visit("U2@Mo", 0, 600), visit("U1@Tu", 1440, 2000)]
    today = [visit("U1@Mo", 0, 600), visit("U2@Mo", 0, 500), visit("U2@Tu", 1440, 2000)]
    assert recognise(today, then) == {"U1@Mo": "U1@Mo", "U2@Mo": "U2@Mo", "U2@Tu": "U1@Tu"}


def test_only_an_accept_that_changes_the_plan_raises_the_issue(tmp_path):
    path, issues = accept(tmp_path), []
    for unparked in ("e", "e", "de", "de", "e"):
        case = read(tmp_path, accepted=path)
        stays = tuple(stay for stay in plan_for(case).stays if stay.block not in unparked)
        store_accepted(case, Plan(stays, tuple(unparked)), path)
        issues.append(load_accepted(path, Report()).issue)
    assert issues == [1, 1, 2, 2, 3]


def test_units_diagrams_and_the_repeated_hour_read_back(tmp_path):
    blocks = table("2027-10-31 02:40+02:00|2027-10-31 02:10+01:00", "2027-10-30 22:00|")
    case = read(tmp_path, blocks=blocks, config="time_zone: Europe/Copenhagen")
    named = (replace(b, unit=f"U{b.name}", departure_diagram="D7") for b in case.blocks)
    case = replace(case, blocks=tuple(named))
    plan = Plan(tuple(Stay(b.name, "S1", b.start, b.end) for b in case.blocks))
    store_accepted(case, plan, tmp_path / "accepted.yaml")
    stored = load_accepted(tmp_path / "accepted.yaml", Report())
    assert (stored.blocks, stored.plan, stored.cost) == (case.blocks, plan, 1)
    assert stored.plan.stays[0].end - stored.plan.stays[0].start == 30
    assert stored.clock.text(case.blocks[0].end) == "2027-10-31 02:10+01:00"

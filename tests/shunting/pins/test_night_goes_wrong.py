"""What a freeze keeps of the accepted plan after each event, and what the checker then allows."""

import pytest

from shuntplan import _planner as planner
from shuntplan._shunting.rules.plans import plan_from_actions
from shuntplan._shunting.rules.snapshots import snapshot_at
from shuntplan.check import check_actions
from tests.formats.files import the_problem
from tests.formats.small_yard import BLOCKS, DEPOT, PLAN, accept, actions, edited, night

ROWS = PLAN.splitlines()


@pytest.fixture(scope="module")
def accepted(tmp_path_factory):
    return accept(tmp_path_factory.mktemp("accepted"))


@pytest.fixture
def upset(tmp_path, accepted):
    return lambda overrides, **files: night(
        tmp_path, overrides=overrides, accepted=accepted, **files
    )


@pytest.fixture
def rows(tmp_path):
    """Rows of the accepted plan by number, and others as text."""

    def read(case, *given):
        text = "\n".join(ROWS[row] if isinstance(row, int) else row for row in given)
        return actions(tmp_path, case, text)

    return read


def codes(case, plan):
    return [problem.code for problem in check_actions(case, plan)]


@pytest.mark.parametrize(
    ("events", "kept"),
    [
        ("freeze_until: 21:01\nfailed: {a: 21:01}", range(6)),
        ("freeze_until: 21:01\noff_duty: {1: 21:01}", range(6)),
        ("freeze_until: 21:01\nclosed: [{junction: S2, link: W.A, from: 21:01}]", range(6)),
        ("freeze_until: 21:01\nclosed: [{junction: S2, link: W.A}]", range(6)),
        ("freeze_until: 23:00\nfailed: {a: 21:10}", range(8)),
        ("freeze_until: 23:00\noff_duty: {1: 20:30}", range(5)),
        ("freeze_until: 23:00\nclosed: [{junction: S2, link: 2.B, from: 20:00}]", range(8)),
        ("freeze_until: 20:10\nlate: {10: 40}", ()),
        ("freeze_until: 06:05\nlate: {20: 20}", range(11)),
    ],
)
def test_the_past_stands_as_far_as_it_can_and_is_a_plan_by_itself(upset, rows, events, kept):
    case = upset(events)
    assert (case.pins.thawed, case.frozen_actions) == ((), rows(case, *kept) if kept else ())
    assert codes(case, case.frozen_actions) == []
    assert plan_from_actions(case, case.frozen_actions).unparked == ("a", "b")


@pytest.mark.parametrize(
    ("event", "code"),
    [
        ("failed: {b: 23:00}", "block-failed"),
        ("off_duty: {1: 06:00}", "driver-off-duty"),
        ("closed: [{junction: S1, link: 2.A, from: 23:00}]", "switch-stuck"),
    ],
)
def test_the_accepted_future_must_heed_an_event(upset, rows, event, code):
    case = upset(f"freeze_until: 23:00\n{event}")
    assert set(codes(case, rows(case, *range(14)))) == {code}


def test_a_stuck_switch_leaves_its_other_routes_open(upset, rows):
    case = upset("freeze_until: 23:00\nclosed: [{junction: S1, link: H.B, from: 23:00}]")
    assert codes(case, rows(case, *range(14))) == []


def test_a_like_block_takes_the_departure_of_one_that_fails(tmp_path, rows):
    blocks = edited(BLOCKS, "2027-03-16 06:30,G,21,1 => ,,,")
    accepted = accept(tmp_path, "\n".join(ROWS[:12]), blocks=blocks)
    events = "freeze_until: 23:00\nfailed: {b: 23:00}"
    case = night(tmp_path, blocks=blocks, overrides=events, accepted=accepted)
    spare = ("05:57:30,06:00:00,move,a,2,2.A>S1>G.B,,,1,", "06:00:00,06:00:00,depart,a,G,,,,,20")
    mended = rows(case, *range(9), *spare)
    plan = plan_from_actions(case, mended)
    assert (codes(case, mended), plan.unparked, plan.departures) == ([], (), {"a": "b", "b": "a"})


def test_with_no_spare_the_failed_block_is_the_unparked_one(upset, rows):
    case = upset("freeze_until: 23:00\nfailed: {b: 23:00}")
    mended = rows(case, *range(9), 12, 13)
    assert (codes(case, mended), plan_from_actions(case, mended).unparked) == ([], ("b",))


def test_a_move_under_way_lasts_until_its_held_departure(upset, rows):
    case = upset("freeze_until: 05:59\nlate: {20: 2}")
    held = "05:57:30,06:02:00,move,b,1,1.A>S1>G.B,,,1,"
    assert case.frozen_actions == rows(case, *range(10), held)
    assert codes(case, rows(case, *range(10), held, "06:02:00,06:02:00,depart,b,G,,,,,20")) == []


@pytest.mark.parametrize("freeze", ["06:05", "06:15"])
def test_a_consist_on_its_platform_waits_for_a_late_departure(upset, rows, freeze):
    case = upset(f"freeze_until: {freeze}\nlate: {{20: 10}}")
    assert codes(case, rows(case, *range(11), "06:10:00,06:10:00,depart,b,G,,,,,20", 12, 13)) == []


def test_only_the_pause_that_the_freeze_finds_is_excused(upset, rows):
    case = upset("freeze_until: 21:10")
    late = ("22:00:00,22:03:00,reverse,a,W,,,,1,", "22:03:00,22:05:30,move,a,W,W.A>S2>2.B,,,1,")
    assert codes(case, rows(case, *range(7), *late)) == []
    assert codes(case, rows(case, *range(7), late[0])) == ["idling"]


@pytest.mark.parametrize(("minutes", "delays"), [(5, {0, 270, 300}), (60, {1170, 3570, 3600})])
def test_a_train_that_came_late_stays_where_it_went(upset, minutes, delays):
    case = upset(f"freeze_until: 23:00\nlate: {{10: {minutes}}}")
    pairs = list(zip(case.frozen_actions, case.accepted.actions()[:9], strict=True))
    assert all(now.route == then.route for now, then in pairs)
    assert {now.start - then.start for now, then in pairs} == delays
    assert codes(case, case.frozen_actions) == []


def test_a_train_that_came_too_late_for_its_accepted_departure_is_planned_anew(upset):
    assert upset("freeze_until: 06:10\nlate: {10: 590}").pins.thawed == ("a", "b")


def test_a_train_that_came_early_waits_for_its_jobs(upset, rows):
    case = upset("freeze_until: 19:55\nlate: {10: -10}")
    came = "19:50:00,19:50:00,arrive,a+b,G,,,,,10"
    assert (case.pins.thawed, case.frozen_actions) == ((), rows(case, came))
    assert codes(case, rows(case, came, *range(1, 14))) == []


def test_a_train_that_has_left_early_changes_no_past(upset, rows):
    case = upset("freeze_until: 05:55\nlate: {20: -10}")
    assert (case.pins.thawed, case.frozen_actions) == ((), rows(case, *range(10)))


def test_a_following_move_under_way_finds_its_platform_left_as_accepted(tmp_path):
    yard = edited(
        DEPOT, "switch: 30 => switch: 30, headway: 10", "255 => 150", "drivers: 1 => drivers: 2"
    )
    blocks = f"""{BLOCKS.splitlines()[0]}
a,X,100,,,,2027-03-16 06:02,G,21,1,,2,
b,X,100,,,,2027-03-16 06:00,G,20,1,,1,
"""
    plan = "05:57:30,06:00:00,move,b,1,1.A>S1>G.B,,,1,\n05:59:30,06:02:00,move,a,2,2.A>S1>G.B,,,2,"
    plan += f"\n{ROWS[11]}\n06:02:00,06:02:00,depart,a,G,,,,,21"
    files = {"depot": yard, "blocks": blocks}
    events = "freeze_until: 06:00\ntime_limit: 0.1\nweights: {changed_job: 0}"
    case = night(tmp_path, overrides=events, accepted=accept(tmp_path, plan, **files), **files)
    assert planner.plan(case).solution.plan.actions == actions(tmp_path, case, plan)


def test_a_block_may_be_found_on_a_closed_track(upset, rows):
    case = upset("freeze_until: 20:30\nfound: {1: [b], 2: [a]}\nclosed: [2]")
    assert codes(case, rows(case, *range(5), *range(9, 12))) == []


def test_a_train_in_another_order_keeps_its_jobs(upset):
    header, first, second = edited(BLOCKS, "clean 15, => clean 15; wash 20,").splitlines()
    case = upset("freeze_until: 23:00", blocks=f"{header}\n{second}\n{first}\n")
    then = case.accepted.actions()[:9]
    assert [(a.start, a.route) for a in case.frozen_actions] == [(a.start, a.route) for a in then]
    assert snapshot_at(case, case.frozen_actions, 60 * case.pins.freeze_until).rows["2"] == (
        ("b",),
    )
    assert [warning.code for warning in case.warnings] == ["freeze-reordered"]


def test_what_is_found_outranks_the_accepted_plan(upset, rows):
    case = upset("freeze_until: 23:00\nfound: {1: [a], 2: [b]}")
    assert case.frozen_actions == rows(case, *range(9))
    snapshot = snapshot_at(case, case.frozen_actions, 60 * case.pins.freeze_until)
    assert (snapshot.rows["1"], snapshot.rows["2"]) == ((("a",),), (("b",),))
    assert codes(case, rows(case, *range(14)))[0] == "wrong-place"
    out = [edited(ROWS[10], "1,1.A => 2,2.A"), 11, edited(ROWS[12], "2,2.A => 1,1.A"), 13]
    mended = rows(case, *range(9), *out)
    assert codes(case, mended) == []
    assert [stay.place for stay in plan_from_actions(case, mended).routes()["b"]] == ["1", "2"]


def test_a_block_that_is_found_has_not_departed(upset, rows):
    case = upset("freeze_until: 06:10\nfound: {1: [b]}")
    mended = rows(case, *range(11), 12, 13)
    assert (codes(case, mended), plan_from_actions(case, mended).unparked) == ([], ("b",))


@pytest.mark.parametrize(
    ("pins", "depot", "said"),
    [
        ("freeze_until: 23:00\nfound: {1: [a]}", "", "has b on 1, but `found` has it nowhere"),
        ("freeze_until: 19:50\nfound: {1: [a]}", "", "arrives at"),
        ("freeze_until: 23:00\nfound: {2: [a, b]}", "250} => 199}", "200 metres, but 2 holds 199"),
        ("park: {a: 2}", "250} => 250, electrified: false}", "has no wires"),
        ("tasks: [{block: a, task: wash}]", "false} => false, electrified: false}", "has no wires"),
        (
            "tasks: [{block: a, task: wash, skip: true}]",
            "crew: => tasks: {wash: {required: true}}\ncrew:",
            "requires",
        ),
        (
            "tasks: [{block: a, task: wash, at: 20:10}]",
            "crew: => tasks: {wash: {after: [clean]}}\ncrew:",
            "must first have clean",
        ),
    ],
)
def test_what_cannot_be_so_is_one_error(tmp_path, accepted, pins, depot, said):
    yard = edited(DEPOT, depot) if depot else DEPOT
    given = {"depot": yard, "blocks": BLOCKS, "overrides": pins, "accepted": accepted}
    assert said in the_problem(tmp_path, **given)

"""What each neighbourhood makes of a small list of jobs."""

import pytest

from shuntplan._shunting.search.kernel import annealing
from shuntplan._shunting.search.kernel.data import NONE, REVERSE
from shuntplan.model.case import PinnedMove, Pins
from shuntplan.model.layout import Crew, Facility
from tests.support.kernel import listed, loaded, replayed, rows_of, violations
from tests.support.yards import call, fan, make_depot, place, switch, unit, yard_case

TRIES = 300
# Two blocks come and go alone, and each moves on once.
SINGLES = [unit("a", "20:00", "29:00"), unit("b", "21:00", "30:00")]
MOVED_ON = ["arrive a 1", "arrive b 2", "move a 3", "move b 4", "depart a", "depart b"]
PARKED = ["arrive a 1", "arrive b 2", "depart a", "depart b"]


def train(names, comes="20:00", goes="29:00", leaving=None):
    """Blocks that come as one train and leave as one, in the order of `leaving`."""
    return [
        unit(
            name,
            call(comes, train="in", position=str(1 + names.index(name))),
            call(goes, train="out", position=str(1 + (leaving or names).index(name))),
            size=50,
        )
        for name in names
    ]


def yard(blocks=SINGLES, pins=None, matching="fixed", **fields):
    return yard_case(blocks, fan(4, **fields), pins, matching=matching)


def changed(annealer, kind, position):
    """Yields the run after each of many tries on the list that it has now."""
    candidate = annealer.in_hand()
    for _ in range(TRIES):
        annealer.load(candidate)
        annealer.perform(annealing.CHANGE, kind, position)
        yield annealer


def lists(kind, position, rows=MOVED_ON, case=None):
    """The other lists that the neighbourhood makes of one."""
    annealer = listed(case or yard(), *rows)
    return {tuple(rows_of(run)) for run in changed(annealer, kind, position)} - {tuple(rows)}


def settings(kind, position, field, rows=MOVED_ON, case=None):
    """The values that it gives to a field of the job, while the list stays as it is."""
    found = set()
    for run in changed(listed(case or yard(), *rows), kind, position):
        assert rows_of(run) == rows
        found.add(getattr(run.in_hand().jobs[position], field))
    return found


def test_retarget_sends_one_job_to_any_other_track():
    found = lists(annealing.RETARGET, 0, PARKED)
    assert {rows[0] for rows in found} >= {"arrive a 2", "arrive a 3", "arrive a 4"}
    assert {rows[1:] for rows in found} == {tuple(PARKED[1:])}


def test_shift_gives_a_job_every_turn_between_those_of_its_block():
    found = lists(annealing.SHIFT, 2)
    assert {rows.index("move a 3") for rows in found} == {1, 3}
    assert all(sorted(rows) == sorted(MOVED_ON) for rows in found)


def test_sort_puts_jobs_in_the_order_of_their_starts():
    rows = ["arrive a 1", "arrive b 2", "move b 4", "move a 3", "depart a", "depart b"]
    annealer = listed(yard(crew=Crew(2)), *rows)
    candidate = annealer.in_hand()
    candidate.jobs[3].kind, candidate.jobs[3].target = REVERSE, NONE
    candidate.jobs[3].place = annealer.period.yard.places["1"]
    annealer.load(candidate)
    found = {rows_of(run).index("reverse a") for run in changed(annealer, annealing.SORT, 3)}
    assert found == {1, 2}


def test_insert_adds_one_move_of_the_block_between_its_arrival_and_departure():
    found = lists(annealing.INSERT, 0, PARKED)
    assert found
    for rows in found:
        (new,) = set(rows) - set(PARKED)
        assert new.startswith("move a") and 0 < rows.index(new) < rows.index("depart a")


def test_stop_over_reaches_the_old_target_by_a_later_job():
    found = lists(annealing.STOP_OVER, 0, PARKED)
    assert found
    assert all("move a 1" in rows and rows[0] != "arrive a 1" for rows in found)


def test_detour_goes_to_a_facility_and_on():
    blocks = [unit("a", "20:00", "29:00", tasks={"wash": 600})]
    case = yard(blocks, facilities=[Facility("washer", ("4",), ("wash",))])
    found = lists(annealing.DETOUR, 0, ["arrive a 1", "depart a"], case)
    assert ("arrive a 1", "move a 4", "move a 1", "depart a") in found
    assert {rows[1] for rows in found} == {"move a 4"}


def test_delete_takes_out_a_move_whose_target_the_job_before_may_take():
    found = lists(annealing.DELETE, 2)
    assert all(rows[1:] == (MOVED_ON[1], *MOVED_ON[3:]) for rows in found)
    assert {rows[0] for rows in found} >= {"arrive a 1", "arrive a 3"}


def test_delete_leaves_the_trains_alone():
    assert lists(annealing.DELETE, 0) == lists(annealing.DELETE, 4) == set()


def test_divide_gives_a_block_a_move_of_its_own():
    rows = ["arrive a+b 1", "move a+b 2", "depart a+b"]
    found = lists(annealing.DIVIDE, 1, rows, yard(train("ab")))
    assert ("arrive a+b 1", "move a 2", "move b 3", "depart a+b") in found
    assert not any("move a+b 2" in rows for rows in found)


def test_merge_makes_one_move_of_two_from_the_same_track():
    rows = ["arrive a 1", "arrive b 1", "move b 2", "move a 3", "depart a", "depart b"]
    found = lists(annealing.MERGE, 2, rows)
    assert ("arrive a 1", "arrive b 1", "move b+a 2", "depart a", "depart b") in found


@pytest.mark.parametrize(("matching", "exchanged"), [("free", True), ("fixed", False)])
def test_exchange_gives_like_blocks_each_others_departures(matching, exchanged):
    found = lists(annealing.EXCHANGE, 0, PARKED, yard(matching=matching))
    assert {rows[2:] for rows in found} == ({("depart b", "depart a")} if exchanged else set())


def test_trade_tracks_swaps_two_tracks():
    assert ("arrive a 2", "arrive b 1", *PARKED[2:]) in lists(annealing.TRADE_TRACKS, 0, PARKED)


def test_trade_turns_lets_the_other_consist_use_a_track_first():
    trains, a, b = ("arrive a 1", "arrive b 2"), ("move a 3", "move a 1"), ("move b 3", "move b 2")
    rows = [*trains, *a, *b, *PARKED[2:]]
    assert lists(annealing.TRADE_TURNS, 2, rows) == {(*trains, *b, *a, *PARKED[2:])}


def test_reroute_has_a_trip_reverse_on_either_platform():
    places = [place("P", line="A"), place("Q", seconds=99, line="A"), place("1"), place("2")]
    case = yard_case(SINGLES[:1], make_depot(places, [switch("S", "P.B Q.B", "1.A 2.A")]))
    annealer = listed(case, "arrive a 1", "move a 2", "depart a")

    def turns(run):
        return {action.place for action in replayed(run) if action.kind == "reverse"} - {"1", "2"}

    assert turns(annealer) == {"P"}
    assert set().union(*map(turns, changed(annealer, annealing.REROUTE, 1))) == {"P", "Q"}


def test_rebuild_gives_a_train_the_fewest_jobs_anew():
    found = lists(annealing.REBUILD, 2)
    assert any(not any(row.startswith("move a") for row in rows) for rows in found)
    assert all("arrive b 2" in rows and "move b 4" in rows for rows in found)


def test_unpark_leaves_a_block_out_and_takes_it_in_again():
    def unparked(before):
        runs = changed(listed(yard(), *PARKED, unparked=before), annealing.UNPARK, 0)
        return {tuple(run.in_hand().unparked) for run in runs}

    assert unparked("") == {(True, False)}
    assert unparked("a") == {(False, False), (False, True)}


def test_reassign_fixes_each_driver_in_turn():
    assert settings(annealing.REASSIGN, 2, "driver", case=yard(crew=Crew(3))) == {0, 1, 2}


def test_retime_fixes_a_start_at_which_the_job_then_starts():
    starts = set()
    for run in changed(listed(yard(), *MOVED_ON), annealing.RETIME, 3):
        job = run.in_hand().jobs[3]
        starts.add(job.trace.time)
        assert job.trace.time >= job.start != NONE
    assert len(starts) > TRIES // 4


def test_hand_over_cuts_a_trip_where_it_reverses():
    for rows in lists(annealing.HAND_OVER, 2) or [()]:
        assert rows.index("move a P") < rows.index("move a 3")


def test_marshal_builds_a_train_in_its_order():
    annealer = listed(yard(train("abc", leaving="bac")), "arrive a+b+c 1", "depart b+a+c")
    assert violations(annealer) == {"departure-order"}
    assert set() in map(violations, changed(annealer, annealing.MARSHAL, 1))


def test_join_on_platform_keeps_an_arrival_there_for_its_train():
    leaves = {"train": "out", "window": 30}
    blocks = [
        unit("a", "20:00", call("29:00", **leaves)),
        unit("b", call("28:40", window=30), call("29:00", **leaves)),
    ]
    rows = ["arrive a 1", "arrive b 2", "depart a+b"]
    found = lists(annealing.JOIN_ON_PLATFORM, 2, rows, yard(blocks))
    assert ("arrive a 1", "arrive b", "move a P", "depart a+b") in found


def test_join_arrivals_has_one_train_wait_for_the_next():
    found = lists(annealing.JOIN_ARRIVALS, 0, PARKED)
    assert ("arrive a", "reverse a", "arrive b", "move a+b 3", *PARKED[2:]) in found


def test_insert_handling_gives_a_reversal_or_a_split_a_turn_of_its_own():
    rows = ["arrive a+b 1", "depart a+b"]
    found = lists(annealing.INSERT_HANDLING, 0, rows, yard(train("ab")))
    assert {rows[1].split()[0] for rows in found} == {"reverse", "split", "couple"}


def test_restore_brings_the_accepted_jobs_back():
    case = yard()
    annealer = loaded(case, replayed(listed(case, *PARKED)))
    accepted = rows_of(annealer)
    while rows_of(annealer) == accepted:
        annealer.perform(annealing.CHANGE, annealing.RETARGET, 1)
    assert annealer.state.score.changes
    runs = changed(annealer, annealing.RESTORE, 1)
    assert {(*rows_of(run), run.state.score.changes) for run in runs} == {(*accepted, 0)}


def test_repin_has_either_leg_of_a_trip_keep_a_pinned_time():
    case = yard(pins=Pins(moves=(PinnedMove("a", 23 * 60, "3"),)))
    assert violations(listed(case, *MOVED_ON)) == {"pin-move"}
    runs = changed(listed(case, *MOVED_ON), annealing.REPIN, 2)
    assert {run.in_hand().jobs[2].pinned_leg for run in runs if not violations(run)} >= {0, 1}

"""What must not steer the search, and what must not stop it."""

from dataclasses import replace
from decimal import Decimal
from random import Random

import pytest

from benchmarks.cases import large_case, searched
from shuntplan import _planner as planner
from shuntplan._parking.rules.cost import cost_of
from shuntplan._parking.rules.rows import in_time_order
from shuntplan.model.results import Bound
from tests.support.builders import accept, block, event, make_case, track, with_settings

ALL_PARKED, OUT_OF_REACH = Bound(Decimal(0), Decimal("Infinity")), Bound(Decimal(0), Decimal(0))


@pytest.fixture(scope="module")
def night():
    return with_settings(large_case("night-100"), time_limit=0.5)


def shuffled(case, seed):
    """Blocks that arrive in one minute keep their order."""
    order = Random(seed).sample(case.blocks, len(case.blocks))
    left = list(case.blocks)
    rows = [left.pop([b.start for b in left].index(each.start)) for each in order]
    return replace(case, blocks=tuple(rows))


@pytest.mark.parametrize("matching", ["fixed", "free"])
def test_the_order_of_the_rows_does_not_change_the_plan(night, matching):
    case = with_settings(night, matching=matching)
    one, other = (searched(shuffled(case, seed), OUT_OF_REACH) for seed in (1, 2))
    assert one.stays != other.stays  # each is listed in its own order
    assert (set(one.stays), one.departures) == (set(other.stays), other.departures)


def test_nor_does_it_decide_among_equal_plans():
    """Listed before c, a block could be a minute later and still enter before it."""
    blocks = [block("a", 600, 900), block("b", 600, 901), block("c", 605, 800)]
    cases = (
        make_case(rows, time_limit=1)
        for rows in (blocks, [blocks[0], blocks[2], blocks[1]], blocks[2:] + blocks[:2])
    )
    assert len({frozenset(planner.plan(case).solution.plan.stays) for case in cases}) == 1


def test_rows_keep_their_order_only_where_blocks_may_enter_together():
    blocks = [
        block("late", 900, 990),
        block("z", 605, 700),
        block("waits", event(600, window=5), 700),
        block("deep", None, 800, start_track="S2"),
        block("also", None, 700, start_track="S2"),
        block("apart", None, 700, start_track="S1"),
    ]
    names = list(in_time_order(make_case(blocks)).by_name)
    assert names == ["apart", "deep", "also", "z", "waits", "late"]


@pytest.mark.parametrize(("retimed", "most_moved"), [((), 0), ((20, 60), 6), ((5, 90), 6)])
def test_retiming_two_trains_moves_few_blocks(night, retimed, most_moved):
    before = searched(night, OUT_OF_REACH)
    blocks = list(night.blocks)
    for row in retimed:
        departure = blocks[row].departure
        blocks[row] = replace(blocks[row], departure=replace(departure, time=departure.time + 45))
    case = replace(night, blocks=tuple(blocks), accepted=accept(night.blocks, before))
    after = searched(case, OUT_OF_REACH)
    moved = {(s.block, s.place) for s in after.stays} - {(s.block, s.place) for s in before.stays}
    assert after.unparked == ()
    assert len(moved) <= most_moved


def test_the_search_goes_on_while_a_block_is_unparked():
    """Only three moves and two platforms at once park these."""
    blocks = [
        block("b0", event("0:30", "P2"), event("2:30", "P3"), 8, "B"),
        block("b1", event("1:10", "P1"), event("1:50", "P1"), 4, "B"),
        block("b2", event("1:10", "P2", coupled=True), event("3:10", "P3"), 4, "B"),
        block("b3", event("1:50", "P3", coupled=True), event("2:50", "P3"), 4, "A"),
    ]
    platforms = {"P1": 8, "P2": 0, "P3": 4}
    case = make_case(blocks, [track("S0", 4, platforms), track("S1", 8, platforms)], platforms)
    for seed in range(3):
        assert searched(with_settings(case, seed=seed), ALL_PARKED).unparked == ()


def test_a_buffer_buys_slack_but_never_at_the_price_of_a_block():
    tight = [block("a", 600, 700), block("b", 702, 800)]
    dear = {"buffer": 10, "weights": {"buffer": 5000}, "time_limit": 0.1}
    for tracks, expected in (([track("S1")], 9 * 5000), ([track("S1"), track("S2")], 0)):
        case = make_case(tight, tracks, **dear)
        cost = cost_of(case, searched(case, OUT_OF_REACH))
        assert (cost.unparked, cost.buffer) == (0, expected)

"""The sweep over a yard's states, against exhaustive search."""

from dataclasses import replace
from decimal import Decimal
from itertools import count

import pytest

from shuntplan._parking.bounds.arguments import Arguments
from shuntplan._parking.bounds.sweep import can_sweep, sweep_bound
from shuntplan._solving.deadline import Allowance, Deadline
from shuntplan.model.results import Cost
from tests.support import oracle
from tests.support.builders import block, event, make_case, thesis_case, track
from tests.support.judge import seeds
from tests.support.random_cases import random_case, some_features

EXACT = {"ties", "trains", "types", "penalties", "decimals", "weights", "failures"}
RELAXED = {"nights", "closures", "open_ends", "pins", "accepted", "freeze", "buffer"}


def costing(total):
    return replace(Cost(*[Decimal(0)] * 10), moves=Decimal(total))


def swept(case, below=10**6, work=10**8):
    return sweep_bound(case, Arguments(case), costing(below), Allowance(work, Deadline(600))).total


def parkable(seed, among, always=frozenset()):
    """A case that the sweep covers and that needs a decision, with its optimum."""
    for attempt in count(1000 * seed):
        case = random_case(attempt, some_features(attempt, among) | always)
        if can_sweep(case, costing(0)):
            rank, plans = oracle.best_plans(case, ties=False)
            decided = plans and (plans[0].moves() or attempt % 10 == 9)
            if decided and not plans[0].unparked:
                return case, rank[-1]


@pytest.mark.parametrize("seed", seeds(12))
def test_by_day_the_sweep_finds_the_optimum(seed):
    case, best = parkable(seed, EXACT)
    assert swept(case) == best


@pytest.mark.parametrize("seed", seeds(20))
def test_it_is_never_too_high_however_soon_it_stops(seed):
    case, best = parkable(seed, EXACT | RELAXED, {"nights"} if seed % 2 else set())
    bounds = [swept(case, work=work) for work in (100, 500, 2000, 10**8)]
    assert bounds == sorted(bounds)
    assert bounds[-1] <= best


@pytest.mark.parametrize(("free_minutes", "cost"), [(39, 10**6), (40, 52)])
def test_a_move_needs_its_gap_on_both_sides(free_minutes, cost):
    """One track serves each platform."""
    tracks = [track("S1", platforms=["P1"]), track("S2", platforms=["P2"])]
    case = make_case([block("a", 600, event(600 + free_minutes, "P2"))], tracks)
    assert swept(case) == cost


def test_a_weekday_at_koge_needs_a_platform_and_three_moves():
    assert swept(thesis_case("KJ/weekday", overrides=False), below=700) == 655

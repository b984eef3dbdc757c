"""With every decision given, enumeration and the MIP against an exhaustive search."""

from decimal import Decimal
from random import Random

import pytest

from shuntplan._formats.results.options import read_assignments
from shuntplan._parking.best_tracks import best_tracks
from shuntplan._parking.columns.listing import list_assignments
from shuntplan._parking.rules.assignments import to_bits
from shuntplan._parking.tracks.problem import TrackProblem
from shuntplan._solving.deadline import Deadline
from shuntplan._solving.engine import verified
from shuntplan.model.results import Bound
from tests.support import oracle
from tests.support.judge import TIME_LIMIT, judged, seeds
from tests.support.random_cases import FEATURES, random_case, some_features

FIXED = {"automatic": False, "matching": "fixed", "waiting": "fixed", "time_limit": TIME_LIMIT}
IN_FORCE = {"accepted", "freeze"}


def fixed_case(seed, **settings):
    features = some_features(seed, FEATURES.keys() - IN_FORCE - {"loose_pins"}, share=0.5)
    return random_case(seed, features, blocks=5 + seed % 2, **FIXED, **settings)


def written(folder):
    """The file's rows as (tracks of the class, set of (block, start as text))."""
    path = folder / "assignments.parquet"
    contents = read_assignments(path)
    return [
        (
            tuple(contents.classes[number]),
            frozenset(
                tuple(stay[:2]) for stay, bit in zip(contents.stays, row, strict=True) if bit
            ),
        )
        for number, bitmaps in contents.batches()
        for row in to_bits(bitmaps, len(contents.stays))
    ]


def existing(case):
    return {
        (tracks, frozenset((name, case.clock.text(start)) for name, start in stays))
        for tracks, found in oracle.assignments(case).items()
        for stays in found
    }


@pytest.mark.parametrize("seed", seeds(50))
def test_assignments_optimum_and_alternatives(seed, tmp_path):
    case = fixed_case(seed)
    solution, best = judged(case, tmp_path)
    assert (solution.cost.rank, solution.status) == (best, "optimal")

    rows, expected = written(tmp_path), existing(case)
    assert set(rows) == expected
    assert len(rows) == solution.assignments == len(expected)
    assert read_assignments(tmp_path / "assignments.parquet").complete

    assert solution.equal_plans == min(oracle.equal_plans(case), case.settings.equal_plans_cap)
    assert solution.could_be_unparked_complete
    unparked = len(solution.plan.unparked)
    assert set(solution.could_be_unparked) == oracle.could_be_unparked(case, unparked)


@pytest.mark.parametrize("seed", seeds(16))
def test_past_the_budget_the_count_and_the_optimum_are_still_exact(seed, tmp_path):
    case = fixed_case(seed, assignment_budget=3)
    solution, best = judged(case, tmp_path)
    assert (solution.cost.rank, solution.status) == (best, "optimal")

    rows, expected = written(tmp_path), existing(case)
    assert set(rows) <= expected
    assert solution.assignments == len(expected)
    assert read_assignments(tmp_path / "assignments.parquet").complete == (len(expected) <= 3)


@pytest.mark.parametrize("seed", seeds(6))
def test_cbc_finds_the_same_optimum(seed, tmp_path):
    solution, best = judged(fixed_case(seed, solver="cbc"), tmp_path)
    assert (solution.cost.rank, solution.status) == (best, "optimal")


@pytest.mark.parametrize("seed", seeds(16))
def test_the_optimum_counts_changes_from_the_plan_in_force(seed, tmp_path):
    features = some_features(seed, {"ties", "trains", "types", "two_ends", "weights", "open_ends"})
    solution, best = judged(random_case(seed, features | {"accepted"}, **FIXED), tmp_path)
    assert solution.cost.rank == best


@pytest.mark.parametrize("seed", seeds(20))
def test_the_optimum_and_its_equals_count_the_buffer(seed, tmp_path):
    features = some_features(seed, {"ties", "trains", "types", "open_ends", "closures"}, share=0.6)
    case = random_case(seed, features | {"buffer"}, blocks=5, **FIXED)
    solution, best = judged(case, tmp_path)
    assert (solution.cost.rank, solution.status) == (best, "optimal")
    assert solution.equal_plans == min(oracle.equal_plans(case), case.settings.equal_plans_cap)


@pytest.mark.parametrize("seed", seeds(20))
def test_the_mips_alone_keep_every_rule_and_find_the_optimum(seed):
    """They start from a random plan, so that the search cannot do their work."""
    among = {"ties", "trains", "types", "open_ends", "two_ends", "buffer", "weights", "closures"}
    case = random_case(seed, some_features(seed, among, share=0.7), **FIXED)
    start = oracle.random_plan(case, Random(seed))
    listed, nothing = list_assignments(case, start, (), Deadline(60)), Bound(Decimal(0), Decimal(0))
    columns = listed.batches if seed % 2 else lambda: iter(())
    problem = TrackProblem(case, start)
    plan, bound = best_tracks(problem, columns, bool(seed % 2), nothing, Deadline(60))
    verified(case, plan)
    assert oracle.cost(case, plan).rank == oracle.optimum(case)
    assert bound.total == oracle.cost(case, plan).total

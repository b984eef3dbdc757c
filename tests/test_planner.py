"""The planner as a whole: in memory and through files, and on inputs that strain its steps."""

import csv
import tempfile
from decimal import Decimal
from itertools import count

import pytest

from shuntplan import _planner as planner
from shuntplan._formats.results.solution import write_solution
from shuntplan._formats.tables.stays import read_plan
from shuntplan._parking.decide import opening_plan
from shuntplan._planner import cost_of
from shuntplan._solving import deadline
from tests.support.builders import block, make_case, plan_case, thesis_case, track, with_settings


@pytest.mark.parametrize(("name", "pinned"), [("FS/weekend", True), ("FS/weekday-44", False)])
def test_planning_in_memory_gives_the_solution_of_the_stages(tmp_path, name, pinned):
    case = thesis_case(name, pinned)
    assert planner.plan(case).solution == plan_case(case, tmp_path)


def test_a_full_run_is_no_worse_than_its_opening():
    case = with_settings(thesis_case("KJ/weekday", overrides=False), time_limit=5)
    opening = cost_of(case, opening_plan(case, deadline.Deadline(60)))
    assert planner.plan(case).solution.cost.rank <= opening.rank


@pytest.mark.parametrize("solver", ["highs", "cbc"])
def test_sizes_finer_than_a_solvers_tolerance_are_compared_exactly(solver):
    sizes = ["5000.001", "5000", "4999.999", "5000", "0.001"]
    blocks = [block(str(n), 600 + n, 900 - n, size) for n, size in enumerate(sizes)]
    tracks = [track("S1", 10_000), track("S2", 10_000)]
    case = make_case(blocks, tracks, automatic=False, solver=solver)
    solution = planner.plan(case).solution
    assert (solution.status, solution.cost.total) == ("optimal", 1002)


def test_cbc_runs_in_a_folder_with_a_space_in_its_name(tmp_path, monkeypatch):
    (tmp_path / "my files").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "my files"))
    blocks = [block("a", 0, 10), block("b", 5, 15)]
    case = make_case(blocks, [track("S1")], automatic=False, solver="cbc")
    solution = planner.plan(case).solution
    assert (solution.status, solution.cost.total) == ("optimal", 1001)


@pytest.mark.parametrize(("blocks", "step"), [(24, -5), (120, 2)])
def test_a_long_track_with_two_ends_is_counted_exactly(blocks, step):
    """Nested stays, and stays that run through."""
    rows = [block(str(n), 2 * n, 1000 + step * n) for n in range(blocks)]
    solution = planner.plan(make_case(rows, [track("S", 4 * blocks, ends=2)])).solution
    assert (solution.cost.total, solution.status) == (1, "optimal")
    assert (solution.assignments, solution.equal_plans) == (2**blocks - 1, 1)


@pytest.mark.parametrize(("work_only", "hit"), [("", True), ("1", False)])
def test_a_racing_clock_is_reported_unless_only_work_counts(monkeypatch, work_only, hit):
    case = thesis_case("FS/weekday-44", overrides=False)
    monkeypatch.setenv(deadline.WORK_ONLY, "1")
    unhurried = planner.plan(case).solution
    monkeypatch.setenv(deadline.WORK_ONLY, work_only)
    monkeypatch.setattr(deadline, "monotonic", count(step=1000).__next__)
    solution = planner.plan(case).solution
    assert solution.hit_time_limit == hit
    assert (solution == unhurried) != hit


def test_a_count_that_the_clock_ends_is_reported(monkeypatch):
    case = thesis_case("FS/weekend")
    analysis = planner.analyse(case)
    with monkeypatch.context() as racing:
        racing.setenv(deadline.WORK_ONLY, "")
        racing.setattr(deadline, "monotonic", count(step=1000).__next__)
        options = planner.list_options(case, analysis)
    solution = planner.solve(case, analysis, options)
    assert (solution.assignments, solution.hit_time_limit) == (None, True)


def test_a_name_like_a_formula_is_written_as_text_and_read_back(tmp_path):
    case = make_case([block("=1+1", 60, 90), block("-7", 61, 80)], [track("@S")])
    solution = planner.plan(case).solution
    write_solution(tmp_path, case, solution)
    with (tmp_path / "stays.csv").open(encoding="utf-8") as file:
        assert [row[:2] for row in csv.reader(file)][1:] == [["'=1+1", "'@S"], ["-7", "'@S"]]
    assert read_plan(case, tmp_path / "stays.csv") == solution.plan


def test_a_buffer_that_three_stays_lack_together_is_proven():
    """Were a late, c would overfill the track, though each two of them fit."""
    blocks = [block("deep", 0, 900), block("a", 100, 200), block("c", 203, 203)]
    case = make_case(blocks, [track("S1", 8)], automatic=False, buffer=10, weights={"buffer": 1})
    solution = planner.plan(case).solution
    assert (solution.status, solution.cost.buffer) == ("optimal", Decimal(8 + 10))

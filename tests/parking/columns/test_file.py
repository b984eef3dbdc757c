"""assignments.parquet on both sides of its budget."""

import numpy as np
import pandas as pd
import pytest

from shuntplan._formats.results.options import read_assignments, write_assignments
from shuntplan._parking.columns import listing
from shuntplan._parking.columns.generation import generate_columns
from shuntplan._parking.columns.listing import list_assignments
from shuntplan._parking.columns.pool import Pool
from shuntplan._parking.rules.arrangements import choose_modes
from shuntplan._parking.rules.assignments import to_bits
from shuntplan._parking.rules.spans import track_spans
from shuntplan._parking.tracks.problem import TrackProblem
from shuntplan._solving.deadline import Allowance, Deadline
from shuntplan._solving.stock import size_units
from shuntplan.model.plan import Plan
from shuntplan.model.results import Bound
from tests.support.builders import (
    block,
    make_case,
    published_plan,
    thesis_case,
    track,
    with_settings,
)


def written(path, case, plan, pool=()):
    write_assignments(path, list_assignments(case, plan, pool, Deadline(60)))
    contents = read_assignments(path)
    rows = [
        (number, tuple(np.flatnonzero(row)))
        for number, bitmaps in contents.batches()
        for row in to_bits(bitmaps, len(contents.stays))
    ]
    return contents, rows


def unplanned(case):
    return Plan((), tuple(case.by_name))


@pytest.mark.parametrize("batch", [3, 32_768])
def test_a_file_within_the_budget_has_every_assignment_once(tmp_path, monkeypatch, batch):
    monkeypatch.setattr(listing, "_BATCH_WORDS", batch)
    case = with_settings(thesis_case("HI/weekday"), assignment_budget=4895)
    contents, rows = written(tmp_path / "a.parquet", case, published_plan(case))
    assert (contents.complete, contents.count, len(set(rows))) == (True, 4895, 4895)
    assert len(pd.read_parquet(tmp_path / "a.parquet")) == 4895


def test_past_the_budget_the_count_is_exact_and_the_plans_own_assignments_are_kept(tmp_path):
    case = with_settings(thesis_case("HI/weekend"), assignment_budget=60)
    plan, pool = published_plan(case), Pool()
    problem = TrackProblem(case, plan)
    generate_columns(problem, Bound(0, 0), pool, Allowance(40_000_000, Deadline(60)))
    contents, rows = written(tmp_path / "a.parquet", case, plan, pool.columns(problem, ()))
    assert (contents.complete, contents.count) == (False, 1_727_140)
    assert 6 < len(rows) <= 60
    spans = track_spans(case, plan)
    for name in case.depot.tracks:
        held = tuple(i for i, span in enumerate(spans) if span.stay.place == name)
        assert (next(n for n, c in enumerate(contents.classes) if name in c), held) in rows
    for number, members in rows:
        name = contents.classes[number][0]
        capacity = size_units(case.depot.capacity(name))
        assert choose_modes([spans[i] for i in members], name, capacity, [0] * len(members))


def test_counts_beyond_64_bits_are_exact(tmp_path):
    case = make_case([block(str(n), 10 * n, 10 * n + 5) for n in range(100)], [track("S1")])
    assert written(tmp_path / "a.parquet", case, unplanned(case))[0].count == 2**100 - 1


def test_bitmaps_span_several_words(tmp_path):
    case = make_case([block(str(n), n, 1000 + n) for n in range(130)], [track("S1")])
    assert written(tmp_path / "a.parquet", case, unplanned(case))[1] == [
        (0, (n,)) for n in range(130)
    ]


def test_a_count_that_would_overrun_the_budget_is_null(tmp_path):
    blocks = [block(str(n), n, 1000 + n * 7 % 60) for n in range(60)]
    case = make_case(blocks, [track("S1", 40, ends=2)], time_limit=1)
    contents, _ = written(tmp_path / "a.parquet", case, unplanned(case))
    assert (contents.complete, contents.count) == (False, None)

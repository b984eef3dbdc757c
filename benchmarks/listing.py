"""All assignments of HI/weekend: written to Parquet, against a plain recursive listing."""

import multiprocessing
import resource
import tempfile
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from time import perf_counter
from typing import Any

import pyarrow.parquet as pq

from benchmarks.cases import ROOT
from benchmarks.table import Row, faster
from shuntplan._formats.case import read_case
from shuntplan._formats.results.options import write_assignments
from shuntplan._formats.tables.stays import read_plan
from shuntplan._parking.columns.listing import list_assignments
from shuntplan._parking.rules.spans import track_classes, track_spans
from shuntplan._solving.deadline import Deadline
from shuntplan._solving.stock import size_units
from shuntplan.model.case import Case
from shuntplan.model.clock import FOREVER
from shuntplan.model.plan import Plan

_REPEATS = 3

_Stack = tuple[int, int, Any]  # the top stay's end, the room left, and the stack under it


def rows() -> Iterator[Row]:
    case, plan = _hillerod_weekend()
    # A process of its own, so that the peak memory is the enumeration's alone.
    with ProcessPoolExecutor(1, multiprocessing.get_context("forkserver")) as pool:
        ours, written, peak = pool.submit(_write_parquet).result()
    theirs, listed = min(_list_plainly(case, plan) for _ in range(_REPEATS))
    if written != listed:
        raise RuntimeError(f"The file has {written} rows, but there are {listed} assignments.")
    work = f"All {written:,} assignments of HI/weekend to Parquet"
    yield faster(work, ours, "a plain recursive listing in Python", theirs, False, 10)
    memory = f"{peak / 1e6:.0f} MB"
    yield Row("Peak memory of the same", memory, "-", "-", "-", "under 500 MB", peak < 500e6)


def _hillerod_weekend() -> tuple[Case, Plan]:
    case = read_case(
        "HI/weekend",
        ROOT / "inputs/HI/depot.yaml",
        ROOT / "inputs/HI/weekend.csv",
        overrides=ROOT / "config/overrides/HI/weekend.yaml",
    )
    case = case.with_settings(assignment_budget=10**7)
    return case, read_plan(case, ROOT / "tests/data/thesis/published/HI/weekend.csv")


def _write_parquet() -> tuple[float, int, int]:
    case, plan = _hillerod_weekend()
    times = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "assignments.parquet")
        for _ in range(_REPEATS):
            start = perf_counter()
            write_assignments(path, list_assignments(case, plan, (), Deadline(60)))
            times.append(perf_counter() - start)
        written = pq.read_metadata(path).num_rows
    return min(times), written, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024


def _list_plainly(case: Case, plan: Plan) -> tuple[float, int]:
    """The depth-first listing of thesis 5.3, into a list in memory."""
    found: list[tuple[int, ...]] = []

    def extend(
        stays: Sequence[tuple[int, int, int]], first: int, chosen: tuple[int, ...], top: _Stack
    ) -> None:
        for at in range(first, len(stays)):
            start, end, size = stays[at]
            while top[0] < start:
                top = top[2]
            if end <= top[0] and size <= top[1]:
                longer = (*chosen, at)
                found.append(longer)
                extend(stays, at + 1, longer, (end, top[1] - size, top))

    start = perf_counter()
    spans = track_spans(case, plan)
    for track, *_ in track_classes(case):
        allowed = [(span.start, span.end, span.size) for span in spans if track in span.modes]
        extend(allowed, 0, (), (FOREVER, size_units(case.depot.capacity(track)), None))
    return perf_counter() - start, len(found)

"""Nights at yards with a layout, against the recorded results of HIP and a reference search."""

import csv
import shutil
import sys
import tempfile
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from decimal import Decimal
from itertools import groupby
from pathlib import Path
from statistics import median
from time import process_time
from typing import NamedTuple

import shuntplan
from benchmarks.cases import LARGE, verified
from benchmarks.table import Row, faster, seconds
from benchmarks.workflow import whole_workflow
from shuntplan import _planner as planner
from shuntplan._shunting.routes import list_routes
from shuntplan._shunting.rules.plans import plan_from_actions
from shuntplan._shunting.search import compile_search, search
from shuntplan._solving.deadline import Deadline
from shuntplan.model.case import Case
from shuntplan.model.clock import DAY
from shuntplan.model.results import Bound

_DATA = LARGE / "shunting"
_LIMIT = 60
_SETTINGS = {"matching": "free", "time_limit": _LIMIT, "stand_still": False, "max_overstay": 1440}
_SEEDS = range(5)


class _Night(NamedTuple):
    complete: bool
    proven_incomplete: bool
    cost: Decimal  # of moves, splits and couplings


def speed_rows() -> Iterator[Row]:
    compile_search()
    small = [r for r in _expected() if r["case"].startswith(("binckhorst/12", "binckhorst/16"))]
    theirs = sum(_LIMIT if r["hip_seconds"] == "failed" else float(r["hip_seconds"]) for r in small)
    yield faster(
        "A first complete plan, summed over the ten 12- and 16-unit nights at Kleine Binckhorst",
        _first_complete([_case(row["case"]) for row in small]),
        "HIP, as recorded, with 60 s for a failure",
        theirs,
        capped=False,
        times=100,
    )
    week = _case("binckhorst/week")
    whole = _first_complete([week])
    nights = groupby(sorted(week.blocks, key=lambda b: b.start), lambda b: (b.start - 720) // DAY)
    apart = _first_complete([replace(week, blocks=tuple(blocks)) for _, blocks in nights])
    yield Row(
        "A first complete plan for `binckhorst/week`",
        seconds(whole) if whole else "not reached",
        "its seven nights apart",
        seconds(apart) if apart else "not reached",
        f"{whole / apart:.2f} times as long" if whole and apart else "-",
        "at most 2 times as long",
        bool(whole and apart and whole <= 2 * apart),
    )


def memory_rows() -> Iterator[Row]:
    compile_search()
    with tempfile.TemporaryDirectory() as scratch:
        (folder := Path(scratch, "junction")).mkdir()
        for name in ("depot.yaml", "100-1.csv"):
            shutil.copy(_DATA / "junction" / name, folder)
        elapsed, peak, summary = whole_workflow(folder, _SETTINGS)
    yield Row(
        "The whole workflow on `junction/100-1`",
        f"{seconds(elapsed)}, {peak / 1e9:.2f} GB",
        *("-",) * 3,
        "under 2 GB, complete",
        peak < 2e9 and summary["complete"],
    )


def cost_rows() -> Iterator[Row]:
    compile_search()
    expected = {row["case"]: row["reference_cost"] for row in _expected()}
    with ProcessPoolExecutor(2) as pool:
        nights = dict(zip(expected, pool.map(_plan, expected), strict=True))
    known = [name for name in expected if expected[name]]
    done = sum(nights[name].complete for name in known)
    ours, theirs = sum(nights[n].cost for n in known), sum(Decimal(expected[n]) for n in known)
    work = f"The {len(known)} cases that the reference search completes"
    yield Row(work, f"{done} complete", "-", "-", "-", "all complete", done == len(known))
    yield Row(
        "Their cost of moves, splits and couplings",
        f"{ours:.0f}",
        "the reference search, as recorded",
        f"{theirs:.0f}",
        f"{ours / theirs:.2f} times as much",
        "no more",
        done == len(known) and ours <= theirs,
    )
    others = [nights[name] for name in expected if not expected[name]]
    done, proven = sum(n.complete for n in others), sum(n.proven_incomplete for n in others)
    yield Row(
        f"The {len(others)} nights that the reference search does not complete",
        f"{done} complete, {proven} proven impossible",
        *("-",) * 3,
        "each complete or proven impossible",
        done + proven == len(others),
    )


def _plan(name: str) -> _Night:
    case = _case(name)
    solution = planner.plan(case).solution
    plan, cost = verified(case, solution.plan), solution.cost
    complete = not (plan.unparked or plan.undone)
    proven = not complete and any(reason.proven for reason in solution.reasons)
    night = _Night(complete, proven, cost.moves + cost.couplings)
    print(name, *night, len(plan.unparked), len(plan.undone), file=sys.stderr, flush=True)
    return night


def _first_complete(cases: list[Case]) -> float | None:
    """Processor seconds for all the cases, listing routes included; the median over the seeds."""
    sums = []
    for seed in _SEEDS:
        total = 0.0
        for listed in cases:
            case = replace(listed, settings=listed.settings.model_copy(update={"seed": seed}))
            start, nothing = process_time(), Bound(Decimal(0), Decimal(0))
            found = search(case, list_routes(case), Deadline(_LIMIT), nothing, first_complete=True)
            total += process_time() - start
            plan = verified(case, plan_from_actions(case, next(found.plans)))
            if plan.unparked or plan.undone:
                return None
        sums.append(total)
    return median(sums)


def _expected() -> list[dict[str, str]]:
    with (_DATA / "expected.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def _case(name: str) -> Case:
    blocks = _DATA / f"{name}.csv"
    return shuntplan.load(blocks.with_name("depot.yaml"), blocks, _SETTINGS)

"""Nights at yards with a layout: how soon they are complete, and what they cost."""

import os
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from decimal import Decimal
from itertools import groupby
from pathlib import Path
from statistics import median
from time import perf_counter, process_time
from typing import NamedTuple, TypeVar
from unittest.mock import patch

from benchmarks.cases import verified
from benchmarks.nights import (
    LIMIT,
    OURS,
    RULE_BOOK,
    Night,
    expected,
    own_night,
    planned,
    rule_book_night,
)
from benchmarks.table import Row, faster, seconds
from benchmarks.workflow import whole_workflow
from shuntplan._shunting.routes import list_routes
from shuntplan._shunting.rules.plans import plan_from_actions
from shuntplan._shunting.search import compile_search, search
from shuntplan._shunting.search.scheduling import THREADS
from shuntplan._solving.deadline import Deadline
from shuntplan.model.case import Case
from shuntplan.model.clock import DAY
from shuntplan.model.results import Bound

_SEEDS = range(5)
_IMPOSSIBLE = "sidings/16-2"  # as `cost_rows` proves, under fewer rules
_Found = TypeVar("_Found")
_ALONE = ("-",) * 3  # a row with nothing to compare with


class _Result(NamedTuple):
    complete: bool
    proven_incomplete: bool
    cost: Decimal  # of moves, splits and couplings


def speed_rows() -> Iterator[Row]:
    compile_search()
    recorded = expected(OURS)
    small = [name for name in recorded if name.startswith(("binckhorst/12", "binckhorst/16"))]
    times = [recorded[name]["hip_seconds"] for name in small]
    yield faster(
        "A first complete plan, summed over the ten 12- and 16-unit nights at Kleine Binckhorst",
        _first_complete([own_night(name).load() for name in small]),
        "HIP, as recorded, with 60 s for a failure",
        sum(LIMIT if time == "failed" else float(time) for time in times),
        capped=False,
        times=100,
    )
    week = own_night("binckhorst/week").load()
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
    nights = [own_night("junction/100-1")]
    nights += [rule_book_night("koeln-braunsfeld/night-1")] * RULE_BOOK.is_dir()
    for night in nights:
        with tempfile.TemporaryDirectory() as scratch:
            (folder := Path(scratch, night.table.parent.name)).mkdir()
            for path in night.table.parent.iterdir():
                if path.name.partition(".")[0] in ("depot", night.table.stem):
                    shutil.copy(path, folder)
            elapsed, peak, summary = whole_workflow(folder, {"time_limit": LIMIT, **night.settings})
        met = peak < 2e9 and summary["complete"]
        ours = f"{seconds(elapsed)}, {peak / 1e9:.2f} GB"
        yield Row(f"The whole workflow on `{night}`", ours, *_ALONE, "under 2 GB, complete", met)


def cost_rows() -> Iterator[Row]:
    costs = {name: row["reference_cost"] for name, row in expected(OURS).items()}
    results = dict(zip(costs, _each(_result, map(own_night, costs)), strict=True))
    known = {name: Decimal(cost) for name, cost in costs.items() if cost}
    work = f"The {len(known)} cases that the reference search completes"
    yield from _against(work, [results[name] for name in known], sum(known.values()), 1)
    others = [results[name] for name in costs if name not in known]
    done, proven = sum(r.complete for r in others), sum(r.proven_incomplete for r in others)
    work = f"The {len(others)} nights that it does not complete"
    ours, met = f"{done} complete, {proven} proven impossible", done + proven == len(others)
    yield Row(work, ours, *_ALONE, "each complete or proven impossible", met)


def default_rules_rows() -> Iterator[Row]:
    """The same nights, where nothing rolls by itself and no action is drawn out for hours."""
    nights = [own_night(name, {}) for name in expected(OURS)]
    short = [
        str(night)
        for night, done in zip(nights, _each(_completes, nights), strict=True)
        if not done
    ]
    ours = f"{len(nights) - len(short)} complete; not {', '.join(short) or '-'}"
    small = {str(night) for night in nights if len(night.load().blocks) <= 16}
    met = small.intersection(short) <= {_IMPOSSIBLE}
    work = f"All {len(nights)}, under the default rules"
    yield Row(work, ours, *_ALONE, "all of up to 16 units that can be", met)


def rule_book_rows() -> Iterator[Row]:
    if not RULE_BOOK.is_dir():
        print(f"Skipped, since there is no {RULE_BOOK}.", file=sys.stderr)
        return
    compile_search()
    recorded = expected(RULE_BOOK)
    known = sum(Decimal(row["known_cost"]) for row in recorded.values())
    results = _each(_result, map(rule_book_night, recorded))
    yield from _against(f"The {len(results)} nights under a rule book", results, known, 0.9)
    large = [rule_book_night(name) for name, row in recorded.items() if int(row["units"]) >= 100]
    slowest = max(_first_complete([night.load()], [0]) or LIMIT for night in large)
    yield Row(
        f"A first complete plan, for the slowest of the {len(large)} with 100 units or more",
        seconds(slowest),
        "`time_limit`",
        seconds(LIMIT),
        f"{slowest / LIMIT:.2f} times as long",
        "a quarter",
        slowest <= LIMIT / 4,
    )


def cores_rows() -> Iterator[Row]:
    compile_search()
    case, plans, times = own_night("junction/80-1").load(), [], []
    for threads in "12":
        with patch.dict(os.environ, {THREADS: threads}):
            start = perf_counter()
            plans.append(planned(case)[0].plan)
            times.append(perf_counter() - start)
    same = plans[0] == plans[1]
    yield Row(
        f"`junction/80-1` on two cores, for {'the same' if same else 'another'} plan",
        seconds(times[1]),
        "on one",
        seconds(times[0]),
        f"{times[0] / times[1]:.2f} times faster",
        "1.7 times faster",
        same and times[0] >= 1.7 * times[1],
    )


def standing_unit_rows() -> Iterator[Row]:
    """The week is repeated, and a unit is added at the buffer stop of a dead end."""
    compile_search()
    week = own_night("binckhorst/week").load()
    blocks = tuple(
        replace(
            block,
            name=f"{block.name}.{number}",
            arrival=block.arrival and replace(block.arrival, time=block.start + number * 7 * DAY),
            departure=block.departure
            and replace(block.departure, time=block.end + number * 7 * DAY),
        )
        for number in range(3)
        for block in week.blocks
    )
    spare = replace(blocks[0], name="spare", arrival=None, departure=None, tasks=())
    spare = replace(spare, start_track="104a", locked=True)
    without, with_it = (planned(replace(week, blocks=b))[0] for b in (blocks, (spare, *blocks)))
    ratio = with_it.cost.total / without.cost.total
    yield Row(
        "The cost of 21 nights at Kleine Binckhorst, with a unit that stands through them",
        f"{with_it.cost.total:.0f}",
        "without it",
        f"{without.cost.total:.0f}",
        f"{ratio:.2f} times as much",
        "at most 1.05",
        ratio <= Decimal("1.05"),
    )


def _against(
    work: str, results: Sequence[_Result], theirs: Decimal | int, most: float
) -> Iterator[Row]:
    done, ours = sum(r.complete for r in results), sum(r.cost for r in results)
    yield Row(work, f"{done} complete", *_ALONE, "all complete", done == len(results))
    yield Row(
        "Their cost of moves, splits and couplings",
        f"{ours:.0f}",
        "their recorded plans",
        f"{theirs:.0f}",
        f"{ours / Decimal(theirs):.3f} times as much",
        f"at most {most}",
        done == len(results) and ours <= most * float(theirs),
    )


def _each(work: Callable[[Night], _Found], nights: Iterable[Night]) -> list[_Found]:
    """Two at once, each on one core."""
    compile_search()
    with patch.dict(os.environ, {THREADS: "1"}), ProcessPoolExecutor(2) as pool:
        return list(pool.map(work, nights))


def _completes(night: Night) -> bool:
    return _first_complete([night.load()], [0]) is not None


def _result(night: Night) -> _Result:
    solution, spent = planned(night.load())
    plan, cost, complete = solution.plan, solution.cost, solution.plan.complete
    proven = not complete and any(reason.proven for reason in solution.reasons)
    result = _Result(complete, proven, cost.moves + cost.couplings)
    figures = len(plan.unparked), len(plan.undone), seconds(spent), solution.hit_time_limit
    print(night, *result, *figures, file=sys.stderr, flush=True)
    return result


def _first_complete(cases: list[Case], seeds: Sequence[int] = ()) -> float | None:
    """Processor seconds for all the cases, listing routes included; the median over the seeds."""
    sums = []
    for seed in seeds or _SEEDS:  # read only now, as `release_worker` sets it in either version
        total = 0.0
        for case in (case.with_settings(seed=seed) for case in cases):
            start, nothing = process_time(), Bound(Decimal(0), Decimal(0))
            found = search(case, list_routes(case), Deadline(LIMIT), nothing, first_complete=True)
            actions = next(found)
            total += process_time() - start
            plan = verified(case, plan_from_actions(case, actions))
            if not plan.complete:
                return None
        sums.append(total)
    return median(sums)

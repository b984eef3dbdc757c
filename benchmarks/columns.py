"""What columns and MIPs add to the search, and what the bounds prove."""

import os
from collections.abc import Iterator
from decimal import Decimal
from time import perf_counter
from unittest.mock import patch

from benchmarks.cases import best_known_costs, large_case, thesis_case, verified
from benchmarks.table import Row, seconds
from shuntplan import _planner as planner
from shuntplan._parking.bounds.arguments import Arguments
from shuntplan._parking.rules.cost import cost_of
from shuntplan._parking.search import Search
from shuntplan._solving.deadline import WORK_ONLY, Deadline
from shuntplan.model.case import Case
from shuntplan.model.depot import amount

# What the first release reached in the default time limit.
_RELEASED = {"night-100": 70, "full-week-701": 305, "week-1027": 280}


def rows() -> Iterator[Row]:
    planner.prepare(has_layout=False)
    for name in _RELEASED:
        case, start = large_case(name), perf_counter()
        solution = planner.plan(case).solution
        took, cost = perf_counter() - start, solution.cost.total
        alone, aim = _search_alone(case, took), _RELEASED[name] * Decimal("0.8")
        yield Row(
            f"Cost of `{name}`, with columns and MIPs",
            f"{amount(cost)} in {seconds(took)}, {solution.status}",
            "the search alone, for as long",
            amount(alone),
            f"{cost / alone:.2f} times the cost",
            f"{amount(aim)} or less, or a proof that there is none",
            cost <= aim or solution.bound > aim,
        )
        assert solution.stays_bound is not None
        gap = 1 - solution.stays_bound / cost
        yield Row(
            f"Bound for the stays of `{name}`",
            f"{amount(solution.stays_bound)} (overall {amount(solution.bound)})",
            "the plan's cost",
            amount(cost),
            f"{gap:.0%} below",
            "within 10%",
            gap <= Decimal("0.1"),
        )


def proof_rows() -> Iterator[Row]:
    cases = [_with_limit(thesis_case(name), 120) for name in best_known_costs()]
    start = perf_counter()
    proven = sum(planner.plan(case).solution.status == "optimal" for case in cases)
    work = "Cases proven optimal with no decisions given, at `time_limit: 120`"
    ours = f"{proven} in {seconds(perf_counter() - start)}"
    yield Row(work, ours, "-", "-", "-", f"all {len(cases)}", proven == len(cases))


def _search_alone(case: Case, limit: float) -> Decimal:
    """Its budget of work is so large that the clock ends it."""
    target = Arguments(case).target
    with patch.dict(os.environ, {WORK_ONLY: ""}):
        search = Search(_with_limit(case, 3600), Deadline(limit))
    search.park(target)
    search.improve(target)
    return cost_of(case, verified(case, search.plan())).total


def _with_limit(case: Case, limit: float) -> Case:
    return case.with_settings(time_limit=limit)

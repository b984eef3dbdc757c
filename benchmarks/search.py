"""The search for automatic decisions, against general solvers and against itself."""

import sys
from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from functools import cache
from statistics import median
from time import perf_counter

from benchmarks import generate
from benchmarks.cases import best_known_costs, large_case, searched, thesis_case, verified
from benchmarks.table import Row, faster, seconds
from shuntplan._parking.rules.cost import cost_of
from shuntplan._planner import analyse
from shuntplan.model.case import Case
from shuntplan.model.results import Bound

PLAIN_MIP = "the plain block-to-track MIP on HiGHS"

_ALL_PARKED = Bound(Decimal(0), Decimal("Infinity"))
_SEEDS = range(5)


def auto_cost_rows(cap: float) -> Iterator[Row]:
    from benchmarks import cpsat

    ours, theirs = [], []
    for name, cost in best_known_costs().items():
        case = thesis_case(name)
        ours.append(_seconds_to(case, Bound(Decimal(0), cost)))
        theirs.append(cpsat.solve(case, cap, cost).seconds_to_target)
        print(f"{name}: {_told(ours[-1])}, CP-SAT {_told(theirs[-1])}", file=sys.stderr)
    capped = theirs.count(None)
    yield faster(
        f"Reach `auto_cost`, summed over {len(ours)} cases",
        None if None in ours else sum(filter(None, ours)),
        f"a direct CP-SAT model, capped at {cap:g} s a case ({capped} hit the cap)",
        sum(cap if time is None else time for time in theirs),
        capped=capped > 0,
        times=10,
    )


def park_all_rows(cap: float) -> Iterator[Row]:
    for name in ("week-1027", "full-week-701"):
        theirs = plain_mip_seconds(name, cap)
        yield faster(
            f"Park all of `{name}`",
            _seconds_for_large(name),
            f"{PLAIN_MIP}, capped at {cap:g} s",
            theirs or cap,
            capped=theirs is None,
            times=50,
        )


def extension_rows() -> Iterator[Row]:
    plain = _seconds_for_large("week-1027")
    for what, (case, planted) in (
        ("half the tracks two-ended", generate.two_ended_week()),
        ("free matching", generate.free_matching_week()),
    ):
        verified(case, planted)
        ours = _seconds_to_park_all(case)
        ratio = ours / plain if ours and plain else None
        yield Row(
            f"Park all of a generated week of {len(case.blocks):,} blocks, {what}",
            _told(ours),
            "parking all of `week-1027`",
            _told(plain),
            "-" if ratio is None else f"{ratio:.2f} times as long",
            "at most 3 times as long",
            ratio is not None and ratio <= 3,
        )


def shuffled_rows(cap: float) -> Iterator[Row]:
    """Costs rather than times, on timetables that the search was not tuned on."""
    from benchmarks import cpsat

    _warm_up()
    for name in best_known_costs():
        case = generate.shuffled(thesis_case(name), seed=0)
        ours = cost_of(case, verified(case, analyse(case).plan))
        plan = cpsat.solve(case, cap).plan
        theirs = cost_of(case, plan) if plan else None
        yield Row(
            f"Cost of {name}, departures shuffled",
            f"{ours.total:g}",
            f"a direct CP-SAT model, capped at {cap:g} s",
            f"{theirs.total:g}" if theirs else "no plan",
            f"{ours.total / theirs.total:.2f} times the cost" if theirs else "-",
            "no higher",
            theirs is None or ours.rank <= theirs.rank,
        )


@cache
def plain_mip_seconds(name: str, cap: float) -> float | None:
    from benchmarks import plain_mip

    return plain_mip.seconds_to_park_all(large_case(name), cap)


@cache
def _seconds_for_large(name: str) -> float | None:
    return _seconds_to_park_all(large_case(name))


def _seconds_to_park_all(case: Case) -> float | None:
    """The median over several seeds, since one short run says little. All must succeed."""
    times = []
    for seed in _SEEDS:
        settings = case.settings.model_copy(update={"seed": seed})
        time = _seconds_to(replace(case, settings=settings), _ALL_PARKED)
        if time is None:
            return None
        times.append(time)
    return median(times)


def _seconds_to(case: Case, target: Bound) -> float | None:
    _warm_up()
    started = perf_counter()
    plan = searched(case, target=target)
    elapsed = perf_counter() - started
    return elapsed if target.proves(cost_of(case, verified(case, plan))) else None


@cache
def _warm_up() -> None:
    """Compiling and loading the search is paid once per machine and process, so is not timed."""
    searched(thesis_case("BA/weekday"), target=_ALL_PARKED)


def _told(time: float | None) -> str:
    return "not reached" if time is None else seconds(time)

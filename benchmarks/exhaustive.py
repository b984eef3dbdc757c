"""The search and the proofs against trying everything, on tiny nights."""

from collections.abc import Iterator
from itertools import count, islice
from typing import NamedTuple

from benchmarks.table import Row
from shuntplan import _planner as planner
from shuntplan.model.case import Case
from tests.support.oracle_shunting import TooLarge, best_by_exhaustion
from tests.support.tiny_nights import tiny_night

_NIGHTS = 80  # of each matching
_TIME_LIMIT = 1


class Outcome(NamedTuple):
    seed: int
    incomplete: bool  # even at best
    matched: bool  # the plan loses no more than the best
    proven: bool  # every reason says that no plan loses less
    sound: bool  # no bound or proof is false


def rows() -> Iterator[Row]:
    for matching in ("fixed", "free"):
        outcomes = list(islice(_outcomes(matching), _NIGHTS))
        matched, sound = sum(o.matched for o in outcomes), sum(o.sound for o in outcomes)
        lossy = [outcome for outcome in outcomes if outcome.incomplete]
        missed = [str(outcome.seed) for outcome in outcomes if not outcome.matched]
        work = f"{_NIGHTS} tiny nights, {matching} matching"
        told = f"{matched} (missed seeds: {', '.join(missed)})" if missed else str(matched)
        against, every = "exhaustive search", str(_NIGHTS)
        yield Row(f"{work}: least losses found", told, against, every, "-", "all", not missed)
        yield Row(
            f"{work}: least losses proven, where there are any",
            str(sum(outcome.proven for outcome in lossy)),
            against,
            str(len(lossy)),
            "-",
            "no false proof or bound",
            sound == _NIGHTS,
        )


def _outcomes(matching: str) -> Iterator[Outcome]:
    """Leaves out the nights that are too large to exhaust."""
    for seed in count():
        try:
            yield compared(seed, tiny_night(seed, matching, time_limit=_TIME_LIMIT))
        except TooLarge:
            continue


def compared(seed: int, case: Case) -> Outcome:
    best, _ = best_by_exhaustion(case)
    solution = planner.plan(case).solution
    rank = solution.cost.rank
    matched = rank[:2] == best[:2]
    proven = all(reason.proven for reason in solution.reasons)
    sound = solution.bound <= best[2] and (matched or not proven)
    sound &= solution.status != "optimal" or rank == best
    return Outcome(seed, any(best[:2]), matched, proven, sound)

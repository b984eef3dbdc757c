"""Random delays of a timetable's trains."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from shuntplan.model.case import Case
from shuntplan.model.plan import Plan
from shuntplan.model.settings import Delays
from shuntplan.model.timetable import rematch
from shuntplan.model.train import Train

Minutes = NDArray[np.int32]  # a row for each block, a column for each run

_RUNS_AT_ONCE = 1000  # bounds the memory


def random_delays(case: Case, plan: Plan) -> Iterator[tuple[Minutes, Minutes]]:
    """Batches of arrival and departure delays. The blocks of one train share their delay."""
    delays, blocks = case.settings.delays, rematch(case.blocks, plan.departures)
    random = np.random.default_rng(case.settings.seed)
    arriving = _first_rows([case.train_of(block, "in") for block in blocks])
    departing = _first_rows([case.train_of(block, "out") for block in blocks])
    for done in range(0, delays.runs, _RUNS_AT_ONCE):
        shape = (len(blocks), min(_RUNS_AT_ONCE, delays.runs - done))
        yield (
            _draw(random, delays, delays.arrival_mean, shape)[arriving],
            _draw(random, delays, delays.departure_mean, shape)[departing],
        )


def _first_rows(trains: Sequence[Train]) -> list[int]:
    first: dict[Train, int] = {}
    return [first.setdefault(train, row) for row, train in enumerate(trains)]


def _draw(
    random: np.random.Generator, delays: Delays, mean: float, shape: tuple[int, int]
) -> Minutes:
    if delays.distribution == "exponential":
        values = random.standard_exponential(shape)
    elif delays.distribution == "lognormal":
        values = random.lognormal(-0.5, 1, shape)  # these make the mean 1
    else:
        values = random.uniform(0, 2, shape)
    values *= mean
    return np.rint(values, out=values).astype(np.int32)

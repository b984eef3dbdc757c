"""The set-partitioning MIP (thesis 5.2.2) on listed or pooled assignments."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from shuntplan._parking.rules.assignments import Batches, to_bits
from shuntplan._parking.tracks.holding import Members
from shuntplan._parking.tracks.problem import Placing, TrackProblem
from shuntplan._solving.deadline import Deadline
from shuntplan._solving.mip import Model, Values, Variable, ones
from shuntplan.model.results import Bound, Cost
from shuntplan.model.train import Train

Tracks = tuple[str, ...]
_Column = tuple[Tracks, Members]

_ALL_COLUMNS = 600  # up to this many, pricing is not worth it
_ROUNDS, _COLUMNS_PER_ROUND = 4, 60
_EFFORT = (0.2, 0.2)  # on a pool, where no proof is to be had
_MOST_ENTRIES = 20_000  # that pricing may add to the model
_MOST_PRICED = 30_000_000  # rows times stays, over all rounds


def solve_partitioning(
    problem: TrackProblem,
    listed: Batches,
    complete: bool,
    cost: Cost,
    known: Bound,
    deadline: Deadline,
) -> tuple[Placing | None, Bound]:
    """A better placing if the columns have one; a bound only if they are all there are."""
    if known.proves(cost):
        return None, known
    columns = dict.fromkeys(
        (tracks, problem.start[t])
        for tracks in problem.alike_tracks()
        for t in tracks
        if problem.start[t]
    )
    every = ((tracks, _members(row)) for tracks, bits in _by_group(problem, listed) for row in bits)
    few = list(islice(every, _ALL_COLUMNS + 1))
    if len(few) <= _ALL_COLUMNS:
        columns |= dict.fromkeys(few)
    else:
        _price_columns(problem, listed, columns, cost, deadline)
    master = _Master(problem, list(columns), deadline)
    proof = master.model.improve_on(cost, known, exact=True, effort=(1, 1) if complete else _EFFORT)
    proves = complete and len(few) <= _ALL_COLUMNS and not problem.ends_matter
    return master.placing(proof.chosen), proof.bound if proves else known


class _Master:
    def __init__(self, problem: TrackProblem, columns: list[_Column], deadline: Deadline) -> None:
        self._problem = problem
        self.model = model = Model(problem.case, deadline)
        model.constant = problem.constant
        self._columns = {
            (tracks, members): model.variable(problem.track_cost(tracks[0], members))
            for tracks, members in columns
            if problem.modes(tracks[0], members) is not None
        }
        covering: dict[int, list[Variable]] = defaultdict(list)
        using: dict[Tracks, list[Variable]] = defaultdict(list)
        calling: dict[Train, list[Variable]] = defaultdict(list)
        for (tracks, members), variable in self._columns.items():
            using[tracks].append(variable)
            for i in members:
                covering[i].append(variable)
            for train in dict.fromkeys(train for i in members for train in problem.trains[i]):
                calling[train].append(variable)
        for i, optional in enumerate(problem.optional):
            if optional:
                covering[i].append(model.variable(problem.unparked_price(i), problem.loss[i]))
        self.covers = [model.exactly(ones(covering[i]), 1) for i in range(len(problem.spans))]
        self.limits = {tracks: model.at_most(ones(v), len(tracks)) for tracks, v in using.items()}
        # Columns pay for every train that they touch; its first track is free.
        self.refunds = {
            train: model.at_most([(model.variable(-problem.broken), 1), *ones(variables, -1)], 0)
            for train, variables in calling.items()
            if train not in problem.trains_on_platforms
        }

    def placing(self, chosen: Values | None) -> Placing | None:
        if chosen is None:
            return None
        placing = self._problem.placing(())
        for (tracks, members), variable in self._columns.items():
            if variable.name in chosen:
                placing[next(track for track in tracks if not placing[track])] = members
        return placing


def _price_columns(
    problem: TrackProblem,
    listed: Batches,
    columns: dict[_Column, None],
    cost: Cost,
    deadline: Deadline,
) -> None:
    """Adds the listed columns of lowest reduced cost, in a few rounds."""
    entries = priced = 0
    loss_factor = 1 + int(cost.total - cost.unparked) // max(1, min(problem.loss) // 100)
    for _ in range(_ROUNDS):
        master = _Master(problem, list(columns), deadline)
        if not master.model.relax(loss_factor):
            return
        found: list[tuple[float, _Column]] = []
        for tracks, bits in _by_group(problem, listed):
            if not (room := (_MOST_PRICED - priced) // len(problem.spans)):
                break
            priced += bits[:room].size
            reduced = _reduced_costs(problem, master, tracks, bits[:room])
            rows = np.argsort(reduced, kind="stable")[:_COLUMNS_PER_ROUND]
            found += [(reduced[r], (tracks, _members(bits[r]))) for r in rows if reduced[r] < -0.5]
        # Ties go to the earlier row, so it does not matter how the rows come in batches.
        found.sort(key=lambda pair: pair[0])
        new = [column for _, column in found[:_COLUMNS_PER_ROUND] if column not in columns]
        columns |= dict.fromkeys(new)
        entries += sum(len(members) for _, members in new)
        if not new or entries + len(problem.spans) > _MOST_ENTRIES:
            return


def _reduced_costs(
    problem: TrackProblem, master: _Master, tracks: Tracks, bits: NDArray[np.uint8]
) -> NDArray[Any]:
    """Rounded, so that the order of columns does not hang on the last bits of a sum."""
    track, spans = tracks[0], problem.spans
    prices = [
        problem.price(i, track) - row.pi if problem.tracks_of[i] else 1e15
        for i, row in enumerate(master.covers)
    ]
    limit = master.limits.get(tracks)
    reduced = bits @ np.array(prices, float) + problem.opening - (0 if limit is None else limit.pi)
    types: dict[str, list[int]] = defaultdict(list)
    trains: dict[Train, list[int]] = defaultdict(list)
    for i, span in enumerate(spans):
        types[span.block.type].append(i)
        for train in problem.trains[i]:
            trains[train].append(i)
    if len(types) > 1:
        held = sum(bits[:, members].any(axis=1) for members in types.values())
        reduced += problem.mixed * (held > 1)
    for train, members in trains.items():
        refund = master.refunds.get(train)
        price = problem.broken + (0 if refund is None else refund.pi)
        reduced += price * bits[:, members].any(axis=1)
    return np.round(reduced, 3)


def _by_group(problem: TrackProblem, listed: Batches) -> Iterator[tuple[Tracks, NDArray[np.uint8]]]:
    """In the same order, however the rows come in batches."""
    for tracks in problem.alike_tracks():
        for number, bitmaps in listed():
            if tracks[0] in problem.classes[number]:
                yield tracks, to_bits(bitmaps, len(problem.spans))


def _members(row: NDArray[np.uint8]) -> Members:
    return tuple(np.flatnonzero(row).tolist())

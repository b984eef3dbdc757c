"""The set-partitioning MIP (thesis 5.2.2) on the assignments in the Parquet file."""

from collections import defaultdict
from collections.abc import Hashable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from shuntplan._engine.deadline import Deadline
from shuntplan._engine.mip.model import Model, Values, Variable, ones
from shuntplan._engine.parking.tracks.problem import Layout, Members, Problem
from shuntplan._rules.assignments import Assignments, to_bits
from shuntplan.model.results import Bound, Cost

Tracks = tuple[str, ...]
Column = tuple[Tracks, Members]

_ALL_COLUMNS = 600  # up to this many, pricing is not worth it
_ROUNDS, _COLUMNS_PER_ROUND = 4, 60
_MOST_ENTRIES = 20_000  # that pricing may add to the model
_MOST_PRICED = 30_000_000  # rows times stays, over all rounds


def solve_partitioning(
    problem: Problem, listed: Assignments, cost: Cost, known: Bound, deadline: Deadline
) -> tuple[Layout | None, Bound]:
    """A better layout if there is one among the columns; a bound only if they are all there are."""
    groups = problem.alike_tracks()
    columns = dict.fromkeys(
        (tracks, problem.start[t]) for tracks in groups for t in tracks if problem.start[t]
    )
    count = listed.count if listed.complete else None
    everything = count is not None and count * len(groups) <= _ALL_COLUMNS * len(problem.classes)
    if everything:
        columns = dict.fromkeys(
            (tracks, _members(row)) for tracks, bits in _by_group(problem, listed) for row in bits
        )
    elif not known.proves(cost):
        _generate_columns(problem, listed, columns, cost, deadline)
    master = _Master(problem, list(columns), deadline)
    proof = master.model.improve_on(cost, known, exact=True)
    return master.layout(proof.chosen), proof.bound if everything else known


class _Master:
    def __init__(self, problem: Problem, columns: list[Column], deadline: Deadline) -> None:
        self._problem = problem
        self.model = model = Model(problem.case, deadline)
        model.constant = problem.constant
        self._columns = {
            (tracks, members): model.variable(problem.track_cost(tracks[0], members))
            for tracks, members in columns
            if all(problem.tracks_of[i] for i in members)
        }
        covering: dict[int, list[Variable]] = defaultdict(list)
        using: dict[Tracks, list[Variable]] = defaultdict(list)
        calling: dict[Hashable, list[Variable]] = defaultdict(list)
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

    def layout(self, chosen: Values | None) -> Layout | None:
        if chosen is None:
            return None
        layout = self._problem.layout(())
        for (tracks, members), variable in self._columns.items():
            if variable.name in chosen:
                layout[next(track for track in tracks if not layout[track])] = members
        return layout


def _generate_columns(
    problem: Problem,
    listed: Assignments,
    columns: dict[Column, None],
    cost: Cost,
    deadline: Deadline,
) -> None:
    """Adds the file's columns of lowest reduced cost, in a few rounds."""
    entries = priced = 0
    loss_factor = 1 + int(cost.total - cost.unparked) // max(1, min(problem.loss) // 100)
    for _ in range(_ROUNDS):
        master = _Master(problem, list(columns), deadline)
        if not master.model.relax(loss_factor):
            return
        best: list[tuple[float, Column]] = []
        for tracks, bits in _by_group(problem, listed):
            priced += bits.size
            reduced = _reduced_costs(problem, master, tracks, bits)
            for row in np.argsort(reduced, kind="stable")[:_COLUMNS_PER_ROUND]:
                if reduced[row] < -0.5:
                    best.append((reduced[row], (tracks, _members(bits[row]))))
            if priced > _MOST_PRICED:
                break
        for _, column in sorted(best)[:_COLUMNS_PER_ROUND]:
            columns[column] = None
            entries += len(column[1])
        if not best or priced > _MOST_PRICED or entries + len(problem.spans) > _MOST_ENTRIES:
            return


def _reduced_costs(
    problem: Problem, master: _Master, tracks: Tracks, bits: NDArray[np.uint8]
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
    trains: dict[Hashable, list[int]] = defaultdict(list)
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


def _by_group(problem: Problem, listed: Assignments) -> Iterator[tuple[Tracks, NDArray[np.uint8]]]:
    groups = problem.alike_tracks()
    for number, bitmaps in listed.batches():
        rows = to_bits(bitmaps, len(listed.stays))
        yield from ((tracks, rows) for tracks in groups if tracks[0] in problem.classes[number])


def _members(row: NDArray[np.uint8]) -> Members:
    return tuple(np.flatnonzero(row).tolist())

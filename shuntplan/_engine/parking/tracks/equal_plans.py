"""The layouts that cost as much as the best one, up to the cap."""

from collections import Counter
from collections.abc import Hashable, Iterator
from typing import NamedTuple

from shuntplan._engine.deadline import Deadline
from shuntplan._engine.parking.tracks.neighbours import Neighbours
from shuntplan._engine.parking.tracks.problem import Layout, Problem
from shuntplan._rules.arrangements import EMPTY, Arrangements, at_time, with_span

_NEIGHBOUR_WORK, _STEPS = 10_000, 15_000  # per second of time limit
_DEEPEST = 300  # spans; the exhaustive search recurses once for each


class _OutOfWork(Exception):
    pass


def equal_layouts(problem: Problem, best: Layout, deadline: Deadline) -> tuple[list[Layout], bool]:
    """Starts with `best`. Also says whether the cap was reached or no others exist."""
    settings = problem.case.settings
    seconds = max(settings.time_limit, 5)
    found = {problem.identity(best): best}
    sources = [
        _nearby(problem, best, Neighbours(problem, int(seconds * _NEIGHBOUR_WORK), deadline))
    ]
    exhaustive = len(problem.spans) <= _DEEPEST
    if exhaustive:
        sources.append(_Exhaustive(problem, best, int(seconds * _STEPS), deadline).layouts())
    try:
        for source in sources:
            while len(found) < settings.equal_plans_cap and (layout := next(source, None)):
                found.setdefault(problem.identity(layout), layout)
    except _OutOfWork:
        exhaustive = False
    return list(found.values()), exhaustive or len(found) >= settings.equal_plans_cap


def _nearby(problem: Problem, best: Layout, neighbours: Neighbours) -> Iterator[Layout]:
    """Breadth first from the best. This reaches the cap quickly wherever there is some freedom."""
    queue, seen = [best], {problem.identity(best)}
    for layout in queue:
        for track, members in layout.items():
            for i in members:
                for change in neighbours.of(layout, track, i):
                    other = layout | change
                    if (identity := problem.identity(other)) not in seen:
                        seen.add(identity)
                        queue.append(other)
                        yield other


class _Track(NamedTuple):
    """All about a track's past that its future depends on."""

    ways: Arrangements = EMPTY
    types: frozenset[str] = frozenset()
    trains: frozenset[Hashable] = frozenset()


class _Exhaustive:
    """Depth first over the spans, remembering the states from which no layout follows."""

    def __init__(self, problem: Problem, best: Layout, steps: int, deadline: Deadline) -> None:
        self._problem, self._steps, self._deadline = problem, steps, deadline
        self._loss = sum(problem.loss[i] for i in problem.unparked(best))
        self._rest = problem.cost(best) - problem.constant - self._loss
        self._groups = problem.alike_tracks()
        self._last_call = {train: i for i, trains in enumerate(problem.trains) for train in trains}
        self._places: list[tuple[int, str]] = []
        self._dead: set[Hashable] = set()

    def layouts(self) -> Iterator[Layout]:
        tracks = dict.fromkeys(self._problem.capacity, _Track())
        return self._extend(0, tracks, self._loss, self._rest)

    def _extend(self, i: int, tracks: dict[str, _Track], loss: int, rest: int) -> Iterator[Layout]:
        """`loss` and `rest` are what may still be spent."""
        problem = self._problem
        if loss < 0 or rest < 0:
            return
        if i == len(problem.spans):
            if loss == rest == 0:
                yield problem.layout(self._places)
            return
        self._steps -= len(tracks)
        if self._steps < 0 or self._deadline.passed():
            raise _OutOfWork
        tracks = {name: self._at(track, i) for name, track in tracks.items()}
        states = (frozenset(Counter(map(tracks.__getitem__, g)).items()) for g in self._groups)
        key = (i, loss, rest, *states)
        if key in self._dead:
            return
        fruitful = False
        for name, track, cost in self._choices(i, tracks):
            self._places.append((i, name))
            for layout in self._extend(i + 1, tracks | {name: track}, loss, rest - cost):
                fruitful = True
                yield layout
            self._places.pop()
        if problem.optional[i]:
            left = loss - problem.loss[i], rest - problem.unparked_price(i)
            for layout in self._extend(i + 1, tracks, *left):
                fruitful = True
                yield layout
        if not fruitful:
            self._dead.add(key)

    def _at(self, track: _Track, i: int) -> _Track:
        spans = self._problem.spans
        trains = frozenset(train for train in track.trains if self._last_call[train] >= i)
        return _Track(at_time(spans, track.ways, spans[i].start), track.types, trains)

    def _choices(self, i: int, tracks: dict[str, _Track]) -> Iterator[tuple[str, _Track, int]]:
        problem, kind = self._problem, self._problem.spans[i].block.type
        placed = {
            train
            for train in problem.trains[i]
            if train in problem.trains_on_platforms
            or any(train in track.trains for track in tracks.values())
        }
        for group in self._groups:
            if group[0] not in problem.tracks_of[i]:
                continue
            for name in group:
                old = tracks[name]
                if ways := with_span(problem.spans, name, problem.capacity[name], old.ways, i):
                    new = _Track(ways, old.types | {kind}, old.trains.union(problem.trains[i]))
                    cost = problem.price(i, name) + problem.broken * len(placed - old.trains)
                    cost += problem.mixed * (len(old.types) == 1 < len(new.types))
                    yield name, new, cost + problem.opening * (not old.types)
                if not old.types:
                    break  # the group's other unused tracks would give the same plans

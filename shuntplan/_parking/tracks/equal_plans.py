"""The placings that cost as much as the best one, up to the cap."""

from collections import Counter
from collections.abc import Hashable, Iterator
from functools import cache
from typing import NamedTuple

from shuntplan._parking.tracks.holding import Members
from shuntplan._parking.tracks.neighbours import Neighbours
from shuntplan._parking.tracks.problem import Placing, TrackProblem
from shuntplan._solving.deadline import Allowance, Deadline, OutOfWork
from shuntplan.model.train import Train

_NEIGHBOUR_WORK, _STEPS = 10_000, 15_000  # per second of time limit
_PAIRS_PER_STEP = 4
_DEEPEST = 300  # spans; the exhaustive search recurses once for each


def equal_placings(
    problem: TrackProblem, best: Placing, deadline: Deadline
) -> tuple[list[Placing], bool]:
    """Starts with `best`. Also says whether the cap was reached or no others exist."""
    if not problem.unparked(best) and all(len(tracks) == 1 for tracks in problem.tracks_of):
        return [best], True
    settings = problem.case.settings
    seconds = max(settings.time_limit, 5)
    found = {problem.identity(best): best}
    sources = [
        _nearby(problem, best, Neighbours(problem, int(seconds * _NEIGHBOUR_WORK), deadline))
    ]
    exhaustive = len(problem.spans) <= _DEEPEST and not problem.ends_matter
    if exhaustive:
        sources.append(_Exhaustive(problem, best, Allowance(seconds * _STEPS, deadline)).placings())
    try:
        for source in sources:
            while len(found) < settings.equal_plans_cap and (placing := next(source, None)):
                found.setdefault(problem.identity(placing), placing)
    except OutOfWork:
        exhaustive = False
    return list(found.values()), exhaustive or len(found) >= settings.equal_plans_cap


def _nearby(problem: TrackProblem, best: Placing, neighbours: Neighbours) -> Iterator[Placing]:
    """Breadth first from the best. This reaches the cap quickly wherever there is some freedom."""
    queue, seen = [best], {problem.identity(best)}
    for placing in queue:
        for track, members in placing.items():
            for i in members:
                for change in neighbours.of(placing, track, i):
                    other = placing | change
                    if (identity := problem.identity(other)) not in seen:
                        seen.add(identity)
                        queue.append(other)
                        yield other


class _Filling(NamedTuple):
    """All about a track's past that its future depends on."""

    members: Members = ()
    types: frozenset[str] = frozenset()
    trains: frozenset[Train] = frozenset()


class _Exhaustive:
    """Depth first over the spans, remembering the states from which no placing follows."""

    def __init__(self, problem: TrackProblem, best: Placing, allowance: Allowance) -> None:
        self._problem, self._allowance = problem, allowance
        self._lacking = cache(self._lacking_on)
        self._loss = sum(problem.loss[i] for i in problem.unparked(best))
        self._rest = problem.cost(best) - self._loss
        self._groups = problem.alike_tracks()
        self._last_call = {train: i for i, trains in enumerate(problem.trains) for train in trains}
        self._places: list[tuple[int, str]] = []
        self._dead: set[Hashable] = set()

    def placings(self) -> Iterator[Placing]:
        tracks = dict.fromkeys(self._problem.capacity, _Filling())
        return self._extend(0, tracks, self._loss, self._rest)

    def _extend(
        self, i: int, tracks: dict[str, _Filling], loss: int, rest: int
    ) -> Iterator[Placing]:
        """`loss` and `rest` are what may still be spent."""
        problem = self._problem
        if loss < 0 or rest < 0:
            return
        if i == len(problem.spans):
            if loss == rest == 0:
                yield problem.placing(self._places)
            return
        self._allowance.spend(len(tracks))
        tracks = {name: self._at(name, track, i) for name, track in tracks.items()}
        states = (frozenset(Counter(map(tracks.__getitem__, g)).items()) for g in self._groups)
        key = (i, loss, rest, *states)
        if key in self._dead:
            return
        fruitful = False
        for name, track, cost in self._choices(i, tracks):
            self._places.append((i, name))
            for placing in self._extend(i + 1, tracks | {name: track}, loss, rest - cost):
                fruitful = True
                yield placing
            self._places.pop()
        if problem.optional[i] and (without := self._left_out(i, tracks)) is not None:
            left = loss - problem.loss[i], rest - problem.unparked_price(i)
            for placing in self._extend(i + 1, without, *left):
                fruitful = True
                yield placing
        if not fruitful:
            self._dead.add(key)

    def _at(self, name: str, track: _Filling, i: int) -> _Filling:
        problem = self._problem
        since = problem.spans[i].start - problem.case.settings.buffer
        members = tuple(j for j in track.members if problem.holding.spans[j].binds_until >= since)
        # Spans that have left may have settled the ends of those that are still there.
        if members and problem.case.depot.tracks[name].ends == 2:
            members = track.members
        trains = frozenset(train for train in track.trains if self._last_call[train] >= i)
        return _Filling(members, track.types, trains)

    def _left_out(self, i: int, tracks: dict[str, _Filling]) -> dict[str, _Filling] | None:
        """A standing block then keeps its room, which must not trap those before it."""
        name = self._problem.spans[i].block.start_track
        if name not in tracks:
            return tracks
        track = tracks[name]._replace(members=(*tracks[name].members, ~i))
        return None if self._lacking(name, track.members) is None else tracks | {name: track}

    def _lacking_on(self, name: str, members: Members) -> int | None:
        """Minutes of buffer; None if the track cannot hold them."""
        holding = self._problem.holding
        self._allowance.spend(len(members) ** 2 // _PAIRS_PER_STEP)
        if holding.modes(name, members) is None:
            return None
        return holding.lacking(name, tuple(i for i in members if i >= 0))

    def _choices(self, i: int, tracks: dict[str, _Filling]) -> Iterator[tuple[str, _Filling, int]]:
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
                if (lacking := self._lacking(name, members := (*old.members, i))) is not None:
                    new = _Filling(members, old.types | {kind}, old.trains.union(problem.trains[i]))
                    cost = problem.price(i, name) + problem.broken * len(placed - old.trains)
                    cost += problem.lateness * (lacking - (self._lacking(name, old.members) or 0))
                    cost += problem.mixed * (len(old.types) == 1 < len(new.types))
                    yield name, new, cost + problem.opening * (not old.types)
                if not old.types:
                    break  # the group's other unused tracks would give the same plans

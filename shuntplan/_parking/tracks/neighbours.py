"""Placings of the same cost that differ on two tracks, and the one that tolerates most delay."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import takewhile
from math import inf

from shuntplan._parking.rules.slack import Slack
from shuntplan._parking.tracks.holding import Members
from shuntplan._parking.tracks.problem import Placing, TrackProblem
from shuntplan._solving.deadline import Deadline

_WORK = 2_000  # spans looked at, per second of time limit


class Neighbours:
    """Stops yielding once it has looked at `work` spans."""

    def __init__(self, problem: TrackProblem, work: int, deadline: Deadline) -> None:
        self._problem, self.work, self._deadline = problem, work, deadline

    def of(self, placing: Placing, track: str, i: int) -> Iterator[Placing]:
        """The two changed tracks, for each way to give span i of `track` another."""
        problem, here = self._problem, placing[track]
        for other in problem.tracks_of[i]:
            if other == track:
                continue
            if self.work <= 0 or self._deadline.passed():
                return
            there = placing[other]
            before = self._rank(track, here, other, there)
            for going, coming in self._trades(here, there, i):
                self.work -= 1 + len(going) + len(coming)
                if any(other not in problem.spans[j].modes for j in going) or any(
                    track not in problem.spans[j].modes for j in coming
                ):
                    continue
                self.work -= problem.effort(track, here) + problem.effort(other, there)
                mine, theirs = _traded(here, going, coming), _traded(there, coming, going)
                if (
                    problem.modes(other, theirs) is not None
                    and problem.modes(track, mine) is not None
                    and self._rank(track, mine, other, theirs) == before
                ):
                    yield {track: mine, other: theirs}

    def _rank(self, a: str, on_a: Members, b: str, on_b: Members) -> tuple[int, int]:
        """A trade of more changes for lower other costs is no equal: it would be unsteady."""
        problem, pairs = self._problem, ((a, on_a), (b, on_b))
        changes = sum(problem.changes(i, track) for track, members in pairs for i in members)
        return sum(problem.track_cost(*pair) for pair in pairs), changes

    def _trades(self, here: Members, there: Members, i: int) -> Iterator[tuple[Members, Members]]:
        """The span alone, for one that it overlaps, with all within its time, or with all later."""
        spans = self._problem.spans
        start, end = spans[i].start, spans[i].end
        yield (i,), ()
        meeting = [j for j in there if spans[j].start <= end and start <= spans[j].end]
        for j in meeting:
            yield (i,), (j,)
        within = tuple(j for j in here if j >= i and spans[j].end <= end)
        if len(within) > 1 or len(meeting) > 1:
            yield within, tuple(meeting)
        yield here[bisect_left(here, i) :], tuple(j for j in there if spans[j].end >= start)


def _traded(members: Members, going: Members, coming: Members) -> Members:
    return tuple(sorted(set(members).difference(going).union(coming)))


def sturdiest(problem: TrackProblem, placings: Sequence[Placing], deadline: Deadline) -> Placing:
    """Compares by the smallest slack, then the next. Fewer changes come before any slack."""
    work, spent = int(max(problem.case.settings.time_limit, 5) * _WORK), 0

    @cache
    def slacks(track: str, members: Members) -> list[Slack]:
        nonlocal spent
        spent += problem.effort(track, members)
        return problem.holding.slacks(track, members, problem.modes(track, members) or ())

    def profile(placing: Placing, tracks: Iterable[str]) -> list[float]:
        return [*sorted(s.minutes for track in tracks for s in slacks(track, placing[track])), inf]

    def changes(placing: Placing) -> int:
        return sum(problem.changes(i, track) for track, held in placing.items() for i in held)

    compared = takewhile(lambda _: not spent or (spent < work and not deadline.passed()), placings)
    best = max(compared, key=lambda placing: (-changes(placing), profile(placing, placing)))
    neighbours = Neighbours(problem, work, deadline)
    tried: set[tuple[str, Members, int]] = set()
    while neighbours.work > 0:
        tight = sorted(
            (s for track, members in best.items() for s in slacks(track, members) if s.other),
            key=lambda slack: slack.minutes,
        )
        neighbours.work -= len(tight)
        better = None
        for slack in tight:
            held = best[slack.place]
            for i in held:
                involved = problem.spans[i].block.name in (slack.block, slack.other)
                if better is None and involved and (slack.place, held, i) not in tried:
                    tried.add((slack.place, held, i))
                    trades = neighbours.of(best, slack.place, i)
                    better = next((t for t in trades if profile(t, t) > profile(best, t)), None)
            if better or neighbours.work <= 0:
                break
        if better is None:
            break
        best = best | better
    return best

"""Among layouts of equal cost, the one that tolerates the most delay."""

from collections.abc import Iterable, Sequence
from functools import cache
from itertools import takewhile
from math import inf

from shuntplan._parking.rules.slack import Slack
from shuntplan._parking.tracks.holding import Members
from shuntplan._parking.tracks.neighbours import Neighbours
from shuntplan._parking.tracks.problem import Placing, TrackProblem
from shuntplan._solving.deadline import Deadline

_WORK = 2_000  # spans looked at, per second of time limit


def sturdiest(problem: TrackProblem, layouts: Sequence[Placing], deadline: Deadline) -> Placing:
    """Compares by the smallest slack, then the next. Fewer changes come before any slack."""
    work, spent = int(max(problem.case.settings.time_limit, 5) * _WORK), 0

    @cache
    def slacks(track: str, members: Members) -> list[Slack]:
        nonlocal spent
        spent += problem.effort(track, members)
        return problem.holding.slacks(track, members, problem.modes(track, members) or ())

    def profile(layout: Placing, tracks: Iterable[str]) -> list[float]:
        return [*sorted(s.minutes for track in tracks for s in slacks(track, layout[track])), inf]

    def changes(layout: Placing) -> int:
        return sum(problem.changes(i, track) for track, held in layout.items() for i in held)

    compared = takewhile(lambda _: not spent or (spent < work and not deadline.passed()), layouts)
    best = max(compared, key=lambda layout: (-changes(layout), profile(layout, layout)))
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

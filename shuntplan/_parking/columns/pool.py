"""The assignments worth having when there are too many to list."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from shuntplan._parking.rules.assignments import Bitmaps, to_bitmaps
from shuntplan._parking.tracks.holding import Members
from shuntplan._parking.tracks.problem import TrackProblem
from shuntplan.model.clock import Minute
from shuntplan.model.plan import Plan
from shuntplan.model.results import Column

_MOST_ENTRIES = 20_000  # stays in all columns, apart from the plan's own

_Stays = Sequence[tuple[str, Minute, Minute]]


class Pool:
    """It knows stays by their block and times, so it outlives changes to other stays."""

    def __init__(self) -> None:
        self._priced: list[tuple[str, _Stays]] = []

    def add(self, problem: TrackProblem, columns: Iterable[Column]) -> None:
        """Later ones are the better."""
        stays = _stays(problem)
        self._priced += [(problem.classes[c][0], [stays[i] for i in held]) for c, held in columns]

    def columns(self, problem: TrackProblem, plans: Iterable[Plan]) -> tuple[Column, ...]:
        """The problem's own plan's, then those of `plans` and the priced ones, cut to its stays."""
        classes = {track: c for c, tracks in enumerate(problem.classes) for track in tracks}
        numbers = {stay: i for i, stay in enumerate(_stays(problem))}
        found = dict.fromkeys((classes[t], held) for t, held in problem.start.items() if held)
        room = _MOST_ENTRIES
        for track, stays in (*(c for plan in plans for c in _by_place(plan)), *self._priced[::-1]):
            members: Members = tuple(sorted(numbers[stay] for stay in stays if stay in numbers))
            if members and track in classes and (classes[track], members) not in found:
                room -= len(members)
                if room < 0:
                    break
                if problem.holding.modes(track, members) is not None:
                    found[classes[track], members] = None
        return tuple(found)


def as_batches(columns: Sequence[Column], spans: int) -> Iterator[tuple[int, Bitmaps]]:
    for number in sorted({number for number, _ in columns}):
        sets = [members for other, members in columns if other == number]
        bits = np.zeros((len(sets), spans), bool)
        for row, members in enumerate(sets):
            bits[row, list(members)] = True
        yield number, to_bitmaps(bits)


def _stays(problem: TrackProblem) -> _Stays:
    return [(span.block.name, span.start, span.end) for span in problem.spans]


def _by_place(plan: Plan) -> Iterable[tuple[str, _Stays]]:
    held: dict[str, list[tuple[str, Minute, Minute]]] = {}
    for stay in plan.stays:
        held.setdefault(stay.place, []).append((stay.block, stay.start, stay.end))
    return held.items()

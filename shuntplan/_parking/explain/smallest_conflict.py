"""A set of blocks that cannot all stand still on their tracks, with none to spare."""

from collections.abc import Sequence

from shuntplan._parking.rules.arrangements import EMPTY, Arrangements, at_time, with_span
from shuntplan._parking.rules.spans import Span, stranded, track_classes, track_spans
from shuntplan._solving.deadline import OutOfWork
from shuntplan._solving.length import room_on
from shuntplan.model.case import Case
from shuntplan.model.plan import Plan

_MOST_SPANS = 40
_STEPS = 60_000  # for all the questions about one plan


class ConflictFinder:
    def __init__(self, case: Case, plan: Plan) -> None:
        self._case, self._steps = case, _STEPS
        self._spans = track_spans(case, plan)
        self._classes = track_classes(case)

    def around(self, block: str) -> list[Span]:
        """Holds the block, and fits without any one of its stays. Empty if none was found."""
        this = next(span for span in self._spans if span.block.name == block)
        others = [
            span if span.stay else stranded(span)
            for span in self._spans
            if span.stay or (span.block.start_track and span is not this)
        ]
        near = [span for span in others if span.start <= this.end and this.start <= span.end]
        try:
            for spans in (near, others):
                if len(spans) <= _MOST_SPANS and not self._fits([*spans, this]):
                    return self._shrink(spans, this)
        except OutOfWork:
            pass
        return []

    def _shrink(self, spans: list[Span], this: Span) -> list[Span]:
        needed = list(spans)
        for span in sorted(spans, key=lambda s: min(s.end, this.end) - max(s.start, this.start)):
            fewer = [other for other in needed if other is not span]
            if not self._fits([*fewer, this]):
                needed = fewer
        return sorted([*needed, this], key=lambda span: span.key)

    def _fits(self, unsorted: Sequence[Span]) -> bool:
        spans = sorted(unsorted, key=lambda span: span.key)
        dead: set[object] = set()
        tracks = [(number, name) for number, names in enumerate(self._classes) for name in names]

        def extend(i: int, states: list[Arrangements]) -> bool:
            if i == len(spans):
                return True
            self._steps -= len(tracks)
            if self._steps < 0:
                raise OutOfWork
            states = [at_time(spans, state, spans[i].start) for state in states]
            key = (i, frozenset(zip((number for number, _ in tracks), states, strict=True)))
            if key in dead:
                return False
            for at, (_, name) in enumerate(tracks):
                if name in spans[i].modes:
                    capacity = room_on(self._case, name)
                    ways = with_span(spans, name, capacity, states[at], i)
                    if ways and extend(i + 1, [*states[:at], ways, *states[at + 1 :]]):
                        return True
            dead.add(key)
            return False

        return extend(0, [EMPTY] * len(tracks))

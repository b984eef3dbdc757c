"""What one track makes of a set of stays: whether it can hold them, and the buffer they lack."""

from collections.abc import Iterable, Sequence
from functools import lru_cache

from shuntplan._parking.rules.arrangements import choose_modes
from shuntplan._parking.rules.cost import shortfall, twins
from shuntplan._parking.rules.order import AA, Mode, mode_of
from shuntplan._parking.rules.slack import Slack, span_slacks
from shuntplan._parking.rules.spans import Span, stranded
from shuntplan._solving.stock import room_on
from shuntplan.model.case import Case

# Spans in entry order. Where the standing block of span i is unparked, ~i keeps its room.
Members = tuple[int, ...]

_KEPT = 4096  # answers, since searches among placings ask for the same sets again and again


class Holding:
    def __init__(self, case: Case, spans: Sequence[Span]) -> None:
        self._case = case
        self._accepted = case.accepted.routes() if case.accepted else {}
        self.modes = lru_cache(_KEPT)(self._modes)
        self.spans = dict(enumerate(spans))
        self.standing: dict[str, list[int]] = {}
        for i, span in enumerate(spans):
            if span.first and span.block.start_track:
                self.standing.setdefault(span.block.start_track, []).append(i)
                self.spans[~i] = stranded(span)

    def with_stranded(self, track: str, members: Members) -> Members:
        """Rule 1: a standing block that is not among its track's members is there all the same."""
        left = [~i for i in self.standing.get(track, ()) if i not in members]
        return tuple(sorted([*members, *left], key=lambda i: max(i, ~i))) if left else members

    def _modes(self, track: str, members: Members) -> list[Mode] | None:
        """None if the track cannot hold them. Ends stay as they were where they can."""
        spans = [self.spans[i] for i in members]
        liked = [self._liked_mode(span, track) for span in spans]
        return choose_modes(spans, track, room_on(self._case, track), liked)

    def slacks(self, track: str, members: Members, modes: Iterable[Mode]) -> list[Slack]:
        spans = (self.spans[i] for i in members)
        return span_slacks(self._case, track, zip(spans, modes, strict=True))

    def lacking(self, track: str, members: Members) -> int:
        """Minutes of buffer, for members that the track can hold."""
        buffer = self._case.settings.buffer
        if not buffer:
            return 0
        return shortfall(self.slacks(track, members, self.modes(track, members) or ()), buffer)

    def _liked_mode(self, span: Span, track: str) -> Mode:
        accepted = twins(self._accepted.get(span.block.name, []), span.first, span.start)
        known = [stay for stay in (span.stay, *accepted) if stay and stay.place == track]
        return mode_of(known[0]) if known else AA

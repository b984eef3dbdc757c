"""Why a block is unparked: the most general cause that applies."""

from collections.abc import Iterator, Sequence

from shuntplan._parking.explain.wording import no_common_track, overload_words, track_listing
from shuntplan._parking.explain.yard import TRACKS_NAMED, PlannedYard
from shuntplan._parking.rules.arrangements import EMPTY, Arrangements, at_time, with_span
from shuntplan._parking.rules.demands import demands
from shuntplan._parking.rules.gaps import move_windows
from shuntplan._parking.rules.spans import Span, stranded, track_classes, track_spans
from shuntplan._solving.deadline import OutOfWork
from shuntplan._solving.stock import length_of, room_on
from shuntplan._solving.wording import listing
from shuntplan.model.case import Case
from shuntplan.model.depot import amount
from shuntplan.model.plan import Plan
from shuntplan.model.results import Reason
from shuntplan.model.timetable import Block

_MOST_SPANS = 40
_STEPS = 60_000  # for all the questions about one plan


def explain_unparked(yard: PlannedYard, proven: bool) -> Iterator[Reason]:
    if yard.plan.unparked:
        causes = _Causes(yard)
        for name in yard.plan.unparked:
            block = yard.blocks[name]
            yield Reason("unparked", name, block.start, causes.of(block), proven)


class _Causes:
    def __init__(self, yard: PlannedYard) -> None:
        self._yard, self._case = yard, yard.case
        wanted = demands(yard.case)
        self._frozen = {demand.block.name for demand in wanted if demand.excluded}
        self._stuck = {*yard.case.pins.immobile, *yard.stranded}
        self._windows = move_windows(yard.case, wanted)
        self._conflicts = ConflictFinder(yard.case, yard.plan)

    def of(self, block: Block) -> str:
        keeps = f"It keeps its room on {block.start_track}." if block.start_track else ""
        cause = self._trapped(block) or f"{self._cause(block)} {self._held_up(block)}".strip()
        return f"{cause} {keeps}".strip()

    def _cause(self, block: Block) -> str:
        if block.name in self._frozen:
            return f"Block {block.name} was unparked in the accepted plan, which is frozen then."
        causes = (self._no_track, self._overload, self._no_move, self._platform, self._conflict)
        return next(filter(None, (cause(block) for cause in causes)), "") or self._obstacles(block)

    def _trapped(self, block: Block) -> str:
        """It stands behind a block that cannot make way, or that stays and is given no move."""
        track, yard = block.start_track, self._yard
        if not track:
            return ""
        stays = [
            (key, stay)
            for key, stay in yard.stays_on(track)
            if stay.block != block.name
            and stay.end > block.end
            and (stay.block in self._stuck or stay.start == block.start)
        ]
        stays.sort(key=lambda pair: pair[1].block not in self._case.pins.immobile)
        if not (other := yard.in_the_way(block, track, block.start, block.end, stays)):
            return ""
        who = yard.named(other.block)
        if other.block not in self._stuck:
            who += f", which is there until {yard.time(other.end)}"
        return f"Block {block.name} is trapped on {track} by {who}."

    def _held_up(self, block: Block) -> str:
        """What immobile and stranded blocks do to the tracks that it could use."""
        yard, (first, last) = self._yard, self._yard.ends[block.name]
        sentences = []
        for track in (name for name in self._case.depot.tracks if name in first | last):
            stuck = [
                (key, stay)
                for key, stay in yard.stays_on(track)
                if stay.block in self._stuck and stay.block != block.name
            ]
            other = yard.in_the_way(block, track, block.start, block.end, stuck)
            there = [s for _, s in stuck if s.start <= block.end and block.start <= s.end]
            if other and other.end > block.end:
                sentences.append(f"On {track} it would be trapped by {yard.named(other.block)}.")
            elif there:
                sentences.append(f"On {track}, {yard.named(there[0].block, ',')} takes room.")
        return " ".join(sentences[:TRACKS_NAMED])

    def _no_track(self, block: Block) -> str:
        what = f"block {block.name} ({block.type}, {amount(block.size)} {self._case.depot.unit})"
        ends = zip(self._yard.ends[block.name], (block.arrival, block.departure), strict=True)
        for tracks, event in ends:
            if not tracks:
                where = f"No open track reached from {event.platform}" if event else "No open track"
                return f"{where} can take {what}."
        return ""

    def _overload(self, block: Block) -> str:
        yard, case = self._yard, self._case
        if peak := yard.overload_during(block.start, block.end):
            held = length_of(
                yard.blocks[stay.block]
                for stay in yard.plan.stays
                if stay.place in case.depot.platforms and stay.start <= peak.time <= stay.end
            )
            short = peak.load - peak.capacity
            if short > held:
                still = f", and platforms take only {amount(held)}" if held else ""
                excess = f"{amount(short)} {case.depot.unit}"
                return f"{overload_words(case, peak)}, which is too short by {excess}{still}."
        if not case.settings.automatic and (
            found := yard.group_overload(block, block.start, block.end)
        ):
            return f"{found[1]}, and automatic moves are off."
        return ""

    def _no_move(self, block: Block) -> str:
        first, last = self._yard.ends[block.name]
        if first & last:
            return ""
        if block.name in self._case.pins.immobile:
            return f"{no_common_track(block)}, and it is immobile."
        if not self._case.settings.automatic:
            return f"{no_common_track(block)}, and no move is pinned for it."
        if any(start < block.end and block.start < end for start, end in self._windows):
            return f"{no_common_track(block)}, and no move was found that has a driver and room."
        gap = f"{self._case.move_gap} minutes from all other events"
        return f"{no_common_track(block)}, and no time for a move is {gap}."

    def _platform(self, block: Block) -> str:
        for event, verb in ((block.arrival, "arrives at"), (block.departure, "departs from")):
            for stay in self._yard.plan.stays:
                if event and stay.place == event.platform and stay.start < event.time < stay.end:
                    return (
                        f"{self._yard.time(event.time)}: block {block.name} {verb} {stay.place}, "
                        f"where block {stay.block} stands for the night."
                    )
        return ""

    def _conflict(self, block: Block) -> str:
        spans = self._conflicts.around(block.name)
        if len(spans) < 2:
            return ""
        names = listing(dict.fromkeys(span.block.name for span in spans))
        tracks = track_listing(self._case, frozenset(t for span in spans for t in span.modes))
        return (
            f"Without a further move, blocks {names} cannot all stand on {tracks} and leave in "
            "order; without any one of them the others can."
        )

    def _obstacles(self, block: Block) -> str:
        first, last = self._yard.ends[block.name]
        if obstacles := self._yard.obstacles(block, first & last, block.start, block.end):
            return f"No track is left for block {block.name}: {obstacles}."
        return f"The search ended before it had found a place for block {block.name}."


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

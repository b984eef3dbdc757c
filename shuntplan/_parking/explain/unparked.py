"""Why a block is unparked: the most general cause that applies."""

from collections.abc import Iterator

from shuntplan._parking.explain.smallest_conflict import ConflictFinder
from shuntplan._parking.explain.yard import PlannedYard
from shuntplan._parking.rules.demands import demands
from shuntplan._parking.rules.gaps import move_windows
from shuntplan._parking.wording import no_common_track, overload_words, track_listing
from shuntplan._solving.length import length_of
from shuntplan._solving.wording import listing
from shuntplan.model.depot import amount
from shuntplan.model.results import Reason
from shuntplan.model.timetable import Block

_TRACKS_NAMED = 3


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
        self._frozen = {name for name, d in zip(yard.blocks, wanted, strict=True) if d.excluded}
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
        return " ".join(sentences[:_TRACKS_NAMED])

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
            for stay in self._yard.plan.stays if event else ():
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

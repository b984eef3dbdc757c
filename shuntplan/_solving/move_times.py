"""The times of moves that are pinned `at: early` or `at: late`."""

from bisect import bisect_left, insort
from collections import defaultdict
from dataclasses import replace

from shuntplan._solving.reach import nights
from shuntplan._solving.seam import own_minutes
from shuntplan.model.case import Case, PinnedMove
from shuntplan.model.clock import ALWAYS, DAY, FOREVER, Minute
from shuntplan.model.problems import InputError, Problem
from shuntplan.model.timetable import Block, rematch


def settle_move_times(case: Case) -> Case:
    """Works the times out anew, as they depend on the gap, the night and the other moves."""
    settled, failures = try_move_times(case)
    if failures:
        raise InputError(failures.values())
    return settled


def try_move_times(case: Case) -> tuple[Case, dict[int, Problem]]:
    """Also gives the moves that have no time, by their index in the pins."""
    if not any(move.asked for move in case.pins.moves):
        return case, {}
    planner = _Planner(case)
    indexes = [n for n, move in enumerate(case.pins.moves) if move.asked]
    # Late moves go backwards, so that the one listed last gets the last minute.
    early = [n for n in indexes if case.pins.moves[n].asked == "early"]
    late = [n for n in reversed(indexes) if case.pins.moves[n].asked == "late"]
    failures = {n: planner.problem(n) for n in early + late if not planner.settle(n)}
    moves = tuple(replace(m, time=planner.times.get(n, 0)) for n, m in enumerate(case.pins.moves))
    return replace(case, pins=replace(case.pins, moves=moves)), failures


class _Planner:
    def __init__(self, case: Case) -> None:
        self._case, self._moves = case, case.pins.moves
        self._blocks = {b.name: b for b in rematch(case.blocks, case.pins.departures)}
        self.times = {n: move.time for n, move in enumerate(self._moves) if not move.asked}
        events = {e.time for b in case.blocks for e in (b.arrival, b.departure) if e}
        self._busy = sorted(events | set(self.times.values()))
        self._accepted = case.accepted.routes() if case.accepted else {}
        self._of_block: defaultdict[str, list[int]] = defaultdict(list)
        for n, move in enumerate(self._moves):
            self._of_block[move.block].append(n)

    def settle(self, index: int) -> bool:
        time, until = self._search(index, ALWAYS), self._case.pins.freeze_until
        if until is not None and (time is None or time < until):
            made = self._made(index, until)
            nearest = min(made, key=lambda past: abs(past - (time or 0)), default=None)
            time = self._search(index, until) if nearest is None else nearest
        if time is not None:
            self.times[index] = time
            insort(self._busy, time)
        return time is not None

    def _search(self, index: int, not_before: Minute) -> Minute | None:
        early = self._moves[index].asked == "early"
        times = (self._quiet(max(a, not_before), b, early) for a, b in self._spans(index))
        return next((time for time in times if time is not None), None)

    def _made(self, index: int, until: Minute) -> list[Minute]:
        """The accepted moves in the frozen past that this pin may stand for."""
        move, (first, last) = self._moves[index], self._bounds(index)
        return [
            stay.start
            for stay in self._accepted.get(move.block, [])[1:]
            if first <= stay.start <= min(last, until - 1) and move.to in (None, stay.place)
        ]

    def problem(self, index: int) -> Problem:
        move, (first, last) = self._moves[index], self._bounds(index)
        text = self._case.clock.text
        night = " and keeps its stay on the platform in one night" if self._nights(index) else ""
        return Problem(
            "no-time-for-move",
            f"Block {move.block} cannot move {move.asked}: no minute between {text(first - 1)} and "
            f"{text(last + 1)} is {self._case.move_gap} minutes from every arrival, departure and "
            f"other move{night}.",
            file=self._case.pins.file,
            where=f"moves[{index + 1}]",
            hint="Give a time, which may break the gap."
            + (" Or set drivers: 2." if self._case.drivers == 1 else ""),
        )

    def _life(self, block: Block) -> tuple[Minute, Minute]:
        wait = self._case.pins.waits.get(block.name)
        start = block.start + (wait.after_arrival if wait and block.arrival else 0)
        return start, block.end - (wait.before_departure if wait and block.departure else 0)

    def _bounds(self, index: int) -> tuple[Minute, Minute]:
        move = self._moves[index]
        start, end = self._life(self._blocks[move.block])
        clock, (first, last) = self._case.clock, own_minutes(self._case)
        opening = max(first, clock.origin + clock.day_starts)
        closing = min(last, clock.origin + clock.days * DAY)
        known = [(n, self.times[n]) for n in self._of_block[move.block] if n in self.times]
        start = max(
            [opening - 1 if start == ALWAYS else start, *(t for n, t in known if n < index)]
        )
        end = min([closing + 1 if end == FOREVER else end, *(t for n, t in known if n > index)])
        return start + 1, end - 1

    def _nights(self, index: int) -> list[Minute | None]:
        """For each stay on a platform that the move starts or ends, its other end if known."""
        case, move = self._case, self._moves[index]
        block, own = self._blocks[move.block], self._of_block[move.block]
        position = own.index(index)
        anchors: list[Minute | None] = []
        before: PinnedMove | None = self._moves[own[position - 1]] if position else None
        if (before.to if before else case.pins.park.get(move.block)) in case.depot.platforms:
            anchors.append(self.times.get(own[position - 1]) if before else block.start)
        if move.to in case.depot.platforms:
            if position + 1 < len(own):
                anchors.append(self.times.get(own[position + 1]))
            else:
                # It stays to its departure where it can; else the search may move it on.
                night = block.departure and case.night_around(block.end)
                there = block.departure and block.departure.platform == move.to
                open_ended = case.settings.automatic and not (night and there)
                anchors.append(None if open_ended else block.end)
        return anchors

    def _spans(self, index: int) -> list[tuple[Minute, Minute]]:
        """Where the move may lie, in the order to try."""
        first, last = self._bounds(index)
        anchors = self._nights(index)
        if not anchors:
            return [(first, last)]
        spans = [
            (max(first, dusk), min(last, dawn))
            for dusk, dawn in nights(self._case, first, last)
            if all(anchor is None or dusk <= anchor <= dawn for anchor in anchors)
        ]
        return spans if self._moves[index].asked == "early" else spans[::-1]

    def _quiet(self, first: Minute, last: Minute, early: bool) -> Minute | None:
        gap, busy = self._case.move_gap, self._busy
        time = first if early else last
        while first <= time <= last:
            near = bisect_left(busy, time - gap + 1)
            if near == len(busy) or busy[near] >= time + gap:
                return time
            time = busy[near] + gap if early else busy[near] - gap
        return None

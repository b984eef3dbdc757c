"""Rule 8: waits on the platform, after an arrival or before a departure."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import accumulate

from shuntplan.check._parking.codes import broken
from shuntplan.check._parking.replay import Call, Replay
from shuntplan.model.clock import Minute
from shuntplan.model.plan import Stay
from shuntplan.model.problems import Problem


@dataclass(frozen=True)
class _Waiting:
    call: Call
    stay: Stay
    start: Minute
    end: Minute


def check_waits(replay: Replay) -> Iterator[Problem]:
    for platform, calls in replay.calls_at.items():
        waits = []
        for wait in _waits(replay, calls):
            if wait.end - wait.start > wait.call.event.window:
                yield broken(
                    "wait-too-long",
                    f"{_told(replay, wait)}, but may wait only {wait.call.event.window} minutes.",
                )
            else:
                waits.append(wait)
        waits.sort(key=lambda wait: wait.start)
        yield from _allowed(replay, waits)
        yield from _against_trains(replay, waits, calls)
        yield from _against_waits(replay, waits)
        yield from _against_nights(replay, waits, replay.stays_on.get(platform, []))


def _waits(replay: Replay, calls: list[Call]) -> Iterator[_Waiting]:
    for call in calls:
        stay = replay.stay_of(call)
        # Without a window, a stay that misses its train's time breaks rule 1 instead.
        if stay and call.event.window:
            time = call.event.time
            start, end = (time, stay.start) if call.arrives else (stay.end, time)
            if start < end:
                yield _Waiting(call, stay, start, end)


def _told(replay: Replay, wait: _Waiting) -> str:
    return (
        f"Block {wait.call.block} waits on {wait.call.event.platform} from "
        f"{replay.when(wait.start)} to {replay.when(wait.end)}"
    )


def _allowed(replay: Replay, waits: list[_Waiting]) -> Iterator[Problem]:
    case = replay.case
    for wait in waits:
        if wait.stay.place in replay.platforms:
            yield broken(
                "wait-before-platform",
                f"{_told(replay, wait)}, but only a block that goes to or comes from a track "
                "can wait.",
            )
        if case.settings.waiting == "fixed" and wait.call.block not in case.pins.waits:
            yield broken(
                "wait-not-allowed",
                f"{_told(replay, wait)}, but `waiting: fixed` allows only pinned waits.",
            )


def _against_trains(replay: Replay, waits: list[_Waiting], calls: list[Call]) -> Iterator[Problem]:
    times = [call.event.time for call in calls]
    for wait in waits:
        during = range(bisect_left(times, wait.start), bisect_right(times, wait.end))
        other = next((calls[i] for i in during if calls[i].train != wait.call.train), None)
        if other:
            yield broken(
                "wait-meets-train",
                f"{_told(replay, wait)}, but block {other.block} {other.verb} that platform at "
                f"{replay.when(other.event.time)}.",
            )


def _against_waits(replay: Replay, waits: list[_Waiting]) -> Iterator[Problem]:
    waiting: list[_Waiting] = []
    for wait in waits:
        waiting = [other for other in waiting if other.end >= wait.start]
        other = next((other for other in waiting if other.call.train != wait.call.train), None)
        if other:
            yield broken(
                "wait-meets-wait",
                f"{_told(replay, wait)}, but block {other.call.block} of another train waits "
                f"there until {replay.when(other.end)}.",
            )
        waiting.append(wait)


def _against_nights(replay: Replay, waits: list[_Waiting], nights: list[Stay]) -> Iterator[Problem]:
    starts = [night.start for night in nights]
    last_to_end = list(accumulate(nights, partial(max, key=lambda night: night.end)))
    for wait in waits:
        begun = bisect_left(starts, wait.end)
        night = last_to_end[begun - 1] if begun else None
        if night and night.end > wait.start:
            yield broken(
                "wait-meets-night",
                f"{_told(replay, wait)}, but block {night.block} stands {replay.span(night)}.",
            )

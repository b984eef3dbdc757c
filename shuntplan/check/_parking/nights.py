"""Rule 6: stays on platforms."""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterator

from shuntplan.check._parking.codes import MOST_NAMES, broken
from shuntplan.check._parking.places import minutes
from shuntplan.check._parking.replay import Replay
from shuntplan.model.clock import hours_and_minutes
from shuntplan.model.problems import Problem
from shuntplan.model.spots import listed


def check_nights(replay: Replay) -> Iterator[Problem]:
    for platform in replay.platforms:
        yield from _inside_a_night(replay, platform)
        yield from _undisturbed(replay, platform)
    yield from _one_stays_free(replay)


def _inside_a_night(replay: Replay, platform: str) -> Iterator[Problem]:
    window = replay.case.settings.night_window
    for stay in replay.stays_on[platform]:
        night = replay.case.night_around(stay.start)
        if night is None or stay.end > night[1]:
            yield broken(
                "outside-night",
                f"Block {stay.block} stands {replay.span(stay)}, which is not inside one night "
                f"({hours_and_minutes(window.start)} to {hours_and_minutes(window.end)}).",
            )


def _undisturbed(replay: Replay, platform: str) -> Iterator[Problem]:
    passing = [
        call
        for call in replay.calls_at[platform]
        if (own := replay.stay_of(call)) and own.place != platform
    ]
    times = [call.event.time for call in passing]
    for stay in replay.stays_on[platform]:
        inside = range(bisect_right(times, stay.start), bisect_left(times, stay.end))
        call = next((passing[i] for i in inside if passing[i].block != stay.block), None)
        if call:
            yield broken(
                "platform-in-use",
                f"Block {stay.block} stands {replay.span(stay)}, but block {call.block} "
                f"{call.verb} that platform at {replay.when(call.event.time)}.",
            )


def _one_stays_free(replay: Replay) -> Iterator[Problem]:
    stays = [stay for platform in replay.platforms for stay in replay.stays_on[platform]]
    held: Counter[str] = Counter()
    present: dict[int, str] = {}
    for minute, entering, leaving in minutes(stays):
        was_full = len(+held) == len(replay.platforms)
        for index in entering:
            held[stays[index].place] += 1
            present[index] = f"block {stays[index].block} on {stays[index].place}"
        if not was_full and len(+held) == len(replay.platforms):
            yield broken(
                "no-free-platform",
                f"At {replay.when(minute)} no platform is free: "
                f"{listed(present.values(), MOST_NAMES)}.",
            )
        for index in leaving:
            held[stays[index].place] -= 1
            del present[index]

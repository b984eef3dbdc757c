"""Rule 2, and what else decides where and when a block can stand, whatever the others do."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace

from shuntplan.model.case import Case
from shuntplan.model.clock import ALWAYS, DAY, FOREVER, Minute
from shuntplan.model.depot import Track
from shuntplan.model.timetable import Block, Event
from shuntplan.model.train import Train


def admits(track: Track, block: Block) -> bool:
    return block.size <= track.capacity and (track.types is None or block.type in track.types)


def serves(track: Track, event: Event | None) -> bool:
    return event is None or event.platform in track.platforms


def takes(case: Case, place: str, block: Block) -> bool:
    """As `admits`, for a platform too."""
    track = case.depot.tracks.get(place)
    return admits(track, block) if track else block.size <= case.depot.capacity(place)


def reaches(case: Case, place: str, event: Event | None) -> bool:
    """As `serves`, for a platform too."""
    track = case.depot.tracks.get(place)
    return serves(track, event) if track else event is not None and event.platform == place


def joins(case: Case, one: str, other: str) -> bool:
    """Whether a move may go from either place to the other."""
    tracks = case.depot.tracks
    if one in tracks and other in tracks:
        return one != other
    track, platform = (one, other) if one in tracks else (other, one)
    return track in tracks and platform in tracks[track].platforms


def is_closed(case: Case, place: str, start: Minute, end: Minute) -> bool:
    """Whether the place is closed in any minute of the span."""
    return any(c.place == place and c.start <= end and start <= c.end for c in case.pins.closed)


def always_closed(case: Case, place: str) -> bool:
    return any((c.place, c.start, c.end) == (place, ALWAYS, FOREVER) for c in case.pins.closed)


def open_tracks(case: Case) -> list[Track]:
    return [track for track in case.depot.tracks.values() if not always_closed(case, track.name)]


def parking_platforms(case: Case) -> list[str]:
    """The platforms that rule 6 could ever let a block stand on."""
    platforms = case.depot.platforms
    if len(platforms) < 2:
        return []
    return [name for name, p in platforms.items() if p.capacity and not always_closed(case, name)]


def nights(case: Case, first: Minute, last: Minute) -> list[tuple[Minute, Minute]]:
    """The first and last minute of each night window that touches the span."""
    window = case.settings.night_window
    seconds = 60 * ((window.end - window.start) % DAY)
    spans = case.clock.daily(60 * window.start, seconds, 60 * first, 60 * last)
    return [(dusk // 60, dawn // 60) for dusk, dawn in spans]


def longest_waits(case: Case) -> list[tuple[int, int]]:
    """Rule 8: for each row, how long its arrival and its departure leave the platform free."""
    calls: dict[str, dict[Train, Minute]] = defaultdict(dict)
    for block in case.blocks:
        if block.arrival:
            calls[block.arrival.platform][case.train_of(block, "in")] = block.start
        if block.departure:
            calls[block.departure.platform][case.train_of(block, "out")] = block.end
    times = {platform: sorted(trains.values()) for platform, trains in calls.items()}

    def longest(event: Event | None, sign: int) -> int:
        if event is None or not event.window:
            return 0
        trains = times[event.platform]
        at = bisect_left(trains, event.time)
        if bisect_right(trains, event.time) - at > 1:
            return 0
        if 0 <= at + sign < len(trains):
            return min(event.window, abs(trains[at + sign] - event.time) - 1)
        return event.window

    return [(longest(block.arrival, 1), longest(block.departure, -1)) for block in case.blocks]


def surely_in_yard(case: Case, blocks: Iterable[Block], waits: bool) -> list[Block]:
    """The blocks, less the minutes that they might spend waiting on a platform."""
    if not waits:
        return list(blocks)

    shrunk = [
        replace(
            block,
            arrival=block.arrival
            and replace(block.arrival, time=block.start + block.arrival.window),
            departure=block.departure
            and replace(block.departure, time=block.end - block.departure.window),
        )
        for block in blocks
    ]
    # Under free matching the stock of a kind is only sure if no departure precedes its arrival.
    brief = {(block.type, block.size) for block in shrunk if block.start > block.end}
    if case.settings.matching == "free":
        return [block for block in shrunk if (block.type, block.size) not in brief]
    return [block for block in shrunk if block.start <= block.end]

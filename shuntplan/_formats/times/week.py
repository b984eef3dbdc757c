"""Lays a weekly pattern, which has no dates, on a time line."""

from bisect import bisect_left
from collections.abc import Sequence
from itertools import accumulate

from shuntplan._formats.times.time_text import Reading
from shuntplan.model.clock import DAY, WEEK, WEEKDAYS, Minute
from shuntplan.model.spots import Spot

Pair = tuple[Reading | None, Reading | None]  # a block's arrival and departure


def in_week(reading: Reading, start: Minute) -> Minute:
    """The first such time from `start` on. One that names its week counts from that midnight."""
    if reading.shift is not None:
        start -= start % DAY
    return start + (reading.in_pattern - start) % WEEK + (reading.shift or 0) * WEEK


def lay_out_week(
    pairs: Sequence[Pair], week_starts: str | None, standing: int, spot: Spot
) -> tuple[list[tuple[Minute | None, Minute | None]], Minute | None]:
    """A departure is the first such time after its arrival, unless that looks like a slip.

    If any time is written like `Mo+1`, also gives the start from which that counts.
    What stays over the end of the week is there at its start too: `standing` units must be.
    """
    start, closed = (WEEKDAYS.index(week_starts) * DAY, False) if week_starts else _cut(pairs)
    times, wrapped = [], []
    for arrival, departure in pairs:
        begin, end = (
            in_week(reading, start) if reading else None for reading in (arrival, departure)
        )
        if begin is not None and end is not None and departure and departure.shift is None:
            rolled = begin + (end - begin) % WEEK
            same_day = rolled // DAY - begin // DAY == 7
            end = end if closed or (same_day and end < begin) else rolled
            wrapped += [end - WEEK] if end >= start + WEEK else []
        times.append((begin, end))
    marked = [
        reading for pair in pairs for reading in pair if reading and reading.shift is not None
    ]
    if not week_starts and any((r.weekday or 0) < start // DAY for r in marked):
        first_day = WEEKDAYS[start // DAY]
        message = (
            f"The pattern starts on {first_day}, so Mo+1 may be its first Monday or its second."
        )
        hint = f"Set week_starts: Mo for the first, or week_starts: {first_day} for the second."
        spot.error("week-start-unknown", message, hint)
    first = min((time for pair in times for time in pair if time is not None), default=0)
    if (left := sum(end >= first for end in wrapped)) > standing:
        message = (
            f"The yard is not empty when the week starts on {WEEKDAYS[start // DAY]}: "
            f"{left} of the week before's blocks would still be there."
        )
        hint = (
            "Give each a row of its own with a start_track and its departure, or set carry_from. "
            "If the yard does start empty, write the next week's departures like Mo+1 06:00."
        )
        spot.error("week-never-empty", message, hint)
    return times, start if marked else None


def _of_week(reading: Reading) -> Minute:
    return reading.in_pattern % WEEK


def _cut(pairs: Sequence[Pair]) -> tuple[Minute, bool]:
    """Where the pattern starts, and whether every block must have left a week after that."""
    events = sorted({_of_week(reading) for pair in pairs for reading in pair if reading})
    pauses = [(event - events[n - 1]) % WEEK or WEEK for n, event in enumerate(events)]
    steps = [0] * (len(events) + 1)
    for arrival, departure in pairs:
        if arrival and departure:
            first, last = (bisect_left(events, _of_week(r)) for r in (arrival, departure))
            steps[first + 1] += 1
            steps[last + 1] -= 1
            steps[0] += last < first
    # Index n stands for the pause before event n.
    empty = [n for n, held in enumerate(accumulate(steps[:-1])) if not held]
    longest_empty = max(empty, key=pauses.__getitem__, default=None)
    longest = max(range(len(events)), key=pauses.__getitem__)
    if longest_empty is not None and pauses[longest_empty] >= DAY:
        return events[longest_empty], False
    if pauses[longest] >= 4 * DAY:
        return events[longest], True
    marked = any(reading and reading.shift is not None for pair in pairs for reading in pair)
    if 0 in empty:
        return 0, False
    if longest_empty is not None and not marked and all(a and d for a, d in pairs):
        return events[longest_empty], False
    return 0, False

"""The setting `horizon`, on the clock of the case's timetable."""

from dataclasses import replace

from shuntplan._formats.times.moments import read_second
from shuntplan._formats.times.time_text import read_spelling
from shuntplan.model.case import Case
from shuntplan.model.clock import DAY, DAY_SECONDS, WEEK, Second
from shuntplan.model.spots import Spot, Unreadable, quoted


def with_horizon(case: Case, spot: Spot) -> Case:
    """The setting `horizon`. It must hold every arrival and departure."""
    times = [e.at for block in case.blocks for e in (block.arrival, block.departure) if e]
    asked = case.settings.horizon
    first = _edge(case, asked.start, min(times, default=None), -1, spot)
    last = _edge(case, asked.end, max(times, default=None), 1, spot)
    case = replace(case, pins=replace(case.pins, horizon=(first, last)))
    if case.horizon[0] < case.horizon[1]:
        return case
    spot.error("bad-horizon", "The horizon does not end after it starts.", "Correct from or to.")
    return replace(case, pins=replace(case.pins, horizon=(None, None)))


def _edge(
    case: Case, text: str | None, event: Second | None, outward: int, spot: Spot
) -> Second | None:
    """A time that leaves its day open is the nearest one outward from the `event`."""
    if text is None:
        return None
    try:
        reading, clock = read_spelling(text), case.clock
        is_open = reading.kind != "dates" and reading.shift is None
        if event is not None and is_open and clock.kind != "hours":
            step = DAY_SECONDS if reading.weekday is None else 60 * WEEK
            written = 60 * ((reading.weekday or 0) * DAY + reading.minutes) + reading.seconds
            shown = clock.shown(event)
            edge = shown + outward * (outward * (written - shown) % step)
            meanings = clock.showings(edge) or [clock.first_showing(edge)]
            return min(meanings) if outward < 0 else max(meanings)
        second = read_second(case, text)
        if event is not None and outward * (second - event) < 0:
            which = "starts after the first" if outward < 0 else "ends before the last"
            message = (
                f"With {quoted(text)} the horizon {which} arrival or departure, "
                f"at {clock.exact(event)}."
            )
            raise Unreadable("bad-horizon", message, "Widen it, or leave it out.")
        return second
    except Unreadable as reason:
        spot.refuse(reason)
        return None

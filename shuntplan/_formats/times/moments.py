"""Reads a time in a setting, a pin or a plan, on the clock of the case's timetable."""

from dataclasses import replace

from shuntplan._formats.times.time_text import SET_ORDER, Reading, read_spelling
from shuntplan._formats.times.week import in_week
from shuntplan._formats.times.zones import SET_ZONE, true_minutes, unsettled
from shuntplan.model.case import Case
from shuntplan.model.clock import ALWAYS, DAY, DAY_SECONDS, FOREVER, WEEK, Minute, Second
from shuntplan.model.spots import Spot, Unreadable, quoted
from shuntplan.model.timetable import event_times


def period(case: Case) -> tuple[Minute, Minute]:
    """From the midnight before the first event to the one after the last."""
    clock = case.clock
    end = clock.shown(60 * clock.origin) + clock.days * DAY_SECONDS
    return clock.origin, clock.first_showing(end) // 60


def read_moment(case: Case, text: str, within: tuple[Minute, Minute] = (ALWAYS, FOREVER)) -> Minute:
    """A time that says less than the timetable's do must fit only once `within` the period."""
    reading, clock = read_spelling(text), case.clock
    first, last = period(case)
    if reading.kind == clock.kind == "dates":
        if len(meanings := dated_meanings(case, reading, text)) != 1:
            raise unsettled(text, meanings, clock)
        return meanings[0]
    if reading.kind == clock.kind == "weekly":
        return in_week(reading, clock.origin)
    if reading.kind == clock.kind == "hours":
        minute = reading.on_hours(clock.day_starts)
        days = (minute, minute + DAY, minute - DAY) if reading.recurrence else ()
        return next((each for each in days if within[0] <= each <= within[1]), minute)
    example = f"Write it like the timetable's times: {clock.text(first + 8 * 60)}."
    if reading.dates or clock.kind == "hours" or reading.shift is not None:
        raise Unreadable("mixed-times", f"{quoted(text)} names a day the timetable lacks.", example)
    first, last = max(first, within[0]), min(last, within[1])
    step = DAY if reading.weekday is None else WEEK
    earliest = clock.shown(60 * first) // 60 - DAY
    start = earliest + (reading.in_pattern - earliest) % step
    shown = range(start, clock.shown(60 * last) // 60 + DAY, step)
    fits = [s // 60 for at in shown for s in clock.showings(60 * at) if first <= s // 60 <= last]
    if len(meant := _meant(case, fits)) == 1:
        return meant[0]
    if len(meant) == 2 and all(clock.season(60 * minute) for minute in meant):
        raise unsettled(text, meant, clock)
    span = f"from {clock.text(first)} to {clock.text(last)}"
    message = f"{quoted(text)} {'occurs more than once' if fits else 'does not occur'} {span}."
    raise Unreadable("ambiguous-time" if fits else "bad-time", message, example)


def read_second(case: Case, text: str, within: tuple[Minute, Minute] = (ALWAYS, FOREVER)) -> Second:
    return 60 * read_moment(case, text, within) + read_spelling(text).seconds


def _meant(case: Case, fits: list[Minute]) -> list[Minute]:
    """The period counts whole days, so of several fits only one may be near the events."""
    if len(fits) < 2:
        return fits
    times = [second // 60 for second in event_times(case.blocks)]
    first, last = min(times, default=fits[0]), max(times, default=fits[-1])
    away = {fit: max(first - fit, fit - last, 0) for fit in fits}
    clearly_further = 2 * min(away.values())
    shown = {case.clock.shown(60 * fit) for fit in fits if away[fit] <= clearly_further}
    return [fit for fit in fits if case.clock.shown(60 * fit) in shown]


def dated_meanings(case: Case, reading: Reading, text: str) -> list[Minute]:
    """None in an hour that the clocks skip, and two in one that they repeat."""
    days, clock = reading.dates or (None, None), case.clock
    if case.settings.date_order and all(days):
        days = (days[case.settings.date_order == "month_first"], None)
    options = {reading.on_date(day) for day in days if day}
    if len(options) > 1:
        first, last = period(case)
        options = {option for option in options if first - WEEK <= option <= last + WEEK}
    if len(options) != 1:
        message = f"{quoted(text)} is ambiguous: either the day or the month may be first."
        raise Unreadable("ambiguous-date", message, SET_ORDER)
    if reading.offset is not None and clock.utc_offset is None:
        message = f"{quoted(text)} has a UTC offset, but the timetable has none."
        raise Unreadable("ambiguous-offset", message, SET_ZONE)
    return true_minutes(options.pop(), reading.offset, clock)


def with_horizon(case: Case, spot: Spot) -> Case:
    """The setting `horizon`. It must hold every arrival and departure."""
    times = event_times(case.blocks)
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
            written = 60 * reading.in_pattern + reading.seconds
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

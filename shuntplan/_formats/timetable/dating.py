"""Lays the rows of a daily or weekly pattern on the dates of a span, and cuts what is outside."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice

from shuntplan._formats.times.span import DateSpan
from shuntplan._formats.times.zones import Stamp, settle, zone_clock, zone_named
from shuntplan._formats.timetable.entries import Entry, kind_of
from shuntplan._formats.timetable.pairing import pair
from shuntplan.model import limits
from shuntplan.model.clock import ALWAYS, DAY, WEEK, Clock, ClockKind, Minute, Second
from shuntplan.model.settings import Settings
from shuntplan.model.timetable import Block


def on_dates(
    entries: Sequence[Entry],
    clock: Clock,
    span: DateSpan,
    settings: Settings,
    are_halves: bool,
    exact: bool,
) -> tuple[list[Entry], Clock]:
    """What came before the span and is still in the yard is `early`, and has no arrival."""
    true_span = DateSpan(*map(clock.first_showing, span))
    present: list[Entry] = []
    if are_halves:
        entries, present = _from_before(entries, clock.kind, true_span)
    dated = _within(entries, clock.kind, true_span, are_halves)
    if clock.kind != "dates":
        dated, clock = _in_true_time(dated, span, settings, exact)
    clock = clock_of([entry.block for entry in dated], clock, clock.first_showing(span.start))
    return dated + ([] if settings.carry_from else present), clock


def _from_before(
    halves: Sequence[Entry], kind: ClockKind, span: DateSpan
) -> tuple[list[Entry], list[Entry]]:
    """The halves without what stood at first and has left, and the arrivals that have not left.

    A pattern is followed for a week, and only for the units of which as many leave as come.
    """
    before = DateSpan(60 * ALWAYS if kind == "dates" else span.start - 60 * WEEK, span.start)
    past = _within(halves, kind, before, True)
    units = [e for e in past if e.block.arrival or (e.block.start_track and kind == "dates")]
    units.sort(key=lambda entry: entry.block.start)
    departures = [entry for entry in past if entry.block.departure]
    pairing = pair(units, departures, range(len(units)))
    gone = pairing.by_name.keys() | pairing.by_type.keys()
    came, went = (Counter(kind_of(entry.block) for entry in side) for side in (units, departures))
    present = [
        entry.come_early()
        for n, entry in enumerate(units)
        if entry.block.arrival and n not in gone
        if kind == "dates" or came[kind_of(entry.block)] == went[kind_of(entry.block)]
    ]
    stood = {id(units[n]) for n in gone if units[n].block.start_track}
    return [entry for entry in halves if id(entry) not in stood], present


def _within(
    entries: Sequence[Entry], kind: ClockKind, span: DateSpan, are_halves: bool
) -> list[Entry]:
    """A row of a blocks table that has no arrival is one unit, so it is not repeated."""
    dated: list[Entry] = []
    for entry in entries:
        block = entry.block
        if not (block.arrival or block.departure):
            dated.append(entry)
            continue
        visits = filter(None, (_cut(visit, span) for visit in _visits(entry, kind, span)))
        if block.arrival or are_halves:
            dated += (visit for visit in visits if not (are_halves and visit.early))
        elif first := list(islice(visits, 1)):
            dated += first
        elif block.start_track and kind != "dates":
            dated.append(entry.remaining())
        if len(dated) > limits.BLOCKS * (1 + are_halves):
            message = f"The dates give more than the limit of {limits.BLOCKS:,} blocks."
            entry.spot.error("too-large", message, "Split the period.")
            return []
    return dated


def _in_true_time(
    entries: Sequence[Entry], span: DateSpan, settings: Settings, exact: bool
) -> tuple[list[Entry], Clock]:
    """For the visits of a pattern, whose times are those that the depot's clock shows."""
    zone = zone_named(settings.time_zone) if settings.time_zone else None
    clock = zone_clock(zone, span.start // 60, span.end // 60)
    if not clock.changes:
        return list(entries), clock
    stamps = [
        Stamp(e.time, None, Clock().text(e.time), row.spot, e is row.block.arrival, e.train)
        for row in entries
        for e in row.block.events
    ]
    hint = "Give that night a table with dates, and the UTC offset of each time that is repeated."
    minutes = iter(settle(stamps, clock, exact, hint))
    return [replace(e, block=e.block.retimed(lambda _: next(minutes))) for e in entries], clock


def clock_of(blocks: Sequence[Block], clock: Clock | None = None, start: Second = 0) -> Clock:
    """A clock of dates for these blocks. If none of them has an event, it is for `start`."""
    minutes = [event.time for block in blocks for event in block.events]
    return (clock or Clock()).over(minutes or [start // 60])


def _visits(entry: Entry, kind: ClockKind, span: DateSpan) -> Iterator[Entry]:
    if kind == "dates":
        yield entry
        return
    times = [event.time for event in entry.block.events]
    step = DAY if kind == "hours" else WEEK
    earliest = span.start // 60 - times[-1]
    for shift in range(earliest + -earliest % step, span.end // 60 - times[0] + 1, step):
        if shift // DAY % 7 in entry.days:
            yield _shifted(entry, shift)


def _shifted(entry: Entry, shift: Minute) -> Entry:
    return replace(entry, block=entry.block.retimed(lambda minute: minute + shift))


def _cut(entry: Entry, span: DateSpan) -> Entry | None:
    arrival, departure = entry.block.arrival, entry.block.departure
    if (arrival and arrival.at >= span.end) or (departure and departure.at < span.start):
        return None
    if departure and departure.at >= span.end:
        if entry.lacks_origin:
            return None
        entry = entry.remaining()
    if arrival and arrival.at < span.start:
        return entry.come_early()
    return entry

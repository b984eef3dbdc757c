"""Lays the rows of a daily or weekly pattern on the dates of a span, and cuts what is outside."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice

from shuntplan._formats.tables.assembly.entries import Entry
from shuntplan._formats.times.span import DateSpan
from shuntplan._formats.times.zones import Stamp, settle, zone_clock, zone_named
from shuntplan.model import limits
from shuntplan.model.clock import DAY, WEEK, Clock, ClockKind, Minute, Second
from shuntplan.model.settings import Settings
from shuntplan.model.spots import Spot
from shuntplan.model.timetable import Block, Event


def on_dates(
    entries: Sequence[Entry], kind: ClockKind, span: DateSpan, are_lists: bool, spot: Spot
) -> list[Entry]:
    """A row of a blocks table that has no arrival is one unit, so it is not repeated."""
    dated: list[Entry] = []
    for entry in entries:
        block = entry.block
        if not (block.arrival or block.departure):
            dated.append(entry)
            continue
        visits = filter(None, (_cut(visit, span) for visit in _visits(entry, kind, span)))
        if block.arrival or are_lists:
            dated += (visit for visit in visits if not (are_lists and visit.early))
        elif first := list(islice(visits, 1)):
            dated += first
        elif block.start_track and kind != "dates":
            dated.append(entry.changed(departure=None))
        if len(dated) > limits.BLOCKS * (1 + are_lists):
            message = f"The dates give more than the limit of {limits.BLOCKS:,} blocks."
            spot.error("too-large", message, "Split the period.")
            return []
    if entries and not any(entry.block.arrival or entry.block.departure for entry in dated):
        spot.warn("no-blocks", "No row falls within the setting dates.", "Check from and to.")
    return dated


def in_true_time(
    entries: Sequence[Entry], span: DateSpan, settings: Settings, exact: bool
) -> tuple[list[Entry], Clock]:
    """For the visits of a pattern, whose times are those that the depot's clock shows."""
    zone = zone_named(settings.time_zone) if settings.time_zone else None
    clock = zone_clock(zone, span.start // 60, span.end // 60)
    if not clock.changes:
        return list(entries), clock
    stamps = [
        Stamp(event.time, None, Clock().text(event.time), entry.spot, event is entry.block.arrival)
        for entry in entries
        for event in entry.block.events
    ]
    minutes = iter(settle(stamps, clock, exact))

    def settled(event: Event | None) -> Event | None:
        return event and replace(event, time=next(minutes))

    return [
        entry.changed(
            arrival=settled(entry.block.arrival), departure=settled(entry.block.departure)
        )
        for entry in entries
    ], clock


def clock_of(blocks: Sequence[Block], clock: Clock | None = None, start: Second = 0) -> Clock:
    """A clock of dates for these blocks. If none of them has an event, it is for `start`."""
    minutes = [event.time for block in blocks for event in block.events]
    return (clock or Clock()).over(minutes or [start // 60])


def _visits(entry: Entry, kind: ClockKind, span: DateSpan) -> Iterator[Entry]:
    if kind == "dates":
        yield entry
        return
    times = [event.time for event in (entry.block.arrival, entry.block.departure) if event]
    step = DAY if kind == "hours" else WEEK
    earliest = span.start // 60 - times[-1]
    for shift in range(earliest + -earliest % step, span.end // 60 - times[0] + 1, step):
        if shift // DAY % 7 in entry.days:
            yield _shifted(entry, shift)


def _shifted(entry: Entry, shift: Minute) -> Entry:
    arrival, departure = (
        event and replace(event, time=event.time + shift)
        for event in (entry.block.arrival, entry.block.departure)
    )
    return entry.changed(arrival=arrival, departure=departure)


def _cut(entry: Entry, span: DateSpan) -> Entry | None:
    arrival, departure = entry.block.arrival, entry.block.departure
    if (arrival and arrival.at >= span.end) or (departure and departure.at < span.start):
        return None
    if departure and departure.at >= span.end:
        if entry.lacks_origin:
            return None
        entry = entry.changed(departure=None)
    if arrival and arrival.at < span.start:
        return replace(entry.changed(arrival=None, tasks=()), early=True)
    return entry

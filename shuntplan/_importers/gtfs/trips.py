"""The trips that the vehicles of some routes run on some dates."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import date

from shuntplan._formats.tables.record import Record
from shuntplan._formats.text import values
from shuntplan._importers.gtfs.feed import Feed
from shuntplan._importers.gtfs.services import read_time, service_dates
from shuntplan.model.spots import listed, quoted, suggestion

_TRIP = ("trip_id", "route_id", "service_id")
_STOP = ("trip_id", "stop_sequence", "arrival_time", "departure_time")


@dataclass(frozen=True)
class Trip:
    block: str
    dates: set[date]
    start: int  # seconds into its service date
    end: int
    asked: bool  # it is on one of the routes; if not, it only shares a block_id with such a trip


def read_trips(
    feed: Feed, routes: Sequence[str], dates: Sequence[date], partial: bool
) -> list[Trip]:
    """With `partial`, trips whose vehicle is unknown are left out instead of refused."""
    ids = _route_ids(feed, routes)
    rows = list(feed.rows("trips.txt", ("route_id", "trip_id", "service_id"), ids))
    asked = {row.text("trip_id") for row in rows}
    if blocks := {row.text("block_id") for row in rows} - {""}:
        sharing = feed.rows("trips.txt", ("block_id", *_TRIP), blocks)
        rows += [row for row in sharing if row.text("route_id") not in ids]
    running = service_dates(feed, {row.text("service_id") for row in rows}, dates)
    for service, row in {row.text("service_id"): row for row in rows}.items():
        if service not in running:
            message = f"No calendar lists the service {quoted(service)}, so its trips never run."
            row.spot.warn("unknown-service", message)
    trips = {row.text("trip_id"): row for row in rows if running.get(row.text("service_id"))}
    if not asked & trips.keys() and not feed.spot().report.errors:
        message = f"No trip of {listed(routes)} runs from {dates[0]} to {dates[-1]}."
        feed.spot().error("no-trips", message, "Check --from against the feed's calendar.")
    for name in _without_vehicle(feed, trips, asked, partial):
        del trips[name]
    return [
        Trip(
            trips[name].text("block_id"),
            running[trips[name].text("service_id")],
            *times,
            name in asked,
        )
        for name, times in _times(feed, trips).items()
    ]


def _route_ids(feed: Feed, routes: Sequence[str]) -> set[str]:
    rows, ids = list(feed.rows("routes.txt", ("route_id",))), set()
    columns = ("route_id", "route_short_name", "route_long_name")
    for route in routes:
        named = (
            {row.text("route_id") for row in rows if spell(row.text(column)) == spell(route)}
            for spell in (str, values.fold)
            for column in columns
        )
        if found := next(filter(None, named if route.strip() else ()), None):
            ids |= found
        else:
            names = dict.fromkeys(row.text(columns[1]) or row.text(columns[0]) for row in rows)
            message = f"No route has the id or the name {quoted(route)}."
            feed.spot("routes.txt").error("unknown-route", message, suggestion(route, names))
    return ids


def _without_vehicle(
    feed: Feed, trips: dict[str, Record], asked: Collection[str], partial: bool
) -> set[str]:
    repeated = feed.rows("frequencies.txt", _STOP[:1], trips) if feed.has("frequencies.txt") else ()
    by_headway = {row.text("trip_id") for row in repeated}
    unblocked = {name for name, row in trips.items() if not row.text("block_id")} - by_headway
    for code, file, names, fault in (
        ("no-block-id", "trips.txt", unblocked, "have no block_id"),
        ("frequencies", "frequencies.txt", by_headway, "are given by frequencies"),
    ):
        if own := sorted(name for name in names if name in asked):
            message = (
                f"{len(own):,} of the trips on these dates {fault}, so the feed does not say "
                f"which vehicle runs them: {listed(own, 5)}."
            )
            if partial and trips.keys() - unblocked - by_headway:
                feed.spot(file).warn(code, message, "They are left out; the fleet may be larger.")
            else:
                hint = "Use a feed that lists each trip with its block_id"
                hint += "." if partial else ", or add --partial to leave them out."
                feed.spot(file).error(code, message, hint)
    return unblocked | by_headway


def _times(feed: Feed, trips: dict[str, Record]) -> dict[str, tuple[int, int]]:
    """From the first stop's departure to the last one's arrival. Stops come in any order."""
    first: dict[str, tuple[int, Record]] = {}
    last: dict[str, tuple[int, Record]] = {}
    for row in feed.rows("stop_times.txt", _STOP, trips):
        order = row.read("stop_sequence", lambda text: values.whole(text, 0, 2**32), needed=True)
        if order is not None:
            name = row.text("trip_id")
            if name not in first or order < first[name][0]:
                first[name] = order, row
            if name not in last or order > last[name][0]:
                last[name] = order, row
    times = {}
    for name, trip in trips.items():
        if name not in first:
            message = f"Trip {quoted(name)} has no stop times, so it is left out."
            trip.spot.warn("no-stop-times", message)
            continue
        start = _time(first[name][1], "departure_time", "arrival_time")
        end = _time(last[name][1], "arrival_time", "departure_time")
        if start is not None and end is not None and end < start:
            message = f"Trip {quoted(name)} ends before it starts."
            last[name][1].spot.error("bad-time", message, "Write 25:10:00 for 01:10 the next day.")
        elif start is not None and end is not None:
            times[name] = start, end
    return times


def _time(stop: Record, column: str, otherwise: str) -> int | None:
    return stop.read(column if stop.text(column) else otherwise, read_time, needed=True)

"""The trips that the vehicles of some routes run on some dates."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from datetime import date, timedelta

from shuntplan._formats.tables.record import TableRow
from shuntplan._formats.text import values
from shuntplan._importers.gtfs.calendar import Service, read_services, read_time
from shuntplan._importers.gtfs.feed import Feed
from shuntplan.model.spots import Spot, listed, quoted, suggestion

_TRIP = ("trip_id", "route_id", "service_id")
_STOP = ("trip_id", "stop_sequence", "arrival_time", "departure_time")
_NAMES = ("route_short_name", "route_long_name")
_SAME_VEHICLE = ("4", "5")  # transfer_type
_LONGEST_GAP = timedelta(days=8)  # between dates of a calendar that is taken to go on


@dataclass(frozen=True, eq=False)
class Trip:
    id: str
    block: str
    dates: set[date]
    start: int  # seconds into its service date
    end: int
    asked: bool  # it is on one of the routes; if not, it only shares a vehicle with such a trip
    links: Collection[str]  # the trips that its vehicle may go on as


def doubt(spot: Spot, partial: bool, code: str, message: str, outcome: str) -> None:
    """Where the feed does not settle the fleet, only --partial goes on."""
    if partial:
        spot.warn(code, message, f"With --partial, {outcome}.")
    else:
        spot.error(code, message, f"Mend the feed, or add --partial: then {outcome}.")


class Routes:
    def __init__(self, feed: Feed, wanted: Sequence[str]) -> None:
        self._rows = {row.text("route_id"): row for row in feed.rows("routes.txt", ("route_id",))}
        self._spot = feed.spot("routes.txt")
        self.asked = list(dict.fromkeys(route for text in wanted for route in self._find(text)))
        kinds = {self._rows[route].text("route_type") for route in self.asked}
        self.alike = {route for route, row in self._rows.items() if row.text("route_type") in kinds}

    def describe(self, route: str) -> str:
        row = self._rows[route]
        facts = [" ".join(filter(None, map(row.text, _NAMES)))]
        facts += [f"{key} {row.text(key)}" for key in ("agency_id", "route_type") if row.text(key)]
        return f"id:{route} ({', '.join(filter(None, facts)) or 'no name'})"

    def _find(self, text: str) -> list[str]:
        """Several routes are one line only if nothing but their ids tells them apart."""
        kind, _, rest = text.partition(":")
        columns = {"id": ("route_id",), "name": _NAMES}.get(kind) if rest else None
        found = self._matching(text, ("route_id", *_NAMES)) or self._matching(rest, columns or ())
        if not found:
            names = dict.fromkeys(row.text(_NAMES[0]) or id for id, row in self._rows.items())
            message = f"No route has the id or the name {quoted(text)}."
            self._spot.error("unknown-route", message, suggestion(text, names))
        traits = ("agency_id", "route_type", *_NAMES)
        if len({tuple(map(self._rows[route].text, traits)) for route in found}) > 1:
            message = f"{quoted(text)} may be any of {listed(map(self.describe, found))}."
            hint = f"Ask for each that you mean by its id, like --route id:{found[0]}."
            self._spot.error("ambiguous-route", message, hint)
        return found

    def _matching(self, text: str, columns: Sequence[str]) -> list[str]:
        for spell in (str, values.fold) if text.strip() else ():
            cells = ((id, row.text(column)) for id, row in self._rows.items() for column in columns)
            if found := [id for id, cell in cells if spell(cell) == spell(text)]:
                return list(dict.fromkeys(found))
        return []


def read_trips(feed: Feed, routes: Routes, dates: Sequence[date], partial: bool) -> list[Trip]:
    links: dict[str, set[str]] = defaultdict(set)
    for row in feed.optional_rows("transfers.txt", ("transfer_type",), _SAME_VEHICLE):
        links[row.text("from_trip_id")].add(row.text("to_trip_id"))
    rows = _rows(feed, routes, links)
    asked = {name for name, row in rows.items() if row.text("route_id") in routes.asked}
    services = read_services(feed, {row.text("service_id") for row in rows.values()}, dates)
    service_of = {name: services.get(row.text("service_id")) for name, row in rows.items()}
    running = {name: own.dates for name, own in service_of.items() if own and own.dates}
    if not feed.spot().report.errors:
        _check_dates(feed, [own for name in asked if (own := service_of[name])], dates)
    by_headway = {row.text("trip_id") for row in feed.optional_rows("frequencies.txt", _STOP[:1])}
    linked = {*links, *(name for onward in links.values() for name in onward)}
    unblocked = {name for name in running if not rows[name].text("block_id")} - linked - by_headway
    usable = running.keys() - unblocked - by_headway
    times = _times(feed, usable)
    unlisted = {name for name in rows if not service_of[name]}
    for code, names, fault in (
        ("unknown-service", unlisted, "have a service that no calendar lists"),
        ("no-block-id", unblocked, "on these dates have no block_id"),
        ("frequencies", by_headway & running.keys(), "on these dates are given by frequencies"),
        ("no-stop-times", usable - times.keys(), "on these dates have no stop times"),
    ):
        if own_names := sorted(asked.intersection(names)):
            message = f"{len(own_names):,} of the trips {fault}: {listed(own_names, 5)}."
            outcome = "they are left out, and the fleet may be too small"
            doubt(feed.spot("trips.txt"), partial, code, message, outcome)
    return [
        Trip(name, rows[name].text("block_id"), running[name], *span, name in asked, links[name])
        for name, span in times.items()
    ]


def _rows(feed: Feed, routes: Routes, links: dict[str, set[str]]) -> dict[str, TableRow]:
    """The routes' trips, and those of the same route_type that a block or a link joins to them."""
    joined: dict[str, set[str]] = defaultdict(set)
    for name, onward in links.items():
        joined[name] |= onward
        for other in onward:
            joined[other].add(name)
    rows: dict[str, TableRow] = {}
    more: Iterable[TableRow] = feed.rows("trips.txt", ("route_id", *_TRIP), routes.asked)
    while new := [
        r for r in more if r.text("trip_id") not in rows and r.text("route_id") in routes.alike
    ]:
        rows |= {row.text("trip_id"): row for row in new}
        blocks = {row.text("block_id") for row in new} - {""}
        names = {other for row in new for other in joined[row.text("trip_id")]} - rows.keys()
        more = [
            *(feed.rows("trips.txt", ("block_id", *_TRIP), blocks) if blocks else ()),
            *(feed.rows("trips.txt", _TRIP, names) if names else ()),
        ]
    return rows


def _check_dates(feed: Feed, services: Sequence[Service], dates: Sequence[date]) -> None:
    """Beyond its calendar, or in a long gap of it, a feed does not say that nothing runs."""
    known: list[tuple[date, date]] = []
    for first, last in sorted({span for service in services for span in service.spans}):
        if known and first - known[-1][1] <= _LONGEST_GAP:
            first, last = known[-1][0], max(last, known.pop()[1])
        known.append((first, last))
    asked = f"from {dates[0]} to {dates[-1]}"
    if known and not any(first <= dates[0] and dates[-1] <= last for first, last in known):
        spans = listed(f"from {first} to {last}" for first, last in known)
        message = f"The feed has these routes {spans}, not all {asked}."
        hint = "Change --from or --days, or get a newer feed."
        feed.spot().error("outside-calendar", message, hint)
    elif not any(service.dates for service in services):
        feed.spot().error("no-trips", f"No trip of these routes runs {asked}.", "Check --from.")


def _times(feed: Feed, trips: Collection[str]) -> dict[str, tuple[int, int]]:
    """From the first stop's departure to the last one's arrival. Stops come in any order."""
    first: dict[str, tuple[int, TableRow]] = {}
    last: dict[str, tuple[int, TableRow]] = {}
    for row in feed.rows("stop_times.txt", _STOP, trips):
        order = row.read("stop_sequence", lambda text: values.whole(text, 0, 2**32), needed=True)
        if order is not None:
            name = row.text("trip_id")
            if name not in first or order < first[name][0]:
                first[name] = order, row
            if name not in last or order > last[name][0]:
                last[name] = order, row
    times = {}
    for name in sorted(first):
        start = _time(first[name][1], "departure_time", "arrival_time")
        end = _time(last[name][1], "arrival_time", "departure_time")
        if start is not None and end is not None and end < start:
            message = f"Trip {quoted(name)} ends before it starts."
            last[name][1].spot.error("bad-time", message, "Write 25:10:00 for 01:10 the next day.")
        times[name] = start or 0, end or 0
    return times


def _time(stop: TableRow, column: str, otherwise: str) -> int | None:
    return stop.read(column if stop.text(column) else otherwise, read_time, needed=True)

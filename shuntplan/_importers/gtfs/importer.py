"""Adds a period to an existing depot, from the trips of some routes."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from pathlib import Path

from shuntplan._formats.depot.places import read_depot
from shuntplan._formats.files import write_text
from shuntplan._formats.tables.grids.delimited import csv_text
from shuntplan._formats.tables.periods import period_files
from shuntplan._formats.tables.spelled import plain_table
from shuntplan._formats.text.values import Names
from shuntplan._formats.times.zones import zone_clock
from shuntplan._formats.timetable.dating import clock_of
from shuntplan._formats.timetable.entries import name_visits
from shuntplan._importers.gtfs.calendar import agency_zone, day_start
from shuntplan._importers.gtfs.feed import Feed
from shuntplan._importers.gtfs.fleet import Vehicle, fleet_blocks
from shuntplan._importers.gtfs.outings import list_outings, most_away, vehicle_runs
from shuntplan._importers.gtfs.trips import Routes, read_trips
from shuntplan._importers.writing import holds, how_to_plan, refuse_existing
from shuntplan.model import limits
from shuntplan.model.clock import DAY, to_minute
from shuntplan.model.spots import Report, Unreadable, listed


@dataclass(frozen=True)
class Wanted:
    routes: Sequence[str]
    first_day: date
    days: int
    vehicle: Vehicle
    layover: int  # minutes
    dead_run: int
    platform: str | None
    partial: bool


def import_feed(path: Path, wanted: Wanted, table: Path, overwrite: bool = False) -> list[str]:
    """Writes `table`, beside its depot.yaml, and returns the lines to print.

    If it raises InputError, no file has changed.
    """
    report, depot_file = Report(), table.with_name("depot.yaml")
    depot = read_depot(depot_file, report)
    feed = Feed(path, report)
    dates = [wanted.first_day + timedelta(days=n) for n in range(wanted.days)]
    routes, zone = Routes(feed, wanted.routes), agency_zone(feed)
    report.finish()
    trips = read_trips(feed, routes, dates, wanted.partial)
    first = to_minute(datetime.combine(wanted.first_day, time()))
    clock = zone_clock(zone, first, first + wanted.days * DAY)
    starts = {day: clock.to_second(day_start(day, zone)) for day in dates}
    vehicles = vehicle_runs(trips, starts, feed.spot("trips.txt"), wanted.partial)
    outings = list_outings(vehicles, 60 * wanted.layover, 60 * wanted.dead_run)
    if not (outings or report.errors):
        feed.spot().error("no-trips", "No trip on these dates has a vehicle and stop times.")
    if len(outings) + most_away(outings) > limits.BLOCKS:
        message = f"The dates give more than the limit of {limits.BLOCKS:,} blocks."
        feed.spot().error("too-large", message, "Take fewer --days.")
    blocks = []
    if depot and not report.errors:
        try:
            platform = wanted.platform and Names("platform", depot.platforms).find(wanted.platform)
            blocks = fleet_blocks(outings, depot, wanted.vehicle, platform)
        except Unreadable as reason:
            report.file(depot_file).refuse(reason)
    warnings = report.finish()
    clock = clock_of(blocks, clock)
    _write(table, csv_text(plain_table(name_visits(blocks, clock), clock)), overwrite)
    name = f"{table.parent.name}/{table.stem}"
    served = {run.day for runs in vehicles for run in runs}
    idle = [str(day) for day in dates if day not in served]
    return [
        f"Imported {name}: a vehicle leaves the depot {len(outings)} times, "
        f"and the fleet is {most_away(outings)}.",
        f"Routes taken: {', '.join(map(routes.describe, routes.asked))}.",
        *([f"The feed has no trip of them on {listed(idle)}."] if idle else []),
        *(f"Warning: {warning}" for warning in warnings),
        "The last vehicle in goes out first. Set matching: free to let the plan choose.",
        how_to_plan(name, table.parents[2]),
    ]


def _write(table: Path, text: str, overwrite: bool) -> None:
    others = (other for other in period_files(table.parent).get(table.stem, ()) if other != table)
    refuse_existing(others, "It already holds this period: choose another --period.")
    if not holds(table, text):
        # Every import starts with our own columns, and has the standing vehicle V1.
        ours = table.is_file() and re.match(
            rb"(?s)\W*block,type,size,.*\nV1[,@]", table.read_bytes()
        )
        if not (ours and overwrite):
            cure = "Add --overwrite" if ours else "It is not from an import: move it away"
            refuse_existing([table], f"{cure}, or choose another --period.")
        write_text(table, text)

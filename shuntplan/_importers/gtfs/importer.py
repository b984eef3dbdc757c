"""Adds a period to an existing depot, from the trips of some routes."""

import shlex
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path

from shuntplan._formats.depot.places import read_depot
from shuntplan._formats.files import write_text
from shuntplan._formats.tables.assembly.dating import clock_of
from shuntplan._formats.tables.assembly.entries import name_visits
from shuntplan._formats.tables.grids.delimited import csv_text
from shuntplan._formats.tables.periods import period_files
from shuntplan._formats.tables.spelled import plain_table
from shuntplan._formats.text.values import Names
from shuntplan._importers.gtfs.feed import Feed
from shuntplan._importers.gtfs.fleet import Vehicle, fleet_blocks
from shuntplan._importers.gtfs.outings import list_outings, most_away
from shuntplan._importers.gtfs.services import agency_zone
from shuntplan._importers.gtfs.trips import read_trips
from shuntplan.model import limits
from shuntplan.model.problems import InputError, Problem
from shuntplan.model.spots import Report, Unreadable


@dataclass(frozen=True)
class Wanted:
    routes: Sequence[str]
    first_day: date
    days: int
    vehicle: Vehicle
    layover: int = 120  # minutes
    dead_run: int = 0
    platform: str | None = None
    partial: bool = False


def import_feed(path: Path, wanted: Wanted, table: Path, overwrite: bool = False) -> list[str]:
    """Writes `table`, beside its depot.yaml, and returns the lines to print.

    If it raises InputError, no file has changed.
    """
    report, depot_file = Report(), table.with_name("depot.yaml")
    depot = read_depot(depot_file, report)
    feed = Feed(path, report)
    dates = [wanted.first_day + timedelta(days=n) for n in range(wanted.days)]
    trips = read_trips(feed, wanted.routes, dates, wanted.partial)
    pauses = 60 * wanted.layover, 60 * wanted.dead_run
    outings = list_outings(trips, agency_zone(feed), *pauses, feed.spot("trips.txt"))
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
    clock = clock_of(blocks)
    _write(table, csv_text(plain_table(name_visits(blocks, clock), clock, False)), overwrite)
    name, directory = f"{table.parent.name}/{table.stem}", str(table.parents[2])
    return [
        f"Imported {name}: a vehicle leaves the depot {len(outings)} times, "
        f"and the fleet is {most_away(outings)}.",
        *(f"Warning: {warning}" for warning in warnings),
        "The last vehicle in goes out first. Set matching: free to let the plan choose.",
        f"Plan it with: {shlex.join(['shuntplan', 'run', name, '--directory', directory])}",
    ]


def _write(table: Path, text: str, overwrite: bool) -> None:
    for other in period_files(table.parent).get(table.stem, ()):
        if other != table:
            message, hint = "It already holds this period.", "Choose another --period."
        elif not overwrite and other.read_bytes().replace(b"\r\n", b"\n") != text.encode():
            message = "The file exists and differs from the import, so nothing was written."
            hint = "Add --overwrite, or choose another --period."
        else:
            continue
        raise InputError([Problem("file-exists", message, file=str(other), hint=hint)])
    write_text(table, text)

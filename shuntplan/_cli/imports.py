"""The commands of `shuntplan import`."""

from datetime import datetime
from pathlib import Path
from typing import Annotated

import typer

from shuntplan._cli.options import Directory, bad_option, file_argument, flag, option, read_option
from shuntplan._cli.terminal import say
from shuntplan._formats.text import values
from shuntplan._workflow.paths import INPUTS
from shuntplan.model import limits
from shuntplan.model.spots import Unreadable

_NewDirectory = Annotated[
    Path, option("--directory -d", "DIR", "The planning folder.", file_okay=False)
]


def gtfs(
    feed: Annotated[Path, typer.Argument(metavar="FEED", help="A zip or a folder.", exists=True)],
    depot: Annotated[str, option("--depot", "NAME", "A folder in inputs/, with a depot.yaml.")],
    period: Annotated[str, option("--period", "NAME", "The table to write, without .csv.")],
    routes: Annotated[
        list[str], option("--route", "ROUTE", "An id or a name, or id:ID. May be repeated.")
    ],
    first_day: Annotated[
        datetime,
        option("--from", "DATE", "The first service date.", formats=["%Y-%m-%d", "%Y%m%d"]),
    ],
    days: Annotated[
        int, option("--days", "N", "How many service dates.", min=1, max=limits.PERIOD_DAYS - 2)
    ],
    kind: Annotated[str, option("--type", "TYPE", "Of every vehicle.")],
    size: Annotated[str, option("--size", "NUMBER", "Of every vehicle, in the depot's unit.")],
    layover: Annotated[
        int, option("--layover", "MINUTES", "So long a pause is spent in the depot.", min=1)
    ] = 120,
    dead_run: Annotated[
        int, option("--dead-run", "MINUTES", "Between the depot and a trip.", min=0, max=720)
    ] = 0,
    platform: Annotated[
        str | None, option("--platform", "NAME", "The only one to use. Default: as tracks need.")
    ] = None,
    partial: Annotated[
        bool, flag("--partial", "Go on where the feed does not settle the fleet.")
    ] = False,
    overwrite: Annotated[bool, flag("--overwrite", "Replace an earlier import.")] = False,
    directory: Directory = Path(),
) -> None:
    """Write a depot's period from the vehicle blocks of a GTFS feed."""
    from shuntplan._formats.tables.blocks import read_size
    from shuntplan._formats.times.time_text import YEARS
    from shuntplan._importers.gtfs.fleet import Vehicle
    from shuntplan._importers.gtfs.importer import Wanted, import_feed

    if first_day.year not in YEARS[:-2]:
        raise bad_option("--from", f"The year is not from {YEARS[0]} to {YEARS[-3]}.")
    kind = read_option("--type", values.name, values.tidy(kind))
    vehicle = Vehicle(kind, read_option("--size", read_size, size))
    folder = directory / INPUTS / read_option("--depot", _file_name, depot)
    table = folder / f"{read_option('--period', _file_name, period)}.csv"
    wanted = Wanted(routes, first_day.date(), days, vehicle, layover, dead_run, platform, partial)
    for line in import_feed(feed, wanted, table, overwrite):
        say(line)


def robust_rail(
    location: Annotated[Path, file_argument("LOCATION", "The yard, as JSON.")],
    scenario: Annotated[Path, file_argument("SCENARIO", "The trains, as JSON.")],
    directory: _NewDirectory = Path(),
    layout: Annotated[
        bool, flag("--layout", "Keep the switches, seconds, tasks and train order.")
    ] = False,
) -> None:
    """Import a yard and a scenario of the Dutch shunting tools."""
    from shuntplan._importers.robust_rail.importer import import_case

    for line in import_case(location, scenario, directory, layout):
        say(line)


def osm(
    file: Annotated[Path, file_argument("FILE", "A map from OpenStreetMap, .osm or .osm.pbf.")],
    depot: Annotated[str, option("--depot", "NAME", "The folder in inputs/ to write to.")],
    box: Annotated[
        str | None, option("--box", "W,S,E,N", "The depot's edges in degrees. Default: all.")
    ] = None,
    way: Annotated[
        int | None, option("--way", "ID", "Only the yard with this way. Default: the largest.")
    ] = None,
    margin: Annotated[
        int, option("--margin", "METRES", "The most that a switch takes.", min=0, max=200)
    ] = 15,
    speed: Annotated[int, option("--speed", "KM/H", "Of moves.", min=1, max=100)] = 15,
    directory: _NewDirectory = Path(),
) -> None:
    """Write a depot's tracks and switches from a map. It uses no network."""
    from shuntplan._importers.osm.extract import read_box
    from shuntplan._importers.osm.importer import MapOptions, import_map

    edges = None if box is None else read_option("--box", read_box, box)
    folder = directory / INPUTS / read_option("--depot", _file_name, depot)
    for line in import_map(file, MapOptions(edges, way, margin, speed), folder / "depot.yaml"):
        say(line)


def _file_name(text: str) -> str:
    if "/" in text or "\\" in text or text.startswith((".", "~$")):
        raise Unreadable("bad-name", f"{text!r} is not a plain name of a file or folder.")
    return values.name(text)

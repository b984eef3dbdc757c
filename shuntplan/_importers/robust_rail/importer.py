"""Reads a location and a scenario, and adds their case to a planning folder."""

import re
from collections.abc import Mapping
from decimal import Decimal
from pathlib import Path
from typing import Any

import yaml

from shuntplan._formats.case import read_case
from shuntplan._formats.files import write_text
from shuntplan._formats.tables.columns import SHUNTING_COLUMNS
from shuntplan._formats.tables.grids.delimited import csv_text
from shuntplan._formats.tables.periods import period_files
from shuntplan._formats.tables.spelled import plain_table
from shuntplan._importers.robust_rail.location import read_location
from shuntplan._importers.robust_rail.parking_case import parking_case
from shuntplan._importers.robust_rail.scenario import read_scenario
from shuntplan._importers.robust_rail.shunting_case import shunting_case
from shuntplan._importers.writing import comment, holds, how_to_plan, refuse_existing, verify
from shuntplan._solving.overrides import to_yaml
from shuntplan.model.clock import Clock
from shuntplan.model.depot import amount
from shuntplan.model.timetable import Block

_ALWAYS = re.compile(r"(arrival|departure)_(time|platform)")  # the columns that stay, if empty


def import_case(location: Path, scenario: Path, directory: Path, layout: bool = False) -> list[str]:
    """Returns the lines to print. If it raises InputError, no existing file has changed."""
    graph = read_location(location)
    depot, period = _names(location, scenario)
    make = shunting_case if layout else parking_case
    keys, blocks, settings, remarks = make(depot, graph, read_scenario(scenario, graph))
    texts = (_depot_yaml(keys), _blocks_csv(blocks), comment(remarks) + to_yaml(settings))
    case = verify(texts, lambda d, b, o: read_case("import", d, b, overrides=o), scenario)
    folder = _write(directory, depot, period, texts)
    tracks, name = case.depot.tracks.values(), f"{folder}/{period}"
    if folder != depot:
        remarks.append(f"inputs/{depot} has another depot.yaml, so this case has its own folder.")
    length = sum((track.capacity for track in tracks), Decimal(0))
    return [
        f"Imported {name}: {len(case.blocks)} units on {len(tracks)} tracks of "
        f"{amount(length)} m in all, "
        f"{sum(track.ends == 2 for track in tracks)} of them with two ends.",
        *remarks,
        how_to_plan(name, directory),
    ]


def _names(location: Path, scenario: Path) -> tuple[str, str]:
    """The depot and the period, from file names, which are all that names them."""

    def bare(stem: str, prefix: str) -> str:
        stem = re.sub(rf"(?i)^{prefix}([_-]solver)?([_-]|$)", "", stem)
        return re.sub(r"[^\w-]+", "-", stem).strip("-_")[:80]

    period, folder = bare(scenario.stem, "scenario"), location.absolute().parent.name
    counted = re.match(r"(.+?)_\d+t_", period)  # KleineBinckhorst_7t_custom
    depot = (
        bare(location.stem, "location")
        or (bare(folder, "location") if folder.lower().startswith("location_") else "")
        or (counted[1] if counted else "yard")
    )
    return depot, period.removeprefix(f"{depot}_") or "scenario"


def _depot_yaml(keys: Mapping[str, Any]) -> str:
    heading = "Imported from Robust-Rail-NL's format. Platforms are entrance tracks."
    return comment([heading]) + to_yaml(keys)


def _blocks_csv(blocks: list[Block]) -> str:
    columns = zip(*plain_table(blocks, Clock(), SHUNTING_COLUMNS), strict=True)
    return csv_text(zip(*(c for c in columns if _ALWAYS.match(c[0]) or any(c[1:])), strict=True))


def _write(directory: Path, depot: str, period: str, texts: tuple[str, str, str]) -> str:
    """Returns the depot's folder."""
    depot_file, both = directory / "inputs" / depot / "depot.yaml", None
    if depot_file.is_file() and not holds(depot_file, texts[0]):
        both = _with_more_types(depot_file, texts[0])
        if not (both or depot_file.with_name(f"{period}.csv").exists()):
            depot = f"{depot}-{period}"  # it has other entrances or drivers
    inputs = directory / "inputs" / depot
    wanted = {
        inputs / "depot.yaml": both or texts[0],
        directory / "config/overrides" / depot / f"{period}.yaml": texts[2],
        inputs / f"{period}.csv": texts[1],  # last, as it is what makes a case
    }
    new = {path: text for path, text in wanted.items() if not holds(path, text)}
    tables = period_files(inputs).get(period, ()) if inputs.is_dir() else ()
    clashes = [path for path in new if not (both and path == depot_file)]
    clashes += [path for path in tables if path not in wanted]
    refuse_existing(
        clashes, "It differs from the import: delete it, or choose another --directory."
    )
    for path, text in new.items():
        write_text(path, text)
    return depot


def _with_more_types(old: Path, new: str) -> str | None:
    """One depot.yaml for both, if `old` is as an import wrote it and only their types differ."""
    try:
        had, keys = yaml.safe_load(old.read_bytes()), yaml.safe_load(new)
        types = had["types"] | keys["types"]
    except (yaml.YAMLError, KeyError, TypeError, ValueError):
        return None
    unedited = holds(old, _depot_yaml(keys | {"types": had["types"]}))
    if not unedited or types != keys["types"] | had["types"]:
        return None
    return _depot_yaml(keys | {"types": dict(sorted(types.items()))})

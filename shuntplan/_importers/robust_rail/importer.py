"""Reads a location and a scenario, and adds their case to a planning folder."""

import re
import shlex
from dataclasses import replace
from decimal import Decimal
from pathlib import Path
from tempfile import TemporaryDirectory

from shuntplan._formats.case import read_case
from shuntplan._formats.files import write_text
from shuntplan._importers.robust_rail.location import read_location
from shuntplan._importers.robust_rail.parking_case import parking_case
from shuntplan._importers.robust_rail.scenario import read_scenario
from shuntplan._importers.robust_rail.shunting_case import shunting_case
from shuntplan._importers.robust_rail.texts import with_more_types
from shuntplan.model.case import Case
from shuntplan.model.depot import amount
from shuntplan.model.problems import InputError, Problem


def import_case(location: Path, scenario: Path, directory: Path, layout: bool = False) -> list[str]:
    """Returns the lines to print. If it raises InputError, no existing file has changed."""
    graph = read_location(location)
    depot, period = _names(location, scenario)
    make = shunting_case if layout else parking_case
    imported = make(depot, graph, read_scenario(scenario, graph))
    contents, remarks = imported[:3], imported.remarks
    case = _verify(contents, scenario)
    folder = _write(directory, depot, period, contents)
    tracks, name = case.depot.tracks.values(), f"{folder}/{period}"
    if folder != depot:
        remarks.append(f"inputs/{depot} has another depot.yaml, so this case has its own folder.")
    length = sum((track.capacity for track in tracks), Decimal(0))
    return [
        f"Imported {name}: {len(case.blocks)} units on {len(tracks)} tracks of "
        f"{amount(length)} m in all, "
        f"{sum(track.ends == 2 for track in tracks)} of them with two ends.",
        *remarks,
        f"Plan it with: {shlex.join(['shuntplan', 'run', name, '--directory', str(directory)])}",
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


def _verify(texts: tuple[str, ...], scenario: Path) -> Case:
    """What parse would refuse tonight is refused now, such as a track overfilled at the start."""
    with TemporaryDirectory() as scratch:
        depot, blocks, overrides = paths = [Path(scratch, str(n)) for n in range(len(texts))]
        for path, text in zip(paths, texts, strict=True):
            path.write_text(text, encoding="utf-8")
        try:
            return read_case("import", depot, blocks, overrides=overrides)
        except InputError as error:
            problems = (replace(p, file=str(scenario), where="", hint="") for p in error.problems)
            raise InputError(problems) from None


def _write(directory: Path, depot: str, period: str, contents: tuple[str, ...]) -> str:
    """Returns the depot's folder."""

    def files(folder: str) -> dict[Path, str]:
        inputs = directory / "inputs" / folder
        overrides = directory / "config/overrides" / folder / f"{period}.yaml"
        paths = (inputs / "depot.yaml", inputs / f"{period}.csv", overrides)
        return dict(zip(paths, contents, strict=True))

    def different(wanted: dict[Path, str]) -> list[Path]:
        return [path for path, text in wanted.items() if path.exists() and _text(path) != text]

    try:
        wanted = files(depot)
        depot_file, table, _ = wanted
        shared = None
        if depot_file in different(wanted):
            if shared := with_more_types(_text(depot_file), wanted[depot_file]):
                del wanted[depot_file]
            elif not table.exists():  # it has other entrances or drivers, so needs its own depot
                wanted = files(depot := f"{depot}-{period}")
        if clashes := different(wanted):
            message = "The file exists and differs from the import, so nothing was written."
            hint = "Delete it, or choose another --directory."
            raise InputError(
                Problem("file-exists", message, file=str(p), hint=hint) for p in clashes
            )
        if shared and shared != _text(depot_file):
            write_text(depot_file, shared)
        # The table comes last, as it is what makes a case.
        for path, text in sorted(wanted.items(), key=lambda item: item[0].suffix == ".csv"):
            if not path.exists():
                write_text(path, text)
    except OSError as error:
        message = f"Cannot write the case: {error.strerror}."
        raise InputError([Problem("cannot-write", message, file=str(directory))]) from None
    return depot


def _text(path: Path) -> str:
    return path.read_text(encoding="utf-8", errors="replace")

"""Reads a location and a scenario, and adds their case to a planning folder."""

import re
import shlex
from dataclasses import replace
from decimal import Decimal
from pathlib import Path
from tempfile import TemporaryDirectory

from shuntplan._formats.files import write_text
from shuntplan._formats.robust_rail import texts
from shuntplan._formats.robust_rail.location import read_location
from shuntplan._formats.robust_rail.scenario import Scenario, read_scenario
from shuntplan._formats.robust_rail.units import make_blocks, second_zero
from shuntplan._formats.robust_rail.yard import Yard, lay_out_yard
from shuntplan.model.case import Closure
from shuntplan.model.clock import Clock
from shuntplan.model.depot import amount
from shuntplan.model.problems import InputError, Problem
from shuntplan.parse import read_case


def import_case(location: Path, scenario: Path, directory: Path) -> list[str]:
    """Returns the lines to print. If it raises InputError, no existing file has changed."""
    graph = read_location(location)
    trains = read_scenario(scenario, graph)
    depot, period = _names(location, scenario)
    yard = lay_out_yard(depot, graph, trains)
    if not yard.depot.tracks:
        message = "No track that allows parking can be reached from the scenario's entrances."
        raise InputError([Problem("bad-import", message, file=str(location))])
    blocks, warnings = make_blocks(trains, yard)
    closed, ignored = _closures(trains, yard)
    remarks = [
        *_left_out(trains),
        *(f"Warning: {warning}" for warning in yard.warnings + warnings + ignored),
    ]
    contents = (
        texts.depot_yaml(yard.depot),
        texts.blocks_csv(blocks),
        texts.overrides_yaml(closed, remarks),
    )
    _verify(contents, scenario)
    folder = _write(directory, depot, period, contents)
    tracks, name = yard.depot.tracks.values(), f"{folder}/{period}"
    if folder != depot:
        remarks.append(f"inputs/{depot} has another depot.yaml, so this case has its own folder.")
    length = sum((track.capacity for track in tracks), Decimal(0))
    return [
        f"Imported {name}: {len(blocks)} units on {len(tracks)} tracks of "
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


def _closures(scenario: Scenario, yard: Yard) -> tuple[list[Closure], list[str]]:
    zero = second_zero(scenario)
    closed, ignored = [], []
    for outage in scenario.outages:
        name = outage.part.name
        if name in yard.depot.tracks:
            closed.append(Closure(name, zero + outage.start // 60, zero + outage.end // 60))
        else:
            ignored.append(
                f"{name} is disabled for a time, but is no parking track; that is ignored."
            )
    return closed, ignored


def _left_out(scenario: Scenario) -> list[str]:
    serviced = sum(unit.has_tasks for unit in scenario.units)
    omitted = [
        "routing and the time that it takes",
        f"servicing and staff (units with tasks: {serviced})",
        "coupling and splitting times",
        "the order of the units in a departing train",
    ]
    if scenario.remaining:
        omitted.append("the tracks on which outStanding trains should end up")
    if scenario.other_traffic:
        omitted.append(f"other traffic (movements: {scenario.other_traffic})")
    return [
        f"Second 0 is {Clock().text(second_zero(scenario))}, and times are cut to whole minutes. "
        "Departures ask for a type, so matching is free.",
        f"The plan says only where units park. It leaves out {'; '.join(omitted)}.",
    ]


def _verify(texts: tuple[str, ...], scenario: Path) -> None:
    """What parse would refuse tonight is refused now, such as a track overfilled at the start."""
    with TemporaryDirectory() as scratch:
        depot, blocks, overrides = paths = [Path(scratch, str(n)) for n in range(len(texts))]
        for path, text in zip(paths, texts, strict=True):
            path.write_text(text, encoding="utf-8")
        try:
            read_case("import", depot, blocks, overrides=overrides)
        except InputError as error:
            problems = (replace(p, file=str(scenario), where="", hint="") for p in error.problems)
            raise InputError(problems) from None


def _write(directory: Path, depot: str, period: str, texts: tuple[str, ...]) -> str:
    """Returns the depot's folder."""

    def files(folder: str) -> dict[Path, str]:
        inputs = directory / "inputs" / folder
        overrides = directory / "config/overrides" / folder / f"{period}.yaml"
        return dict(
            zip((inputs / "depot.yaml", inputs / f"{period}.csv", overrides), texts, strict=True)
        )

    def different(folder: str) -> list[Path]:
        existing = ((path, text) for path, text in files(folder).items() if path.exists())
        return [
            p for p, text in existing if p.read_bytes().replace(b"\r\n", b"\n") != text.encode()
        ]

    try:
        depot_file, table, _ = files(depot)
        # Another scenario may use other entrances, and so need a depot of its own.
        if depot_file in different(depot) and not table.exists():
            depot = f"{depot}-{period}"
        if clashes := different(depot):
            message = "The file exists and differs from the import, so nothing was written."
            hint = "Delete it, or choose another --directory."
            raise InputError(
                Problem("file-exists", message, file=str(p), hint=hint) for p in clashes
            )
        # The table comes last, as it is what makes a case.
        for path, text in sorted(files(depot).items(), key=lambda item: item[0].suffix == ".csv"):
            if not path.exists():
                write_text(path, text)
    except OSError as error:
        message = f"Cannot write the case: {error.strerror}."
        raise InputError([Problem("cannot-write", message, file=str(directory))]) from None
    return depot

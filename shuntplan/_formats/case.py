"""Reads all the files of one case, and goes on past a problem wherever nothing depends on it."""

from dataclasses import replace
from pathlib import Path

from shuntplan._formats.accepted.in_force import absent_blocks, check_names, relate
from shuntplan._formats.accepted.stored import load_accepted
from shuntplan._formats.depot.places import read_depot
from shuntplan._formats.overrides.decisions import PIN_KEYS, OverrideReader
from shuntplan._formats.overrides.freeze import check_freeze
from shuntplan._formats.overrides.move_times import try_move_times
from shuntplan._formats.overrides.pin_checks import check_pins
from shuntplan._formats.overrides.pinned_places import check_standing
from shuntplan._formats.settings import (
    PIN_SETTINGS,
    TABLE_SETTINGS,
    merge,
    read_layer,
    setting_keys,
    unset_keys,
)
from shuntplan._formats.tables.blocks import SCHEMA, SHUNTING_SCHEMA, read_blocks
from shuntplan._formats.tables.shunting import check_shunting
from shuntplan._formats.tables.table import Table, read_table
from shuntplan._formats.tables.type_names import spell_types
from shuntplan._formats.text.node import Node
from shuntplan._formats.text.report import Report, Spot, quoted
from shuntplan._formats.text.yaml_file import load_yaml
from shuntplan._formats.times.horizon import with_horizon
from shuntplan.model.case import Case
from shuntplan.model.depot import Depot
from shuntplan.model.settings import Settings


def read_case(
    name: str,
    depot: Path,
    blocks: Path,
    config: Path | None = None,
    overrides: Path | None = None,
    accepted: Path | None = None,
) -> Case:
    """Raises InputError with the problems of all the files."""
    return read_case_and_table(name, depot, blocks, config, overrides, accepted)[0]


def read_case_and_table(
    name: str,
    depot: Path,
    blocks: Path,
    config: Path | None,
    overrides: Path | None,
    accepted: Path | None,
) -> tuple[Case, Table]:
    report = Report()
    yard = read_depot(depot, report)
    general, own = _general_keys(config, report), _keys(overrides, report)
    settings, unsound = _settings(general, own, report)
    typed = general | own
    if yard and not yard.layout and (settings.drivers or 0) > 2:
        hint = "It should be less than or equal to 2, since the depot has no layout."
        message = f"{quoted(typed['drivers'].value)} is not allowed."
        typed["drivers"].spot.error("bad-setting", message, hint)
        unsound.add("drivers")
    schema = SHUNTING_SCHEMA if yard and yard.layout else SCHEMA
    table = read_table(blocks, schema, report.file(blocks), settings.sheet)
    timetable = None
    if table and not unsound & TABLE_SETTINGS:
        timetable = read_blocks(table, yard, settings, report.file(blocks))
    stored = load_accepted(accepted, report) if accepted else None

    case = Case(name, yard or Depot(name, {}, {}), (), settings=settings)
    rows = timetable.spots if timetable else None
    if timetable:
        case = replace(case, blocks=timetable.blocks, clock=timetable.clock)
        case = spell_types(case, timetable.spots, report.file(depot))
        if case.depot.layout:
            check_shunting(case, timetable.spots)
    whole = bool(yard and timetable and len(timetable.blocks) == len(timetable.spots))
    if stored and accepted and whole:
        case = replace(case, accepted=relate(case, stored, report.file(accepted)))
    reader = OverrideReader(case, rows, absent_blocks(case, rows or ()))
    case = reader.apply(own, str(overrides or ""))
    if whole and case.depot.layout and "horizon" in typed:
        case = with_horizon(case, typed["horizon"].spot)
    if stored:
        reader.reported |= check_names(case, stored.pinned, reader.mentions)
    if yard and rows and not unsound & PIN_SETTINGS:
        case = _with_checked_pins(case, reader, rows, report)
    if whole and (stored or not accepted) and not reader.reported:
        check_freeze(case, reader.spots)
    warnings = report.finish()
    assert table
    return replace(case, warnings=warnings), table


def _keys(path: Path | None, report: Report) -> dict[str, Node]:
    top = load_yaml(path, report) if path else None
    if top is None:
        return {}
    return top.fields([*PIN_KEYS, *setting_keys()], (), "time_limit: 20", [*PIN_KEYS, *unset_keys()])


def _general_keys(config: Path | None, report: Report) -> dict[str, Node]:
    keys = _keys(config, report)
    for key in PIN_KEYS:
        if key in keys:
            message = f"{quoted(key)} is a decision for one case, not a setting."
            hint = "Move it to config/overrides/<depot>/<period>.yaml."
            keys[key].spot.error("decision-in-config", message, hint)
    return keys


def _settings(
    general: dict[str, Node], own: dict[str, Node], report: Report
) -> tuple[Settings, set[str]]:
    """Also gives the keys whose values were reported."""
    layers, unsound = [], set()
    for keys in (general, own):
        for key, node in keys.items():
            errors = report.errors
            layers.append(read_layer({key: node}))
            if report.errors > errors:
                unsound.add(key)
    return merge(*layers), unsound


def _with_checked_pins(
    case: Case, reader: OverrideReader, rows: dict[str, Spot], report: Report
) -> Case:
    reader.reported |= check_standing(case, rows)
    case, failures = try_move_times(case)
    for index, problem in failures.items():
        if (block := case.pins.moves[index].block) not in reader.reported:
            report.add(replace(problem, where=reader.spots["moves", index].where))
            reader.reported.add(block)
    check_pins(case, reader.spots, reader.reported)
    return case

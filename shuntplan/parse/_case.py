"""Reads all the files of one case."""

from dataclasses import replace
from pathlib import Path

from shuntplan._core.case import Case
from shuntplan.parse._blocks import LAYOUT, read_blocks
from shuntplan.parse._depot import read_depot
from shuntplan.parse._move_times import settle_move_times
from shuntplan.parse._overrides import PIN_KEYS, OverrideReader
from shuntplan.parse._report import Report
from shuntplan.parse._settings import merge, read_layer, setting_keys
from shuntplan.parse._table import read_table
from shuntplan.parse._yaml import load_yaml


def read_case(
    name: str,
    depot: Path,
    blocks: Path,
    config: Path | None = None,
    overrides: Path | None = None,
    accepted: Path | None = None,
) -> Case:
    """Raises InputError with the problems of all the files."""
    report = Report()
    yard = read_depot(depot, report)
    top = load_yaml(config, report) if config else None
    general = top.fields(setting_keys()) if top else {}
    top = load_yaml(overrides, report) if overrides else None
    own = top.fields([*PIN_KEYS, *setting_keys()]) if top else {}
    settings = merge(read_layer(general), read_layer(own))
    table = read_table(blocks, LAYOUT, report.file(blocks), settings.sheet)
    timetable = table and read_blocks(table, yard, settings, report.file(blocks))
    report.finish()
    assert yard and timetable
    case = Case(name, yard, timetable.blocks, timetable.clock, settings)
    case = OverrideReader(case, timetable.spots, {}).apply(own, str(overrides or ""))
    return settle_move_times(replace(case, warnings=report.finish()))

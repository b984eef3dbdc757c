"""Reads all the files of one case, and goes on past a problem wherever nothing depends on it."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from shuntplan._formats.accepted.in_force import absent_blocks, check_names, relate
from shuntplan._formats.accepted.stored import load_accepted
from shuntplan._formats.chain.ahead import with_next_period
from shuntplan._formats.chain.carry import Carry
from shuntplan._formats.chain.neighbours import Periods
from shuntplan._formats.depot.places import depot_from
from shuntplan._formats.layers import Layers, read_layers
from shuntplan._formats.overrides.closures import read_closures
from shuntplan._formats.overrides.decisions import OverrideReader
from shuntplan._formats.overrides.events import widened
from shuntplan._formats.overrides.shunting import ShuntingReader
from shuntplan._formats.settings import PIN_SETTINGS, TABLE_SETTINGS
from shuntplan._formats.tables.assembly.finding import find_timetable
from shuntplan._formats.tables.assembly.timetable import Carried, Timetable, read_timetable
from shuntplan._formats.tables.kind import table_kind
from shuntplan._formats.tables.passing import with_passing
from shuntplan._formats.tables.shunting import check_shunting
from shuntplan._formats.tables.spelled import as_json
from shuntplan._formats.tables.type_names import spell_types
from shuntplan._formats.text.node import Node
from shuntplan._formats.text.source import as_source, folder_name
from shuntplan._formats.text.yaml_file import load_yaml
from shuntplan._formats.times.moments import with_horizon
from shuntplan._planner import check_pins
from shuntplan.model import validation
from shuntplan.model.case import Case, Pins
from shuntplan.model.clock import DAY_SECONDS
from shuntplan.model.depot import Depot
from shuntplan.model.spots import Report, Spot, Unreadable


def read_case(
    name: str,
    depot: Any,
    blocks: Any,
    config: Any = None,
    overrides: Any = None,
    accepted: Path | None = None,
    *,
    what_if: Any = None,
    retime: Callable[[Case], Case] | None = None,
    accepted_folder: Path | None = None,
    use_overrides: bool = True,
    alone: bool = False,
) -> Case:
    """Raises InputError with the problems of all the files.

    `depot`, `config`, `overrides` and `what_if` (a further override) are paths or dicts. `blocks`
    is a path, a DataFrame, or a pair of those with the arrivals and the departures. `retime` may
    change the blocks before any pin is read. `carry_from` looks in `accepted_folder`: by default
    the depot's own in its planning folder. The periods before and after are read from there too,
    unless the case is read `alone`; their override files only with `use_overrides`.
    """
    report = Report()
    source = as_source(depot, "depot")
    top = depot.within(report) if isinstance(depot, Node) else load_yaml(source, report)
    yard = depot_from(top, folder_name(source)) if top else None
    layers = read_layers(config, overrides, what_if, report)
    periods = Periods(accepted_folder, use_overrides) if accepted_folder else None
    if periods is None and isinstance(source, Path):
        periods = Periods.beside(source, use_overrides)
    if periods and config is None:
        config = periods.config  # for the periods before and after
    period = name.rpartition("/")[2]
    carry = _carry(yard, layers, periods, config, alone or layers.settings.carry_from == period)
    timetable = _timetable(blocks, yard, layers, carry, report)
    with validation.postponed():
        case = Case(name, yard or Depot(name, {}, {}), (), settings=layers.settings)
        if timetable:
            case = _with_timetable(case, timetable, top.spot if top else report.file(source))
        if retime and not report.errors:
            case = retime(case)
        case = _with_pins(case, blocks, timetable, layers, accepted, carry, report)
    case = replace(case, warnings=report.finish())
    if periods is None or alone:
        return case
    read = partial(_next_case, case, periods, config)
    return with_next_period(case, periods.after(period), read)


def _timetable(
    blocks: Any, yard: Depot | None, layers: Layers, carried: Carried | None, report: Report
) -> Timetable | None:
    if layers.unsound & TABLE_SETTINGS:
        return None
    settings = layers.settings
    found = find_timetable(blocks, yard, settings, report)
    if settings.carry_from and carried is None:  # that was reported, or the depot was
        return None
    standing, swap = layers.typed.get("standing"), layers.own.get("swap")
    return read_timetable(found, yard, settings, layers.span, carried, standing, swap)


def _carry(
    yard: Depot | None, layers: Layers, periods: Periods | None, config: Any, alone: bool
) -> Carry | None:
    if not (yard and (period := layers.settings.carry_from)):
        return None
    spot = layers.typed["carry_from"].spot
    if periods is None:
        hint = "Give the depot as the path of its depot.yaml in a planning folder."
        spot.error("no-accepted-plan", "There is no folder to find accepted plans in.", hint)
        return None

    def reread() -> Case | None:
        if alone or periods.is_finished(period) or not (table := periods.table(period)):
            return None
        files = (periods.depot, table, config, periods.overrides(period), periods.accepted(period))
        return read_case(period, *files, alone=True)

    return Carry(periods, yard, layers.settings, spot, reread)


def _next_case(
    case: Case, periods: Periods, config: Any, period: str, carried: Carried
) -> tuple[Case, dict[str, str]] | None:
    """Without its decisions, and with its name for each carried block.

    None if its files have a problem, which its own case reports.
    """
    report, table = Report(), periods.table(period)
    layers = read_layers(config, periods.overrides(period), None, report)
    timetable = _timetable(table, case.depot, layers, carried, report)
    if timetable is None:
        return None
    with validation.postponed():
        later = _with_timetable(Case(period, case.depot, ()), timetable, report.file(periods.depot))
        later = with_passing(widened(later, DAY_SECONDS, 0), table, report)
        closed = layers.own.listed("closed")
        pins = Pins(closed=tuple(read_closures(_reader(later, timetable.spots, {}), closed)))
        return None if report.errors else (replace(later, pins=pins), timetable.carried)


def _reader(
    case: Case, rows: dict[str, Spot] | None, absent: dict[str, Unreadable]
) -> OverrideReader:
    return (ShuntingReader if case.depot.layout else OverrideReader)(case, rows, absent)


def _with_timetable(case: Case, timetable: Timetable, depot_file: Spot) -> Case:
    case = replace(
        case,
        blocks=timetable.blocks,
        clock=timetable.clock,
        settings=timetable.settings,
        typed_table=as_json(timetable.table),
    )
    return spell_types(case, timetable.spots, depot_file)


def _with_pins(
    case: Case,
    blocks: Any,
    timetable: Timetable | None,
    layers: Layers,
    accepted: Path | None,
    carry: Carry | None,
    report: Report,
) -> Case:
    rows = timetable.spots if timetable else None
    has_depot = bool(case.depot.tracks)
    whole = has_depot and rows is not None and len(case.blocks) == len(rows)
    stored = load_accepted(accepted, report) if accepted else None
    if stored and accepted and whole:
        case = replace(case, accepted=relate(case, stored, report.file(accepted)))
    absent = absent_blocks(case, rows or ())
    if timetable and table_kind(case.depot).exact:
        check_shunting(case, timetable.spots, timetable.leaving)
        if whole and "horizon" in layers.typed:
            case = with_horizon(case, layers.typed["horizon"].spot)
    if carry and timetable:
        case = carry.from_seam(case, timetable.carried)
    if whole:  # late trains may widen the horizon, and then drop the passing ones outside it
        wide = widened(case, DAY_SECONDS, DAY_SECONDS) if "late" in layers.own else case
        case = replace(case, passing=with_passing(wide, blocks, report).passing)
    reader = _reader(case, rows, absent)
    case = reader.apply(layers)
    if carry:
        case = carry.with_calendar(case)
    if stored:
        reader.reported |= check_names(case, stored.pinned, reader.mentions)
    if has_depot and rows is not None and not layers.unsound & PIN_SETTINGS:
        freeze = whole and bool(stored or not accepted)
        case = check_pins(case, rows, reader.spots, reader.reported, freeze)
    return case

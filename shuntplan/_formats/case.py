"""Reads all the files of one case, and goes on past a problem wherever nothing depends on it."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from shuntplan._formats.accepted.in_force import absent_blocks, check_names, relate
from shuntplan._formats.accepted.stored import load_accepted
from shuntplan._formats.chain.ahead import with_next_period
from shuntplan._formats.chain.carry import Carry, Handover
from shuntplan._formats.chain.neighbours import Periods
from shuntplan._formats.depot.places import depot_from
from shuntplan._formats.layers import Layers, read_layers
from shuntplan._formats.overrides.events import widened
from shuntplan._formats.overrides.shunting import override_reader
from shuntplan._formats.settings import PIN_SETTINGS
from shuntplan._formats.tables.kind import table_kind
from shuntplan._formats.tables.shunting import check_shunting
from shuntplan._formats.text.node import Node
from shuntplan._formats.text.source import as_source, folder_name
from shuntplan._formats.text.yaml_file import load_yaml
from shuntplan._formats.times.moments import with_horizon
from shuntplan._formats.timetable.assembly import OwnRows, Timetable, assemble, read_rows
from shuntplan._formats.timetable.passing import read_passing
from shuntplan._planner import check_pins
from shuntplan.model import validation
from shuntplan.model.case import Case
from shuntplan.model.clock import DAY_SECONDS
from shuntplan.model.depot import Depot
from shuntplan.model.spots import Report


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
    with validation.postponed():
        case = Case(name, yard or Depot(name, {}, {}), (), settings=layers.settings)
        rows = read_rows(blocks, yard, layers, report)
        by_record = alone or layers.settings.carry_from == period
        handover = _handover(case, rows, layers, periods, config, by_record) if rows else None
        timetable = None
        if rows and handover:
            depot_file = top.spot if top else report.file(source)
            timetable = assemble(case, rows, handover.entries, layers, depot_file)
        case = timetable.case if timetable else case
        if retime and not report.errors:
            case = retime(case)
        case = _with_pins(case, blocks, timetable, layers, accepted, handover or Handover(), report)
    case = replace(case, warnings=report.finish())
    if periods is None or alone:
        return case
    return with_next_period(case, period, periods, config)


def _handover(
    case: Case, rows: OwnRows, layers: Layers, periods: Periods | None, config: Any, by_record: bool
) -> Handover | None:
    """None if it was reported. If it goes `by_record`, the earlier period's files do not count."""
    if not (period := case.settings.carry_from):
        return Handover()
    spot = layers.typed["carry_from"].spot
    if periods is None:
        hint = "Give the depot as the path of its depot.yaml in a planning folder."
        spot.error("no-accepted-plan", "There is no folder to find accepted plans in.", hint)
        return None

    def reread() -> Case | None:
        if by_record or periods.is_finished(period) or not (table := periods.table(period)):
            return None
        files = (periods.depot, table, config, periods.overrides(period), periods.accepted(period))
        return read_case(period, *files, alone=True)

    return Carry(periods, case, spot, reread).handover(rows.blocks, rows.clock)


def _with_pins(
    case: Case,
    blocks: Any,
    timetable: Timetable | None,
    layers: Layers,
    accepted: Path | None,
    handover: Handover,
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
        carried = set(timetable.carried.values() if handover.snapshot else ())
        check_shunting(case, timetable.spots, timetable.leaving, carried)
        if whole and "horizon" in layers.typed:
            case = with_horizon(case, layers.typed["horizon"].spot)
    if timetable:
        case = handover.from_seam(case, timetable.carried)
    if whole:  # late trains may widen the horizon, and then drop the passing ones outside it
        wide = widened(case, DAY_SECONDS, DAY_SECONDS) if "late" in layers.own else case
        case = replace(case, passing=read_passing(wide, blocks, report))
    reader = override_reader(case, rows, absent)
    case = handover.with_calendar(reader.apply(layers))
    if stored:
        reader.reported |= check_names(case, stored.pinned, reader.mentions)
    if has_depot and rows is not None and not layers.unsound & PIN_SETTINGS:
        freeze = whole and bool(stored or not accepted)
        case = check_pins(case, rows, reader.spots, reader.reported, freeze)
    return case

"""How a timetable is read for each kind of depot."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from shuntplan._formats.tables import shunting, unread
from shuntplan._formats.tables.columns import SHUNTING_COLUMNS, Schema
from shuntplan._formats.tables.record import TableRow, read_end
from shuntplan._formats.tables.table import Table
from shuntplan._formats.text import values
from shuntplan._formats.text.values import Names
from shuntplan.model.depot import Depot
from shuntplan.model.layout import Layout
from shuntplan.model.spots import Spot, quoted
from shuntplan.model.timetable import Block, Event


class TableKind:
    """For a depot that could not be read, whose places may have any name."""

    columns: Sequence[str] = ()  # beyond those of every timetable
    parts: Sequence[str] = ()  # that a passing train may use
    exact = False  # its plans count seconds
    oldest_first = False  # of like units, the one that came first should leave first

    def __init__(self, depot: Depot | None) -> None:
        self.name = self.position = values.name
        self.platform = Names("platform", depot.platforms).find if depot else values.name
        self.track = Names("track", depot.tracks).find if depot else values.name
        platforms = list(depot.platforms) if depot else ["unknown"]
        self.only_platform = platforms[0] if len(platforms) == 1 else ""

    def complete(self, block: Block, row: TableRow) -> Block:
        """With what the row says in `columns`."""
        return block

    def as_planned(self, block: Block) -> Block:
        if self.exact or not any(event.second for event in block.events):
            return block
        arrival, departure = (e and replace(e, second=0) for e in (block.arrival, block.departure))
        return replace(block, arrival=arrival, departure=departure)

    def check_unread(self, table: Table, schema: Schema, spot: Spot) -> None:
        """Reports what other columns say, where a plan would be wrong without it."""
        unread.check_days(table, schema, spot)


class _ParkingTables(TableKind):
    def check_unread(self, table: Table, schema: Schema, spot: Spot) -> None:
        super().check_unread(table, schema, spot)
        unread.check_shunting_columns(table, schema, spot)


class _ShuntingTables(TableKind):
    columns = SHUNTING_COLUMNS
    exact = oldest_first = True

    def __init__(self, depot: Depot, layout: Layout) -> None:
        super().__init__(depot)
        self.name, self.position = shunting.block_name, shunting.position
        self.parts = [*layout.sections, *layout.junctions]
        self._sections, self._offered = layout.sections, shunting.offered_tasks(layout.facilities)

    def complete(self, block: Block, row: TableRow) -> Block:
        if row.text("end_track") and row.text("departure_time"):
            message = f"The block both departs and ends on {quoted(row.text('end_track'))}."
            row.at("end_track").error("departs-and-remains", message, "Empty one of the two.")
        return replace(
            block,
            arrival=self._with_end(block.arrival, row, "arrival_end"),
            departure=self._with_end(block.departure, row, "departure_end"),
            tasks=row.read("tasks", partial(shunting.read_tasks, self._offered)) or (),
            end_track=row.read("end_track", self.track),
            start_train=(block.start_track and row.read("arrival_train", values.name)) or "",
        )

    def _with_end(self, event: Event | None, row: TableRow, column: str) -> Event | None:
        if not (event and event.platform):
            return event
        end = row.read(column, read_end)
        return event if end == self._sections[event.platform].line else replace(event, end=end)

    def check_unread(self, table: Table, schema: Schema, spot: Spot) -> None:
        super().check_unread(table, schema, spot)
        unread.check_tasks(table, schema, spot, self._offered)


def table_kind(depot: Depot | None) -> TableKind:
    if depot is None:
        return TableKind(None)
    return _ShuntingTables(depot, depot.layout) if depot.layout else _ParkingTables(depot)
